"""The statements of a pasted program, with the lists in them taken out as rows of text."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

from distverify._base import InputError, quote
from distverify._io.table import check_nothing_elided

_LONGEST_EXPRESSION = 2000
_START = re.compile(r"[^\s;,]")
# Magma and Sage name a field's generator in angle brackets; C has a type and sizes.
_TARGET = re.compile(
    r"(?:(?:static|const|unsigned|int|char|bool|u?int\d+_t|local|global|return) +){0,4}"
    r"(?:([\w.]+?)(?:\.?<(\w+)>)?(?:\[\d*\]\[\d*\])?\s*(:?=)(?!=)\s*)?"
)
_TOKEN = re.compile(r"""[][(){};\n]|"[^"\n]*"|(?<![\w\])}.])'[^'\n]*'""")
_TYPE_PARAMETERS = re.compile(r"(?<=\w)\{[\w, {}]{1,80}\}")
_TUPLE = re.compile(r"(?<![\w)\]}])\(\s*[(\[]")
_FLAT_TUPLE = re.compile(r"\(\s*[-\w.^]+[\s,]+[-\w.]")
_GOES_ON = re.compile(r"\s*\*")
# Round brackets after a name, as in Z(2), are part of an entry.
_BRACKET = re.compile(r"[][{})]|\((?:(?<=\w\()[^][(){}\n]*\))?")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:u?int|float|bool)\w*\(([^()]*)\)")
_SOFT_BREAK = re.compile(r"(?:(,)|(?<=[^\s.])[ \t]{0,40}\.\.\.)[ \t]*\n")
_RULE = re.compile(r"-[-+]+")
_SOFT = "\r"  # a line break that does not end a row


@dataclass(frozen=True, eq=False)
class Literal:
    """A list of rows, or with `is_flat` one list, in which semicolons and line breaks end rows."""

    lines: list[int]
    rows: list[str]
    is_flat: bool
    is_printed: bool = False  # no bracket holds the rows together

    def by_line(self) -> tuple[list[int], list[str]]:
        """A flat list as it was typed, where a stated shape makes its rows."""
        pieces = [
            (line + offset, piece)
            for line, row in zip(self.lines, self.rows, strict=True)
            for offset, piece in enumerate(row.split(_SOFT))
            if piece.strip(" \t,")
        ]
        return [line for line, _ in pieces], [piece.lstrip(" \t,") for _, piece in pieces]

    def by_row(self) -> tuple[list[int], list[str]]:
        return self.lines, [row.replace(_SOFT, " ") for row in self.rows]


@dataclass(frozen=True)
class Statement:
    """In `expression`, the literals are called _0, _1 and so on."""

    line: int
    typed: str
    target: str | None
    generator: str | None
    sign: str | None
    expression: str
    literals: list[Literal]


