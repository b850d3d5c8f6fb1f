"""What may go together in one search.

The planner plans nothing else, and nothing else is read from a stored proof.
"""

import math

from distverify._base import resolve
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.registry import REDUCTIONS
from distverify._techniques.contract import SYMMETRIES, Method, Serves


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
    if route.relation is Relation.PROJECTED and Serves.LISTING not in method.serves:
        return f"the route {route.name!r} needs a list of words, which {method.name!r} cannot give"
    return None


def why_no_list(route: Reduction, method: Method) -> str | None:
    """None if this method on this route lists the words of the first problem of its chain."""
    if Serves.LISTING not in method.serves:
        return f"method {method.name!r} finds single words"
    if any(link.relation is not Relation.RESTATED for link in route.chain[1:]):
        return f"the route {route.name!r} has other words"
    return None


def takes_symmetries(method: Method, backend: str) -> bool:
    return SYMMETRIES in method.uses and backend == "fast"


def heaviest_level(route: Reduction) -> int:
    """A route that closes its gap speaks of its source's words, which can outweigh its own."""
    if route.source is None:
        return route.problem.n
    heaviest = heaviest_level(route.source)
    return heaviest if route.relation is Relation.PROJECTED else min(heaviest, route.problem.n)
