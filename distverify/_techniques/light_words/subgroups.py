"""Random small subgroups of a symmetry group, and the problems of the words that they fix."""

from collections.abc import Sequence
from dataclasses import replace
from math import lcm
from random import Random

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._problem import Problem, Symmetry
from distverify._reductions.symmetries.orbits import orbit_labels

_MIN_POOL = 6
_MAX_ORDER = 64


def power(symmetry: Symmetry, exponent: int, field: Field) -> Symmetry:
    """The exponent is at least 1."""
    result = symmetry
    for digit in f"{exponent:b}"[1:]:
        result = result.then(result, field)
        if digit == "1":
            result = result.then(symmetry, field)
    return result


class SubgroupSampler:
    """Draws elements by product replacement. For use by one thread at a time."""

    def __init__(self, generators: Sequence[Symmetry], field: Field, random: Random) -> None:
        self._pool = list(generators) * -(-_MIN_POOL // len(generators))
        self._field, self._random = field, random
        self._product = generators[0]

    def draw(self) -> list[Symmetry]:
        return [self._element() for _ in range(self._random.choice((1, 1, 1, 2, 2, 3)))]

    def _element(self) -> Symmetry:
        """A power of a random element, as large orders leave only heavy words fixed."""
        pool, random = self._pool, self._random
        for _ in range(4):
            target, source = random.sample(range(len(pool)), 2)
            pool[target] = pool[target].then(pool[source], self._field)
            self._product = self._product.then(pool[target], self._field)
        image = self._product.image
        cycle_lengths = np.bincount(orbit_labels([image], len(image)))
        order = lcm(*set(cycle_lengths.tolist()) - {0})
        divisors = [divisor for divisor in range(2, _MAX_ORDER) if order % divisor == 0]
        wanted = random.choice(divisors or [order])
        # A cycle whose scales do not multiply to 1 fixes nothing; the power q - 1 cures that.
        untwist = random.choice((1, self._field.q - 1))
        return power(self._product, order // wanted * untwist, self._field)


def merge_orbits(problem: Problem, orbits: Array) -> Problem:
    """The binary problem for the words that are constant on orbits, with a column for each.

    `orbits` numbers the orbit of each column from 0. A word y here stands for `y[orbits]`.
    """
    count = int(orbits.max()) + 1

    def merged(matrix: SparseMatrix) -> SparseMatrix:
        shape = (matrix.rows, count)
        sums = SparseMatrix.from_entries(
            matrix.entry_rows, orbits[matrix.indices], matrix.values, shape, problem.field
        )
        return sums.distinct_rows()  # checks in one orbit have become equal

    logicals = None if problem.logicals is None else merged(problem.logicals)
    return Problem(problem.field, merged(problem.checks), logicals)


def require_fixed(problem: Problem, symmetries: Sequence[Symmetry]) -> Problem:
    """The problem with the further checks x[image[c]] = scale[c] * x[c]."""
    field, count = problem.field, problem.checks.columns
    columns = np.arange(count)
    parts = [
        SparseMatrix.from_entries(
            np.tile(columns, 2),
            np.concatenate([image, columns]),
            np.concatenate([np.ones(count, np.uint8), field.negate[scale]]),
            (count, count),
            field,
        )
        for image, scale in symmetries
    ]
    return replace(problem, checks=SparseMatrix.stack([problem.checks, *parts]), trivial=None)