class _Scanner:
    def __init__(self, text: str, headings: list[int]) -> None:
        self.text, self.headings = text, headings
        self.counted, self.line = 0, 1

    def line_at(self, offset: int) -> int:
        if offset >= self.counted:
            self.line += self.text.count("\n", self.counted, offset)
        else:
            self.line -= self.text.count("\n", offset, self.counted)
        self.counted = offset
        return self.line

    def fault(self, offset: int, cause: str) -> InputError:
        return InputError(f"line {self.line_at(offset)}: {cause}")

    def spans(self, start: int) -> tuple[list[tuple[int, int]], int]:
        """What is inside the innermost brackets, and where the first bracket closes."""
        text, spans = self.text, []
        depth, previous, just_opened = 0, start, False
        for bracket in _BRACKET.finditer(text, start):
            if len(bracket[0]) > 1:
                continue
            opens = bracket[0] in "[({"
            if just_opened and not opens:
                spans.append((previous, bracket.start()))
            elif stray := text[previous : bracket.start()].strip(" \t\n,"):
                at = text.index(stray, previous)
                check_nothing_elided(self.line_at(at), stray)
                raise self.fault(at, f"expected a row in brackets, not {quote(stray)}")
            depth += 1 if opens else -1
            if depth > 2:
                raise self.fault(
                    bracket.start(), "a matrix has at most two levels of nested brackets"
                )
            previous, just_opened = bracket.end(), opens
            if not depth:
                return spans, previous
        raise self.fault(previous, "a bracket is never closed")

    def _next_printed_row(self, span: tuple[int, int]) -> int | None:
        """Sage and Magma print each row in its own brackets. A heading ends such a matrix."""
        after = re.compile(r"[\s,]*(?=[\[({](?!\s*[\[({]))").match(self.text, span[1] + 1)
        if not after or self.text.find(";", *span) >= 0:
            return None
        heading = bisect_right(self.headings, self.line_at(span[1]))
        is_parted = heading < len(self.headings) and self.headings[heading] < self.line_at(
            after.end()
        )
        return None if is_parted else after.end()

    def literal(self, start: int, may_be_printed: bool) -> tuple[Literal, int]:
        spans, stop = self.spans(start)
        is_flat = spans[0][0] == start + 1
        while is_flat and may_be_printed and (row := self._next_printed_row(spans[-1])):
            more, stop = self.spans(row)
            spans += more
        is_printed = is_flat and len(spans) > 1
        is_flat = is_flat and not is_printed
        lines, rows = [], []
        for first, last in spans:
            line, inside = self.line_at(first), self.text[first:last]
            if "p." in inside or "py." in inside:
                inside = _NUMPY_SCALAR.sub(r"\1", inside)
            found = _flat_rows(line, inside) if is_flat else [(line, inside.replace("\n", _SOFT))]
            for number, words in found:
                if not _RULE.fullmatch(words):
                    lines.append(number)
                    rows.append(words)
        return Literal(lines or [self.line], rows or [""], is_flat, is_printed), stop

    def statement(self, start: int) -> tuple[Statement, int]:
        text, line = self.text, self.line_at(start)
        target = _TARGET.match(text, start)
        assert target
        at, depth, expression = target.end(), 0, ""
        literals: list[Literal] = []
        while token := _TOKEN.search(text, at):
            mark, here = token[0], token.start()
            expression, at = expression + text[at:here], token.end()
            if len(expression) > _LONGEST_EXPRESSION:
                raise self.fault(start, f"expected a matrix, not {quote(text[start : start + 50])}")
            if mark in ";\n" and depth <= 0:
                ending = expression.rstrip()
                if mark == ";" or not (
                    ending.endswith(("*", "!", "...")) or _GOES_ON.match(text, at)
                ):
                    break
                expression = ending.removesuffix("...")
            elif parameters := _TYPE_PARAMETERS.match(text, here):
                at = parameters.end()
            elif (
                mark in "[{"
                or _TUPLE.match(text, here)
                or (not expression and _FLAT_TUPLE.match(text, here))
            ):
                literal, at = self.literal(here, may_be_printed=not expression.strip())
                # Julia puts the type of the entries before the bracket, which is much like a call.
                name = f"_{len(literals)}"
                expression += f"({name})" if expression[-1:].isalnum() else name
                literals.append(literal)
            else:
                depth += (mark == "(") - (mark == ")")
                # A single quote that remains is a transposition.
                expression += " " if mark == "\n" else mark.replace("'", '"')
        if depth > 0 and not token:
            raise self.fault(start, "a bracket is never closed")
        typed = text[start : min(at, start + 200)].partition("\n")[0].strip()
        return Statement(line, typed, target[1], target[2], target[3], expression, literals), at


def _flat_rows(line: int, inside: str) -> Iterator[tuple[int, str]]:
    """Semicolons end rows, and so do line breaks, unless a comma or three dots lead on."""
    for typed in _SOFT_BREAK.sub(rf"\1{_SOFT}", inside).split("\n"):
        for row in typed.split(";"):
            if words := row.lstrip(" \t" + _SOFT):
                yield line + row.count(_SOFT, 0, len(row) - len(words)), words
            line += row.count(_SOFT)
        line += 1


def split(text: str, headings: list[int]) -> Iterator[Statement]:
    """Of a text without comments. `headings` are the lines, in order, that head a matrix."""
    scanner, at = _Scanner(text, headings), 0
    while start := _START.search(text, at):
        statement, at = scanner.statement(start.start())
        yield statement
