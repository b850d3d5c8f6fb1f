"""The exact polynomial search, for problems whose columns have at most two checks."""

import numpy as np

from distverify._algebra import Array
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.symmetries.orbits import orbit_labels, position_maps
from distverify._techniques.contract import Goal, Level, Outcome, Runner, Settings, Sink, Technique
from distverify._techniques.graph import is_graphlike
from distverify._techniques.graph.incidence import Incidence
from distverify._techniques.graph.shortest_cycle import CycleSearch

_MOST_GRAPH_UNITS = 256  # each may lower the upper bound, and so restart the level
_UNIT_ARCS = 1 << 20  # some 5 ms, if each root's search follows all the arcs
_SAMPLED_ROOTS = 2
_SECONDS_PER_STEP = 1e-8
_BOUNDARY = 0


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
        self.graph = Incidence(problem)
        if not self.graph.is_balanced:
            raise UnsupportedError(
                f"method 'graph' needs the checks over {problem.field} to be, up to scaling, "
                "the incidence matrix of a graph"
            )
        self._search = CycleSearch(self.graph)
        self.roots = self._find_roots()
        # No word up to this weight has that root as its first.
        self.cleared = np.zeros(len(self.roots), np.int64)
        self._steps_per_root: float | None = None

    def _find_roots(self) -> Array:
        """Vertices of which some lightest word passes one."""
        seams, roots = self._search.seams()
        if self.settings.symmetries:
            maps = position_maps(self.problem, self.settings.symmetries)
            ends = self.graph.ends(np.unique(orbit_labels(maps, self.problem.n)[seams]))
            roots = min(roots, np.setdiff1d(ends, [_BOUNDARY]), key=len)
        return np.concatenate([[_BOUNDARY], roots]).astype(np.int32)

    def search(
        self, search: CycleSearch, first: int, last: int, weight: int, control: Control
    ) -> Array | None:
        left = first + (self.cleared[first:last] < weight).nonzero()[0]
        if not len(left):
            return None
        word = search.lightest(self.roots, left[0], last, weight, control)
        cleared = weight if word is None else self.problem.weight(word) - 1
        self.cleared[first:last] = self.cleared[first:last].clip(min=cleared)
        return word

    def cost(self, weight: int, control: Control) -> float:
        if self._steps_per_root is None:
            # The first roots find a cycle, whose length then bounds the others' searches.
            search, last, count = self._search, self.problem.n, len(self.roots)
            for first in range(min(count, 2 + _SAMPLED_ROOTS)):
                before = search.work
                if (word := self.search(search, first, first + 1, last, control)) is not None:
                    self.word_met, last = word, self.problem.weight(word) - 1
            self._steps_per_root = search.work - before
        return int((self.cleared < weight).sum()) * self._steps_per_root * _SECONDS_PER_STEP

    def reach(self, weight: int, control: Control) -> int:
        return self.problem.n

    def level(self, goal: Goal, control: Control) -> Level:
        if goal.listing:
            raise UnsupportedError("method 'graph' finds one lightest word, and does not list them")
        return _GraphLevel(self, goal.weight)


class _GraphLevel(Level):
    """A unit is a run of roots, searched without the earlier ones. Its work is their number."""

    def __init__(self, technique: ShortestCycle, weight: int) -> None:
        self.technique, self.weight = technique, weight
        count = len(technique.roots)
        wanted = count * technique.graph.arc_count // _UNIT_ARCS
        self.units = max(1, min(wanted, count, _MOST_GRAPH_UNITS))

    def plan(self) -> bytes:
        return repr([self.weight, self.technique.roots.tolist()]).encode()

    def runner(self, sink: Sink | None = None) -> Runner:
        technique = self.technique
        search, count = CycleSearch(technique.graph), len(technique.roots)

        def run(unit: int, control: Control) -> Outcome:
            first, last = (count * end // self.units for end in (unit, unit + 1))
            word = technique.search(search, first, last, self.weight, control)
            return Outcome(last - first, [] if word is None else [word])

        return run
