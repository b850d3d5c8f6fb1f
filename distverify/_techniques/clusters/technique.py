"""Irreducible clusters: grow a support from one position, an unsatisfied check at a time."""

import math
from collections.abc import Iterable, Sequence
from time import thread_time
from typing import Any, NamedTuple

import numpy as np

from distverify._algebra import Array
from distverify._base import Stopped, tuning
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._techniques.clusters import plans
from distverify._techniques.clusters.batches.planning import BatchEstimate, BatchPlanner
from distverify._techniques.clusters.images import list_images
from distverify._techniques.clusters.tree_sampling import cut_tree, new_classes, sample_tree
from distverify._techniques.clusters.trees import TreeFactory
from distverify._techniques.contract import (
    FinishedLevel,
    Goal,
    Level,
    Outcome,
    Runner,
    Settings,
    Sink,
    Solve,
    Technique,
)

_MOST_SAMPLES_OF_A_LISTING, _MOST_UNITS_OF_A_LISTING = 4, 1024  # as above; nothing stores its units
_ROOM_OF_A_PACKED_TREE = 16  # the least weight for which one is built


class TreeEstimate(NamedTuple):
    steps: float
    classes: Array  # what the sample saw, as `tree_sampling` keeps it
    sampled_steps: int
    sampled_seconds: float
    outcome: Outcome | None  # if the whole tree was walked

    @property
    def seconds(self) -> float:
        # A coarse clock can read zero over a short sample.
        pace = max(self.sampled_seconds / max(self.sampled_steps, 1), 3e-8)
        return 0.0 if self.outcome else self.steps * pace

    def subtree_sizes(self) -> Array:
        """The steps below a node of each class. One not sampled is like the next looser one."""
        sizes = self.classes[..., 1].copy()
        above = np.full(len(sizes), math.inf)
        for column in sizes.T[::-1]:
            above = np.where(column > 0, column, above)
            column[:] = above
        return sizes


