"""The reductions by name. `auto` tries each on every route, once enough work is at stake."""

from collections.abc import Iterable
from typing import Any

from distverify._base import resolve
from distverify._base.control import Control
from distverify._reductions.contract import Reduction

# Stored proofs hold these names.
REDUCTIONS: dict[str, Any] = {
    "expanded": "_reductions.pauli_expansion.PauliExpansion",
    "trivial": "_reductions.trivial_words.reduction.TrivialWords",
    "light": "_reductions.light_checks.reduction.LightChecks",
    "summed": "_reductions.rounds.summed.SummedRounds",
    "window": "_reductions.rounds.window.WindowOfRounds",
    "near": "_reductions.rounds.window.Neighbourhood",
    "repeated": "_reductions.rounds.repetition.RepeatedRounds",
}


def reduce(name: str, source: Reduction, hints: Any, control: Control) -> Reduction:
    reduction: Reduction = resolve(REDUCTIONS[name])(source, hints, control)
    reduction.name = name
    return reduction


def find_reductions(name: str, source: Reduction, control: Control) -> list[Reduction]:
    found = resolve(REDUCTIONS[name]).find(source, control)
    return [reduce(name, source, hints, control) for hints in found]


def in_form(route: Reduction, names: Iterable[str], control: Control) -> Reduction:
    """Apply, where each fits, reductions that keep the distance and need no hints."""
    for name in names:
        if name not in route.forms:
            route.forms[name] = next(iter(find_reductions(name, route, control)), route)
        route = route.forms[name]
    return route
