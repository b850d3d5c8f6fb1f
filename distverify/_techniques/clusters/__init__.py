"""The cluster search, `ic`; docs/clusters.md proves its rules."""

from distverify._reductions.contract import Reduction
from distverify._techniques.contract import SYMMETRIES, Bid, Method, Serves, is_sparse


def _bid(route: Reduction, backend: str) -> Bid | None:
    if is_sparse(route):
        return Bid(1, 2e-4 + 1e-6 * route.problem.n)
    # A tree with heavy checks is slow to sample.
    return Bid(3, 2e-2) if backend == "fast" else None


CLUSTERS = Method(
    "ic", "_techniques.clusters.technique.Clusters", "_reference.clusters.search",
    Serves.EXCLUDING | Serves.LISTING, ("expanded", "trivial", SYMMETRIES), _bid,
    sprinter="_techniques.clusters.sprint.Sprinter",
)  # fmt: skip
