"""The upper-bound engine: many short walks over information sets, favouring those that pay.

Nothing here bears on a lower bound.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from math import inf
from random import Random
from threading import Lock
from time import perf_counter, sleep

import numpy as np

from distverify._algebra import Array
from distverify._base import tuning
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry
from distverify._techniques.light_words import subcodes
from distverify._techniques.light_words.arms import (
    STEPS_PER_SECOND,
    Arm,
    Family,
    FamilyArm,
    WalkArm,
    by_turn,
)
from distverify._techniques.light_words.chains import ChainSpace
from distverify._techniques.light_words.first_word import first_word
from distverify._techniques.light_words.search_spaces import (
    LONGEST_WALK,
    MEMORY,
    BinarySpace,
    LopsidedSpace,
    PartSpace,
    Space,
    search_spaces,
    sketched,
)
from distverify._techniques.light_words.stripes import find_stripes
from distverify._techniques.light_words.subgroups import SubgroupSampler
from distverify._techniques.light_words.walk import Walk

_SMALL_WALK = 32 * 10**6  # bytes: beyond it, one elimination takes seconds
_POLISH_MARGIN = 1.2  # times the best weight: a subcode's word this light may shrink


@dataclass(eq=False)
class _Attempt:
    """A walk, or a chain of walks that each start from the last one's word."""

    arms: list[Arm]
    space: Space
    walk: Walk
    patience: int
    memory: int
    goes_on: bool
    charged: int = 0  # of the walk's work
    weight_seen: float = inf  # as the walk counts it
    weight: float = inf
    word: Array | None = None
    has_improved: bool = False


