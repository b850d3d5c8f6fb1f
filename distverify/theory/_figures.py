"""The paper's two figures."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from distverify._base import UnsupportedError
from distverify._base.paths import writing_to
from distverify.theory._costs import Costs, generic_costs
from distverify.theory._ensemble import Ensemble

TECHNIQUES = {
    "sw": "sliding window",
    "mb": "matching bipartition",
    "pb": "punctured bipartition",
    "cs": "covering set",
}
_ENSEMBLES = [
    (7, 8), (4, 5), (3, 4), (3, 5), (4, 6), (3, 6),
    (4, 8), (5, 10), (3, 9), (4, 12), (5, 15), (4, 20),
]  # fmt: skip
_RATES = np.linspace(0, 1, 401)


def new_figure(width: float = 6.4, height: float = 4.2) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise UnsupportedError("figures need matplotlib: pip install 'distverify[plot]'") from None
    return Figure(figsize=(width, height), layout="constrained")


def draw_figures(directory: Path) -> list[Path]:
    paths = []
    for name, draw in (("quantum", _draw_quantum), ("ldpc", _draw_ldpc)):
        axes = new_figure().subplots()
        draw(axes)
        axes.set(xlabel="rate $R$", ylabel="exponent $F$, for work $2^{Fn}$", xlim=(0, 1))
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.3)
        paths.append(directory / f"exponents-{name}.png")
        with suppress(OSError):  # the write names the fault
            directory.mkdir(parents=True, exist_ok=True)
        with writing_to(str(paths[-1])) as stream:
            axes.figure.savefig(stream, format="png", dpi=110)
    return paths


def _draw_quantum(axes: Any) -> None:
    exponents = generic_costs(_RATES, kind="stabilizer").exponents
    for (name, label), style in zip(TECHNIQUES.items(), ("-.", "--", ":", "-"), strict=True):
        axes.plot(_RATES, exponents[name].bits, style, label=f"{name.upper()}: {label}")
    axes.set_title("Stabilizer codes on the quantum GV bound")
    axes.legend()


def _window_or_matching(costs: Costs) -> Any:
    return np.minimum(costs.exponents["sw"].bits, costs.exponents["mb"].bits)


def _draw_ldpc(axes: Any) -> None:
    generic = generic_costs(_RATES)
    axes.plot(_RATES, _window_or_matching(generic), "C0--", label="SW or MB, GV bound")
    axes.plot(_RATES, generic.exponents["cs"].bits, "C3-", label="CS, GV bound")
    for weights in _ENSEMBLES:
        ensemble = Ensemble(*weights)
        costs = ensemble.costs()
        rate, exact, covering = (
            ensemble.rate,
            _window_or_matching(costs),
            costs.exponents["cs"].bits,
        )
        squares = axes.plot(rate, exact, "C0s", markersize=4)
        circles = axes.plot(rate, covering, "C3o", markersize=4)
        for height, colour in ((exact, "C0"), (covering, "C3")):
            axes.annotate(
                "({},{})".format(*weights),
                (rate, height),
                (4, -2),
                textcoords="offset points",
                fontsize=7,
                color=colour,
            )
    squares[0].set_label(r"SW or MB, $(\ell,m)$ LDPC")
    circles[0].set_label(r"CS, $(\ell,m)$ LDPC")
    axes.set_title("Binary codes on the GV bound, and regular LDPC codes")
    axes.legend(fontsize=8)
