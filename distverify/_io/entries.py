"""From a file's numbers to a matrix over a field, with errors that name the place."""

from collections.abc import Callable

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._base import InputError
from distverify._io.options import format_polynomial

Place = Callable[[int], str]


def check_range(values: Array, low: int, high: int, place: Place, what: str, fix: str = "") -> None:
    if values.size and not low <= int(values.min()) <= int(values.max()) <= high:
        bad = int(((values < low) | (values > high)).argmax())
        raise InputError(
            f"{place(bad)}: {what} must be from {low} to {high}, not {values.flat[bad]}{fix}"
        )


def is_primitive(field: Field) -> bool:
    """Whether the powers that the field lists are those of x."""
    return field.m == 1 or field.powers[1] == field.p


def as_elements(values: Array, field: Field, place: Place, entries: str | None = None) -> Array:
    """Field elements as written, or from powers of the primitive element with -1 for zero."""
    if entries != "powers":
        fix = "; give the field with --q"
        check_range(values, 0, field.q - 1, place, f"entries over {field}", fix)
        return values.astype(np.uint8)
    if not is_primitive(field):
        raise InputError(f"powers need a primitive polynomial, not {format_polynomial(field)}")
    check_range(values, -1, field.q - 1, place, f"powers over {field}")
    return np.where(values < 0, 0, field.powers[values % (field.q - 1)]).astype(np.uint8)


def as_powers(elements: Array, field: Field) -> Array:
    logarithms = np.full(field.q, -1)
    logarithms[field.powers] = np.arange(field.q - 1)
    return logarithms[elements]


def from_cells(
    rows: Array, columns: Array, values: Array, shape: tuple[int, int], field: Field, place: Place
) -> SparseMatrix:
    """Some programs add repeated cells and others keep the last, so they are refused."""
    cells = rows.astype(np.int64) * shape[1] + columns
    if not (cells[1:] > cells[:-1]).all():
        order = cells.argsort(kind="stable")
        cells = cells[order]
        if len(repeats := order[1:][cells[1:] == cells[:-1]]):
            raise InputError(f"{place(int(repeats.min()))}: the same position is given twice")
        rows, columns, values = rows[order], columns[order], values[order]
    return SparseMatrix.from_entries(rows, columns, values, shape, field)
