"""The one matrix type behind codes and problems."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from distverify._algebra import compressed_rows as kernel
from distverify._algebra.field import Array, Field


def sorted_set(numbers: Array) -> Array:
    """The distinct ones of these naturals. `np.unique` can take seconds over millions."""
    numbers = np.sort(numbers)
    return numbers[np.diff(numbers, prepend=-1) > 0]


class SparseMatrix:
    """Compressed rows of non-zero field elements, sorted by column. Never changed once built."""

    def __init__(self, starts: Array, indices: Array, values: Array, columns: int) -> None:
        self.starts = np.ascontiguousarray(starts, np.int32)
        self.indices = np.ascontiguousarray(indices, np.int32)
        self.values = np.ascontiguousarray(values, np.uint8)
        self.rows = len(starts) - 1
        self.columns = int(columns)

    @classmethod
    def from_dense(cls, dense: Array) -> SparseMatrix:
        rows, columns = dense.shape
        flat = dense.ravel()
        cells = (flat != 0).nonzero()[0]
        starts = cells.searchsorted(np.arange(rows + 1) * columns)
        return cls(starts, cells % max(columns, 1), flat[cells], columns)

    @classmethod
    def from_entries(
        cls, rows: Array, columns: Array, values: Array, shape: tuple[int, int], field: Field
    ) -> SparseMatrix:
        """Entries may come in any order; those of one cell are added."""
        cells = rows.astype(np.int64) * shape[1] + columns
        if not (cells[1:] > cells[:-1]).all():
            order = cells.argsort(kind="stable")
            cells, values = cells[order], values[order]
            is_first = np.concatenate([[True], cells[1:] != cells[:-1]])
            if not is_first.all():
                cells = cells[is_first]
                values = field.sum_by(is_first.cumsum() - 1, values, len(cells))
        cells, values = cells[values != 0], values[values != 0]
        starts = cells.searchsorted(np.arange(shape[0] + 1, dtype=np.int64) * shape[1])
        return cls(starts, cells % max(shape[1], 1), values, shape[1])

    @classmethod
    def empty(cls, columns: int) -> SparseMatrix:
        return cls(np.zeros(1), np.zeros(0), np.zeros(0), columns)

    @classmethod
    def stack(cls, parts: Sequence[SparseMatrix]) -> SparseMatrix:
        return cls(
            np.concatenate([[0], *(part.row_weights for part in parts)]).cumsum(),
            np.concatenate([part.indices for part in parts]),
            np.concatenate([part.values for part in parts]),
            parts[0].columns,
        )

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def row_weights(self) -> Array:
        return self.starts[1:] - self.starts[:-1]

    @property
    def entry_rows(self) -> Array:
        """The row of each entry, beside `indices` and `values`."""
        return np.arange(self.rows, dtype=np.int32).repeat(self.row_weights)

    @cached_property
    def transposed(self) -> SparseMatrix:
        return SparseMatrix(*kernel.transpose(self), self.rows)

    @cached_property
    def findings(self) -> dict[Any, Any]:
        """What searches have learned about it, for all the problems that share it."""
        return {}

    def equals(self, other: SparseMatrix) -> bool:
        return (
            self.columns == other.columns
            and self.indices.tobytes() == other.indices.tobytes()
            and self.starts.tobytes() == other.starts.tobytes()
            and self.values.tobytes() == other.values.tobytes()
        )

    def support(self, row: int) -> Array:
        return self.indices[self.starts[row] : self.starts[row + 1]]

    def row(self, row: int) -> dict[int, int]:
        span = slice(self.starts[row], self.starts[row + 1])
        return dict(zip(self.indices[span].tolist(), self.values[span].tolist(), strict=True))

    def to_dense(self) -> Array:
        dense = np.zeros(self.shape, np.uint8)
        dense[self.entry_rows, self.indices] = self.values
        return dense

    def to_dicts(self) -> list[dict[int, int]]:
        """Rows as {column: value}, the form that the reference takes."""
        entries = list(zip(self.indices.tolist(), self.values.tolist(), strict=True))
        return [dict(entries[start:stop]) for start, stop in pairwise(self.starts.tolist())]

    def take_rows(self, rows: Array) -> SparseMatrix:
        wanted = np.ascontiguousarray(rows, np.int32)
        arrays = kernel.take_rows(self.starts, self.indices, self.values, wanted)
        return SparseMatrix(*arrays, self.columns)

    def take_columns(self, columns: Array) -> SparseMatrix:
        return self.transposed.take_rows(columns).transposed

    def first_equal_rows(self) -> Array:
        """For each row, the first row that equals it."""
        return kernel.first_equal_rows(self.starts, self.indices, self.values)

    def distinct_rows(self) -> SparseMatrix:
        """The non-zero rows, without repeats."""
        is_kept = (self.first_equal_rows() == np.arange(self.rows)) & (self.row_weights > 0)
        return self if is_kept.all() else self.take_rows(is_kept.nonzero()[0])

    def apply(self, vector: Array, field: Field) -> Array:
        """The product with a dense vector."""
        products = field.multiply[self.values, vector[self.indices]]
        return field.sum_by(self.entry_rows, products, self.rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.starts, self.indices, self.values, self.columns)


def _unpickled(starts: Array, indices: Array, values: Array, columns: int) -> SparseMatrix:
    """Dask and others hand over views of their own buffers, at any alignment."""
    return SparseMatrix(starts.copy(), indices.copy(), values.copy(), columns)
