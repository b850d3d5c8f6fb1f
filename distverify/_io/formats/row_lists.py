"""The relatives of the alist that non-binary decoders take, which list only the rows.

After "columns rows q" come the largest degrees, perhaps, then each column's and each row's degree.
Kaiserslautern's layout then has each row as pairs of a column, from 1, and a power. That of the
Université Bretagne Sud has all rows of columns, from 0, and then all rows of values, 1 + a power.
"""

from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, Field
from distverify._base import InputError
from distverify._codes.limits import check_size
from distverify._io.entries import Place, as_elements, from_cells
from distverify._io.options import USUAL_POLYNOMIALS, ReadOptions
from distverify._io.reading import Reading
from distverify._io.table import Table


class Head(NamedTuple):
    column_degrees: Array
    row_degrees: Array
    lists: Table
    has_largest: bool


def split_degrees(body: Table, n: int, m: int) -> tuple[Array, Table] | None:
    """The n and then m numbers that fill its first lines, and the lines below."""
    # Long lists of degrees may be wrapped over several lines.
    edge = int(body.starts.searchsorted(min(n + m, len(body.values))))
    is_split = body.starts[edge] == n + m and n in body.starts[: edge + 1]
    return (body.values[: n + m], body[edge:]) if is_split else None


def find_head(table: Table) -> Head | None:
    """Where the first lines are sizes and two lists of degrees with the same sum."""
    if len(table) < 4 or table.lengths[0] != 3 or min(table.row(0)) < 1:
        return None
    n, m, _ = table.row(0)
    for first in (2, 1) if table.lengths[1] == 2 else (1,):
        if found := split_degrees(table[first:], n, m):
            degrees, lists = found
            if degrees.min() >= 0 and degrees[:n].sum(dtype=int) == degrees[n:].sum(dtype=int):
                return Head(degrees[:n], degrees[n:], lists, first == 2)
    return None


def _has_lines(head: Head, lengths: Array) -> bool:
    return np.array_equal(head.lists.lengths, lengths[lengths > 0])


def lists_only_rows(head: Head) -> bool:
    """An alist lists its columns first, and that may be all."""
    if _has_lines(head, 2 * head.column_degrees) and head.has_largest:
        return False
    rows = head.row_degrees
    is_by_rows = _has_lines(head, 2 * rows) or _has_lines(head, np.tile(rows, 2))
    is_one_half = len(head.lists.values) <= 3 * rows.sum(dtype=int)
    return is_by_rows or (is_one_half and not head.has_largest)


def _layout(head: Head) -> tuple[bool, int]:
    """Whether the entries are pairs, and the first column's number, as the degrees bear out."""
    numbers, n = head.lists.values, len(head.column_degrees)
    fitting = []
    for is_paired, columns in ((True, numbers[::2]), (False, numbers[: len(numbers) // 2])):
        # Lines that fit one layout rule out the other.
        if _has_lines(head, np.tile(head.row_degrees, 2) if is_paired else 2 * head.row_degrees):
            continue
        fitting += [
            (is_paired, first)
            for first in (0, 1)
            if first <= columns.min() <= columns.max() < first + n
            and np.array_equal(np.bincount(columns - first, minlength=n), head.column_degrees)
        ]
    if len(fitting) != 1:
        raise InputError(
            f"line {head.lists.lines[0]}: the lists of the rows fit the degrees of the columns "
            + ("in two ways; put each row on its own line" if fitting else "in no known layout")
        )
    return fitting[0]


def _elements(
    values: Array, is_paired: bool, field: Field, entries: str | None, place: Place
) -> tuple[Array, list[str]]:
    is_from_one = bool(values.min() > 0)
    if not is_from_one and entries == "elements":
        raise InputError(f"{place(int(values.argmin()))}: a listed element cannot be 0")
    if entries == "elements" or (entries is None and field.m == 1 and is_from_one):
        return as_elements(values, field, place), ["entries as elements"]
    if entries is None and values.max() == field.q - 1 and (is_paired or not is_from_one):
        raise InputError(
            f"{place(int(values.argmax()))}: {field.q - 1} may be an element of {field} or a "
            "power: give --entries elements or --entries powers"
        )
    notes = ["entries as powers"]
    # Counting the powers from 0 or from 1 only scales the matrix, so the code is the same.
    if is_from_one and not is_paired:
        values = values - 1
        notes.append("values are 1 + a power, unless --entries elements")
    return as_elements(values, field, place, "powers"), notes


def read(table: Table, head: Head, options: ReadOptions) -> Reading:
    n, m, q = table.row(0)
    field, lists = options.with_field(q).field, head.lists
    count = int(head.row_degrees.sum(dtype=int))
    if len(lists.values) != 2 * count or not count:
        raise InputError(
            f"line {table.lines[0]}: the degrees promise {count} entries, each with a column and "
            f"a value, but {len(lists.values)} numbers follow them"
        )
    check_size(m, n, count)
    is_paired, first = _layout(head)
    step, offset = (2, 1) if is_paired else (1, count)
    place = lists.place_of(range(offset, 2 * count, step))
    values, notes = _elements(lists.values[offset::step], is_paired, field, options.entries, place)
    rows, columns = np.arange(m).repeat(head.row_degrees), lists.values[::step][:count] - first
    matrix = from_cells(rows, columns, values, (m, n), field, lambda e: lists.place(step * e))
    if field.q in USUAL_POLYNOMIALS and options.polynomial is None:
        raise InputError(
            f"the file does not state its polynomial, and over {field} decoders seldom use "
            "Conway's; each makes another code, so give its authors' with --polynomial, such as "
            + USUAL_POLYNOMIALS[field.q]
        )
    return Reading((matrix,), field, notes=tuple(notes))
