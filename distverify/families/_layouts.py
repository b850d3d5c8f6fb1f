"""Where the qudits of the lattice codes lie, for pictures.

A code keeps only the name and the sizes of its layout, which cost nothing to build or to pickle.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from distverify._algebra import Array
from distverify._codes import Code

Built = TypeVar("Built", bound=Code)
Layout = tuple[Array, Array | None]  # x and y of each qudit, and the sides of a torus


def triangle_sites(distance: int) -> tuple[Array, Array]:
    """Where the qudits and the face centres of a colour code lie, in a padded triangular grid."""
    # One of the three classes of a triangular lattice's points marks the centres of the faces.
    side = 3 * (distance - 1) // 2
    i, j = np.ogrid[-1 : side + 2, -1 : side + 2]
    is_inside, is_centre = (i >= 0) & (j >= 0) & (i + j <= side), (i - j) % 3 == 1
    return is_inside & ~is_centre, is_inside & is_centre


def _grid(rows: int, columns: int) -> Array:
    return np.mgrid[:rows, :columns].reshape(2, -1)[::-1].T.astype(float)


def _torus(rows: int, columns: int) -> Layout:
    halves = [_grid(rows, columns) + offset for offset in np.eye(2) / 2]
    return np.vstack(halves), np.array([columns, rows])


def _unrotated(rows: int, columns: int) -> Layout:
    return np.vstack([_grid(columns, rows), _grid(columns - 1, rows - 1) + 0.5])[:, ::-1], None


def _triangle(distance: int) -> Layout:
    i, j = triangle_sites(distance)[0].nonzero()
    return np.column_stack([j + i / 2, -np.sqrt(0.75) * i]), None


def _steane() -> Layout:
    """Each check has a corner, and qubit j lies amid those of the ones of j + 1."""
    ones = np.arange(1, 8)[:, None] >> np.arange(3) & 1
    corners = np.array([[0, 0], [2, 0], [1, -np.sqrt(3)]])
    return ones @ corners / ones.sum(axis=1)[:, None], None


_LAYOUTS: dict[str, Callable[..., Layout]] = {
    "grid": lambda rows, columns: (_grid(rows, columns), None),
    "torus": _torus,
    "unrotated": _unrotated,
    "triangle": _triangle,
    "steane": _steane,
}


def laid_out(code: Built, name: str, *sizes: int) -> Built:
    vars(code)["_layout"] = name, sizes
    return code


def layout_of(code: Code) -> Layout | None:
    name, sizes = vars(code).get("_layout", (None, ()))
    return _LAYOUTS[name](*sizes) if name in _LAYOUTS else None
