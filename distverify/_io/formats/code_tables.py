"""Tables of many codes: a line "n,k,d", then rows of digits. The claimed d is never read."""

import re
from dataclasses import dataclass

from distverify._algebra import SparseMatrix
from distverify._base import InputError, quote
from distverify._codes.limits import check_size
from distverify._io.captions.claims import Claim, Force, about, with_stated_field
from distverify._io.captions.preamble import strip_comment
from distverify._io.entries import as_elements
from distverify._io.formats.dense import parse_digits
from distverify._io.options import ReadOptions
from distverify._io.reading import Listed, Reading, Text

_LASTING = ("role", "q", "ring", "polynomial", "entries", "columns")
_COUNT = r"([0-9]{1,9})(?:\.0)? *[,;\t] *"
HEADING = re.compile(rf"\s*{_COUNT}{_COUNT}[0-9]+(?:-[0-9]+|\.0)?[\s,;]*")


@dataclass
class _Entry:
    line: int
    n: int
    k: int
    lines: list[int]
    rows: list[str]
    claims: list[Claim]

    def read(self, options: ReadOptions) -> Reading:
        """Rows of n digits generate a classical code, and rows of 2n are [X|Z] stabilizers."""
        field, n = with_stated_field(options, self.claims).field, self.n
        if self.rows:
            table = parse_digits(self.lines, self.rows, field)
            is_quantum = len(table.values) > 0 and table.lengths[0] == 2 * n
            dense = table.rectangle(2 * n if is_quantum else n, f"n is {n} on line {self.line}")
            matrix = SparseMatrix.from_dense(as_elements(dense, field, table.place))
        else:
            check_size(0, 2 * n, 0)
            is_quantum = self.k > 0
            matrix = SparseMatrix.empty(2 * n if is_quantum else n)
        has_checks = "check" in (options.kind, *about(self.claims, "role"))
        needed = n - self.k if is_quantum else min(self.k, n - self.k) if has_checks else self.k
        if matrix.rows < needed:
            raise InputError(
                f"line {self.line}: n={n} and k={self.k} need {needed} rows, "
                f"but {matrix.rows} follow"
            )
        claims = (*self.claims, Claim("k", self.k, f"line {self.line}", Force.LOOSE))
        return Reading((matrix,), field, "stabilizer" if is_quantum else "generator", claims=claims)


def read(text: Text, options: ReadOptions) -> list[Listed]:
    """A title holds for the codes below it, until another speaks of the same topic."""
    entries: list[_Entry] = []
    waiting = sorted((c for c in text.claims if c.topic in _LASTING), key=lambda claim: -claim.line)
    current: dict[str, Claim] = {}
    for number, line in enumerate(map(strip_comment, text.body.split("\n")), 1):
        if heading := HEADING.fullmatch(line):
            entries.append(_Entry(number, int(heading[1]), int(heading[2]), [], [], []))
        elif line.strip(" \t,;"):
            if not entries:
                raise InputError(f"line {number}: expected n,k,d above the rows, not {quote(line)}")
            if not (entry := entries[-1]).rows:
                while waiting and waiting[-1].line <= number:
                    claim = waiting.pop()
                    if claim.force >= Force.FIRM or claim.topic not in current:
                        current[claim.topic] = claim
                entry.claims = list(current.values())
            entry.lines.append(number)
            entry.rows.append(line)
    if not entries:
        raise InputError("there is no line n,k,d in it")
    return [Listed(str(entry.line), entry.read) for entry in entries]
