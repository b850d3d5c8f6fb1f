"""What may go together in one search.

The planner plans nothing else, and nothing else is read from a stored proof.
"""

import math

from distverify._base import resolve
from distverify._reductions.contract import Reduction
from distverify._reductions.registry import REDUCTIONS
from distverify._techniques.contract import Method


def may_follow(name: str, route: Reduction) -> bool:
    """Whether the reduction of that name may be the next of this route."""
    is_new = name in REDUCTIONS and all(link.name != name for link in route.chain)
    return is_new and resolve(REDUCTIONS[name]).price(route) < math.inf


def why_no_proof(route: Reduction, method: Method) -> str | None:
    """None if a level of this method on this route, with no word, gives a lower bound."""
    if method.technique is None:
        return f"method {method.name!r} gives no lower bound"
    for link in route.chain:
        if not link.proves:
            return f"the route {link.name!r} gives no lower bound"
    if route.closes_gap and not method.lists:
        return f"the route {route.name!r} needs a list of words, which {method.name!r} cannot give"
    return None


def takes_symmetries(method: Method, backend: str) -> bool:
    return method.uses_symmetries and backend == "fast"


def heaviest_level(route: Reduction) -> int:
    """A route that closes its gap speaks of its source's words, which can outweigh its own."""
    if route.source is None:
        return route.problem.n
    heaviest = heaviest_level(route.source)
    return heaviest if route.closes_gap else min(heaviest, route.problem.n)
