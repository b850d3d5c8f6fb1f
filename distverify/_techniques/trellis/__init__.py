"""The trellis, for checks of which few are open at once; docs/trellis.md proves it."""

from distverify._reductions.contract import Reduction, Relation
from distverify._techniques.contract import Bid, Method, Serves


def _bid(route: Reduction, backend: str) -> Bid | None:
    if backend != "fast" or route.relation is Relation.ANNOTATED:
        return None
    # Five times the search for a rough order, as most problems have no narrow one.
    checks = route.problem.checks
    price = 0.02 + 2e-6 * len(checks.indices) * checks.columns**0.5
    # Rounds make a circuit wide.
    return Bid(4, price * (8 if route.is_model else 1))


TRELLIS = Method(
    "trellis", "_techniques.trellis.technique.Trellis", "_reference.trellis.search",
    Serves.SETTLING, ("expanded",), _bid,
)  # fmt: skip
