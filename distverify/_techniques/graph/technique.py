"""The exact polynomial search, for problems whose columns have at most two checks."""

from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._techniques.contract import FinishedLevel, Goal, Level, Outcome, Settings, Technique
from distverify._techniques.graph import is_graphlike
from distverify._techniques.graph.shortest_cycle import CycleSearch

_SAMPLED_ROOTS = 2
_SECONDS_PER_STEP = 1e-8
_CACHED_COLUMNS = 100_000


def require_graphlike(problem: Problem) -> None:
    if problem.syndrome is not None:
        raise UnsupportedError("method 'graph' does not decode")
    if problem.block != 1:
        raise UnsupportedError("method 'graph' needs a classical or CSS code, or an error model")
    if not is_graphlike(problem):
        heaviest = problem.checks.transposed.row_weights.max()
        raise UnsupportedError(
            f"method 'graph' needs at most two checks on each column, but one has {heaviest}"
        )


class ShortestCycle(Technique):
    def __init__(self, problem: Problem, settings: Settings, control: Control) -> None:
        super().__init__(problem, settings, control)
        require_graphlike(problem)
        self._search = CycleSearch(problem)
        if not self._search.is_balanced:
            raise UnsupportedError(
                f"method 'graph' needs the checks over {problem.field} to be, up to scaling, "
                "the incidence matrix of a graph"
            )
        self._steps_per_root: float | None = None

    def cost(self, weight: int, control: Control) -> float:
        search = self._search
        if self._steps_per_root is None:
            # The first root finds a cycle, whose length then bounds the others' searches.
            search.search_roots(1, control)
            before = search.work
            search.search_roots(_SAMPLED_ROOTS, control)
            self._steps_per_root = (search.work - before) / _SAMPLED_ROOTS
            self.word_met = search.lightest()
        pace = _SECONDS_PER_STEP * (1 + min(self.problem.n / _CACHED_COLUMNS, 3))
        return search.roots_left * self._steps_per_root * pace

    def reach(self, weight: int, control: Control) -> int:
        return self.problem.n

    def level(self, goal: Goal, control: Control) -> Level:
        if goal.listing:
            raise UnsupportedError("method 'graph' finds one lightest word, and does not list them")
        search = self._search
        search.search_roots(search.roots_left, control)
        word = search.lightest()
        words = [] if word is None or self.problem.weight(word) > goal.weight else [word]
        return FinishedLevel(Outcome(search.work, words))
