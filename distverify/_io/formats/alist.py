"""MacKay's alist: the rows of each column, then the columns of each row, counted from 1.

Decoders of quantum codes follow these with the values of each row, and then of each column.
"""

from collections.abc import Iterator

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, get_field
from distverify._base import InputError
from distverify._codes.limits import MAX_EXPANDED, check_size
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

    def degrees_by_line(self) -> Array:
        return np.diff(self.offsets.searchsorted(self.table.starts))

    def place(self, entry: int) -> str:
        return self.table.place(self.offsets[entry])

    def half(
        self, first: int, degrees: Array, size: int, values: Array, field: Field
    ) -> SparseMatrix:
        span = slice(first, first + int(degrees.sum()))
        indices = self.table.values[self.offsets[span]]

        def place(entry: int) -> str:
            return self.place(first + entry)

        check_range(indices, 1, size, place, "indices")
        owners = np.arange(len(degrees), dtype=np.int32).repeat(degrees)
        return from_cells(owners, indices - 1, values[span], (len(degrees), size), field, place)


def _split(table: Table, n: int, m: int, is_binary: bool) -> tuple[_Lists, Array]:
    """The lists and their degrees: those of the columns, and of the rows if they are listed."""
    body = table[2:]
    # Long degree lists may be wrapped over several lines.
    edge = int(body.starts.searchsorted(n + m))
    has_degrees = edge <= len(body) and body.starts[edge] == n + m and n in body.starts[: edge + 1]
    problem = (
        f"line {table.lines[0]}: an alist with {n} columns and {m} rows needs {n} and then {m} "
        f"degrees, or without them {n} or {n + m} lists, but {len(body)} lines follow its sizes"
    )
    if has_degrees:
        degrees = body.values[: n + m]
        columns, rows = int(degrees[:n].sum(dtype=np.int64)), int(degrees[n:].sum(dtype=np.int64))
        lists = _Lists(body[edge:], is_binary)
        sizes = (columns, 2 * columns, 4 * columns)[: 2 + is_binary]
        if degrees.min() >= 0 and columns == rows and len(lists.offsets) in sizes:
            return lists, degrees if len(lists.offsets) >= 2 * columns else degrees[:n]
        problem = (
            f"line {body.lines[0]}: the alist's column degrees add up to {columns} and its row "
            f"degrees to {rows}, but its lists have {len(lists.offsets)} entries in all"
        )
    if len(body) not in (n, n + m) or (has_degrees and body.lengths[0] == n > m):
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


def _check_halves(by_columns: SparseMatrix, by_rows: SparseMatrix, field: Field) -> None:
    if by_columns.equals(by_rows):
        return
    difference = SparseMatrix.from_entries(
        np.r_[by_columns.entry_rows, by_rows.entry_rows],
        np.r_[by_columns.indices, by_rows.indices],
        np.r_[by_columns.values, field.negate[by_rows.values]],
        by_rows.shape,
        field,
    )
    raise InputError(
        f"the alist's two halves disagree about row {difference.entry_rows[0] + 1}, column "
        f"{difference.indices[0] + 1}"
    )


def _with_largest_degrees(table: Table, head: row_lists.Head) -> Table:
    """Some non-binary files leave out the second line."""
    largest = [head.column_degrees.max(), head.row_degrees.max()]
    starts = np.concatenate([table.starts[:2], table.starts[1:] + 2])
    return Table(
        np.insert(table.values, 3, largest), starts, np.insert(table.lines, 1, table.lines[1])
    )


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
    has_x, has_z, field = matrix.values & 1 == 1, matrix.values > 1, get_field(2)
    rows = np.r_[matrix.entry_rows[has_x], matrix.entry_rows[has_z]]
    columns = np.r_[matrix.indices[has_x], matrix.indices[has_z] + matrix.columns]
    shape, ones = (matrix.rows, 2 * matrix.columns), np.ones(len(rows), np.uint8)
    paulis = SparseMatrix.from_entries(rows, columns, ones, shape, field)
    return Reading((paulis,), field, columns="blocks", notes=("values as 1 = X, 2 = Z, 3 = Y",))


def read(text: Text, options: ReadOptions) -> Reading:
    table = Table.parse_cells(text.body)
    if head := row_lists.find_head(table):
        if row_lists.lists_only_rows(head):
            return row_lists.read(table, head, options)
        table = table if head.has_largest else _with_largest_degrees(table, head)
    if len(table) < 2 or table.lengths[0] not in (2, 3) or table.lengths[1] != 2:
        raise InputError("an alist begins with a line 'columns rows [q]' and two largest degrees")
    n, m, *order = table.row(0)
    check_size(m, n, len(table.values))
    if not n:
        raise InputError(f"line {table.lines[0]}: an alist needs at least one column")
    field = (options.with_field(order[0]) if order else options).field
    lists, degrees = _split(table, n, m, not order)
    notes: tuple[str, ...] = ()
    count = int(degrees[:n].sum())
    has_values = len(lists.offsets) == 4 * count > 0
    is_pauli = has_values and (field.q == 2 or (field.q == 4 and options.kind in PAULI_KINDS))
    if has_values:
        values, field = (
            _values_below(lists, degrees[n:], count),
            get_field(4) if is_pauli else field,
        )
        check_range(
            lists.values[2 * count :],
            1,
            field.q - 1,
            lambda at: lists.place(2 * count + at),
            "values",
        )
        values, notes = (
            as_elements(values, field, lists.place, options.entries),
            (f"entries as {options.entries or 'elements'}",),
        )
    elif order:
        meaning = options.entries or _meaning(lists, field)
        values = as_elements(lists.values, field, lists.place, meaning)
        notes = (f"entries as {meaning}",)
    else:
        values = np.ones(len(lists.values), np.uint8)
    for found, stated in zip((degrees[:n], degrees[n:]), table.row(1), strict=True):
        if found.max(initial=0) > stated:
            raise InputError(
                f"line {table.lines[1]}: the largest degree is given as {stated}, but a list has "
                f"{found.max()} entries"
            )
    matrix = lists.half(0, degrees[:n], m, values, field).transposed
    if len(degrees) > n:
        _check_halves(matrix, lists.half(count, degrees[n:], n, values, field), field)
    else:
        _check_lone_half(table, lists, degrees, matrix)
    return _as_paulis(matrix, text, options) if is_pauli else Reading((matrix,), field, notes=notes)


def _check_lone_half(table: Table, lists: _Lists, degrees: Array, matrix: SparseMatrix) -> None:
    """With no second half to compare, the lines and the header must vouch for the first."""
    by_line = lists.degrees_by_line()
    fits = np.array_equal(by_line[by_line > 0], degrees[degrees > 0])
    if not fits or matrix.row_weights.max(initial=0) > table.row(1)[1]:
        raise InputError(f"line {table.lines[1]}: the alist's lists do not have its stated degrees")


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
