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
from distverify._methods.base import Goal
from distverify._methods.cluster_trees import roots_and_orbits
from distverify._methods.symmetry import graph_permutations
from distverify._problem import Problem
from distverify._search.options import Options
from distverify._search.proof import Proof, Search, SectorProof
from distverify._search.sectors import Route
from distverify._search.weights import EVEN

_packed = load_kernel("packed_clusters")

_MAX_COLUMNS = 512
_MAX_COLUMN_WEIGHT = 5
_MAX_WEIGHT = 12
_STEPS_WITHOUT_SYMMETRY = 1000
_STEPS = 6_000
_GROWTH = 3  # a level takes at least about this many times the steps of the last


def may_sprint(options: Options) -> bool:
    is_plain = options.backend == "fast" and options.sector != "both" and not options.without
    return is_plain and options.method == "auto" and options.timeout != 0


def _suits_a_sprint(route: Route) -> bool:
    checks = route.problem.checks
    is_sparse = len(checks.indices) <= _MAX_COLUMN_WEIGHT * checks.columns
    is_small = max(checks.shape) <= _MAX_COLUMNS
    return route.problem.is_binary and not route.is_model and is_sparse and is_small


def sprint(proof: Proof, options: Options, control: Control) -> bool:
    """Raise the bounds of the proof; true if that answers the question."""
    parts = [part for part in proof.parts if part.twin is None]
    if not all(_suits_a_sprint(part.sector.routes[0]) for part in parts):
        return False
    limit, is_answered = options.at_least or math.inf, True
    group: tuple[Problem, list[Array]] | None = None
    for part in parts:
        problem = part.sector.problem
        orbits = (np.arange(problem.n, dtype=np.int32),) * 2
        # The two sectors of a CSS code have one Tanner graph.
        if group is None or group[0].checks is not problem.trivial:
            if not _deepen(proof, part, limit, orbits, _STEPS_WITHOUT_SYMMETRY, options, control):
                group = problem, graph_permutations(problem, control)
            else:
                group = None
        if group is not None:
            orbits = roots_and_orbits(problem, group[1])
            is_answered &= _deepen(proof, part, limit, orbits, _STEPS, options, control)
        if part.witness is not None:
            limit = part.upper
            if options.at_least or limit <= (options.target or 0):
                return True
    return is_answered


def _deepen(
    proof: Proof,
    part: SectorProof,
    limit: float,
    orbits: tuple[Array, ...],
    steps: int,
    options: Options,
    control: Control,
) -> bool:
    """Search below the limit; true if that finds a word or finishes."""
    route = part.sector.routes[0]
    problem = route.problem
    tree = _packed.PackedTree(problem, Goal(_MAX_WEIGHT), (), *orbits, None, None)
    if tree.has_odd_columns:
        part.weights = EVEN
    last = part.weights.below(int(min(limit, _MAX_WEIGHT + 1, problem.n + 1)))
    # Any word below the limit answers `verify`, so it needs the last level alone.
    first = max(last, 1) if options.at_least and limit <= _MAX_WEIGHT else int(min(part.lower, 99))
    cleared, moves = tree.deepen(first, part.weights.step, last, steps, _GROWTH, control)
    if cleared:
        part.finished = Search(route.name, "ic", "fast", cleared, options.settings, 0, None)
    if moves is not None:
        word = np.zeros(problem.n, np.uint8)
        word[moves] = 1
        proof.offer(part, route.lift_exactly(word), "ic")
    return moves is not None or part.lower >= limit
