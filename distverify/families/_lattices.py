"""Quantum codes on two-dimensional lattices."""

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, get_field
from distverify._base import InputError
from distverify._codes import CSSCode, SubsystemCode
from distverify._codes.limits import check_built_size, size_argument
from distverify.families._classical import differences, repetition
from distverify.families._layouts import laid_out, triangle_sites
from distverify.families._products import bivariate_bicycle, hypergraph_product


def _sides(rows: int, columns: int | None, least: int) -> tuple[int, int]:
    rows = size_argument("rows", rows, least)
    columns = rows if columns is None else size_argument("columns", columns, least)
    check_built_size(4 * rows * columns)
    return rows, columns


def toric(rows: int, columns: int | None = None, *, q: int = 2) -> CSSCode:
    """The [[2 rows columns, 2, min(rows, columns)]] code; square unless `columns` is given.

    >>> toric(3).n
    18
    """
    sides = _sides(rows, columns, 2)
    code = bivariate_bicycle(*sides, "1 - x", "1 - y", q=q)
    # On a side of 2, a face has no one way round the torus.
    return laid_out(code, "torus", *sides) if min(sides) > 2 else code


def surface(rows: int, columns: int | None = None, *, rotated: bool = True, q: int = 2) -> CSSCode:
    """The planar code with k = 1, dX = `rows` and dZ = `columns`; square unless that is given.

    >>> surface(3).n, surface(3, rotated=False).n
    (9, 13)
    """
    rows, columns = _sides(rows, columns, 1)
    if not rotated:
        code = hypergraph_product(repetition(columns, q=q), repetition(rows, q=q))
        return laid_out(code, "unrotated", rows, columns)
    field = get_field(q)
    grid = np.pad(np.arange(rows * columns).reshape(rows, columns), 1, constant_values=-1)
    corners = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, :-1], grid[1:, 1:]], axis=2)
    is_x = np.add.outer(np.arange(rows + 1), np.arange(columns + 1)) % 2 == 0
    # X checks overhang the top and the bottom, and Z checks the two sides.
    x_faces, z_faces = corners[:, 1:-1][is_x[:, 1:-1]], corners[1:-1][~is_x[1:-1]]
    hx = _faces(x_faces, [1, 1, -1, -1], rows * columns, field)
    hz = _faces(z_faces, [1, -1, 1, -1], rows * columns, field)
    return laid_out(CSSCode(hx, hz, q), "grid", rows, columns)


def _faces(corners: Array, signs: list[int], n: int, field: Field) -> SparseMatrix:
    """One check for each row of corners, of which those at -1 lie outside the lattice."""
    face, corner = (corners >= 0).nonzero()
    values = np.where(np.array(signs) > 0, 1, field.negate[1]).astype(np.uint8)[corner]
    return SparseMatrix.from_entries(face, corners[face, corner], values, (len(corners), n), field)


def colour(distance: int, *, q: int = 2) -> CSSCode:
    """The triangular [[(3 d^2 + 1) / 4, 1, d]] colour code on the hexagonal lattice, for odd d.

    >>> colour(5).n
    19
    """
    field, distance = get_field(q), size_argument("distance", distance, 3)
    if distance % 2 == 0:
        raise InputError(f"distance must be odd for a triangular colour code, not {distance}")
    n = (3 * distance**2 + 1) // 4
    check_built_size(3 * n)
    is_qudit, is_centre = triangle_sites(distance)
    qudits = np.full(is_qudit.shape, -1)
    qudits[is_qudit] = np.arange(n)
    i, j = is_centre.nonzero()
    down, across = np.array([[1, 0, -1, -1, 0, 1], [0, 1, 1, 0, -1, -1]])
    corners = qudits[i[:, None] + down, j[:, None] + across]
    hx, hz = (_faces(corners, signs, n, field) for signs in ([1] * 6, [1, -1] * 3))
    return laid_out(CSSCode(hx, hz, q), "triangle", distance)


def bacon_shor(rows: int, columns: int | None = None, *, q: int = 2) -> SubsystemCode:
    """The subsystem code with k = 1 and dressed distance min(rows, columns).

    Its gauge generators are XX on vertical neighbours and ZZ on horizontal ones.

    >>> bacon_shor(3).k
    1
    """
    rows, columns = _sides(rows, columns, 1)
    field, n = get_field(q), rows * columns
    grid = np.arange(n).reshape(rows, columns)
    x_type = differences(grid[:-1], grid[1:], 2 * n, field)
    z_type = differences(n + grid[:, :-1], n + grid[:, 1:], 2 * n, field)
    return laid_out(SubsystemCode(SparseMatrix.stack([x_type, z_type]), q), "grid", rows, columns)
