"""Points in the plane."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from distverify._algebra import Array
from distverify._base import InputError

_DEPTH = np.array([0.36, -0.22])  # where a third coordinate points
_LARGEST = 1e15


def as_table(given: Any, count: int, noun: str) -> Array:
    """A row of three numbers for each. Those that a mapping leaves out are NaN."""
    shape = f"coordinates must be one to three numbers for each {noun}, as rows or by number"
    try:
        places = np.array(list(given) if isinstance(given, Mapping) else range(len(given)))
        rows = np.array(list(given.values()) if isinstance(given, Mapping) else given)
    except (TypeError, ValueError):
        raise InputError(shape) from None
    rows = rows[:, None] if rows.ndim == 1 else rows
    if rows.dtype.kind not in "iuf" or rows.ndim != 2 or not (len(rows) and 0 < rows.shape[1] < 4):
        raise InputError(shape)
    if not (np.abs(rows) < _LARGEST).all():
        raise InputError(f"coordinates must be finite, and below {_LARGEST:g}")
    if not isinstance(given, Mapping) and len(rows) != count:
        raise InputError(f"coordinates has {len(rows)} rows, but there are {count} {noun}s")
    if (
        places.dtype.kind not in "iu"
        or places.ndim > 1
        or not 0 <= min(places) <= max(places) < count
    ):
        raise InputError(f"the keys of coordinates must be {noun}s, from 0 to {count - 1}")
    table = np.full((count, 3), np.nan)
    table[places] = np.pad(rows, ((0, 0), (0, 3 - rows.shape[1])))
    return table


def from_stim(given: dict[int, list[float]], count: int) -> Array:
    """As `as_table`. Coordinates after the third are labels, by custom."""
    table = np.full((count, 3), np.nan)
    for place, row in given.items():
        if row and place < count and max(map(abs, row[:3])) < _LARGEST:
            table[place] = [*row, 0, 0][:3]
    return table


def is_placed(points: Array) -> Array:
    return ~np.isnan(points[:, 0])


def flatten(table: Array) -> Array:
    return table[:, :2] + table[:, 2:] * _DEPTH


def distinct(points: Array) -> Array:
    return np.unique(points[:, 0] + 1j * points[:, 1]).view(float).reshape(-1, 2)


def spacing(points: Array, quantile: float = 0.5) -> float:
    """The distance from a typical point to the nearest other one."""
    if len(points := distinct(points)) < 2:
        return 1.0
    sample = points[:: len(points) // 2000 + 1]
    return float(np.quantile(KDTree(points).query(sample, 2)[0][:, 1], quantile))


def separations(points: Array) -> Array:
    """Between each two; never quite 0."""
    places = points[:, 0] + 1j * points[:, 1]
    return np.maximum(np.abs(places[:, None] - places), 1e-12)


def repulsion(points: Array, least: float) -> Array:
    """A step that moves apart those which are nearer than `least`."""
    lengths = separations(points)
    np.fill_diagonal(lengths, np.inf)
    push = 0.3 * np.maximum(least - lengths, 0) / lengths
    return np.einsum("ij,ijk->ik", push, points[:, None] - points)


def fan_out(points: Array, gap: float) -> Array:
    """Points that coincide go on a circle round their place, about `gap` apart."""
    _, group, sizes = np.unique(points.round(9), axis=0, return_inverse=True, return_counts=True)
    moved = points.astype(float)
    for shared in (sizes > 1).nonzero()[0]:
        angles = np.linspace(0, 2 * np.pi, sizes[shared], endpoint=False)
        radius = gap / (2 * np.sin(np.pi / sizes[shared]))
        moved[group.ravel() == shared] -= radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return moved
