"""Dense matrices as people type, paste and export them."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._base import InputError
from distverify._codes.limits import check_limit
from distverify._io import pasted, quasi_cyclic, sections
from distverify._io.claims import Claim, with_stated_field
from distverify._io.entries import Place, as_elements
from distverify._io.options import ReadOptions, declaration
from distverify._io.preamble import is_title, strip_comment
from distverify._io.reading import Reading
from distverify._io.source import MAX_FILE_BYTES
from distverify._io.table import Table, format_rows

_INDEX_NAME = re.compile(r"[\"']?(?:unnamed: ?0|index|idx|id|rows?|checks?|)[\"' ]*[,;\t]", re.I)
_DECIMAL_COMMA = re.compile(r"(?<![\d,])(\d+),0+(?![\d,])")
_QUOTED_COMMA = re.compile(r'"\d+,\d+"')
_DIGIT_GROUPS = re.compile(r"[0-9]{2,}(?:[ \t|]+[0-9]{2,})*|[0-9]\|[0-9]")
_ENDS_IN_ENTRIES = re.compile(r"\d[\s,;]*\d[\s,;]*$")
_TRUTHS = {"true": "1", "false": "0", '"': "", "'": ""}


def _numbered_rows(text: str) -> tuple[list[int], list[str]]:
    lines, rows = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if (row := strip_comment(line)).strip(" \t,;\"'"):
            lines.append(number)
            rows.append(row)
    if len(rows) == 1 and ";" in rows[0]:
        pieces = rows[0].strip("; \t").split(";")
        if _DECIMAL_COMMA.search(rows[0]) and "," not in _DECIMAL_COMMA.sub("", rows[0]):
            raise InputError(
                f"line {lines[0]}: commas may be decimal points or separators here; put each row "
                "on its own line, with one kind of separator"
            )
        if any(len(piece.replace(",", " ").split()) > 1 for piece in pieces):
            return lines * len(pieces), pieces
    return lines, rows


def _separator(row: str) -> str:
    if ";" in row.rstrip("; \t"):
        return ";"
    if "," in row and not re.search(r"\d,\d+\t", row):
        return ","
    return "\t" if "\t" in row.strip() else " "


def _spaced(line: int, row: str, separator: str) -> str:
    """The row with spaces as its only separator. Empty cells at its end do not count."""
    if _QUOTED_COMMA.search(row):
        raise InputError(f"line {line}: a quoted cell has a comma; write whole numbers without one")
    row = row.lower().replace("|", separator)
    for word, replacement in _TRUTHS.items():
        row = row.replace(word, replacement)
    row = row.rstrip(" \t;" + separator)
    if separator in ";\t":
        row = _DECIMAL_COMMA.sub(r"\1", row)
    spaced = row.replace(separator, " ")
    if separator in ",;":
        if re.search(f"(?:^|{separator})[ \t]*{separator}", row):
            raise InputError(f"line {line}: a cell is empty; write 0 for a zero")
        if len(spaced.split()) != row.count(separator) + 1:
            raise InputError(f"line {line}: entries must be separated by {separator!r} throughout")
    return spaced


def _is_unbroken(rows: list[str], field: Field) -> bool:
    """Digits without separators, perhaps in the same groups on each row."""
    if not _DIGIT_GROUPS.fullmatch(rows[0].strip(" \t\"',;")):
        return False
    groups = rows[0].split()
    if len(groups) == 1:
        return field.q <= 10 or any(re.match(r"\s*0[0-9]", row) for row in rows)
    sizes = list(map(len, groups))
    return field.q <= 10 and all(list(map(len, row.split())) == sizes for row in rows)


def parse_digits(lines: list[int], rows: list[str], field: Field) -> Table:
    if field.q > 10:
        raise InputError(f"line {lines[0]}: entries over {field} need separators between them")
    spaced = (" ".join(row.strip(" \t\"',;").replace("|", "")) for row in rows)
    return Table.parse("\n".join(spaced) + "\n", lines)


def _counts_up(values: Array) -> bool:
    first = int(values[0])
    return first in (0, 1) and np.array_equal(values, np.arange(first, first + len(values)))


def _is_labels(values: Array, what: str, line: int, is_csv: bool, options: ReadOptions) -> bool:
    """Whether a first row or column only numbers the others, as pandas writes it."""
    if len(values) < 3 or not _counts_up(values) or options.format == "text":
        return False
    if options.lift is None and values[-1] >= options.field.q:
        return True
    if is_csv:
        raise InputError(
            f"line {line}: the first {what} counts up, so it may be labels or entries; delete it, "
            "or give --format text to keep it"
        )
    return False


def _names_index(header: str, dense: Array) -> bool:
    """A header has a name for each column, and an index has no label twice."""
    if not (index := _INDEX_NAME.match(header)):
        return False
    names = [name for name in re.split("[,;\t]", header[index.end() :]) if name.strip()]
    return len(names) == dense.shape[1] - 1 and len(np.unique(dense[:, 0])) == len(dense)


def _without_labels(
    table: Table, header: str, is_csv: bool, options: ReadOptions
) -> tuple[Table, Array, list[str]]:
    notes, line, has_index = [], table.lines[0], False
    first, widths = table[:1].values, table.lengths
    if (
        len(table) > 1
        and widths[0] == 2 != widths[1]
        and first.tolist() == [len(table) - 1, widths[1]]
    ):
        table, notes = table[1:], [f"sizes on line {line}"]
    elif len(table) > 1:
        labels_rows = widths[1] == widths[0] + 1 and _counts_up(table.values[table.starts[1:-1]])
        if (labels_rows and _counts_up(first)) or _is_labels(first, "row", line, is_csv, options):
            table, has_index, notes = table[1:], labels_rows, [f"header on line {line}"]
    dense = table.rectangle(table.lengths[0], f"as on line {table.lines[0]}")
    if (
        has_index
        or _names_index(header, dense)
        or _is_labels(dense[:, 0], "column", line, is_csv, options)
    ):
        return table, dense[:, 1:], [*notes, "first column as row labels"]
    return table, dense, notes


def _without_headings(text: str) -> tuple[str, list[Claim]]:
    """Blank the titles between blocks of rows. Other words stay, and are errors."""
    claims: list[Claim] = []
    lines = text.split("\n")
    for index, line in enumerate(lines):
        words = strip_comment(line[:1000])
        is_worded = words.lstrip()[:1].isalpha() and not _ENDS_IN_ENTRIES.search(words)
        if is_worded and is_title(words, above_numbers=True):
            found = sections.of_line(words, index + 1)
            if any(claim.topic in ("role", "hint") for claim in found):
                lines[index] = ""
                claims += found
    return "\n".join(lines) if claims else text, claims


def _dividers(lines: list[int], rows: list[str], text: str) -> Iterator[Claim]:
    """A bar that halves the rows, and a single blank line between the rows."""

    def is_halved(row: str) -> bool:
        halves = [re.findall(r"[^\s,;]+", half) for half in re.split(r"\|+", row.strip(" \t|"))]
        sizes = [len(half[0]) if len(half) == 1 else len(half) for half in halves]
        return len(sizes) == 2 and sizes[0] == sizes[1]

    barred = [row for row in rows if "|" in row.strip(" \t|")]
    if barred and all(map(is_halved, barred)):
        yield Claim("halves", "blocks", f"the bar on line {lines[0]}", line=lines[0])
    gaps = (np.diff(lines) > 1).nonzero()[0].tolist()
    if len(gaps) == 1:
        above, below = lines[gaps[0]], lines[gaps[0] + 1]
        if not all(line.strip(" \t,;") for line in text.split("\n", below)[above : below - 1]):
            yield Claim("gap", gaps[0] + 1, f"the blank line above line {below}", line=below)


def read(text: str, options: ReadOptions, header: str = "") -> Reading:
    """`header` is the title line just above, which may name an index column."""
    text, claims = _without_headings(text)
    is_pasted = pasted.START.match(re.sub("[#%].*", "", text[: 1 << 16])) is not None
    if is_pasted:
        lines, rows, order, named = pasted.split_rows(text)
        claims += named
        options = with_stated_field(options, named)
        options = options.with_field(order) if order else options
        if not all(row.strip(" \t,;|\"'") for row in rows):
            raise InputError(f"line {lines[0]}: the matrix has an empty row")
    else:
        lines, rows = _numbered_rows(text)
    notes = []
    if len(rows) > 1 and not is_pasted and (index := _INDEX_NAME.match(rows[0])):
        labels = [int(label) for label in re.findall("[0-9]{1,9}", rows[0][index.end() :])]
        is_indented = index[0] == "\t" and rows[1].startswith("\t")
        if labels and not is_indented and _counts_up(np.array(labels)):
            header, notes = rows.pop(0), [f"header on line {lines.pop(0)}"]
    if not rows:
        raise InputError("there is no matrix in it")
    field, separator = options.field, _separator(rows[0])
    if options.lift is None and _is_unbroken(rows, field):
        table = parse_digits(lines, rows, field)
    else:
        spaced = (_spaced(line, row, separator) for line, row in zip(lines, rows, strict=True))
        table = Table.parse("\n".join(spaced) + "\n", lines)
    if not len(table):
        raise InputError("there is no matrix in it")
    if is_pasted:
        dense = table.rectangle(table.lengths[0], "as in the first row")
    else:
        table, dense, dropped = _without_labels(table, header, separator != " ", options)
        notes += dropped

    def place(entry: int) -> str:
        return f"line {table.lines[entry // dense.shape[1]]}"

    reading, lift = from_dense(dense, options, place, notes), options.lift or 1
    if options.lift is None:
        claims += _dividers(table.lines.tolist(), rows, text)
    return replace(reading, claims=tuple(claims), lines=table.lines.repeat(lift), lift=lift)


def from_dense(dense: Array, options: ReadOptions, place: Place, notes: list[str]) -> Reading:
    field = options.field
    if options.lift is not None:
        matrix = quasi_cyclic.expand(dense, options.lift, field, place)
        return Reading((matrix,), field, notes=(*notes, f"lifted by {options.lift}"))
    if options.entries is None and dense.min(initial=0) == -1:
        raise InputError(
            f"{place(int(dense.argmin()))}: -1 is not an entry over {field}; for a quasi-cyclic "
            "base matrix give --lift, and otherwise reduce the entries first"
        )
    elements = as_elements(dense, field, place, options.entries)
    return Reading((SparseMatrix.from_dense(elements),), field, notes=tuple(notes))


def write(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[str]:
    check_limit(2 * matrix.rows * matrix.columns, MAX_FILE_BYTES, "bytes of dense text")
    yield declaration(kind, field)
    if not matrix.rows:
        yield from format_rows(np.zeros((1, matrix.columns), np.uint8))
    step = max(1, (1 << 20) // max(matrix.columns, 1))
    for first in range(0, matrix.rows, step):
        rows = np.arange(first, min(first + step, matrix.rows))
        yield from format_rows(matrix.take_rows(rows).to_dense())
