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
    ensembles = [Ensemble(*weights) for weights in _ENSEMBLES]
    rates, costs = [each.rate for each in ensembles], [each.costs() for each in ensembles]
    for name, colour, marker, heights in (
        ("SW or MB", "C0", "s", [_window_or_matching(each) for each in costs]),
        ("CS", "C3", "o", [each.exponents["cs"].bits for each in costs]),
    ):
        axes.plot(rates, heights, colour + marker, markersize=4, label=rf"{name}, $(\ell,m)$ LDPC")
        for weights, *point in zip(_ENSEMBLES, rates, heights, strict=True):
            text = "({},{})".format(*weights)
            axes.annotate(text, point, (4, -2), textcoords="offset points", size=7, color=colour)
    axes.set_title("Binary codes on the GV bound, and regular LDPC codes")
    axes.legend(fontsize=8)
