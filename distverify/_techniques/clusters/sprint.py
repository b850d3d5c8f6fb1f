"""The cluster search on a small binary code, with no planning at all.

Most such codes are settled in less time than it takes to compare techniques. The sprint gives up
after a few milliseconds' worth of steps.
"""

import numpy as np

from distverify._algebra import Array
from distverify._algebra.compressed_rows import has_odd_columns
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel
from distverify._problem import Problem
from distverify._reductions.contract import Reduction
from distverify._reductions.symmetries.finding import graph_permutations
from distverify._reductions.symmetries.orbits import roots_and_orbits
from distverify._reductions.weights.possible import ANY, EVEN, Weights
from distverify._techniques.contract import Goal

_SPRINT_GROWTH = 3  # a level takes at least about this many times the steps of the last
_SPRINT_STEPS = 6000  # nodes: about the price of planning a level
_SPRINT_STEPS_WITHOUT_SYMMETRY = 1000  # nodes: about the price of finding the group
_SPRINT_WEIGHT = 12  # the scratch of a heavier tree would slow the smallest codes
_SPRINT_SIDE, _SPRINT_COLUMN_WEIGHT = 512, 5  # rows or columns; checks: larger trees need planning

_bitsets = load_kernel("_techniques.clusters.bitset_tree")
_GOAL = Goal(_SPRINT_WEIGHT)


class Sprinter:
    """One for all the sectors of a code."""

    heaviest = _GOAL.weight

    def __init__(self, control: Control) -> None:
        self.control = control
        self._group: tuple[Problem, list[Array]] | None = None

    @staticmethod
    def suits(route: Reduction) -> bool:
        checks = route.problem.checks
        is_sparse = len(checks.indices) <= _SPRINT_COLUMN_WEIGHT * checks.columns
        is_small = max(checks.shape) <= _SPRINT_SIDE
        return route.problem.is_binary and not route.is_model and is_sparse and is_small

    def settle(
        self, problem: Problem, limit: float, is_a_claim: bool
    ) -> tuple[Weights, int, Array | None]:
        """Below the limit: the possible weights, the last with no word or 0, and a word or None."""
        weights, cleared = EVEN if has_odd_columns(problem.checks) else ANY, 0
        last = weights.below(int(min(limit, _GOAL.weight + 1, problem.n + 1)))
        # The two sectors of a CSS code have one Tanner graph, and so one group.
        has_group = self._group is not None and self._group[0].checks is problem.trivial
        for is_plain in (False,) if has_group else (True, False):
            if is_plain:
                roots = next_in_orbit = np.arange(problem.n, dtype=np.int32)
            else:
                if self._group is None or not has_group:
                    self._group = problem, graph_permutations(problem, self.control)
                roots, next_in_orbit = roots_and_orbits(problem, self._group[1])
            tree = _bitsets.BitsetTree(problem, _GOAL, (), roots, next_in_orbit, None)
            # Any word below the limit refutes a claim.
            first = max(last, 1) if is_a_claim and limit <= _GOAL.weight else weights.above(cleared)
            steps = _SPRINT_STEPS_WITHOUT_SYMMETRY if is_plain else _SPRINT_STEPS
            reached, moves = tree.deepen(
                first, weights.step, last, steps, _SPRINT_GROWTH, self.control
            )
            cleared = reached or cleared
            if moves is not None:
                (word := np.zeros(problem.n, np.uint8))[moves] = 1
                return weights, cleared, word
            if weights.above(cleared) >= min(limit, problem.n + 1):
                break
        return weights, cleared, None
