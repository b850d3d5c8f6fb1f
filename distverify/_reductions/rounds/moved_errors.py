"""Whether moving the detectors turns an error into another error of the model."""

import numpy as np

from distverify._algebra import Array, SparseMatrix, get_field


def stay_errors(effects: SparseMatrix, moved_to: Array) -> Array:
    """For each row of `effects`, whether it is a row again once column c is at `moved_to[c]`.

    The map must be one to one, apart from -1, which no row survives.
    """
    targets = moved_to[effects.indices]
    is_lost = np.bincount(effects.entry_rows, targets < 0, effects.rows) > 0
    moved = SparseMatrix.from_entries(
        effects.entry_rows, targets.clip(min=0), effects.values, effects.shape, get_field(2)
    )
    first = SparseMatrix.stack([effects, moved]).first_equal_rows()
    return (first[effects.rows :] < effects.rows) & ~is_lost
