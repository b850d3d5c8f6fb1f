"""Irreducible clusters: grow a support from one position, an unsatisfied check at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from time import thread_time
from typing import Any, NamedTuple

import numpy as np

from distverify._algebra.field import Array, Field
from distverify._algebra.sparse import SparseMatrix
from distverify._kernels.control import Control
from distverify._methods.base import (
    FinishedLevel,
    Goal,
    Level,
    Outcome,
    Runner,
    Settings,
    Technique,
)
from distverify._methods.cluster_trees import TreeFactory
from distverify._problem import Problem

# A tree of up to this many nodes is simply walked while it is being estimated.
_SMALL_TREE = 12_000
_SAMPLED_SHARE = 0.01
_MAX_PER_CLASS = 48
_UNITS_WANTED = 256
_MAX_UNITS = 1 << 17
_MIN_UNIT_NODES = 20_000
_MAX_UNIT_NODES = 2_000_000
_PER_CLASS_AND_UNIT = 2


class Estimate(NamedTuple):
    nodes: float
    seconds_per_node: float
    classes: Array  # estimated nodes by depth and slack
    outcome: Outcome | None = None  # if the whole tree was walked

    @property
    def seconds(self) -> float:
        # A coarse clock can read zero over a short sample.
        return 0.0 if self.outcome else self.nodes * max(self.seconds_per_node, 3e-8)


class Clusters(Technique):
    def __init__(self, problem: Problem, settings: Settings, control: Control) -> None:
        super().__init__(problem, settings, control)
        self.factory = TreeFactory(problem, settings)
        self._estimates: dict[Goal, Estimate] = {}
        self._tree: Any = None
        self._tree_goal = Goal(-1)

    def _tree_for(self, goal: Goal) -> Any:
        """One tree serves the estimates of rising weights."""
        if goal.weight > self._tree_goal.weight or goal[1:] != self._tree_goal[1:]:
            roomy = goal._replace(weight=max(goal.weight, 16 * self.factory.is_packed))
            self._tree, self._tree_goal = self.factory.build(roomy), roomy
        self._tree.set_limit(goal.weight)
        return self._tree

    def estimate(self, goal: Goal, control: Control) -> Estimate:
        """Sample the tree, at a small share of the cost of walking it."""
        if goal not in self._estimates:
            tree = self._tree_for(goal)
            classes = tree.new_classes()
            in_full = _SMALL_TREE if self.factory.is_packed else _SMALL_TREE // 4
            started = thread_time()
            nodes, visited, _, words = tree.sample(classes, 1, in_full, math.inf, control)
            pace = (thread_time() - started) / max(visited, 1)
            outcome = None if words is None else self.outcome(visited, words)
            estimate = Estimate(nodes, pace, classes, outcome)
            per_class = min(_SAMPLED_SHARE * nodes / max(visited - in_full, 100), _MAX_PER_CLASS)
            if words is None and per_class >= 1:
                estimate = self.refine(goal, estimate, int(3 * per_class), control)
            self._estimates[goal] = estimate
        return self._estimates[goal]

    def refine(self, goal: Goal, rough: Estimate, per_class: int, control: Control) -> Estimate:
        """A closer estimate, whose cost is in proportion to `per_class`."""
        classes, tree = rough.classes.copy(), self._tree_for(goal)
        started = thread_time()
        nodes, visited, _, _ = tree.sample(classes, per_class, 0, math.inf, control)
        return Estimate(nodes, (thread_time() - started) / max(visited, 1), classes)

    def cost(self, weight: int, control: Control) -> float:
        return self.estimate(Goal(weight), control).seconds

    def listing_cost(self, weight: int, control: Control) -> float:
        return self.estimate(Goal(weight, listing=True), control).seconds

    def level(self, goal: Goal, control: Control) -> Level:
        estimate = self.estimate(goal, control)
        if estimate.outcome is not None:
            return FinishedLevel(estimate.outcome)
        unit_nodes = min(max(estimate.nodes / _UNITS_WANTED, _MIN_UNIT_NODES), _MAX_UNIT_NODES)
        unit_nodes = max(unit_nodes, estimate.nodes / _MAX_UNITS)
        cuts: list[Array] = []
        if estimate.nodes > 2 * unit_nodes:
            per_class = _PER_CLASS_AND_UNIT * estimate.nodes / unit_nodes
            tree, classes = self._tree_for(goal), estimate.classes.copy()
            _, _, cuts, _ = tree.sample(classes, per_class, 0, unit_nodes, control)
        return _ClusterLevel(self, goal, cuts)

    def outcome(self, nodes: int, found: Sequence[Sequence[int]]) -> Outcome:
        return Outcome(nodes, [self.factory.word(moves) for moves in found])


class _ClusterLevel(Level):
    """A unit is the stretch of the depth-first order between two cuts, so none can be missed."""

    def __init__(self, technique: Clusters, goal: Goal, cuts: list[Array]) -> None:
        self.technique, self.goal = technique, goal
        self.cuts = [None, *cuts, None]
        self.units = len(cuts) + 1

    def runner(self) -> Runner:
        tree = self.technique.factory.build(self.goal)

        def run(unit: int, control: Control) -> Outcome:
            return self.technique.outcome(*tree.run(self.cuts[unit], self.cuts[unit + 1], control))

        return run

    def plan(self) -> bytes:
        return b"|".join(cut.astype("<i4").tobytes() for cut in self.cuts if cut is not None)


_PRUNING = frozenset({"siblings", "syndrome_weight", "cover_bound", "fewest_columns", "symmetry"})


def count_runs(problem: Problem, weight: int) -> int:
    """The runs of exactly this weight that the paper's bare search makes, from all positions."""
    tree = TreeFactory(problem, Settings(without=_PRUNING)).build_symbol_tree(
        Goal(weight, listing=True, irreducible=True)
    )
    tree.run(None, None, Control())
    return tree.full_runs


def count_selections(field: Field, length: int) -> int:
    """The paper's N_v(q), from the kernel: the selections that fill a check of this length."""
    check = SparseMatrix.from_dense(np.ones((1, length), np.uint8))
    problem = Problem(field, check, syndrome=np.ones(1, np.uint8))
    tree = TreeFactory(problem, Settings()).build_symbol_tree(
        Goal(length, listing=True, irreducible=True)
    )
    _, selections = tree.run(None, None, Control())
    return sum(len(moves) == length for moves in selections)
