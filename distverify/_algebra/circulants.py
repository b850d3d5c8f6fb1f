"""Matrices whose entries are circulants: x^s stands for the ones at (i, i + s)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from distverify._algebra.field import Array, Field
from distverify._algebra.sparse import SparseMatrix


class BaseMatrix(NamedTuple):
    """Term t adds `values[t] * x^shifts[t]` to the entry at (`rows[t]`, `columns[t]`)."""

    rows: Array
    columns: Array
    shifts: Array
    values: Array
    shape: tuple[int, int]

    @classmethod
    def of_constants(cls, matrix: SparseMatrix) -> BaseMatrix:
        shifts = np.zeros_like(matrix.indices)
        return cls(matrix.entry_rows, matrix.indices, shifts, matrix.values, matrix.shape)

    @classmethod
    def identity(cls, size: int) -> BaseMatrix:
        diagonal = np.arange(size)
        return cls(diagonal, diagonal, 0 * diagonal, np.ones(size, np.uint8), (size, size))

    def transposed(self) -> BaseMatrix:
        """The base of the lifted matrix's transpose."""
        return BaseMatrix(self.columns, self.rows, -self.shifts, self.values, self.shape[::-1])

    def negated(self, field: Field) -> BaseMatrix:
        return self._replace(values=field.negate[self.values])

    def kronecker(self, other: BaseMatrix, field: Field) -> BaseMatrix:
        height, width = other.shape
        shape = (self.shape[0] * height, self.shape[1] * width)
        return BaseMatrix(
            np.add.outer(self.rows * height, other.rows).ravel(),
            np.add.outer(self.columns * width, other.columns).ravel(),
            np.add.outer(self.shifts, other.shifts).ravel(),
            field.multiply[self.values[:, None], other.values].ravel(),
            shape,
        )

    def beside(self, right: BaseMatrix) -> BaseMatrix:
        return BaseMatrix(
            np.concatenate([self.rows, right.rows]),
            np.concatenate([self.columns, right.columns + self.shape[1]]),
            np.concatenate([self.shifts, right.shifts]),
            np.concatenate([self.values, right.values]),
            (self.shape[0], self.shape[1] + right.shape[1]),
        )

    @property
    def size(self) -> int:
        """The most terms, rows or columns that it has."""
        return max(len(self.rows), *self.shape)

    def lifted(self, lift: int, field: Field) -> SparseMatrix:
        steps = np.arange(lift)
        return SparseMatrix.from_entries(
            (self.rows[:, None] * lift + steps).ravel(),
            (self.columns[:, None] * lift + (self.shifts[:, None] + steps) % lift).ravel(),
            self.values.repeat(lift),
            (self.shape[0] * lift, self.shape[1] * lift),
            field,
        )
