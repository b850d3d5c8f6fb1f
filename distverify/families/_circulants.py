"""Matrices whose entries are circulants: x^s stands for the ones at (i, i + s)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from distverify._algebra.field import Array, Field
from distverify._algebra.sparse import SparseMatrix
from distverify._errors import InputError
from distverify._validation import is_whole
from distverify.families._limits import check_size
from distverify.families._polynomials import Polynomial, as_polynomial, is_collection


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
        check_size(max(len(self.rows) * len(other.rows), *shape))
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

    def lifted(self, lift: int, field: Field) -> SparseMatrix:
        check_size(lift * max(len(self.rows), *self.shape))
        steps = np.arange(lift)
        return SparseMatrix.from_entries(
            (self.rows[:, None] * lift + steps).ravel(),
            (self.columns[:, None] * lift + (self.shifts[:, None] + steps) % lift).ravel(),
            self.values.repeat(lift),
            (self.shape[0] * lift, self.shape[1] * lift),
            field,
        )


def as_base_matrix(value: Any, lift: int, field: Field, name: str) -> BaseMatrix:
    """An entry is a shift, -1 or None for a zero block, a list of shifts, or a polynomial in x."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, (list, tuple)) or not value or not all(map(is_collection, value)):
        raise InputError(f"{name} must be a non-empty list of rows, not {value!r}")
    terms = []
    for row, entries in enumerate(value):
        if len(entries) != len(value[0]):
            raise InputError(
                f"row {row} of {name} has {len(entries)} entries, but row 0 has {len(value[0])}"
            )
        for column, entry in enumerate(entries):
            polynomial = _read_entry(entry, lift, field, f"{name}[{row}, {column}]")
            terms += [(row, column, shift, factor) for (shift,), factor in polynomial.items()]
    rows, columns, shifts, values = np.array(terms, np.int64).reshape(-1, 4).T
    return BaseMatrix(rows, columns, shifts, values.astype(np.uint8), (len(value), len(value[0])))


def _read_entry(entry: Any, lift: int, field: Field, name: str) -> Polynomial:
    if isinstance(entry, float) and entry.is_integer():
        entry = int(entry)
    if entry is None or (is_whole(entry) and entry == -1):
        return {}
    if is_whole(entry) and entry >= 0:
        return {(int(entry) % lift,): 1}
    if isinstance(entry, str) or is_collection(entry):
        return as_polynomial(entry, (lift,), field, name)
    raise InputError(
        f"{name} must be a shift of at least 0, -1 for a zero block, a list of shifts or a "
        f"polynomial in x, not {entry!r}"
    )
