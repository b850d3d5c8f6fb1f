"""Matrix Market, and QDistRnd's extension of it to finite fields (MTXE)."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, symplectic
from distverify._base import InputError, quote
from distverify._codes.limits import check_size
from distverify._io import entries
from distverify._io.captions.claims import Claim
from distverify._io.formats.registry import MATRIX_MARKET
from distverify._io.options import ReadOptions, format_polynomial
from distverify._io.reading import PAULI_KINDS, Reading, Text
from distverify._io.table import Table, format_rows, line_at

_FIRST_DATA = re.compile(r"^[ \t]*[^%#\s]", re.M)
_FIELD_LINE = re.compile(r"^[ \t]*%+[ \t]*Field[ \t]*:(.*)", re.I | re.M)
_FIELD = re.compile(r"\s*(?:GF|Z)\(([0-9]{1,9})(?:\^([0-9]))?\)", re.I)
_POLYNOMIAL = re.compile(r"PrimitiveP\(x\):?(.*?)(?:\b[a-z]{2}|$)", re.I)
_FORMAT = re.compile(r"Format:\s*(\S*)", re.I)
_FORMATS = {"powerint": "powers", "vectorint": "elements", "additiveint": "residues"}
# The format leaves the column order to the caller, but QDistRnd's files say it in these words.
_INTERLEAVED = re.compile(r"(?<!not )(?<!non-)\binter(?:calat|leav)ed col", re.I)
_VALUES_PER_ENTRY = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "complex": 2}
_BANNER_WORDS = (
    ("coordinate", "array"),
    tuple(_VALUES_PER_ENTRY),
    ("general", "symmetric", "skew-symmetric"),
)


def _banner(text: str) -> tuple[list[str], str]:
    """The banner's last three words, and the comments that follow it."""
    if not (banner := re.search(MATRIX_MARKET, text)):
        raise InputError("a Matrix Market file must begin with %%MatrixMarket matrix")
    words = [*re.findall(r"[^\s,;]+", banner[1].lower()), "", "", ""][:3]
    for word, choices in zip(words, _BANNER_WORDS, strict=True):
        if word not in choices:
            raise InputError(
                f"line {line_at(text, banner.start())}: expected one of {', '.join(choices)}, "
                f"not {quote(word)}"
            )
    if not (data := _FIRST_DATA.search(text, banner.end())):
        raise InputError("the line with the numbers of rows and columns is missing")
    return words, text[banner.end() : data.start()]


def _with_field_line(line: str, options: ReadOptions) -> tuple[ReadOptions, str]:
    """The options with the stated field, and what the entries mean."""
    if not (order := _FIELD.match(line)):
        raise InputError(f"the Field line must name a field such as GF(7), not {quote(line)}")
    options = options.with_field(int(order[1]) ** int(order[2] or 1))
    meaning = "residues" if options.field.m == 1 else "powers"
    if options.field.m > 1 and (polynomial := _POLYNOMIAL.search(line)):
        options = options.with_field(options.field.q, polynomial[1].strip())
    if named := _FORMAT.search(line):
        if named[1].lower() not in _FORMATS:
            raise InputError(
                f"Format must be AdditiveInt, PowerInt or VectorInt, not {quote(named[1])}"
            )
        meaning = _FORMATS[named[1].lower()]
    return options, options.entries or meaning


def _elements(
    values: Array, field: Field, place: entries.Place, meaning: str | None, has_signs: bool
) -> Array:
    if meaning == "residues":
        return (values % field.p).astype(np.uint8)
    if meaning is None and field.m > 1 and (values != 1).any():
        raise InputError(
            f"without a Field line, numbers over {field} may be elements or, as in QDistRnd, "
            "powers of the primitive element: give --entries elements or --entries powers"
        )
    if has_signs and meaning != "powers":
        values = np.where(values == -1, field.p - 1, values)
    return entries.as_elements(values, field, place, meaning)


def _cells(
    table: Table, layout: str, parts: int, symmetry: str
) -> tuple[tuple[int, int], Array, Array, Array]:
    """The shape, then each line's row, column and values."""
    is_sparse = layout == "coordinate"
    sizes = "rows, columns and entries" if is_sparse else "rows and columns"
    rows, columns, *stated = table[:1].rectangle(2 + is_sparse, sizes)[0].tolist()
    where, body = f"line {table.lines[0]}", table[1:]
    if symmetry != "general" and rows != columns:
        raise InputError(f"{where}: a {symmetry} matrix must be square, not {rows} x {columns}")
    triangle = rows * (rows + (1 if symmetry == "symmetric" else -1)) // 2
    count = stated[0] if is_sparse else rows * columns if symmetry == "general" else triangle
    if count != len(body):
        raise InputError(f"{where}: the header promises {count} entries, but {len(body)} follow")
    check_size(rows, columns, count)
    if not is_sparse:
        if symmetry == "general":
            column, row = np.divmod(np.arange(count, dtype=np.int32), max(rows, 1))
        else:
            column, row = np.triu_indices(rows, symmetry != "symmetric")
        return (rows, columns), row, column, body.rectangle(parts, layout)
    numbers = body.rectangle(2 + parts, "a row, a column and the banner's kind of value")
    for axis, (name, size) in enumerate((("rows", rows), ("columns", columns))):
        entries.check_range(numbers[:, axis], 1, size, entries.on_lines(body.lines), name)
    return (rows, columns), numbers[:, 0] - 1, numbers[:, 1] - 1, numbers[:, 2:]


