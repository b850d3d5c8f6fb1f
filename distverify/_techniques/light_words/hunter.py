"""The upper-bound engine: many short walks over information sets, favouring those that pay.

Nothing here bears on a lower bound.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from random import Random
from threading import Lock
from time import perf_counter, sleep

from distverify._algebra import Array
from distverify._base import UnsupportedError, tuning
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry
from distverify._techniques.light_words.search_spaces import (
    BinarySpace,
    Space,
    Strategy,
    search_spaces,
)
from distverify._techniques.light_words.subgroups import SubgroupSampler
from distverify._techniques.light_words.walk import Walk

_MAX_MEMORY_WITH_SUBGROUPS = tuning.HUNTING_MEMORY // 16  # as many subcodes are kept


class _Arm:
    """One way to spend time, and how well it has done. Without a strategy, any one will do."""

    def __init__(self, space: Space, strategy: Strategy | None) -> None:
        self.space, self.strategy = space, strategy
        self.walks = 0
        self.work = 0
        self.weights: list[float] = []  # the lightest few results
        self.work_at_record = 0  # when the lightest of them came
        self.merit = 0.0  # lower is better, and untried is best

    def record(self, weight: float) -> None:
        if not self.weights or weight < self.weights[0]:
            self.work_at_record = self.work
        self.weights = sorted([*self.weights, weight])[: tuning.JUDGED_WALKS]
        self.merit = sum(self.weights) / len(self.weights)

    @property
    def share(self) -> float:
        """Subcodes are small: quick to pay, and likely spent once they stop improving."""
        if self.strategy is not None:
            return 1
        return min(
            max(3 * (self.work_at_record + tuning.SUBGROUP_GRACE) / (self.work + 1), 0.25), 3
        )


def _most_deserving(arms: Sequence[_Arm]) -> _Arm:
    """Time is shared out by rank and by how far an arm trails the best, but none starves."""
    merits = sorted(arm.merit for arm in arms)

    def charge(arm: _Arm) -> float:
        lag = min(arm.merit / merits[0], 2) if 0 < merits[0] < inf else 1
        return arm.work * (1 + bisect_left(merits, arm.merit)) * lag**2 / arm.share

    return min(arms, key=charge)


@dataclass
class _Attempt:
    """A walk, or a chain of walks that each start from the last one's word."""

    arms: list[_Arm]
    space: Space
    walk: Walk
    patience: int
    goes_on: bool
    weight_seen: float = inf  # as the walk counts it
    weight: float = inf
    word: Array | None = None
    has_improved: bool = False


