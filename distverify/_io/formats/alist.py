"""MacKay's alist: the rows of each column, then the columns of each row, counted from 1.

Decoders of quantum codes follow these with the values of each row, and then of each column.
"""

from collections.abc import Iterator

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, get_field
from distverify._base import InputError
from distverify._codes.limits import MAX_EXPANDED, check_size
from distverify._codes.paulis import as_blocks
from distverify._io.captions.claims import about
from distverify._io.entries import as_elements, as_powers, check_range, from_cells, is_primitive
from distverify._io.formats import row_lists
from distverify._io.options import ReadOptions, declaration
from distverify._io.reading import PAULI_KINDS, Reading, Text
from distverify._io.table import Table, format_rows


class _Lists:
    """The entries after the header, without padding: an index, and if not binary a value."""

    def __init__(self, table: Table, is_binary: bool) -> None:
        self.table, self.stride = table, 1 if is_binary else 2
        if len(odd := (table.lengths % self.stride).nonzero()[0]):
            raise InputError(f"line {table.lines[odd[0]]}: expected pairs of an index and a value")
        self.offsets = (table.values[:: self.stride] != 0).nonzero()[0].astype(np.int32)
        self.offsets *= self.stride
        self.values = table.values[self.offsets + self.stride - 1]
        self.place = table.place_of(self.offsets)

    def degrees_by_line(self) -> Array:
        return np.diff(self.offsets.searchsorted(self.table.starts))

    def has_lines_of(self, degrees: Array) -> bool:
        by_line = self.degrees_by_line()
        return np.array_equal(by_line[by_line > 0], degrees[degrees > 0])

    def half(self, first: int, degrees: Array, size: int, field: Field) -> SparseMatrix:
        span = slice(first, first + int(degrees.sum()))
        indices, values = self.table.values[self.offsets[span]], self.values[span]
        place = self.table.place_of(self.offsets[span])
        check_range(indices, 1, size, place, "indices")
        owners = np.arange(len(degrees), dtype=np.int32).repeat(degrees)
        return from_cells(owners, indices - 1, values, (len(degrees), size), field, place)


def _split(body: Table, line: int, n: int, m: int, is_binary: bool) -> tuple[_Lists, Array]:
    """The lists and their degrees: those of the columns, and of the rows if they are listed."""
    problem = (
        f"line {line}: an alist with {n} columns and {m} rows needs {n} and then {m} "
        f"degrees, or without them {n} or {n + m} lists, but {len(body)} lines follow its sizes"
    )
    if found := row_lists.split_degrees(body, n, m):
        degrees, lists = found[0], _Lists(found[1], is_binary)
        columns, rows = int(degrees[:n].sum(dtype=np.int64)), int(degrees[n:].sum(dtype=np.int64))
        sizes = (columns, 2 * columns, 4 * columns)[: 2 + is_binary]
        if degrees.min() >= 0 and columns == rows and len(lists.offsets) in sizes:
            return lists, degrees if len(lists.offsets) >= 2 * columns else degrees[:n]
        problem = (
            f"line {body.lines[0]}: the alist's column degrees add up to {columns} and its row "
            f"degrees to {rows}, but its lists have {len(lists.offsets)} entries in all"
        )
    if len(body) not in (n, n + m) or (found and body.lengths[0] == n > m):
        raise InputError(problem)
    lists = _Lists(body, is_binary)
    return lists, lists.degrees_by_line()


def _meaning(lists: _Lists, field: Field) -> str:
    """Powers run from 0 to q - 2, and elements from 1 to q - 1."""
    if field.m == 1 and lists.values.all():
        return "elements"
    if lists.values.all() and len(highest := (lists.values == field.q - 1).nonzero()[0]):
        raise InputError(
            f"{lists.place(highest[0])}: {field.q - 1} may be an element of {field} or a power "
            "counted from 1, which give different codes: give --entries elements or powers"
        )
    return "powers"


