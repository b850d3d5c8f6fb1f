"""Row reduction, rank and null spaces over GF(q)."""

import numpy as np

from distverify._algebra.field import Array, Field
from distverify._algebra.sparse import SparseMatrix
from distverify._algebra.sparse_elimination import Echelon, peeling_order
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel

_kernel = load_kernel("_algebra.dense_elimination")

# Sparse elimination is tried first on matrices whose dense form is larger than this.
_SMALL_DENSE_BYTES = 1 << 21
_MAX_SIDE_IN_ONE_CALL = 2048
_MAX_DENSE_BYTES = 1 << 30
_SPARSE_WORK_PER_ENTRY = 200


def pack_bits(dense: Array, words: int | None = None) -> Array:
    """Rows of bits as rows of 64-bit words, column 0 in the lowest bit."""
    rows, columns = dense.shape
    packed = np.zeros((rows, 8 * (-(-columns // 64) if words is None else words)), np.uint8)
    packed[:, : -(-columns // 8)] = np.packbits(dense, axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack_bits(packed: Array, columns: int) -> Array:
    return np.unpackbits(packed.view(np.uint8), axis=1, count=columns, bitorder="little")


def row_reduce(
    dense: Array, field: Field, control: Control | None = None, pivot_columns: int | None = None
) -> tuple[Array, Array]:
    """The reduced echelon form, with all its rows, and its pivot columns.

    Pivots are sought among the first `pivot_columns` columns only, if that is given.
    """
    columns = dense.shape[1] if pivot_columns is None else pivot_columns
    rows = pack_bits(dense) if field.q == 2 else np.array(dense, np.uint8, order="C")
    pivots = _kernel.reduce(rows, columns, field, control or Control())
    return unpack_bits(rows, dense.shape[1]) if field.q == 2 else rows, pivots


def null_vectors(rows: Array, columns: int, most: int, field: Field, control: Control) -> Array:
    """Some independent ones, of rows that are reduced in place. Over GF(2) the bytes hold bits."""
    pivots = _kernel.reduce(rows, columns, field, control)
    return _solved(rows, pivots, complement(pivots, columns)[:most], columns, field)


def _solved(reduced: Array, pivots: Array, free: Array, columns: int, field: Field) -> Array:
    rows = reduced[: len(pivots)]
    if field.q == 2:
        solved = rows.view(np.uint8)[:, free >> 3] >> (free & 7).astype(np.uint8) & 1
    else:
        solved = field.negate[rows[:, free]]
    vectors = np.zeros((len(free), columns), np.uint8)
    vectors[:, pivots] = solved.T
    vectors[np.arange(len(free)), free] = 1
    return vectors


def complement(columns: Array, count: int) -> Array:
    is_other = np.ones(count, bool)
    is_other[columns] = False
    return is_other.nonzero()[0]


class _SparseForm:
    """A sparse echelon form, whose column j is the matrix's `columns[j]`."""

    def __init__(self, matrix: SparseMatrix, field: Field, control: Control) -> None:
        rows, self.columns, _ = peeling_order(matrix, control)
        by_column = matrix.take_rows(rows).transposed
        control.check()
        ordered = by_column.take_rows(self.columns).transposed
        budget = min(_SPARSE_WORK_PER_ENTRY * len(matrix.indices), _MAX_DENSE_BYTES // 8)
        self.echelon = Echelon(ordered, field, budget, control)
        self._places = np.empty_like(self.columns)
        self._places[self.columns] = np.arange(matrix.columns)

    def null_vectors(self, free: Array) -> Array:
        vectors = np.array([self.echelon.null_vector(place) for place in self._places[free]])
        return vectors.take(self._places, axis=1)


class _Reduction:
    """An echelon form of a sparse matrix, by whichever elimination suits its size."""

    def __init__(
        self, matrix: SparseMatrix, field: Field, control: Control, is_dense: bool = False
    ) -> None:
        self.field, self.columns, self.control = field, matrix.columns, control
        self.sparse: _SparseForm | None = None
        dense_bytes = matrix.rows * matrix.columns // (8 if field.q == 2 else 1)
        if dense_bytes > _SMALL_DENSE_BYTES and not is_dense:
            form = _SparseForm(matrix, field, control)
            if form.echelon.complete:
                self.sparse, self.pivots = form, form.columns[form.echelon.pivots]
                return
        if dense_bytes > _MAX_DENSE_BYTES:
            raise UnsupportedError(
                f"row reduction of a {matrix.rows} x {matrix.columns} matrix fills it in, and "
                f"would need more than {_MAX_DENSE_BYTES >> 30} GB"
            )
        self.dense = _kernel.pack_rows(matrix, control) if field.q == 2 else matrix.to_dense()
        self.pivots = _kernel.reduce(self.dense, matrix.columns, field, control)

    def null_space(self) -> SparseMatrix:
        free = complement(self.pivots, self.columns)
        step = max(1, _SMALL_DENSE_BYTES // max(self.columns, 1))
        parts, entries = [], 0
        for first in range(0, len(free), step):
            self.control.check()
            parts.append(SparseMatrix.from_dense(self._null_vectors(free[first : first + step])))
            entries += len(parts[-1].indices)
            if 5 * entries > _MAX_DENSE_BYTES:
                raise UnsupportedError(
                    f"a null space of dimension {len(free)} on {self.columns} columns would need "
                    f"more than {_MAX_DENSE_BYTES >> 30} GB"
                )
        if len(parts) == 1:
            return parts[0]
        return SparseMatrix.stack([SparseMatrix.empty(self.columns), *parts])

    def _null_vectors(self, free: Array) -> Array:
        if self.sparse is not None:
            return self.sparse.null_vectors(free)
        return _solved(self.dense, self.pivots, free, self.columns, self.field)


def rank(matrix: SparseMatrix, field: Field, control: Control | None = None) -> int:
    is_dense = field.q == 2 and 64 * len(matrix.indices) > matrix.rows * matrix.columns
    return len(_Reduction(matrix, field, control or Control(), is_dense).pivots)


def null_space(matrix: SparseMatrix, field: Field, control: Control | None = None) -> SparseMatrix:
    """A basis, as rows, of the vectors that the matrix sends to zero."""
    return _Reduction(matrix, field, control or Control()).null_space()


def labelled_null_space(
    matrix: SparseMatrix, labels: SparseMatrix | None, field: Field, control: Control
) -> Array:
    """A dense basis of the null vectors x, each followed by -(labels @ x)."""
    if labels is None or not (count := labels.rows):
        return null_space(matrix, field, control).to_dense()
    # The labels' own columns go first, where they are pivots at no cost.
    own = SparseMatrix(np.arange(count + 1), np.arange(count), np.ones(count), count + matrix.rows)
    extended = SparseMatrix.stack([own, SparseMatrix.stack([labels, matrix]).transposed]).transposed
    return np.roll(null_space(extended, field, control).to_dense(), -count, axis=1)


def null_space_modulo(
    matrix: SparseMatrix, known: SparseMatrix, field: Field, control: Control | None = None
) -> SparseMatrix:
    """Null vectors of `matrix` that complete the null vectors `known` to a spanning set.

    Each class modulo `known` has exactly one member that is zero on the pivots of `known`.
    """
    control = control or Control()
    if field.q == 2 and max(matrix.rows, known.rows, matrix.columns) <= _MAX_SIDE_IN_ONE_CALL:
        starts, indices = _kernel.null_space_modulo(matrix, known, control)
        return SparseMatrix(starts, indices, np.ones(len(indices), np.uint8), matrix.columns)
    kept = complement(_Reduction(known, field, control).pivots, matrix.columns)
    basis = null_space(matrix.take_columns(kept), field, control)
    return SparseMatrix(basis.starts, kept[basis.indices], basis.values, matrix.columns)
