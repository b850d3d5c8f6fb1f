"""Tables of many codes: a line "n,k,d", then rows of digits. The claimed d is never read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from distverify._algebra.sparse import SparseMatrix
from distverify._codes.limits import check_size
from distverify._errors import InputError
from distverify._io.entries import as_elements
from distverify._io.options import ReadOptions
from distverify._io.plain_text import parse_digits
from distverify._io.preamble import strip_comment
from distverify._io.reading import Reading
from distverify._messages import quote

HEADING = re.compile(r"\s*([0-9]{1,9}) *, *([0-9]{1,9}) *, *[0-9]+(?:-[0-9]+)?\s*")


@dataclass
class Entry:
    line: int
    n: int
    k: int
    lines: list[int]
    rows: list[str]

    def read(self, options: ReadOptions) -> Reading:
        """Rows of n digits generate a classical code, and rows of 2n are [X|Z] stabilizers."""
        field, n = options.field, self.n
        if self.rows:
            table = parse_digits(self.lines, self.rows, field)
            is_quantum = len(table.values) > 0 and table.lengths[0] == 2 * n
            dense = table.rectangle(2 * n if is_quantum else n, f"n is {n} on line {self.line}")
            matrix = SparseMatrix.from_dense(as_elements(dense, field, table.place))
        else:
            check_size(0, 2 * n, 0)
            is_quantum = self.k > 0
            matrix = SparseMatrix.empty(2 * n if is_quantum else n)
        needed = n - self.k if is_quantum else self.k
        if matrix.rows < needed:
            raise InputError(
                f"line {self.line}: n={n} and k={self.k} need {needed} rows, "
                f"but {matrix.rows} follow"
            )
        return Reading((matrix,), field, "stabilizer" if is_quantum else "generator")


def split(text: str) -> Iterator[Entry]:
    entry = None
    for number, line in enumerate(map(strip_comment, text.split("\n")), 1):
        if heading := HEADING.fullmatch(line):
            if entry:
                yield entry
            entry = Entry(number, int(heading[1]), int(heading[2]), [], [])
        elif line.strip(" \t,;"):
            if entry is None:
                raise InputError(f"line {number}: expected n,k,d above the rows, not {quote(line)}")
            entry.lines.append(number)
            entry.rows.append(line)
    if entry is None:
        raise InputError("there is no line n,k,d in it")
    yield entry
