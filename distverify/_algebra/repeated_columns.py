"""A binary matrix that holds each distinct column once.

An error of a high-rate code flips hundreds of observables, and the same ones in every round. These
matrices stand in for a SparseMatrix, and write out its arrays only if those are asked for.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from distverify._algebra.field import Array, Field
from distverify._algebra.sparse import SparseMatrix
from distverify._base import UnsupportedError

FEW_ENTRIES = 1 << 22  # so many are written out at once
_MOST_ENTRIES = 1 << 29  # some 3 GB; the starts of rows have 32 bits, and matrices get stacked


class _Repeated(SparseMatrix):
    """The rows of `table` are distinct. Row or column j is row `kinds[j]` of it."""

    def __init__(self, table: SparseMatrix, kinds: Array) -> None:
        self.table, self.kinds = table, np.require(kinds, np.int32, ["C", "A"])
        self.rows, self.columns = len(kinds), table.columns

    def _written_out(self) -> SparseMatrix:
        if (entries := int(self.row_weights.sum(dtype=np.int64))) > _MOST_ENTRIES:
            raise UnsupportedError(
                f"this needs all {entries:,} flips of observables written out, and the limit is "
                f"{_MOST_ENTRIES:,}; ask about one observable, or use fewer rounds"
            )
        return self.table.take_rows(self.kinds)

    def __getattr__(self, name: str) -> Array:
        if name not in ("starts", "indices", "values"):
            raise AttributeError(name)
        whole = self._written_out()
        self.starts, self.indices, self.values = whole.starts, whole.indices, whole.values
        return getattr(whole, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.table, self.kinds)


class RepeatedRows(_Repeated):
    @property
    def row_weights(self) -> Array:
        return self.table.row_weights[self.kinds]

    @cached_property
    def transposed(self) -> SparseMatrix:
        return RepeatedColumns(self.table, self.kinds)

    def support(self, row: int) -> Array:
        return self.table.support(self.kinds[row])

    def take_rows(self, rows: Array) -> SparseMatrix:
        return repeated_rows(self.table, self.kinds[rows])

    def first_equal_rows(self) -> Array:
        _, first, place = np.unique(self.kinds, return_index=True, return_inverse=True)
        return first[place].astype(np.int32)


class RepeatedColumns(_Repeated):
    def __init__(self, table: SparseMatrix, kinds: Array) -> None:
        super().__init__(table, kinds)
        self.rows, self.columns = self.columns, self.rows

    def _written_out(self) -> SparseMatrix:
        return super()._written_out().transposed

    @cached_property
    def row_weights(self) -> Array:
        copies = np.bincount(self.kinds, minlength=self.table.rows)[self.table.entry_rows]
        return np.bincount(self.table.indices, copies, self.rows).astype(np.int32)

    @cached_property
    def transposed(self) -> SparseMatrix:
        return RepeatedRows(self.table, self.kinds)

    def take_rows(self, rows: Array) -> SparseMatrix:
        if np.array_equal(rows, np.arange(self.rows)):
            return self
        return repeated_rows(self.table.take_columns(rows), self.kinds).transposed

    def to_dense(self) -> Array:
        return self.table.transposed.to_dense().take(self.kinds, axis=1)

    def apply(self, vector: Array, field: Field) -> Array:
        factors = field.sum_by(self.kinds, vector, self.table.rows)
        return self.table.transposed.apply(factors, field)


def repeated_rows(table: SparseMatrix, kinds: Array) -> SparseMatrix:
    """`table.take_rows(kinds)`, which is written out only if it is small."""
    if table.row_weights[kinds].sum(dtype=np.int64) <= FEW_ENTRIES:
        return table.take_rows(kinds)
    table, place = distinct_table(table)
    return RepeatedRows(table, place[kinds])


def rows_or_zero(matrix: SparseMatrix, rows: Array) -> SparseMatrix:
    """As `take_rows`, where -1 gives a row of zeros."""
    if isinstance(matrix, RepeatedRows):
        table = rows_or_zero(matrix.table, np.arange(-1, matrix.table.rows))
        return repeated_rows(table, np.append(matrix.kinds + 1, 0)[rows])
    padded = SparseMatrix(
        np.append(0, matrix.starts), matrix.indices, matrix.values, matrix.columns
    )
    return padded.take_rows(rows + 1)


def distinct_table(matrix: SparseMatrix) -> tuple[SparseMatrix, Array]:
    """The distinct rows, and the place of each row among them."""
    if isinstance(matrix, RepeatedRows):
        return matrix.table, matrix.kinds
    distinct, kinds = np.unique(matrix.first_equal_rows(), return_inverse=True)
    return matrix if len(distinct) == matrix.rows else matrix.take_rows(distinct), kinds


def stored_arrays(matrix: SparseMatrix) -> Iterator[Array]:
    """Its starts, indices and values in turn, some of them in pieces."""
    if not isinstance(matrix, RepeatedColumns):
        yield from (matrix.starts, matrix.indices, matrix.values)
        return
    yield np.append(0, matrix.row_weights.cumsum(dtype=np.int64)).astype(np.int32)
    for row in range(matrix.rows):
        is_held = np.zeros(matrix.table.rows, bool)
        is_held[matrix.table.transposed.support(row)] = True
        yield is_held.take(matrix.kinds).nonzero()[0].astype(np.int32)
    for weight in matrix.row_weights.tolist():
        yield np.ones(weight, np.uint8)


def shared_columns(matrix: SparseMatrix) -> tuple[SparseMatrix, Array | None]:
    """For a kernel: the distinct columns and the place of each among them, if they are known."""
    if isinstance(matrix, RepeatedColumns):
        return matrix.table.transposed, matrix.kinds
    return matrix, None


def condensed(matrix: SparseMatrix) -> SparseMatrix:
    """One with few entries, whose columns are equal, or zero, just where those of `matrix` are."""
    if not isinstance(matrix, RepeatedColumns):
        return matrix
    is_used = matrix.transposed.row_weights > 0
    starts, kinds = np.append(0, is_used.cumsum()), matrix.kinds[is_used]
    return SparseMatrix(starts, kinds, np.ones(len(kinds)), matrix.table.rows).transposed


def effects(checks: SparseMatrix, logicals: SparseMatrix) -> SparseMatrix:
    """A row for each column, by which to tell those that act alike. It starts with the checks."""
    return SparseMatrix.stack([checks, condensed(logicals)]).transposed