class WordHunter:
    """Looks for light words that count, in a problem without a syndrome. Thread-safe.

    On one thread, the sequence of walks depends on the seed and not on the clock.
    """

    def __init__(self, problem: Problem, seed: int, control: Control) -> None:
        self._problem = problem
        self._spaces = search_spaces(problem)
        memory = max(space.memory() for space in self._spaces)
        if memory > tuning.HUNTING_MEMORY:
            raise UnsupportedError(
                f"information sets of a {problem.checks.rows} x {problem.checks.columns} matrix "
                f"would need {memory // 10**6} MB, and the limit is "
                f"{tuning.HUNTING_MEMORY // 10**6} MB"
            )
        self._free_places = tuning.HUNTING_MEMORY // memory
        self._seed = int(seed)
        self._draws = 0
        self._lock = Lock()
        self._arms = [_Arm(space, way) for space in self._spaces for way in space.strategies]
        self._paused: list[_Attempt] = []
        self._sampler: SubgroupSampler | None = None
        self._subgroups: list[_Arm] = []
        self._work_on_new_subgroups = 0
        self._lightest: Array | None = None
        self._weight: float = inf
        self._may_give_up = False

    def use_symmetries(self, symmetries: Sequence[Symmetry]) -> None:
        """Also search the words that subgroups of this group fix."""
        if not symmetries or self._spaces[0].memory() > _MAX_MEMORY_WITH_SUBGROUPS:
            return
        with self._lock:
            if self._sampler is None:
                self._arms.append(_Arm(self._spaces[0], None))
            random = Random(self._next_seed())
            self._sampler = SubgroupSampler(symmetries, self._problem.field, random)

    def hunt(self, below: int, seconds: float, control: Control) -> Array | None:
        """Search for about this long; return the lightest word so far, if lighter than `below`.

        The first call goes on until it has such a word or has completed an information set.
        """
        deadline = perf_counter() + seconds
        while True:
            control.check()
            self._work(deadline, control)
            if perf_counter() >= deadline and (self._may_give_up or self._weight < below):
                with self._lock:
                    self._may_give_up = True
                    return self._lightest if self._weight < below else None

    def _next_seed(self) -> int:
        """A multiplicative hash, which is far cheaper than seeding a generator."""
        self._draws += 1
        count = self._seed * 0xD1342543DE82EF95 + self._draws
        return (count * 0x9E3779B97F4A7C15 >> 32) % 2**63

    def _work(self, deadline: float, control: Control) -> None:
        attempt = self._take(control)
        if attempt is None:
            sleep(1e-3)
            return
        is_over = False
        try:
            is_over = attempt.walk.advance(deadline - perf_counter(), control)
        finally:
            with self._lock:
                self._collect(attempt)
                if not is_over or self._carry_on(attempt):
                    self._paused.append(attempt)
                else:
                    self._free_places += 1

    def _take(self, control: Control) -> _Attempt | None:
        """A paused attempt or a new one; None if other threads hold all the memory."""
        # Setting up can take a while, and a thread that waits for it must still see its control.
        if not self._lock.acquire(timeout=1e-3):
            return None
        try:
            if self._paused:
                return self._paused.pop()
            if not self._free_places:
                return None
            attempt = self._plan(control)
            self._free_places -= 1
            return attempt
        finally:
            self._lock.release()

    def _plan(self, control: Control) -> _Attempt:
        arms = [_most_deserving(self._arms) if self._arms[0].walks else self._arms[0]]
        if arms[0].strategy is None:
            arms.append(self._choose_subgroup(arms[0]))
        for arm in arms:
            arm.walks += 1
            arm.work += tuning.WALK_START
        arm, seed = arms[-1], self._next_seed()
        strategy = arm.strategy or arm.space.strategies[seed % len(arm.space.strategies)]
        # Every second walk is twice as patient, every fourth four times, and so on.
        patience = arm.space.patience * min(arm.walks & -arm.walks, tuning.LONGEST_WALK)
        walk = arm.space.start(strategy, patience, self._next_seed(), control)
        return _Attempt(arms, arm.space, walk, patience, strategy.is_windowed and len(arms) == 1)

    def _choose_subgroup(self, parent: _Arm) -> _Arm:
        """Split the time evenly between new subgroups and the best ones so far."""
        assert self._sampler is not None
        if self._subgroups and 2 * self._work_on_new_subgroups > parent.work:
            return _most_deserving(self._subgroups)
        if len(self._subgroups) == tuning.KEPT_SUBGROUPS:
            self._subgroups.remove(max(self._subgroups, key=lambda arm: (arm.merit, arm.work)))
        arm = _Arm(parent.space.fixed_by(self._sampler.draw()), None)
        work = tuning.SUBGROUP_START + 30 * len(parent.space.problem.checks.indices)
        parent.work += work
        self._work_on_new_subgroups += work + 2 * arm.space.patience
        self._subgroups.append(arm)
        return arm

    def _collect(self, attempt: _Attempt) -> None:
        walk = attempt.walk
        self._may_give_up |= not walk.is_placing
        if walk.weight >= attempt.weight_seen or (word := walk.word()) is None:
            return
        attempt.weight_seen = walk.weight
        word = attempt.space.lift(word)
        weight = self._problem.weight(word)
        if weight < attempt.weight:
            attempt.word, attempt.weight, attempt.has_improved = word, weight, True
        if weight < self._weight:
            self._lightest, self._weight = word, weight

    def _carry_on(self, attempt: _Attempt) -> bool:
        """Account for a finished walk, and start another around its word if that is promising."""
        for arm in attempt.arms:
            arm.work += attempt.walk.work
        whole = self._spaces[0]
        is_symmetric = len(attempt.arms) > 1
        attempt.goes_on |= is_symmetric and attempt.weight <= tuning.POLISH_MARGIN * self._weight
        if attempt.goes_on and attempt.has_improved and isinstance(whole, BinarySpace):
            assert attempt.word is not None
            attempt.walk = whole.resume(attempt.word, attempt.patience, self._next_seed())
            attempt.space, attempt.weight_seen, attempt.has_improved = whole, inf, False
            return True
        for arm in attempt.arms:
            arm.record(attempt.weight)
        return False