def _check_halves(first: SparseMatrix, second: SparseMatrix) -> None:
    if not first.equals(second):
        # Each entry as one number, which is in order of rows and columns.
        ours, theirs = (
            np.ravel_multi_index((half.entry_rows, half.indices, half.values), (*half.shape, 256))
            for half in (first, second)
        )
        row, column = np.add(divmod(np.setxor1d(ours, theirs)[0] // 256, first.columns), 1)
        raise InputError(f"the alist's two halves disagree about row {row}, column {column}")


def _values_below(lists: _Lists, row_degrees: Array, count: int) -> Array:
    """In the order of the lists, which is that of the columns first."""
    by_line = lists.degrees_by_line()
    lengths, wanted = by_line[by_line.cumsum() > 2 * count], row_degrees[row_degrees > 0]
    are_rows_first = np.array_equal(lengths[lengths > 0][: len(wanted)], wanted)
    return np.roll(lists.values[2 * count :], count * are_rows_first)


def _as_paulis(matrix: SparseMatrix, text: Text, options: ReadOptions) -> Reading:
    """Any other numbering of X, Z and Y gives a code with the same distance."""
    said = {*about(text.claims, "role"), *about(text.claims, "family")}
    if options.kind not in PAULI_KINDS and said.isdisjoint(("stabilizer", "quantum", "gauge")):
        raise InputError(
            "values follow the alist's lists; give --kind stabilizer if they are Paulis, as 1 = X, "
            "2 = Z and 3 = Y, or --q for the other code in which they are elements of a field"
        )
    paulis = as_blocks(matrix.entry_rows, matrix.indices, matrix.values, matrix.shape)
    return Reading((paulis,), get_field(2), None, "blocks", ("values as 1 = X, 2 = Z, 3 = Y",))


def read(text: Text, options: ReadOptions) -> Reading:
    table = Table.parse_cells(text.body)
    if (head := row_lists.find_head(table)) and row_lists.lists_only_rows(head):
        return row_lists.read(table, head, options)
    if head and not head.has_largest:  # some non-binary files leave out the second line
        body, largest = table[1:], [head.column_degrees.max(), head.row_degrees.max()]
    elif len(table) > 1 and table.lengths[0] in (2, 3) and table.lengths[1] == 2:
        body, largest = table[2:], table.row(1)
    else:
        raise InputError("an alist begins with a line 'columns rows [q]' and two largest degrees")
    n, m, *order = table.row(0)
    check_size(m, n, len(table.values))
    if not n:
        raise InputError(f"line {table.lines[0]}: an alist needs at least one column")
    field = (options.with_field(order[0]) if order else options).field
    lists, degrees = _split(body, table.lines[0], n, m, not order)
    count, meaning = int(degrees[:n].sum()), None
    has_values = len(lists.offsets) == 4 * count > 0
    is_pauli = has_values and (field.q == 2 or (field.q == 4 and options.kind in PAULI_KINDS))
    if has_values:
        field, meaning = get_field(4) if is_pauli else field, options.entries or "elements"
        place = lists.table.place_of(lists.offsets[2 * count :])
        check_range(lists.values[2 * count :], 1, field.q - 1, place, "values")
        lists.values = _values_below(lists, degrees[n:], count)
    elif order:
        meaning = options.entries or _meaning(lists, field)
    if meaning:
        lists.values = as_elements(lists.values, field, lists.place, meaning)
    else:
        lists.values = np.ones(len(lists.values), np.uint8)
    for found, stated in zip((degrees[:n], degrees[n:]), largest, strict=True):
        if found.max(initial=0) > stated:
            raise InputError(
                f"line {table.lines[1]}: the largest degree is given as {stated}, but a list has "
                f"{found.max()} entries"
            )
    matrix = lists.half(0, degrees[:n], m, field).transposed
    if len(degrees) > n:
        _check_halves(matrix, lists.half(count, degrees[n:], n, field))
    # With no second half to compare, the lines and the header must vouch for the first.
    elif not lists.has_lines_of(degrees) or matrix.row_weights.max(initial=0) > largest[1]:
        raise InputError(f"line {table.lines[1]}: the alist's lists do not have its stated degrees")
    notes = (f"entries as {meaning}",) if meaning else ()
    return _as_paulis(matrix, text, options) if is_pauli else Reading((matrix,), field, notes=notes)


def _format_lists(matrix: SparseMatrix, values: Array | None) -> Iterator[str]:
    entries = np.column_stack([matrix.indices + 1] + ([] if values is None else [values]))
    width = max(1, int(matrix.row_weights.max(initial=0)))
    if matrix.rows * width > MAX_EXPANDED:
        return format_rows(entries.ravel(), matrix.starts * entries.shape[1])
    padded = np.zeros((matrix.rows, width, entries.shape[1]), np.int32)
    padded[np.arange(width) < matrix.row_weights[:, None]] = entries
    return format_rows(padded.reshape(matrix.rows, width * entries.shape[1]))


def write(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[str]:
    """Padded with zeros, as most readers expect, unless that would be enormous."""
    halves = matrix.transposed, matrix
    uses_powers = field.m > 1 and is_primitive(field)
    yield declaration(kind, field, f"entries={'powers' if uses_powers else 'elements'}")
    yield f"{matrix.columns} {matrix.rows}" + (f" {field.q}\n" if field.q > 2 else "\n")
    yield " ".join(str(half.row_weights.max(initial=0)) for half in halves) + "\n"
    for half in halves:
        yield from format_rows(half.row_weights[None])
    for half in halves:
        values = as_powers(half.values, field) if uses_powers else half.values
        yield from _format_lists(half, values if field.q > 2 else None)
