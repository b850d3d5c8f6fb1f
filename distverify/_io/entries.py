"""From a file's numbers to a matrix over a field, with errors that name the place."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._base import InputError
from distverify._codes.limits import check_size
from distverify._io.options import ReadOptions, format_polynomial

Place = Callable[[int], str]

_LARGEST = (1 << 31) - 1


def on_lines(lines: Array) -> Place:
    """For entries that stand on these lines."""
    return lambda entry: f"line {lines.flat[entry]}"


@contextmanager
def prefixed(words: str) -> Iterator[None]:
    """Puts them before the message of an error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{words} {error}") from None


def check_range(values: Array, low: int, high: int, place: Place, what: str, fix: str = "") -> None:
    if values.size and not low <= int(values.min()) <= int(values.max()) <= high:
        bad = int(((values < low) | (values > high)).argmax())
        raise InputError(
            f"{place(bad)}: {what} must be from {low} to {high}, not {values.flat[bad]}{fix}"
        )


def as_whole(values: Array, place: Place) -> Array:
    if values.dtype.kind in "SU":
        raise InputError(f"{place(0) if values.size else 'an array'} must be a number, not text")
    if values.dtype.kind == "f":
        with np.errstate(all="ignore"):
            values = values.astype(np.promote_types(values.dtype, np.float64))
            is_bad = ~np.isfinite(values) | (values != np.floor(values))
        if is_bad.any():
            bad = int(is_bad.argmax())
            raise InputError(f"{place(bad)}: expected a whole number, not {values.flat[bad]}")
    if values.dtype.itemsize >= 4 and values.size and values.dtype != np.int32:
        check_range(values, -_LARGEST, _LARGEST, place, "numbers")
    return values.astype(np.int32)


def is_primitive(field: Field) -> bool:
    """Whether the powers that the field lists are those of x."""
    return field.m == 1 or field.powers[1] == field.p


def as_elements(values: Array, field: Field, place: Place, entries: str | None = None) -> Array:
    """Field elements as written, or from powers of the primitive element with -1 for zero."""
    if entries != "powers":
        fix = "; if they are elements of a larger field, give --q"
        check_range(values, 0, field.q - 1, place, f"entries over {field}", fix)
        return values.astype(np.uint8)
    if not is_primitive(field):
        raise InputError(f"powers need a primitive polynomial, not {format_polynomial(field)}")
    check_range(values, -1, field.q - 1, place, f"powers over {field}")
    return np.where(values < 0, 0, field.powers[values % (field.q - 1)]).astype(np.uint8)


def check_no_minus_one(dense: Array, options: ReadOptions, place: Place) -> None:
    if options.entries is None and dense.min(initial=0) == -1:
        raise InputError(
            f"{place(int(dense.argmin()))}: -1 is not an entry over {options.field}. Each of these "
            "gives another code: --lift for a quasi-cyclic base matrix, --entries powers, or "
            "p - 1 for minus one, with --q"
        )


def as_powers(elements: Array, field: Field) -> Array:
    logarithms = np.full(field.q, -1)
    logarithms[field.powers] = np.arange(field.q - 1)
    return logarithms[elements]


def first_repeat(rows: Array, columns: Array, width: int) -> int | None:
    """The first entry whose position an earlier one has."""
    cells = rows.astype(np.int64) * width + columns
    if (cells[1:] > cells[:-1]).all():
        return None
    order = cells.argsort(kind="stable")
    repeats = order[1:][np.diff(cells[order]) == 0]
    return int(repeats.min()) if len(repeats) else None


def check_distinct_cells(rows: Array, columns: Array, width: int, place: Place) -> None:
    """Some programs add repeated cells and others keep the last, so they are refused."""
    if (repeat := first_repeat(rows, columns, width)) is not None:
        raise InputError(f"{place(repeat)}: the same position is given twice")


def from_cells(
    rows: Array, columns: Array, values: Array, shape: tuple[int, int], field: Field, place: Place
) -> SparseMatrix:
    matrix = SparseMatrix.from_entries(rows, columns, values, shape, field)
    # Only a matrix with fewer entries than were listed can have had a repeat.
    if len(matrix.indices) < len(rows):
        check_distinct_cells(rows, columns, shape[1], place)
    return matrix


def from_listed_cells(
    rows: Array,
    columns: Array,
    values: Array,
    shape: Sequence[int],
    first: int,
    options: ReadOptions,
    place: Place,
) -> SparseMatrix:
    """From numbers that nothing has checked yet. Rows and columns are counted from `first`."""
    if options.lift is not None or options.entries == "powers":
        raise InputError("a sparse matrix holds field elements, not shifts or powers")
    (height, width), field = shape, options.field
    check_size(height, width, len(values))
    check_range(rows, first, height - 1 + first, place, "rows")
    check_range(columns, first, width - 1 + first, place, "columns")
    elements = as_elements(as_whole(values, place), field, place)
    return from_cells(rows - first, columns - first, elements, (height, width), field, place)
