"""The cluster search, `ic`; docs/clusters.md proves its rules."""

from distverify._base import tuning
from distverify._reductions.contract import Reduction
from distverify._techniques.contract import Bid, Method, is_sparse


def _bid(route: Reduction, backend: str) -> Bid | None:
    if is_sparse(route):
        return Bid(1, tuning.PRICE_OF_ASKING + 1e-6 * route.problem.n)
    return Bid(3, tuning.PRICE_OF_DENSE_CLUSTERS) if backend == "fast" else None


CLUSTERS = Method(
    "ic", "_techniques.clusters.technique.Clusters", "_reference.clusters.search", _bid,
    forms=("expanded", "trivial"), uses_symmetries=True, longest_jump=tuning.NEAR_WEIGHTS // 2,
    sprinter="_techniques.clusters.sprint.Sprinter",
)  # fmt: skip
