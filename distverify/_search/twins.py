"""Spares the search of one CSS sector, where a symmetry swaps the two."""

from distverify._problem import Problem
from distverify._reductions.symmetries.finding import find_equivalence, symmetry_price
from distverify._search.run import Run


class TwinFinder:
    def __init__(self, run: Run) -> None:
        self.run = run
        self._tried: Problem | None = None
        parts = run.proof.parts
        self.is_done = (
            [part.sector.name for part in parts] != ["X", "Z"]
            or run.options.backend != "fast"
            or "symmetry" in run.options.without
            or parts[1].twin is not None
        )

    def look(self, seconds_at_stake: float) -> bool:
        """Search for the symmetry, once enough work is at stake; true if it has just been found."""
        if self.is_done:
            return False
        first, second = self.run.proof.parts
        forms = [self.run.solvers[part].best_form for part in (first, second)]
        shown = max(forms, key=lambda route: route.source is not None).problem
        if shown is self._tried or seconds_at_stake < symmetry_price(shown):
            return False
        self._tried, problems = shown, (first.sector.problem, second.sector.problem)
        if (symmetry := find_equivalence(*problems, self.run.control, shown)) is None:
            self.run.budget.trace.say("no symmetry was found that swaps the sectors")
            return False
        self.is_done = True
        self.run.budget.trace.say("a symmetry swaps the sectors, so only one is searched")
        second.twin, second.twin_map, second.pending = first, symmetry, None
        if second.finished is None or second.finished.weight < first.lower:
            second.finished = None
        self.run.proof.share_witnesses()
        return True
