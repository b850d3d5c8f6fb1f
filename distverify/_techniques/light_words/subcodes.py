"""Parts of the positions in which light words are much easier to find than in the whole code.

Each is drawn from the supports of some good words, the lightest first, and by one thread at a time.
"""

from collections.abc import Sequence
from random import Random

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.sparse import sorted_set
from distverify._base import tuning
from distverify._problem import Problem, Symmetry
from distverify._reductions.symmetries.orbits import orbit_labels, position_maps
from distverify._techniques.light_words.search_spaces import CACHED_ROWS

_MOST_BLOCKS = 1000  # orbits: each one drawn takes a pass over the others
_BALL_CHECKS = 4000  # a binary walk then starts within 0.1 s


class Blocks:
    """A few orbits of positions, such as the block columns of a quasi-cyclic code.

    Orbits that bring few new checks are added until there are more columns than checks.
    """

    def __init__(self, problem: Problem, random: Random, orbits: Array) -> None:
        self._block, self._random = problem.block, random
        self._orbits, self._sizes = orbits, problem.block * np.bincount(orbits)
        checks, count = problem.checks, len(self._sizes)
        cells = checks.entry_rows.astype(np.int64) * count + orbits[checks.indices // problem.block]
        rows, columns = np.divmod(sorted_set(cells), count)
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
        cls, problem: Problem, random: Random, symmetries: Sequence[Symmetry]
    ) -> "Blocks | None":
        if problem.logicals is not None and problem.trivial is None:
            return None  # a circuit's light words meet orbits all over
        labels = orbit_labels(position_maps(problem, symmetries), problem.n)
        orbits = np.unique(labels, return_inverse=True)[1]
        is_useful = 3 <= orbits.max() + 1 <= min(problem.n // 4, _MOST_BLOCKS)
        return cls(problem, random, orbits) if is_useful else None

    def __call__(self, good_words: Sequence[Array]) -> Array:
        random, is_taken = self._random, self._is_leaf.copy()
        orbit, kind, sizes = self._orbit, self._kind, self._sizes
        noise = np.array([random.lognormvariate(0, 0.5) for _ in sizes])
        if good_words and random.random() < 0.6:
            word = good_words[int(len(good_words) * random.random() ** 3)]
            used = [each for each in set(self._orbits[word].tolist()) if not is_taken[each]]
            left_out = random.sample(used, min(random.randrange(3), len(used)))
            is_taken[used], is_taken[left_out] = True, False
            noise[left_out] *= 10
        wanted = random.choice((1, 1, 1, 2, 2, 3, 4)) * sizes.max() // self._block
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
        return is_taken[self._orbits].nonzero()[0]


def ball(problem: Problem, random: Random, good_words: Sequence[Array]) -> Array:
    """The positions whose checks all lie near a good word, or near a random position."""
    checks, by_column = problem.checks, problem.checks.transposed
    positions = np.array([random.randrange(problem.n)])
    if good_words and random.random() < 0.7:
        positions = good_words[0]
    columns = (problem.block * positions[:, None] + np.arange(problem.block)).ravel()
    is_inside, room = np.zeros(checks.rows, bool), _BALL_CHECKS
    if problem.field.q > 2:
        room = max(CACHED_ROWS * checks.rows // checks.columns, 1)
    while room and len(met := sorted_set(by_column.take_rows(columns).indices)):
        if not len(new := met[~is_inside[met]][:room]):
            break
        is_inside[new], room = True, room - len(new)
        columns = sorted_set(checks.take_rows(new).indices)
    is_kept = np.ones(problem.n, bool)
    is_kept[checks.indices[~is_inside[checks.entry_rows]] // problem.block] = False
    return is_kept.nonzero()[0]


def sample_size(problem: Problem) -> int:
    """Enough random positions to hold many words, or 0 if those are not few.

    Rows of bytes are as long as the code, so a sample makes their set-up go by the checks.
    """
    size = 2 * problem.checks.rows + 128
    return size if problem.field.q > 2 and size < min(problem.n / tuning.WORTH, CACHED_ROWS) else 0
