"""The error of the model that an error becomes when its detectors are moved."""

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.repeated_columns import rows_or_zero


def moved_errors(effects: SparseMatrix, moved_to: Array) -> Array:
    """For each row of `effects`, the row that it is once column c is at `moved_to[c]`, or -1.

    The map must be one to one, apart from -1, which no row survives.
    """
    origins, is_kept = np.full(effects.columns, -1), moved_to >= 0
    origins[moved_to[is_kept]] = is_kept.nonzero()[0]
    moved = rows_or_zero(effects.transposed, origins).transposed
    is_lost = moved.row_weights < effects.row_weights
    first = SparseMatrix.stack([effects, moved]).first_equal_rows()[effects.rows :]
    return np.where((first < effects.rows) & ~is_lost, first, -1)
