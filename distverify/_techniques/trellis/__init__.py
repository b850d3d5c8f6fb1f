"""The trellis, for checks of which few are open at once; docs/trellis.md proves it."""

from distverify._base import tuning
from distverify._reductions.contract import Reduction
from distverify._techniques.contract import Bid, Method


def _bid(route: Reduction, backend: str) -> Bid | None:
    checks = route.problem.checks
    work = (
        tuning.PRICE_OF_AN_ORDER
        + tuning.PRICE_OF_AN_ENTRY * len(checks.indices) * checks.columns**0.5
    )
    work *= tuning.DOUBT_OF_NARROW_MODELS if route.is_model else 1
    return Bid(4, work) if backend == "fast" and not route.keeps_columns else None


TRELLIS = Method(
    "trellis", "_techniques.trellis.technique.Trellis", "_reference.trellis.search", _bid,
    forms=("expanded",), lists=False, settles_all_weights=True,
)  # fmt: skip
