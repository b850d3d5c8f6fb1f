"""Families of subcodes in which light words are much easier to find than in the whole code."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import cycle
from random import Random

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import tuning
from distverify._problem import Problem, Symmetry
from distverify._reductions.symmetries.orbits import orbit_labels, position_maps
from distverify._techniques.light_words.search_spaces import (
    CACHED_ROWS,
    PartSpace,
    Space,
    WholeSpace,
)
from distverify._techniques.light_words.subgroups import SubgroupSampler

_MOST_BLOCKS = 1000  # orbits: each one drawn takes a pass over the others
_BALL_CHECKS = 4000  # a binary walk then starts within 0.1 s


class Family(ABC):
    """For use by one thread at a time."""

    @abstractmethod
    def draw(self, good_words: Sequence[Array]) -> Space:
        """A subcode, perhaps built round one of these supports; the lightest is first."""


class FixedWords(Family):
    def __init__(self, whole: WholeSpace, sampler: SubgroupSampler) -> None:
        self._whole, self._sampler = whole, sampler

    def draw(self, good_words: Sequence[Array]) -> Space:
        return self._whole.fixed_by(self._sampler.draw())


class _Parts(Family):
    """Subcodes that keep some of the positions."""

    def __init__(self, whole: WholeSpace, problem: Problem, random: Random) -> None:
        self._whole, self._problem, self._random = whole, problem, random

    def _within(self, positions: Array) -> Space:
        return PartSpace(self._whole, self._problem, positions)


class Stripes(_Parts):
    """Each in turn."""

    def __init__(
        self, whole: WholeSpace, problem: Problem, random: Random, stripes: Sequence[Array]
    ) -> None:
        super().__init__(whole, problem, random)
        self._stripes = cycle(random.sample(stripes, len(stripes)))

    def draw(self, good_words: Sequence[Array]) -> Space:
        return self._within(next(self._stripes))


class Samples(_Parts):
    """Random positions, a few times as many as the checks.

    Rows of bytes are as long as the code, so this is how their set-up comes to go by the checks.
    """

    @staticmethod
    def size(problem: Problem) -> int:
        return 2 * problem.checks.rows + 128

    @classmethod
    def suit(cls, problem: Problem) -> bool:
        most = min(problem.n / tuning.WORTH, CACHED_ROWS)
        return problem.field.q > 2 and cls.size(problem) < most

    def draw(self, good_words: Sequence[Array]) -> Space:
        positions = self._random.sample(range(self._problem.n), self.size(self._problem))
        return self._within(np.sort(positions))


class Blocks(_Parts):
    """A few orbits of positions, such as the block columns of a quasi-cyclic code.

    Orbits that bring few new checks are added until there are more columns than checks.
    """

    def __init__(self, whole: WholeSpace, problem: Problem, random: Random, orbits: Array) -> None:
        super().__init__(whole, problem, random)
        self._orbits, self._sizes = orbits, problem.block * np.bincount(orbits)
        checks, count = problem.checks, len(self._sizes)
        cells = checks.entry_rows.astype(np.int64) * count + orbits[checks.indices // problem.block]
        rows, columns = np.divmod(np.unique(cells), count)
        ones = np.ones(len(rows), np.uint8)
        met = SparseMatrix.from_entries(rows, columns, ones, (checks.rows, count), problem.field)
        kinds, self._hard_checks = np.unique(met.first_equal_rows(), return_counts=True)
        meets = met.take_rows(kinds).transposed  # the kinds of check that each orbit has
        self._orbit, self._kind = meets.entry_rows, meets.indices
        self._touched = np.bincount(self._orbit, self._hard_checks[self._kind], count)
        # A column with one check can always satisfy it, so both are left out of the count.
        degrees = np.bincount(orbits[checks.indices // problem.block], minlength=count)
        self._is_leaf = (degrees == self._sizes) & (self._touched == self._sizes)
        self._hard_checks[self._kind[self._is_leaf[self._orbit]]] = 0

    @classmethod
    def find(
        cls, whole: WholeSpace, problem: Problem, random: Random, symmetries: Sequence[Symmetry]
    ) -> "Blocks | None":
        if problem.logicals is not None and problem.trivial is None:
            return None  # a circuit's light words meet orbits all over
        labels = orbit_labels(position_maps(problem, symmetries), problem.n)
        orbits = np.unique(labels, return_inverse=True)[1]
        is_useful = 3 <= orbits.max() + 1 <= min(problem.n // 4, _MOST_BLOCKS)
        return cls(whole, problem, random, orbits) if is_useful else None

    def draw(self, good_words: Sequence[Array]) -> Space:
        random, is_taken = self._random, self._is_leaf.copy()
        orbit, kind, sizes = self._orbit, self._kind, self._sizes
        noise = np.array([random.lognormvariate(0, 0.5) for _ in sizes])
        if good_words and random.random() < 0.6:
            word = good_words[int(len(good_words) * random.random() ** 3)]
            used = [each for each in set(self._orbits[word].tolist()) if not is_taken[each]]
            left_out = random.sample(used, min(random.randrange(3), len(used)))
            is_taken[used], is_taken[left_out] = True, False
            noise[left_out] *= 10
        wanted = random.choice((1, 1, 1, 2, 2, 3, 4)) * sizes.max() // self._problem.block
        hard = np.bincount(orbit, self._hard_checks[kind], len(sizes))
        while not is_taken.all():
            unmet = self._hard_checks.copy()
            unmet[kind[is_taken[orbit]]] = 0
            if sizes[is_taken & ~self._is_leaf].sum() - (self._hard_checks - unmet).sum() >= wanted:
                break
            new = np.bincount(orbit, unmet[kind], len(sizes))
            price = noise * (new + self._touched / 4) / sizes
            price[new == hard] *= 100  # the orbits should hang together
            is_taken[np.where(is_taken, np.inf, price).argmin()] = True
        return self._within(is_taken[self._orbits].nonzero()[0])


class Balls(_Parts):
    """The positions whose checks all lie near a good word, or near a random position."""

    def draw(self, good_words: Sequence[Array]) -> Space:
        problem, random = self._problem, self._random
        checks, by_column = problem.checks, problem.checks.transposed
        positions = np.array([random.randrange(problem.n)])
        if good_words and random.random() < 0.7:
            positions = good_words[0]
        columns = (problem.block * positions[:, None] + np.arange(problem.block)).ravel()
        is_inside, room = np.zeros(checks.rows, bool), _BALL_CHECKS
        if problem.field.q > 2:
            room = max(CACHED_ROWS * checks.rows // checks.columns, 1)
        while room and len(met := np.unique(by_column.take_rows(columns).indices)):
            if not len(new := met[~is_inside[met]][:room]):
                break
            is_inside[new], room = True, room - len(new)
            columns = np.unique(checks.take_rows(new).indices)
        is_kept = np.ones(problem.n, bool)
        is_kept[checks.indices[~is_inside[checks.entry_rows]] // problem.block] = False
        return self._within(is_kept.nonzero()[0])
