"""The techniques that need no sparsity; docs/dense-methods.md describes them."""

from distverify._base import tuning
from distverify._reductions.contract import Reduction
from distverify._techniques.contract import Bid, Method, is_sparse


def _bid(route: Reduction, backend: str) -> Bid:
    cells = route.problem.checks.rows * route.problem.n if is_sparse(route) else 0
    return Bid(2, tuning.PRICE_OF_ASKING + 1e-9 * cells)


def _method(name: str, technique: str, twin: str) -> Method:
    return Method(name, f"_techniques.windows.{technique}", f"_reference.{twin}", _bid)


BZ = _method("bz", "brouwer_zimmermann.BrouwerZimmermann", "brouwer_zimmermann.search")
MB = _method("mb", "bipartition.MatchingBipartition", "bipartition.matching_search")
PB = _method("pb", "bipartition.PuncturedBipartition", "bipartition.punctured_search")
# `auto` never asks it, as BZ is never much slower.
SW = Method(
    "sw", "_techniques.windows.combinations.SlidingWindow", "_reference.sliding_window.search"
)
CS = Method("cs", sampler="_techniques.windows.covering_set.CoveringLevel")
