"""Sparse matrices as MATLAB, Octave and SciPy print them: a line "(row, column) value" for each."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import InputError, quote
from distverify._io.captions import keyed, sections
from distverify._io.captions.claims import Claim, about, stated_length, with_stated_field, without
from distverify._io.captions.preamble import is_title, without_comments
from distverify._io.entries import from_listed_cells, on_lines
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading, Text
from distverify._io.table import Table, check_nothing_elided

_CELL = re.compile(
    r"(?im)^[ \t]{0,99}[(\[] ?[0-9]{1,19} ?,( {0,19})[0-9]{1,19}[)\]](?:[ \t]{0,99}(->|=)|[ \t,;])"
    r"[ \t]{0,99}(?:[-+.0-9e]{1,40}|true|false)[ \t,;]{0,99}$"
)
# Many lines are taken at once, but not so many that a time limit would have to wait.
_CELLS = re.compile(rf"(?im)(?:{_CELL.pattern[5:]}\n){{1,5000}}")
_PUNCTUATION = str.maketrans("()[],;=", " " * 7)
_NAME = re.compile(r"\s*(\w+)\s*=(?!\s*\d)(.*)")
_HEADER = re.compile(r"sparse|stored elements|coords\s+values", re.IGNORECASE)
_SHAPE = re.compile(r"(?:rows = |shape \(|^\W*)(\d{1,9}) ?(?:, cols = |, |[x×] ?)(\d{1,9})", re.I)  # noqa: RUF001
_COUNT = re.compile(r"nnz = (\d{1,9})|(\d{1,9}) (?:nonzero|stored element)", re.IGNORECASE)
_FROM_ZERO = re.compile(r"stored elements|coords", re.IGNORECASE)


def recognises(head: str) -> bool:
    return bool(_CELL.search(head))


@dataclass
class _Print:
    name: str = ""
    header: str = ""
    shape: tuple[int, int] | None = None
    first: int | None = None  # the number of the first row and column
    line: int = 0  # that of the first cell
    cells: list[Array] = field(default_factory=list)  # each one's line, row, column and value

    def add(self, cells: re.Match[str], line: int) -> None:
        # Only SciPy has a space after the comma and no arrow.
        if self.first is None and (cells[2] or not cells[1]):
            self.first = 1
        words = cells[0].lower().replace("->", " ").replace("true", "1").replace("false", "0")
        table = Table.parse(words.translate(_PUNCTUATION), range(line, line + words.count("\n")))
        self.cells.append(np.column_stack([table.lines, table.values.reshape(-1, 3)]))
        self.line = self.line or line

    def describe(self, words: str) -> None:
        self.header += words
        if shape := _SHAPE.search(words):
            self.shape = int(shape[1]), int(shape[2])
        if _FROM_ZERO.search(words):
            self.first = 0

    def matrix(self, options: ReadOptions, length: int | None, notes: list[str]) -> SparseMatrix:
        lines, rows, columns, values = np.concatenate(self.cells).T
        if (count := _COUNT.search(self.header)) and int(count[1] or count[2]) != len(rows):
            raise InputError(
                f"line {self.line}: {count[1] or count[2]} entries are promised, but "
                f"{len(rows)} follow"
            )
        first = 0 if min(rows.min(), columns.min()) == 0 else self.first
        if first is None:
            raise InputError(
                f"line {self.line}: the rows and columns may be counted from 0 or from 1; add "
                "the line (0, 0) 0 if from 0, and otherwise write (1,2) without the space"
            )
        height, width = (int(indices.max()) + 1 - first for indices in (rows, columns))
        shape = self.shape or (height, length or width)
        notes.append(f"positions counted from {first}")
        if not self.shape and not length:
            notes.append("no column after the last that is named, unless a title gives the shape")
        return from_listed_cells(rows, columns, values, shape, first, options, on_lines(lines))


def _prints(text: str, comments: list[Claim]) -> tuple[list[_Print], list[Claim]]:
    prints, claims = [_Print()], list[Claim]()
    text, at, number = without_comments(text), 0, 0
    while at < len(text):
        last, cells = prints[-1], _CELLS.match(text, at)
        stop = cells.end() if cells else text.index("\n", at) + 1
        line, number, at = text[at : stop - 1], number + 1, stop
        if cells:
            last.add(cells, number)
            number += line.count("\n")
        elif (name := _NAME.fullmatch(line[:1000])) and (
            _HEADER.search(name[2]) or not name[2].strip(" \t,;")
        ):
            prints.append(_Print(name[1]))
            prints[-1].describe(name[2])
        elif line.strip(" \t,;"):
            check_nothing_elided(number, "..." if line.split() == [":", ":"] else line)
            if last.cells or not (
                (is_header := _HEADER.search(line)) or is_title(line[:1000], True)
            ):
                raise InputError(
                    f"line {number}: expected (row, column) and a value, not {quote(line.strip())}"
                )
            said = sections.of_line(line, number)
            if is_header:
                last.describe(line[:1000])
            claims += without(said, "shape", "classical") if is_header else said
    if empty := next((one for one in prints if one.name and not one.cells), None):
        raise InputError(f"{quote(empty.name)} has no entries")
    prints = [one for one in prints if one.cells]
    if len({one.name for one in prints} - {""}) < len(prints) > 1:
        raise InputError(f"line {prints[1].line}: a second matrix begins here; name each, as Hx =")
    if len(prints) == 1 and not prints[0].shape:
        prints[0].shape = next(iter(about(comments + claims, "shape")), None)
    return prints, claims


def read(text: Text, options: ReadOptions) -> Reading:
    prints, claims = _prints(text.body, text.claims)
    options, named = with_stated_field(options, claims), {one.name: one for one in prints}
    length = None if about(text.claims + claims, "family") else stated_length(text.claims + claims)
    notes: list[str] = []
    rows = {one.name: one.shape[0] if one.shape else sum(map(len, one.cells)) for one in prints}
    reading = keyed.read_variables(
        rows, [], lambda name, stated: named[name].matrix(stated, length, notes), options
    )
    return replace(reading, claims=(*claims, *reading.claims), notes=tuple(dict.fromkeys(notes)))