class WordHunter:
    """Looks for light words that count, in a problem without a syndrome. Thread-safe.

    On one thread, the sequence of walks depends on the seed and not on the clock.
    """

    def __init__(self, problem: Problem, seed: int, control: Control) -> None:
        self._seed, self._draws = int(seed), 0
        self._problem = problem = sketched(problem, self._next_seed())
        self._lock = Lock()
        self._free_memory = MEMORY
        spaces = search_spaces(problem)
        self._whole = spaces[0]
        self._is_small = self._whole.memory() <= _SMALL_WALK
        self._arms: list[Arm] = []
        self._paused: list[_Attempt] = []  # by the clock, so they go on first
        self._waiting: list[_Attempt] = []  # for their arm's next turn
        self._families: dict[str, FamilyArm] = {}
        self._lightest: Array | None = None
        self._lightest_support: Array | None = None
        self._weight: float = inf
        self._may_give_up = self._knows_structure = False
        self._work_done = 0
        if size := subcodes.sample_size(problem):
            draw = np.random.default_rng(self._next_seed()).choice
            self._add_parts("samples", lambda _: draw(problem.n, size, replace=False))
            self._work(inf, control)
        for space in spaces if self._is_small or not size else ():
            self._arms += _arms_in(space)
        # A circuit's first walk ends within a few rounds, and its word is far lighter.
        is_model = problem.logicals is not None and problem.trivial is None
        is_slow = tuning.WORTH * self._whole.memory() > _SMALL_WALK
        has_walks = any(isinstance(arm, WalkArm) for arm in self._arms)
        if is_slow and self._lightest is None and not (is_model and has_walks):
            self._offer(first_word(problem, self._next_seed(), control))
            self._may_give_up = self._lightest is not None or not has_walks
            self._find_structure()

    def use_symmetries(self, symmetries: Sequence[Symmetry]) -> None:
        """Also search the words that subgroups of this group fix, and those on a few orbits."""
        if not symmetries:
            return
        with self._lock:
            random, whole = Random(self._next_seed()), self._whole
            if self._is_small or isinstance(whole, BinarySpace):
                sampler = SubgroupSampler(symmetries, self._problem.field, random)
                self._add_family("fixed words", lambda _: whole.fixed_by(sampler.draw()))
            if blocks := subcodes.Blocks.find(self._problem, random, symmetries):
                self._add_parts("blocks", blocks)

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

    def _add_family(self, name: str, family: Family) -> None:
        """It takes over the record of an earlier one of that name."""
        if name not in self._families:
            self._families[name] = FamilyArm(family, len(self._problem.checks.indices))
            self._arms.append(self._families[name])
        self._families[name].family = family

    def _add_parts(self, name: str, draw: Callable[[Sequence[Array]], Array]) -> None:
        whole, problem = self._whole, self._problem
        self._add_family(name, lambda good_words: PartSpace(whole, problem, draw(good_words)))

    def _find_structure(self) -> None:
        self._knows_structure = True
        problem, random = self._problem, Random(self._next_seed())
        # These go first: where they apply, no walk comes near them.
        self._arms[:0] = _arms_in(ChainSpace.find(problem))
        if stripes := find_stripes(problem):
            turns = cycle(random.sample(stripes, len(stripes)))
            self._add_parts("stripes", lambda _: next(turns))
            self._arms += _arms_in(LopsidedSpace.find(problem, stripes))
        if not self._is_small:
            self._add_parts("balls", partial(subcodes.ball, problem, random))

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
        is_over, walk = False, attempt.walk
        until = attempt.charged + int(tuning.MOMENT * STEPS_PER_SECOND)
        try:
            is_over = walk.advance(deadline - perf_counter(), control, until)
        finally:
            with self._lock:
                self._collect(attempt)
                if not is_over and walk.work < until:
                    self._paused.append(attempt)
                elif not is_over:
                    self._set_aside(attempt)
                elif self._carry_on(attempt):
                    self._paused.append(attempt)
                else:
                    self._free_memory += attempt.memory

    def _take(self, control: Control) -> _Attempt | None:
        """An unfinished attempt or a new one; None if other threads hold all the memory."""
        # Setting up can take a while, and a thread that waits for it must still see its control.
        if not self._lock.acquire(timeout=1e-3):
            return None
        try:
            if self._paused:
                return self._paused.pop()
            if not self._knows_structure and self._work_done > tuning.NEGLIGIBLE * STEPS_PER_SECOND:
                self._find_structure()
            for arm in by_turn(self._arms):
                if attempt := self._attempt_of(arm, control):
                    return attempt
            return None
        finally:
            self._lock.release()

    def _attempt_of(self, parent: Arm, control: Control) -> _Attempt | None:
        for attempt in self._waiting:
            if attempt.arms[0] is parent:
                self._waiting.remove(attempt)
                return attempt
        if self._free_memory < min(self._whole.memory(), _SMALL_WALK):
            return None
        arm = parent.choose(self._lightest_support) if isinstance(parent, FamilyArm) else parent
        assert isinstance(arm, WalkArm)
        arms: list[Arm] = [parent] if arm is parent else [parent, arm]
        space = arm.space
        memory = max(space.memory(), self._whole.memory() if self._is_small else 0)
        if not (space.problem.n and _fits(memory, self._free_memory)):
            if arm is not parent:
                arm.record(inf, None)
            return None
        for each in arms:
            each.walks += 1
            each.work += 20_000 + 4 * self._problem.n  # the set-up, lest short walks be favoured
        seed = self._next_seed()
        strategy = arm.strategy or space.strategies[seed % len(space.strategies)]
        # Every second walk is twice as patient, every fourth four times, and so on.
        patience = space.patience * min(arm.walks & -arm.walks, LONGEST_WALK)
        walk = space.start(strategy, patience, self._next_seed(), control)
        self._free_memory -= memory
        return _Attempt(arms, space, walk, patience, memory, strategy.is_windowed and arm is parent)

    def _offer(self, word: Array | None) -> None:
        if word is not None and (weight := self._problem.weight(word)) < self._weight:
            self._lightest, self._weight = word, weight
            self._lightest_support = self._problem.support(word)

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
            self._offer(word)

    def _charge(self, attempt: _Attempt) -> None:
        work, attempt.charged = attempt.walk.work - attempt.charged, attempt.walk.work
        self._work_done += work
        for arm in attempt.arms:
            arm.work += work

    def _set_aside(self, attempt: _Attempt) -> None:
        """A long walk must not hold up the others. Until it ends, it is judged as it stands."""
        self._charge(attempt)
        self._waiting.append(attempt)
        for arm in attempt.arms:
            if not arm.weights:
                arm.merit = attempt.weight

    def _carry_on(self, attempt: _Attempt) -> bool:
        """Account for a finished walk, and start another around its word if that is promising."""
        self._charge(attempt)
        whole, word = self._whole, attempt.word
        if len(attempt.arms) > 1 and self._is_small:
            attempt.goes_on |= attempt.weight <= _POLISH_MARGIN * self._weight
        if attempt.goes_on and attempt.has_improved and isinstance(whole, BinarySpace):
            assert word is not None
            attempt.walk = whole.resume(word, attempt.patience, self._next_seed())
            attempt.space, attempt.weight_seen, attempt.has_improved = whole, inf, False
            attempt.charged = 0
            return True
        support = None if word is None or len(attempt.arms) == 1 else self._problem.support(word)
        for arm in attempt.arms:
            arm.record(attempt.weight, support)
        return False


def _arms_in(space: Space | None) -> list[WalkArm]:
    if space is None or not _fits(space.memory(), MEMORY):
        return []
    return [WalkArm(space, strategy) for strategy in space.strategies]


def _fits(memory: int, free: int) -> bool:
    """Large walks seldom pay, so they keep to half of the memory, unless there is just one."""
    if memory <= _SMALL_WALK:
        return memory <= free
    is_alone = MEMORY - free <= 2 * _SMALL_WALK
    return free - memory >= (3 * _SMALL_WALK if is_alone else MEMORY / 2)
