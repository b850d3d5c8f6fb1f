"""Dense matrices as people type, paste and export them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, get_field
from distverify._base import InputError
from distverify._codes.limits import check_limit
from distverify._codes.paulis import LETTERS, as_blocks
from distverify._io.captions import preamble, sections
from distverify._io.captions.claims import Claim, about, agreed, stated_length, with_stated_field
from distverify._io.captions.preamble import strip_comment
from distverify._io.entries import from_listed_cells, on_lines
from distverify._io.formats import dense
from distverify._io.options import ReadOptions, declaration
from distverify._io.pasted import scripts, symbols
from distverify._io.reading import Reading, Text
from distverify._io.source import MAX_FILE_BYTES
from distverify._io.table import Table, format_rows

_INDEX_NAME = re.compile(r"[\"']?(?:unnamed: ?0|index|idx|id|rows?|checks?|)[\"' ]*[,;\t]", re.I)
_LIST_OF_LISTS = re.compile(r"(\s*(?:\w+ *:?=\s*)?)\[(\s*\[[][0-9\s,]*)\][\s;]*")
_CHANGE = re.compile(r"\s*(\w+)\b[^=]*=.*\b\1\b")
_OPERATION = re.compile(r"[+*@^/]|[-&|]=|\bmod\b|^\s*(?:del|print|return)\b")
_ENDS_IN_ENTRIES = re.compile(r"\d[\s,;]*\d[\s,;]*$")


def _numbered_rows(text: str) -> tuple[list[int], list[str]]:
    lines, rows = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if (row := strip_comment(line)).strip(" \t,;\"'"):
            lines.append(number)
            rows.append(row)
    if len(rows) == 1 and ";" in rows[0]:
        pieces = rows[0].strip("; \t").split(";")
        if dense.DECIMAL_COMMA.search(rows[0]) and "," not in dense.DECIMAL_COMMA.sub("", rows[0]):
            raise InputError(
                f"line {lines[0]}: commas may be decimal points or separators here; put each row "
                "on its own line, with one kind of separator"
            )
        if any(len(piece.replace(",", " ").split()) > 1 for piece in pieces):
            return lines * len(pieces), pieces
    return lines, rows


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
            f"line {line}: the first {what} counts up, so it may be labels or entries; delete it "
            "if labels, or give --format text to keep it"
        )
    return False


def _names_index(header: str, cells: Array) -> bool:
    """A header has a name for each column, and an index has no label twice."""
    if not (index := _INDEX_NAME.match(header)):
        return False
    names = [name for name in re.split("[,;\t]", header[index.end() :]) if name.strip()]
    return len(names) == cells.shape[1] - 1 and len(np.unique(cells[:, 0])) == len(cells)


def _without_labels(
    table: Table, header: str, is_csv: bool, options: ReadOptions
) -> tuple[Table, Array, list[str]]:
    notes, line, has_index = [], table.lines[0], False
    first, widths = table[:1].values, table.lengths
    if len(table) > 1 and widths[1] != 2 and first.tolist() == [len(table) - 1, widths[1]]:
        table, notes = table[1:], [f"sizes on line {line}"]
    elif len(table) > 1:
        labels_rows = widths[1] == widths[0] + 1 and _counts_up(table.values[table.starts[1:-1]])
        is_header = widths[0] == widths[1] and _is_labels(first, "row", line, is_csv, options)
        if is_header or (labels_rows and _counts_up(first)):
            table, has_index, notes = table[1:], labels_rows, [f"header on line {line}"]
    advice = f"; {dense.SUPPORTS_ADVICE}" * bool(table.values.max() >= options.field.q)
    cells = table.rectangle(table.lengths[0], f"as on line {table.lines[0]}", advice)
    has_index = has_index or _names_index(header, cells)
    if has_index or _is_labels(cells[:, 0], "column", line, is_csv, options):
        return table, cells[:, 1:], [*notes, "first column as row labels"]
    return table, cells, notes


def _without_headings(text: str, is_script: bool) -> tuple[str, list[Claim]]:
    """Blank the titles between blocks of rows. Other words stay, and are errors."""
    claims: list[Claim] = []
    lines = text.split("\n")
    for index, line in enumerate(lines):
        words = strip_comment(line[:1000])
        if not words.lstrip()[:1].isalpha() or _ENDS_IN_ENTRIES.search(words):
            continue
        is_code = is_script and (preamble.is_statement(words) or _OPERATION.search(words))
        if not is_code and not _CHANGE.match(words) and preamble.is_title(words, True):
            found = sections.of_line(words, index + 1)
            if any(claim.topic in ("role", "hint") for claim in found):
                lines[index] = ""
                claims += found
    return "\n".join(lines) if claims else text, claims


def _read_rows(text: Text, options: ReadOptions) -> Reading:
    header = text.titles[-1] if text.titles else ""  # it may name an index column
    (lines, rows), notes = _numbered_rows(text.body), []
    if len(rows) > 1 and (index := _INDEX_NAME.match(rows[0])):
        labels = [int(label) for label in re.findall("[0-9]{1,9}", rows[0][index.end() :])]
        is_indented = index[0] == "\t" and rows[1].startswith("\t")
        if labels and not is_indented and _counts_up(np.array(labels)):
            header, notes = rows.pop(0), [f"header on line {lines.pop(0)}"]
    words = symbols.Words(options)
    if not rows or not len(table := dense.parse_rows(lines, rows, words)):
        raise InputError("there is no matrix in it")
    options = with_stated_field(words.with_gap_field(options), text.claims)
    is_csv = dense.separator_of(rows[0]) != " "
    table, cells, dropped = _without_labels(table, header, is_csv, options)
    place = on_lines(np.broadcast_to(table.lines[:, None], cells.shape))
    reading = dense.from_dense(words.elements(cells, options, place), options, place)
    marks = () if options.lift else dense.dividers(table.lines.tolist(), rows, text.body)
    claims, remarks = (*marks, *words.claims()), (*notes, *dropped, *reading.notes)
    return replace(reading, notes=remarks, claims=claims, lines=table.lines.repeat(reading.lift))


def _read_supports(text: str, options: ReadOptions, claims: list[Claim]) -> Reading:
    """Rows that list their columns, on a line each or as a list of lists."""
    if "[" in text and (listed := _LIST_OF_LISTS.fullmatch(preamble.without_comments(text))):
        inside = listed[2].replace(",", " ").split("]")[:-1]
        breaks = accumulate(row.count("\n") for row in [listed[1], *inside])
        rows_text = "\n".join(row.replace("\n", " ").replace("[", " ") for row in inside)
        table = Table.parse(rows_text + "\n", [1 + count for count in breaks][1:])
    else:
        table = Table.parse_cells(text)
    claim = about(claims, "supports")[True]
    columns, rows = table.values, np.arange(len(table)).repeat(table.lengths)
    if not len(table):
        raise InputError("there is no matrix in it")
    stated, length = agreed(claims, "first", "keep one"), stated_length(claims)
    if not stated and columns.min() > 0 and columns.max() != length:
        raise InputError(
            f"{claim.source} speaks of column indices; add a comment 'counted from 0' or 'counted "
            "from 1'"
        )
    first = stated.value if stated else int(columns.min() > 0)
    shape = len(table), length or int(columns.max()) + 1 - first
    ones = np.ones_like(columns)
    matrix = from_listed_cells(rows + first, columns, ones, shape, first, options, table.place)
    notes = [f"column indices counted from {first}"]
    notes += ["no column after the last that is named, unless a title gives n"] * (not length)
    return Reading((matrix,), options.field, notes=tuple(notes), lines=table.lines)


def lists_supports(text: str, claims: list[Claim]) -> bool:
    """Whether the numbers bear out a remark that they are column indices."""
    with suppress(InputError):
        return bool(about(claims, "supports") and _read_supports(text, ReadOptions(), claims))
    return False


def _read_numbers(text: Text, options: ReadOptions, is_script: bool) -> Reading:
    """Words about column indices may also stand above a dense matrix, so the numbers decide."""
    claim = about(text.claims, "supports").get(True)
    try:
        reading = (scripts.read if is_script else _read_rows)(text, options)
    except InputError:
        if not claim or options.field.q > 2:
            raise
        return _read_supports(text.body, options, text.claims)
    if claim and lists_supports(text.body, text.claims):
        raise InputError(
            f"{claim.source} speaks of column indices, but the numbers are also entries over "
            f"{options.field}; delete that remark if they are entries"
        )
    return reading


def _as_paulis(reading: Reading, legend: Claim) -> Reading:
    """From a matrix with a digit for each qubit."""
    letters = {0: "I", **dict(legend.value)}
    if letters[0] != "I" or sorted(letters.values()) != list("IXYZ") or len(reading.matrices) > 1:
        raise InputError(
            f"{legend.source} makes the digits Paulis, which needs one matrix, 0 for I, and one "
            "digit for each of X, Y and Z"
        )
    (digits,) = reading.matrices
    codes = np.array([LETTERS.index(letters[digit]) for digit in range(4)])[digits.values]
    paulis = as_blocks(digits.entry_rows, digits.indices, codes, digits.shape)
    notes = (*reading.notes, f"digits as Paulis, as {legend.source} says")
    claims = tuple(claim for claim in reading.claims if claim.topic not in ("halves", "gap"))
    return Reading((paulis,), get_field(2), "stabilizer", "blocks", notes, claims, reading.lines)


def read(text: Text, options: ReadOptions) -> Reading:
    is_script = preamble.is_program(text.body)
    body, headings = _without_headings(text.body, is_script)
    text = Text(body, text.titles, text.claims + headings)
    if legend := agreed(text.claims, "letters", "keep one"):
        options = options.with_field(4) if options.q != 2 else replace(options, q=4)
    reading = _read_numbers(text, options, is_script)
    reading = replace(reading, claims=(*headings, *reading.claims))
    return _as_paulis(reading, legend) if legend else reading


def write(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[str]:
    check_limit(2 * matrix.rows * matrix.columns, MAX_FILE_BYTES, "bytes of dense text")
    yield declaration(kind, field)
    if not matrix.rows:
        yield from format_rows(np.zeros((1, matrix.columns), np.uint8))
    step = max(1, (1 << 20) // max(matrix.columns, 1))
    for first in range(0, matrix.rows, step):
        rows = np.arange(first, min(first + step, matrix.rows))
        yield from format_rows(matrix.take_rows(rows).to_dense())
