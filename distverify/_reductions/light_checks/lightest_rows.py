"""Looks for the lightest rows of a row space, by reducing it in random orders of the positions.

A light row that meets the pivots in one position is a row of the reduced form. The rows sought are
those that are no sum of lighter ones: that set spans the space, and every symmetry keeps it.
"""

import math

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._algebra.linear import pack_bits, row_reduce, unpack_bits
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel
from distverify._problem import first_symbols

HEAVIEST_LIGHT_ROW = 32  # positions: heavier checks are no help to the cluster search
LEAST_DRAWS, MOST_DRAWS = 24, 4000  # row reductions: enough to meet a light row, and all of them
MOST_LIGHTENED_CELLS = 1 << 25  # rows times columns: several copies are held as bytes
_MOST_ROWS_PER_RANK = 4  # more checks slow each node more than they prune
_LONGEST_LIGHTENING = 30.0  # s for a matrix, by the cost model

_kernel = load_kernel("_reductions.light_checks.pivot_walk")


def seconds_per_draw(matrix: SparseMatrix, field: Field, block: int) -> float:
    rows, cells = min(matrix.shape), min(matrix.shape) * matrix.columns
    if field.q == 2 and block == 1:
        return 5e-5 + rows * rows * (1e-9 + 4e-13 * matrix.columns)
    return 2e-4 + cells * (5e-9 + rows * (1e-11 if field.q == 2 else 3e-10))


class _Pool:
    """The best rows so far, the lightest first."""

    def __init__(self, matrix: SparseMatrix, field: Field, block: int, control: Control) -> None:
        self.field, self.block, self.control = field, block, control
        self.n, self.rows = matrix.columns // block, self._scaled(matrix.distinct_rows().to_dense())
        self.given = {row.tobytes() for row in self.rows}
        reduced, self.pivots = row_reduce(self.rows, field, control)
        self.basis, self.random = reduced[: len(self.pivots)], np.random.default_rng(0)
        lanes = -(-matrix.columns // (64 * _kernel.LANE_WORDS))
        self.form = pack_bits(self.basis, lanes * _kernel.LANE_WORDS), self.pivots.astype(np.int32)
        self.take([self.basis])

    def _scaled(self, rows: Array) -> Array:
        if self.field.q == 2:
            return rows
        return self.field.multiply[self.field.invert[first_symbols(rows)][:, None], rows]

    def supports(self, rows: Array) -> Array:
        return rows != 0 if self.block == 1 else (rows[:, ::2] | rows[:, 1::2]) != 0

    def weights(self, rows: Array) -> Array:
        return self.supports(rows).sum(axis=1, dtype=np.int32)

    def draw(self, appeal: Array, heaviest: int, count: int) -> list[Array]:
        """Light rows of so many reduced forms. Positions with more appeal are likelier pivots."""
        if self.field.q > 2 or self.block > 1:
            orders = (self.random.random(self.n) - appeal / 16 for _ in range(count))
            return [self._reduced(order.argsort(), heaviest) for order in orders]
        # A light row comes and goes long before all the pivots have changed.
        steps, seed = count * (len(self.pivots) // 4 + 1), int(self.random.integers(2**63))
        found = _kernel.walk(*self.form, appeal, steps, heaviest, seed, self.control)
        return [unpack_bits(found, self.n)]

    def _reduced(self, positions: Array, heaviest: int) -> Array:
        columns = (positions[:, None] * self.block + np.arange(self.block)).ravel()
        rows, pivots = row_reduce(self.basis.take(columns, axis=1), self.field, self.control)
        if self.block == 2:
            # Where both columns of a position are pivots, a row may have any value there.
            first = (np.diff(pivots // 2) == 0).nonzero()[0]
            multiples = self.field.multiply[1:, rows[first + 1]]
            rows = np.vstack([rows, *self.field.add[rows[first], multiples]])
        return rows[self.weights(rows) <= heaviest].take(columns.argsort(), axis=1)

    def take(self, found: list[Array]) -> bool:
        """True if the pool has changed. Where there are too many, it keeps only a basis."""
        rows, field, before = (
            np.vstack([self.rows, *map(self._scaled, found)]),
            self.field,
            self.rows,
        )
        rows = rows[list({row.tobytes(): at for at, row in enumerate(rows)}.values())]
        order = (weights := self.weights(rows)).argsort(kind="stable")
        rows, weights = rows[order], weights[order]
        factors, basis = row_reduce(rows[:, self.pivots].T.copy(), field, self.control)
        last_factor = len(basis) - 1 - (factors[::-1] != 0).argmax(axis=0)
        is_kept = weights[basis[last_factor]] == weights
        counts = np.bincount(weights[is_kept], minlength=weights[-1] + 1).cumsum()
        is_kept &= counts[weights] <= _MOST_ROWS_PER_RANK * len(basis)
        is_kept[basis] = True
        self.rows, self.basis_weight = rows[is_kept], int(weights[basis].sum())
        return not np.array_equal(self.rows, before)

    def is_remarkable(self, weight: int) -> bool:
        """Whether a random space of this size would hardly have such a row."""
        q, n = self.field.q, self.n
        vectors = math.log(math.comb(n, weight)) + weight * math.log(q**self.block - 1)
        return vectors < (n * self.block - len(self.pivots) - 1) * math.log(q) - 7


def lightest_rows(matrix: SparseMatrix, field: Field, block: int, control: Control) -> SparseMatrix:
    """They span the same space. The matrix itself, if no better ones turn up."""
    if not len(matrix.indices):
        return matrix
    pool, pace = _Pool(matrix, field, block, control), seconds_per_draw(matrix, field, block)
    most = min(_LONGEST_LIGHTENING / pace, MOST_DRAWS)
    draws, last_change = 0, 0
    while draws < min(most, 2 * last_change + LEAST_DRAWS):
        weights = pool.weights(pool.rows)
        is_light = weights <= min(2 * weights[0], HEAVIEST_LIGHT_ROW)
        if draws >= LEAST_DRAWS and not (is_light[0] and pool.is_remarkable(weights[0])):
            break
        heaviest = min(weights[-1], HEAVIEST_LIGHT_ROW)
        # A missing row leaves its positions short of checks, so those had better not be pivots.
        cover = pool.supports(pool.rows[is_light]).sum(axis=0, dtype=np.int32)
        count = max(draws // 6, LEAST_DRAWS // 6)
        draws += 3 * count
        found = [pool.draw(strength * cover, heaviest, count) for strength in (0, 4, 16)]
        before = pool.basis_weight
        has_changed = pool.take([rows for each in found for rows in each])
        # Beside very light rows, others have many forms of one weight, which trickle in for long.
        if pool.basis_weight < before or (has_changed and draws < 4 * LEAST_DRAWS):
            last_change = draws
    weights = pool.weights(pool.rows)
    if weights[0] > HEAVIEST_LIGHT_ROW or not pool.is_remarkable(weights[0]):
        return matrix
    # The given rows may be just those, with some more that do no harm.
    is_known = {row.tobytes() for row in pool.rows} <= pool.given
    return matrix if is_known else SparseMatrix.from_dense(pool.rows)
