"""Roots and maxima of functions that take arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from distverify._algebra import Array

_HALVINGS = 72
_ZOOMS = 6
_ZOOM_POINTS = 33


def bisect(is_past: Callable[[Array], Array], before: Any, after: Any) -> Array:
    """For each pair of ends, the point between them at which `is_past` turns true."""
    middle = np.asarray((before + after) / 2)
    for _ in range(_HALVINGS):
        if ((middle == before) | (middle == after)).all():
            break
        past = is_past(middle)
        before, after = np.where(past, before, middle), np.where(past, middle, after)
        middle = (before + after) / 2
    return middle


def peak(function: Callable[[Array], Array], grid: Array, index: int) -> float:
    """The height of the local maximum next to `grid[index]`."""
    for _ in range(_ZOOMS):
        ends = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
        grid = np.linspace(*ends, _ZOOM_POINTS)
        values = function(grid)
        index = int(values.argmax())
    return float(values[index])
