"""Base matrices of quasi-cyclic codes, with AFF3CT's header "columns rows lift" or without.

-1 is a zero block. In the block of a shift s, row r has its one in column (r + s) mod lift.
"""

from collections.abc import Iterator

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._algebra.circulants import BaseMatrix
from distverify._base import InputError
from distverify._codes.limits import MAX_EXPANDED, check_limit, check_size
from distverify._io.entries import Place, check_range
from distverify._io.options import ReadOptions, declaration
from distverify._io.reading import Reading
from distverify._io.table import Table, format_rows


def has_header(table: Table) -> bool:
    if len(table) < 2 or table.lengths[0] != 3:
        return False
    columns, rows, lift = table.row(0)
    return min(rows, lift) > 0 and table.lengths[1] == columns and len(table) - rows in (1, 2)


def lift_blocks(
    rows: Array, columns: Array, shifts: Array, shape: tuple[int, int], lift: int, field: Field
) -> SparseMatrix:
    """Shifts are taken modulo the lift, as the 5G tables need."""
    check_limit(len(rows) * lift, MAX_EXPANDED, "non-zero entries in a lifted matrix")
    check_size(shape[0] * lift, shape[1] * lift, len(rows) * lift)
    ones = np.ones(len(rows), np.uint8)
    return BaseMatrix(rows, columns, shifts, ones, shape).lifted(lift, field)


def expand(base: Array, lift: int, field: Field, place: Place) -> SparseMatrix:
    check_range(base, -1, np.iinfo(np.int32).max, place, "shifts")
    rows, columns = (base >= 0).nonzero()
    shape = base.shape[0], base.shape[1]
    return lift_blocks(rows, columns, base[rows, columns], shape, lift, field)


def read(table: Table, options: ReadOptions) -> Reading:
    if not has_header(table):
        raise InputError(
            "a base matrix needs --lift, or a first line 'columns rows lift' that fits its shape"
        )
    columns, rows, lift = table.row(0)
    if options.lift not in (None, lift):
        raise InputError(f"the file's lift is {lift}, but {options.lift} was given")
    body = table[1:]
    numbers = body.rectangle(columns, "the header's number of columns")
    if ((pattern := numbers[rows:].ravel()) >> 1).any():
        raise InputError(
            f"line {table.lines[-1]}: the row after the header's {rows} is a puncturing pattern, "
            "so it must hold 1 for each block that is sent, and 0 for the others"
        )
    matrix = expand(numbers[:rows], lift, options.field, body.place)
    notes, lines = (f"lifted by {lift}",), body.lines[:rows].repeat(lift)
    punctured = None if pattern.all() else (pattern == 0).repeat(lift).nonzero()[0]
    return Reading((matrix,), options.field, None, None, notes, (), lines, lift, punctured)


def _base(matrix: SparseMatrix, lift: int) -> Array | None:
    rows, columns = matrix.entry_rows, matrix.indices
    blocks, shifts = (rows // lift, columns // lift), (columns - rows) % lift
    base = np.full((matrix.rows // lift, matrix.columns // lift), -1, np.int32)
    base[blocks] = shifts
    is_circulant = (base[blocks] == shifts).all() and (base >= 0).sum() * lift == len(shifts)
    return base if is_circulant else None


def write(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[str]:
    """With the largest lift that fits the matrix as it stands; 1 always does."""
    if not matrix.rows or (matrix.values != 1).any():
        raise InputError("a base matrix needs at least one row, and entries that are 0 or 1")
    common = int(np.gcd.reduce([*matrix.shape, len(matrix.indices)]))
    candidates = np.arange(common, 0, -1)
    for lift in candidates[common % candidates == 0].tolist():
        check_limit(matrix.rows * matrix.columns // lift**2, MAX_EXPANDED, "cells in a base matrix")
        if (base := _base(matrix, lift)) is not None:
            yield declaration(kind, field) + f"{base.shape[1]} {base.shape[0]} {lift}\n\n"
            yield from format_rows(base)
            return
