"""The search for a shortest cycle, `graph`; docs/circuits.md proves it."""

from distverify._problem import Problem
from distverify._techniques.contract import SYMMETRIES, Bid, Method, Serves


def is_graphlike(problem: Problem) -> bool:
    checks = problem.checks
    return (
        problem.block == 1
        and len(checks.indices) <= 2 * checks.columns
        and checks.transposed.row_weights.max(initial=0) <= 2
    )


GRAPH = Method(
    "graph", "_techniques.graph.technique.ShortestCycle", "_reference.graph.search",
    Serves.SETTLING, (SYMMETRIES,),
    lambda route, backend: Bid(0, 0.0) if is_graphlike(route.problem) else None,
    oldest_plan=2,
)  # fmt: skip
