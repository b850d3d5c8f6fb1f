"""The opening move of `auto`: a technique may try to settle a small code without planning."""

import math
from typing import Any

from distverify._base import resolve
from distverify._search.budget import Budget
from distverify._search.options import Options
from distverify._search.proof import LevelRecord, Proof
from distverify._techniques.registry import METHODS

_OUTCOMES = "gave way to the planner", "answered the question"


def sprint(proof: Proof, options: Options, budget: Budget) -> bool:
    """Raise the bounds of the proof; true if that answers the question."""
    is_plain = options.backend == "fast" and options.sector != "both" and not options.without
    # A sprinter may rely on all logical rows being there.
    is_plain &= options.observable is None
    if is_plain and options.method == "auto" and options.timeout != 0:
        for name, method in METHODS.items():
            kind = method.sprinter and resolve(method.sprinter)
            # A higher claim is beyond it, and a light word is quicker to find than a lightest.
            if kind and (options.at_least or 0) > kind.heaviest + 1:
                continue
            if kind and all(map(kind.suits, [part.sector.exact for part in proof.parts])):
                is_answered = _settle(name, kind(budget.control), proof, options)
                budget.trace.say("a sprint by %s %s", name, _OUTCOMES[is_answered])
                return is_answered
    return False


def _settle(method: str, sprinter: Any, proof: Proof, options: Options) -> bool:
    limit, is_answered = options.at_least or math.inf, True
    for part in proof.parts:
        route = part.sector.exact
        if part.twin is None:
            part.weights, cleared, word = sprinter.settle(
                route.problem, limit, bool(options.at_least)
            )
            if cleared:
                part.finished = LevelRecord(route, method, "fast", cleared, options.settings)
            if word is not None:
                proof.offer(part, route.lift_exactly(word), method)
            is_answered &= word is not None or part.lower >= limit
        if part.witness is not None:
            limit = part.upper
            if options.at_least or limit <= (options.target or 0):
                return True
    return is_answered
