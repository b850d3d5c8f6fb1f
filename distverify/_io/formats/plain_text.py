"""Dense matrices as people type, paste and export them."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._base import InputError
from distverify._codes.limits import check_limit
from distverify._io.captions import sections
from distverify._io.captions.claims import Claim
from distverify._io.captions.preamble import is_title, strip_comment, without_comments
from distverify._io.formats.dense import (
    DECIMAL_COMMA,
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


def _without_headings(text: str, is_script: bool) -> tuple[str, list[Claim]]:
    """Blank the titles between blocks of rows. Other words stay, and are errors."""
    claims: list[Claim] = []
    lines = text.split("\n")
    for index, line in enumerate(lines):
        words = strip_comment(line[:1000])
        is_worded = words.lstrip()[:1].isalpha() and not _ENDS_IN_ENTRIES.search(words)
        is_worded = is_worded and not (is_script and scripts.STATEMENT.match(words))
        if is_worded and is_title(words, above_numbers=True):
            found = sections.of_line(words, index + 1)
            if any(claim.topic in ("role", "hint") for claim in found):
                lines[index] = ""
                claims += found
    return "\n".join(lines) if claims else text, claims


def _read_rows(text: str, options: ReadOptions, header: str) -> Reading:
    """`header` is the title line just above, which may name an index column."""
    (lines, rows), notes = _numbered_rows(text), []
    if len(rows) > 1 and (index := _INDEX_NAME.match(rows[0])):
        labels = [int(label) for label in re.findall("[0-9]{1,9}", rows[0][index.end() :])]
        is_indented = index[0] == "\t" and rows[1].startswith("\t")
        if labels and not is_indented and _counts_up(np.array(labels)):
            header, notes = rows.pop(0), [f"header on line {lines.pop(0)}"]
    options = symbols.with_gap_field(without_comments(text), options)
    translator = symbols.Translator(options, {})
    if not rows or not len(table := parse_rows(lines, rows, translator)):
        raise InputError("there is no matrix in it")
    table, dense, dropped = _without_labels(table, header, separator_of(rows[0]) != " ", options)

    def place(entry: int) -> str:
        return f"line {table.lines[entry // dense.shape[1]]}"

    elements = symbols.as_residues(dense, options, place) if translator.has_marks else dense
    reading = from_dense(elements, options, place, notes + dropped)
    claims = dividers(table.lines.tolist(), rows, text) if options.lift is None else ()
    return replace(reading, claims=tuple(claims), lines=table.lines.repeat(reading.lift))


def read(text: str, options: ReadOptions, titles: list[str], claims: list[Claim]) -> Reading:
    """`titles` are the lines above the text, and `claims` are theirs and those of its comments."""
    is_script = scripts.is_script(text)
    text, headings = _without_headings(text, is_script)
    if is_script:
        reading = scripts.read(text, options, titles, claims + headings)
    else:
        reading = _read_rows(text, options, titles[-1] if titles else "")
    return replace(reading, claims=(*headings, *reading.claims))


def write(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[str]:
    check_limit(2 * matrix.rows * matrix.columns, MAX_FILE_BYTES, "bytes of dense text")
    yield declaration(kind, field)
    if not matrix.rows:
        yield from format_rows(np.zeros((1, matrix.columns), np.uint8))
    step = max(1, (1 << 20) // max(matrix.columns, 1))
    for first in range(0, matrix.rows, step):
        rows = np.arange(first, min(first + step, matrix.rows))
        yield from format_rows(matrix.take_rows(rows).to_dense())
