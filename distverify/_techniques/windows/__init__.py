"""The techniques that need no sparsity; docs/dense-methods.md describes them."""

from distverify._reductions.contract import Reduction
from distverify._techniques.contract import Bid, Method, Serves, is_sparse


def _bid(route: Reduction, backend: str) -> Bid:
    cells = route.problem.checks.rows * route.problem.n if is_sparse(route) else 0
    return Bid(2, 2e-4 + 1e-9 * cells)


def _method(name: str, technique: str, twin: str) -> Method:
    serves = Serves.EXCLUDING | Serves.LISTING
    return Method(name, f"_techniques.windows.{technique}", f"_reference.{twin}", serves, (), _bid)


BZ = _method("bz", "brouwer_zimmermann.BrouwerZimmermann", "brouwer_zimmermann.search")
MB = _method("mb", "bipartition.MatchingBipartition", "bipartition.matching_search")
PB = _method("pb", "bipartition.PuncturedBipartition", "bipartition.punctured_search")
# `auto` never asks it, as BZ is never much slower.
SW = _method("sw", "combinations.SlidingWindow", "sliding_window.search")._replace(
    bid=lambda route, backend: None
)
CS = Method("cs", sampler="_techniques.windows.covering_set.CoveringLevel")
