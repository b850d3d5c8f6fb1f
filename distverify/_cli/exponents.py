"""The `exponents` command: the paper's theory as tables, JSON and figures."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from distverify import theory
from distverify._base import InputError
from distverify._cli.flags import flags, json_flag
from distverify._cli.session import current_session
from distverify.theory._clusters import is_countable
from distverify.theory._figures import draw_figures

Record = dict[str, Any]

_RATES = (0.0, 0.25, 0.5, 0.75, 0.9)
_ENSEMBLES = (("3", "4"), ("3", "6"), ("4", "8"), ("5", "10"))
_FIELDS = (2, 3, 4, 5, 8)
_CHECK_WEIGHTS = (3, 5, 10, 100, 1000, None)
_METHODS = ("sw", "mb", "pb", "cs", "ic")


@click.command()
@click.option("--rate", "rates", type=float, multiple=True, help="Take random codes of this rate.")
@click.option(
    "--ensemble",
    "ensembles",
    nargs=2,
    multiple=True,
    metavar="L M",
    help="Take LDPC codes with these column and row weights, as 3 6, or shares: 3:0.5,4:0.5 7.",
)
@click.option("--delta", type=float, help="Set the relative distance, for --rate or --theta.")
@click.option("--theta", type=float, help="Give the erasure threshold of your own ensemble.")
@click.option("--check-weight", type=int, help="Add the cluster search, for checks this heavy.")
@click.option(
    "--kind", type=click.Choice(["classical", "stabilizer", "css"]), help="Set the kind of code."
)
@click.option("--q", type=int, help="Set the order of the field.")
@click.option(
    "--plot",
    type=click.Path(file_okay=False, path_type=Path),
    help="Draw the paper's two figures in this directory.",
)
@flags("timeout")
@json_flag
def exponents(
    rates: tuple[float, ...],
    ensembles: tuple[tuple[str, str], ...],
    delta: float | None,
    theta: float | None,
    check_weight: int | None,
    kind: str | None,
    q: int | None,
    plot: Path | None,
    timeout: float | None,
    as_json: bool,
) -> None:
    """Show how the work of each technique grows with the length of the code.

    With no options, print the paper's tables. Codes are binary and classical by default.
    """
    if theta is not None and delta is None:
        raise InputError("--theta needs --delta, the ensemble's relative distance")
    if delta is not None and theta is None and not rates:
        raise InputError("--delta needs --rate or --theta")
    if kind not in (None, "classical") and (ensembles or theta is not None):
        raise InputError(f"--ensemble and --theta describe classical codes, not --kind {kind}")
    fields = _FIELDS if q is None else (q,)
    kinds: tuple[str, ...] = (kind or "classical",)
    weights: tuple[int | None, ...] = () if check_weight is None else (check_weight,)
    if rates or ensembles or theta is not None:
        fields = fields[:1]
    elif not weights and plot is None:
        rates, weights = _RATES, _CHECK_WEIGHTS
        ensembles = _ENSEMBLES if kinds == ("classical",) else ()
        kinds = kinds if kind else ("classical", "stabilizer", "css")
    report: dict[str, list[Any]] = {
        "costs": list(_costs(rates, kinds, ensembles, delta, theta, check_weight, fields[0])),
        "clusters": [_clusters(order, kinds[0], weights) for order in fields if weights],
        "figures": [str(path) for path in draw_figures(plot)] if plot else [],
    }
    current_session().hold()
    click.echo(json.dumps(report) if as_json else "\n\n".join(_sections(report)))


def _degrees(text: str) -> int | dict[int, float]:
    try:
        if ":" not in text:
            return int(text)
        pairs = [part.split(":") for part in text.split(",")]
        shares = {int(weight): float(share) for weight, share in pairs}
    except ValueError:
        raise InputError(
            f"--ensemble takes a weight such as 3, or shares such as 3:0.5,4:0.5, not {text!r}"
        ) from None
    if len(shares) < len(pairs):
        raise InputError(f"--ensemble may give each weight once, unlike {text!r}")
    return shares


def _costs(
    rates: tuple[float, ...],
    kinds: tuple[str, ...],
    ensembles: tuple[tuple[str, str], ...],
    delta: float | None,
    theta: float | None,
    m: int | None,
    q: int,
) -> Iterator[Record]:
    for kind in kinds:
        for rate in rates:
            yield _record(kind, q, rate, theory.generic_costs(rate, delta, q, kind=kind, m=m))
    for columns, rows in ensembles:
        ensemble = theory.Ensemble(_degrees(columns), _degrees(rows), q)
        yield _record(f"({columns}, {rows})", q, ensemble.rate, ensemble.costs())
    if theta is not None:
        yield _record("given", q, None, theory.ensemble_costs(delta, theta, q, m=m))


def _record(codes: str, q: int, rate: float | None, costs: theory.Costs) -> Record:
    return {
        "codes": codes,
        "q": q,
        "rate": rate,
        "delta": costs.delta,
        "theta": costs.theta,
        "exponents": {
            name: {"value": exponent.value, "base": exponent.base, "bits": exponent.bits}
            for name, exponent in costs.exponents.items()
        },
        "cheapest": costs.cheapest,
        "cheapest_deterministic": costs.cheapest_deterministic,
    }


def _clusters(q: int, kind: str, weights: tuple[int | None, ...]) -> Record:
    """JSON has no infinity, so None stands for the limit of heavy checks."""
    is_known = is_countable(q)
    return {
        "q": q,
        "kind": kind,
        "selections": theory.selection_counts(q, kind=kind) if is_known else None,
        "gamma": [
            {
                "m": m,
                "value": theory.gamma(weight, q, kind=kind) if is_known else None,
                "bound": theory.gamma_bound(weight, q, kind=kind),
            }
            for m in weights
            for weight in [math.inf if m is None else m]
        ],
    }


def _sections(report: dict[str, list[Any]]) -> Iterator[str]:
    if report["costs"]:
        yield _cost_table(report["costs"])
    if report["clusters"]:
        yield from _cluster_tables(report["clusters"])
    if report["figures"]:
        yield "\n".join(f"Wrote {path}" for path in report["figures"])


def _cost_table(records: list[Record]) -> str:
    bases = {name: e["base"] for record in records for name, e in record["exponents"].items()}
    methods = [name for name in _METHODS if name in bases]
    rows = [["codes", "rate", "delta", "theta", *methods, "cheapest", "deterministic"]]
    rows.append(["base", "", "", "", *(bases[name] for name in methods), "", ""])
    rows += [
        [
            *(record[key] for key in ("codes", "rate", "delta", "theta")),
            *(record["exponents"].get(name, {}).get("value") for name in methods),
            *(record[key] for key in ("cheapest", "cheapest_deterministic")),
        ]
        for record in records
    ]
    return _table(f"Exponents F over GF({records[0]['q']}): work grows as base^(F n)", rows)


def _cluster_tables(records: list[Record]) -> Iterator[str]:
    heads, kind = [f"q={record['q']}" for record in records], records[0]["kind"]
    if longest := max(len(record["selections"] or ()) for record in records):
        columns = [[*record["selections"], *[0] * longest] for record in records]
        rows = [[v + 1, *(column[v] for column in columns)] for v in range(longest)]
        yield _table(f"Additively irreducible selections N_v, {kind} codes", [["v", *heads], *rows])
    rows = [
        [entries[0]["m"] or "inf", *(entry["value"] for entry in entries)]
        for entries in zip(*(record["gamma"] for record in records), strict=True)
    ]
    rows.append(["bound", *(record["gamma"][-1]["bound"] for record in records)])
    title = f"gamma_m, {kind} codes: runs of weight d grow as (gamma_m (m - 1))^d"
    yield _table(title, [["m", *heads], *rows])


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.2e}" if 0 < value < 1e-4 else f"{value:.5f}"
    return "-" if value is None else str(value)


def _table(title: str, rows: list[list[Any]]) -> str:
    cells = [list(map(_cell, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join([title, *("  ".join(map(str.rjust, row, widths)).rstrip() for row in cells)])
