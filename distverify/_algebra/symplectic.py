"""Pauli operators as rows with interleaved columns x0, z0, x1, z1, ..."""

import numpy as np

from distverify._algebra.field import Array, Field
from distverify._algebra.sparse import SparseMatrix


def interleave(blocks: SparseMatrix) -> SparseMatrix:
    """[X|Z] to interleaved columns."""
    return blocks.take_columns(np.arange(blocks.columns).reshape(2, -1).T.ravel())


def deinterleave(paulis: SparseMatrix) -> SparseMatrix:
    """Interleaved columns to [X|Z]."""
    return paulis.take_columns(np.arange(paulis.columns).reshape(-1, 2).T.ravel())


def split(paulis: SparseMatrix) -> tuple[SparseMatrix, SparseMatrix]:
    """The X part and the Z part."""
    columns = np.arange(paulis.columns)
    return paulis.take_columns(columns[::2]), paulis.take_columns(columns[1::2])


def join(x_rows: SparseMatrix, z_rows: SparseMatrix) -> SparseMatrix:
    """The X-type rows, then the Z-type rows."""
    return SparseMatrix.stack(
        [
            SparseMatrix(rows.starts, 2 * rows.indices + part, rows.values, 2 * rows.columns)
            for part, rows in enumerate((x_rows, z_rows))
        ]
    )


def twist(paulis: SparseMatrix, field: Field) -> SparseMatrix:
    """Rows whose plain product with (x', z') is the symplectic product x.z' - z.x'."""
    values = np.where(paulis.indices & 1, field.negate[paulis.values], paulis.values)
    signed = SparseMatrix(paulis.starts, paulis.indices, values, paulis.columns)
    return signed.take_columns(np.arange(paulis.columns) ^ 1)


def factors(paulis: SparseMatrix) -> tuple[Array, Array, Array]:
    """The row, the qudit and the (x, z) pair of each factor, in order."""
    n = paulis.columns // 2
    qudits, parts = np.divmod(paulis.indices, 2)
    cells, slots = np.unique(paulis.entry_rows.astype(np.int64) * n + qudits, return_inverse=True)
    pairs = np.zeros((len(cells), 2), np.uint8)
    pairs[slots, parts] = paulis.values
    return cells // n, cells % n, pairs
