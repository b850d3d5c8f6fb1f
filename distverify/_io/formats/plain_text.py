"""Dense matrices as people type, paste and export them."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, get_field
from distverify._base import InputError
from distverify._codes.limits import check_limit
from distverify._io.captions import sections
from distverify._io.captions.claims import Claim, about, agreed, stated_length, with_stated_field
from distverify._io.captions.preamble import (
    is_program,
    is_statement,
    is_title,
    strip_comment,
    without_comments,
)
from distverify._io.entries import from_listed_cells
from distverify._io.formats.dense import (
    DECIMAL_COMMA,
    SUPPORTS_ADVICE,
    dividers,
    from_dense,
    parse_rows,
    separator_of,
)
from distverify._io.options import ReadOptions, declaration
from distverify._io.pasted import scripts, symbols
from distverify._io.reading import Reading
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
        if DECIMAL_COMMA.search(rows[0]) and "," not in DECIMAL_COMMA.sub("", rows[0]):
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
        is_header = widths[0] == widths[1] and _is_labels(first, "row", line, is_csv, options)
        if is_header or (labels_rows and _counts_up(first)):
            table, has_index, notes = table[1:], labels_rows, [f"header on line {line}"]
    advice = f"; {SUPPORTS_ADVICE}" * bool(table.values.max() >= options.field.q)
    dense = table.rectangle(table.lengths[0], f"as on line {table.lines[0]}", advice)
    if (
        has_index
        or _names_index(header, dense)
        or _is_labels(dense[:, 0], "column", line, is_csv, options)
    ):
        return table, dense[:, 1:], [*notes, "first column as row labels"]
    return table, dense, notes


def _without_headings(text: str, is_script: bool) -> tuple[str, list[Claim]]:
    """Blank the titles between blocks of rows. Other words stay, and are errors."""
    claims: list[Claim] = []
    lines = text.split("\n")
    for index, line in enumerate(lines):
        words = strip_comment(line[:1000])
        is_worded = words.lstrip()[:1].isalpha() and not _ENDS_IN_ENTRIES.search(words)
        if is_worded and (
            _CHANGE.match(words)
            or (is_script and (is_statement(words) or _OPERATION.search(words)))
        ):
            continue
        if is_worded and is_title(words, above_numbers=True):
            found = sections.of_line(words, index + 1)
            if any(claim.topic in ("role", "hint") for claim in found):
                lines[index] = ""
                claims += found
    return "\n".join(lines) if claims else text, claims


def _read_rows(text: str, options: ReadOptions, titles: list[str], said: list[Claim]) -> Reading:
    header = titles[-1] if titles else ""  # it may name an index column
    (lines, rows), notes = _numbered_rows(text), []
    if len(rows) > 1 and (index := _INDEX_NAME.match(rows[0])):
        labels = [int(label) for label in re.findall("[0-9]{1,9}", rows[0][index.end() :])]
        is_indented = index[0] == "\t" and rows[1].startswith("\t")
        if labels and not is_indented and _counts_up(np.array(labels)):
            header, notes = rows.pop(0), [f"header on line {lines.pop(0)}"]
    words = symbols.Words(options)
    if not rows or not len(table := parse_rows(lines, rows, words)):
        raise InputError("there is no matrix in it")
    options = with_stated_field(words.with_gap_field(options), said)
    table, dense, dropped = _without_labels(table, header, separator_of(rows[0]) != " ", options)

    def place(entry: int) -> str:
        return f"line {table.lines[entry // dense.shape[1]]}"

    reading = from_dense(words.elements(dense, options, place), options, place, notes + dropped)
    claims = dividers(table.lines.tolist(), rows, text) if options.lift is None else ()
    lines_of_rows = table.lines.repeat(reading.lift)
    return replace(reading, claims=(*claims, *words.claims()), lines=lines_of_rows)


def _read_supports(text: str, options: ReadOptions, claims: list[Claim]) -> Reading:
    """Rows that list their columns, on a line each or as a list of lists."""
    if "[" in text and (listed := _LIST_OF_LISTS.fullmatch(without_comments(text))):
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


def _read_numbers(
    read_dense: Callable[[], Reading], text: str, options: ReadOptions, claims: list[Claim]
) -> Reading:
    """Words about column indices may also stand above a dense matrix, so the numbers decide."""
    claim = about(claims, "supports").get(True)
    try:
        reading = read_dense()
    except InputError:
        if not claim or options.field.q > 2:
            raise
        return _read_supports(text, options, claims)
    if claim and lists_supports(text, claims):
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
    parts = [
        np.isin(digits.to_dense(), [digit for digit in letters if letters[digit] in both])
        for both in ("XY", "ZY")
    ]
    paulis = SparseMatrix.from_dense(np.hstack(parts).astype(np.uint8))
    notes = (*reading.notes, f"digits as Paulis, as {legend.source} says")
    claims = tuple(claim for claim in reading.claims if claim.topic not in ("halves", "gap"))
    return Reading((paulis,), get_field(2), "stabilizer", "blocks", notes, claims, reading.lines)


def read(text: str, options: ReadOptions, titles: list[str], claims: list[Claim]) -> Reading:
    """`titles` are the lines above the text, and `claims` are theirs and those of its comments."""
    is_script = is_program(text)
    text, headings = _without_headings(text, is_script)
    claims, legend = claims + headings, agreed(claims + headings, "letters", "keep one")
    if legend:
        options = options.with_field(4) if options.q != 2 else replace(options, q=4)
    read_dense = partial(scripts.read if is_script else _read_rows, text, options, titles, claims)
    reading = _read_numbers(read_dense, text, options, claims)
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
