"""The least syndrome weight of a connected error."""

from contextlib import closing

from distverify._algebra import SparseMatrix
from distverify._base.threads import Worker
from distverify._search.budget import Budget
from distverify._techniques.clusters.confinement import ConfinementSearch

_UNITS = 512


def least_syndrome(checks: SparseMatrix, size: int, least: int, budget: Budget) -> int:
    """Of the clusters of this size, if it is below `least`."""
    floor = 1 if (checks.transposed.row_weights % 2).any() else 2
    step, threads = checks.columns // _UNITS + 1, budget.options.thread_count()

    def new_worker() -> Worker[int]:
        search = ConfinementSearch(checks, size, floor).search
        return lambda first, control: search(
            first, min(first + step, checks.columns), least, control
        )

    # Early columns start more clusters. Spread among the rest, they give a steady pace.
    units = sorted(range(0, checks.columns, step), key=lambda first: f"{first // step:016b}"[::-1])
    with closing(budget.pool.map(new_worker, units, threads, budget.control)) as reports:
        for done, (_, found) in enumerate(filter(None, reports), 1):
            least = min(least, found)
            budget.meter.advance(done / len(units))
            if least <= floor:
                break
    return least