def read(text: Text, options: ReadOptions) -> Reading:
    (layout, number_type, symmetry), comments = _banner(text.body)
    parts, meaning = _VALUES_PER_ENTRY[number_type], options.entries
    if layout == "array" and not parts:
        raise InputError("a pattern matrix must be in the coordinate layout, not array")
    if field_line := _FIELD_LINE.search(comments):
        options, meaning = _with_field_line(field_line[1], options)
    field, table = options.field, Table.parse_cells(text.body)
    shape, rows, columns, numbers = _cells(table, layout, parts, symmetry)
    lines = table.lines[1:].repeat(2) if parts == 2 else table.lines[1:]
    if parts:
        # MTXE files that suit any prime field have -1, and leave the field to the caller.
        has_signs = parts == 2 or options.q is not None
        values = _elements(numbers, field, entries.on_lines(lines), meaning, has_signs)
    else:
        values = np.ones((len(rows), 1), np.uint8)
    if symmetry != "general":
        off = rows != columns
        if symmetry != "symmetric" and values[~off].any():
            raise InputError("a skew-symmetric matrix cannot have entries on its diagonal")
        mirrored = values[off] if symmetry == "symmetric" else field.negate[values[off]]
        rows, columns = np.r_[rows, columns[off]], np.r_[columns, rows[off]]
        lines = np.r_[lines, lines[off.repeat(values.shape[1])]]
        values = np.concatenate([values, mirrored])
    if parts == 2:
        rows, columns = rows.repeat(2), (2 * columns[:, None] + np.arange(2)).ravel()
        shape = shape[0], 2 * shape[1]
    notes: tuple[str, ...] = ("entries as powers",) * (meaning == "powers")
    if (columns[1:] >= columns[:-1]).all():
        # MATLAB lists the entries by columns, and transposing them is faster than sorting.
        matrix = SparseMatrix.from_entries(columns, rows, values.ravel(), shape[::-1], field)
        matrix = matrix.transposed
    else:
        matrix = SparseMatrix.from_entries(rows, columns, values.ravel(), shape, field)
    if len(matrix.indices) < len(rows):
        # SciPy adds repeated entries. QDistRnd keeps the last, and in a symmetric file they may
        # be the other triangle.
        if field_line or parts == 2 or field.m > 1 or meaning == "powers" or symmetry != "general":
            entries.check_distinct_cells(rows, columns, shape[1], entries.on_lines(lines))
        elif (repeat := entries.first_repeat(rows, columns, shape[1])) is not None:
            notes += (
                f"repeated entries added modulo {field.p}, the first on line {lines[repeat]}",
            )
    is_stated = field_line and _POLYNOMIAL.search(field_line[1])
    claims = (Claim("polynomial", field.polynomial, "the Field line"),) if is_stated else ()
    reading = Reading((matrix,), field, notes=notes, claims=claims)
    if parts == 2:
        return replace(reading, kind="stabilizer", columns="interleaved")
    is_open = not options.columns and options.kind in (None, *PAULI_KINDS)
    if is_open and _INTERLEAVED.search(comments):
        notes = (*reading.notes, "columns x0 z0 x1 z1 ..., as its comment says")
        return replace(reading, kind="stabilizer", columns="interleaved", notes=notes)
    return reading


def write(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[str]:
    """Paulis, which come as [X|Z], are written as complex pairs."""
    rows, columns, values = matrix.entry_rows, matrix.indices, matrix.values[:, None]
    width = matrix.columns
    if kind in PAULI_KINDS:
        width //= 2
        rows, columns, values = symplectic.factors(symplectic.interleave(matrix))
    number_type = "complex" if kind in PAULI_KINDS else "integer"
    yield f"%%MatrixMarket matrix coordinate {number_type} general\n"
    if field.m > 1:
        suffix = "" if entries.is_primitive(field) else " Format: VectorInt"
        yield f"% Field: {field} PrimitiveP(x): {format_polynomial(field)}{suffix}\n"
        values = entries.as_powers(values, field) if entries.is_primitive(field) else values
    elif field.q > 2:
        yield f"% Field: {field}\n"
    if kind not in (None, "stabilizer"):
        yield f"% distverify: kind={kind}\n"
    yield f"{matrix.rows} {width} {len(rows)}\n"
    yield from format_rows(np.column_stack([rows + 1, columns + 1, values]))
