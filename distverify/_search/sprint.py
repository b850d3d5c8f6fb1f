"""The opening move of `auto` on a small binary code: the cluster search, with no planning at all.

Most such codes are settled in less time than it takes to compare techniques. The sprint gives up
after a few milliseconds' worth of steps.
"""

from __future__ import annotations

import math

import numpy as np

from distverify._algebra.field import Array
from distverify._kernels import load_kernel
from distverify._kernels.control import Control
from distverify._kernels.sparse import has_odd_columns
from distverify._methods.base import Goal
from distverify._problem import Problem
from distverify._search.options import Options
from distverify._search.proof import LevelRecord, Proof, SectorProof
from distverify._sectors.routes import Route
from distverify._structure.orbits import roots_and_orbits
from distverify._structure.symmetry import graph_permutations
from distverify._structure.weights import EVEN

_packed = load_kernel("packed_clusters")

_MAX_COLUMNS = 512
_MAX_COLUMN_WEIGHT = 5
_MAX_WEIGHT = 12
_GOAL = Goal(_MAX_WEIGHT)
_STEPS_WITHOUT_SYMMETRY = 1000
_STEPS = 6_000
_GROWTH = 3  # a level takes at least about this many times the steps of the last


def may_sprint(proof: Proof, options: Options) -> bool:
    is_plain = options.backend == "fast" and options.sector != "both" and not options.without
    if not is_plain or options.method != "auto" or options.timeout == 0:
        return False
    return all(_suits_a_sprint(part.sector.routes[0]) for part in proof.parts)


def _suits_a_sprint(route: Route) -> bool:
    checks = route.problem.checks
    is_sparse = len(checks.indices) <= _MAX_COLUMN_WEIGHT * checks.columns
    is_small = max(checks.shape) <= _MAX_COLUMNS
    return route.problem.is_binary and not route.is_model and is_sparse and is_small


class Sprint:
    def __init__(self, proof: Proof, options: Options, control: Control) -> None:
        self.proof, self.options, self.control = proof, options, control
        self.limit = options.at_least or math.inf  # only lighter words would change the answer
        self._group: tuple[Problem, list[Array]] | None = None

    def run(self) -> bool:
        """Raise the bounds of the proof; true if that answers the question."""
        is_answered = True
        for part in self.proof.parts:
            if part.twin is None:
                is_answered &= self._settle(part)
            if part.witness is not None:
                self.limit = part.upper
                if self.options.at_least or self.limit <= (self.options.target or 0):
                    return True
        return is_answered

    def _settle(self, part: SectorProof) -> bool:
        problem = part.sector.problem
        if has_odd_columns(problem.checks):
            part.weights = EVEN
        # The two sectors of a CSS code have one Tanner graph, and so one group.
        if self._group is None or self._group[0].checks is not problem.trivial:
            points = np.arange(problem.n, dtype=np.int32)
            if self._deepen(part, points, points, _STEPS_WITHOUT_SYMMETRY):
                return True
            self._group = problem, graph_permutations(problem, self.control)
        return self._deepen(part, *roots_and_orbits(problem, self._group[1]), _STEPS)

    def _deepen(self, part: SectorProof, roots: Array, next_in_orbit: Array, steps: int) -> bool:
        """Search below the limit; true if that finds a word or finishes."""
        route, limit = part.sector.exact, self.limit
        problem = route.problem
        tree = _packed.PackedTree(problem, _GOAL, (), roots, next_in_orbit, None, None)
        last = part.weights.below(int(min(limit, _MAX_WEIGHT + 1, problem.n + 1)))
        first = int(min(part.lower, _MAX_WEIGHT + 1))
        if self.options.at_least and limit <= _MAX_WEIGHT:
            first = max(last, 1)  # any word below the limit answers `verify`
        cleared, moves = tree.deepen(first, part.weights.step, last, steps, _GROWTH, self.control)
        if cleared:
            settings = self.options.settings
            part.finished = LevelRecord(route.name, "ic", "fast", cleared, settings, 0, None)
        if moves is not None:
            word = np.zeros(problem.n, np.uint8)
            word[moves] = 1
            self.proof.offer(part, route.lift_exactly(word), "ic")
        return moves is not None or part.lower >= limit
