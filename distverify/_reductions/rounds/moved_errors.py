"""The error of the model that an error becomes when its detectors are moved."""

import numpy as np

from distverify._algebra import Array, SparseMatrix, get_field


def moved_errors(effects: SparseMatrix, moved_to: Array) -> Array:
    """For each row of `effects`, the row that it is once column c is at `moved_to[c]`, or -1.

    The map must be one to one, apart from -1, which no row survives.
    """
    targets = moved_to[effects.indices]
    is_lost = np.bincount(effects.entry_rows, targets < 0, effects.rows) > 0
    moved = SparseMatrix.from_entries(
        effects.entry_rows, targets.clip(min=0), effects.values, effects.shape, get_field(2)
    )
    first = SparseMatrix.stack([effects, moved]).first_equal_rows()[effects.rows :]
    return np.where((first < effects.rows) & ~is_lost, first, -1)