class Clusters(Technique):
    longest_jump = tuning.NEAR_WEIGHTS // 2

    def __init__(self, problem: Problem, settings: Settings, control: Control) -> None:
        super().__init__(problem, settings, control)
        self.factory = TreeFactory(problem, settings)
        self._estimates: dict[Goal, TreeEstimate | BatchEstimate] = {}
        self._tree: tuple[Goal, Any] = Goal(-1), None
        self._batches = BatchPlanner(self.factory)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_estimates": {}, "_tree": None, "_batches": None}

    def _tree_for(self, goal: Goal) -> Any:
        """One tree serves the estimates of rising weights."""
        built_for, tree = self._tree
        if goal.weight > built_for.weight or goal._replace(weight=built_for.weight) != built_for:
            room = _ROOM_OF_A_PACKED_TREE if self.factory.has_bitsets else 0
            roomy = goal._replace(weight=max(goal.weight, room))
            tree = self.factory.build(roomy)
            self._tree = roomy, tree
        tree.set_limit(goal.weight)
        return tree

    def estimate(self, goal: Goal, control: Control) -> TreeEstimate | BatchEstimate:
        """Sample the tree, at a small share of the cost of walking it."""
        if goal not in self._estimates:
            pace = self.factory.node_nanoseconds
            in_full = plans.SMALL_TREE // pace
            best = self.sample(goal, 1, control, in_full=in_full)
            cost_per_class = max(best.sampled_steps - in_full, 300)
            if self._batches.takes(goal):
                to_beat = 0 if best.outcome else best.steps * pace
                if (batched := self._batches.estimate(goal.weight, to_beat, control)) is not None:
                    return self._estimates.setdefault(goal, batched)
            most = _MOST_SAMPLES_OF_A_LISTING if goal.is_for_a_reader else plans.MOST_SAMPLES
            per_class = min(plans.SAMPLED_SHARE * best.steps // cost_per_class, most)
            if best.outcome is None and per_class >= 2:
                best = self.sample(goal, per_class, control, best.classes)
            if best.seconds > tuning.MOMENT and not (self.factory.has_bitsets or goal.listing):
                best = self._at_walking_pace(best, goal, control)
            self._estimates[goal] = best
        return self._estimates[goal]

    def _at_walking_pace(self, sampled: TreeEstimate, goal: Goal, control: Control) -> TreeEstimate:
        """Most nodes of a walk are cheap ones near the leaves, and few of a sample's are."""
        tree, started = self._tree_for(goal), thread_time()
        ending = tree.deepen(goal.weight, 1, goal.weight, sampled.sampled_steps, 1, control)
        is_timed = ending == (0, None)
        return sampled._replace(sampled_seconds=thread_time() - started) if is_timed else sampled

    def sample(
        self,
        goal: Goal,
        per_class: float,
        control: Control,
        classes: Array | None = None,
        in_full: int = 0,
    ) -> TreeEstimate:
        tree = self._tree_for(goal)
        classes = new_classes(tree) if classes is None else classes.copy()
        started = thread_time()
        steps, taken, words = sample_tree(tree, classes, per_class, in_full, control)
        outcome = None if words is None else self.outcome(taken, [] if goal.listing else words)
        return TreeEstimate(steps, classes, taken, thread_time() - started, outcome)

    def cost(self, weight: int, control: Control) -> float:
        return self.estimate(Goal(weight), control).seconds

    def listing_cost(self, goal: Goal, control: Control) -> float:
        once = goal.is_for_a_reader and not self.settings.symmetries
        return self.estimate(goal._replace(once=once), control).seconds

    def level(self, goal: Goal, control: Control) -> Level:
        estimate = self.estimate(goal, control)
        if isinstance(estimate, BatchEstimate):
            return self._batches.level(goal, estimate, control)
        if estimate.outcome is not None and not goal.listing:
            return FinishedLevel(estimate.outcome)
        pace = self.factory.node_nanoseconds
        unit_steps = min(estimate.steps / plans.UNITS_WANTED, plans.LONGEST_UNIT / pace)
        most = _MOST_UNITS_OF_A_LISTING if goal.is_for_a_reader else plans.MOST_UNITS
        unit_steps = max(unit_steps, plans.SHORTEST_UNIT / pace, estimate.steps / most)
        cuts: list[Array] = []
        if estimate.steps > 2 * unit_steps:
            tree = self._tree_for(goal)
            sizes = estimate.subtree_sizes()
            try:
                patience = tuning.PAUSE if goal.is_for_a_reader else None
                cuts = cut_tree(tree, sizes, unit_steps, Control(patience, control))
            except Stopped:
                control.check()
                sizes[:2], sizes[2:] = math.inf, 0  # a unit for each pair of first moves
                cuts = cut_tree(tree, sizes, 1, control)
        return _ClusterLevel(self, goal, cuts)

    def for_any_syndrome(self, goal: Goal) -> Solve:
        factory, idle = self.factory, list[Any]()

        def solve(syndrome: Array, control: Control) -> Iterable[Array]:
            try:
                tree = idle.pop()
            except IndexError:
                tree = factory.build(goal)
            tree.pose(syndrome)
            _, found = tree.run(None, None, control)
            idle.append(tree)
            # Over larger fields, one error can be reached by several orders of its moves.
            return map(factory.word, {frozenset(moves): moves for moves in found}.values())

        return solve

    def outcome(self, steps: int, found: Sequence[Sequence[int]]) -> Outcome:
        return Outcome(steps, [self.factory.word(moves) for moves in found])


class _ClusterLevel(Level):
    """A unit is the stretch of the depth-first order between two cuts, so none can be missed."""

    is_portable = True

    def __init__(self, technique: Clusters, goal: Goal, cuts: list[Array]) -> None:
        self.technique, self.goal = technique, goal
        self.cuts = [None, *cuts, None]
        self.units = len(cuts) + 1

    def runner(self, sink: Sink | None = None) -> Runner:
        factory = self.technique.factory
        tree = factory.build(self.goal)

        def run(unit: int, control: Control) -> Outcome:
            begin, end = self.cuts[unit : unit + 2]
            if not self.goal.listing:
                return self.technique.outcome(*tree.run(begin, end, control))
            listed: list[Array] = []

            def take(moves: Array) -> None:
                if self.goal.once and factory.symmetries:
                    list_images(factory, moves, sink or listed.extend, control)
                else:
                    (sink or listed.extend)(factory.words(moves))

            batch = tuning.BATCH // max(factory.problem.checks.columns, 4 * self.goal.weight, 1)
            return Outcome(tree.run(begin, end, control, take, batch)[0], listed)

        return run

    def plan(self) -> bytes:
        cuts = [cut.tolist() for cut in self.cuts if cut is not None]
        # Stored fingerprints have the False, where a kernel that is gone had True.
        return repr([self.goal.weight, False, cuts]).encode()
