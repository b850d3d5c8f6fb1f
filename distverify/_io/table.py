"""Lines of whole numbers, which most text formats are made of."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError, quote
from distverify._codes.text_scanner import scan_numbers

EMPTY_CELL = "a cell is empty; write 0 for a zero, or -1 for a zero block of a base matrix"
_WORD = re.compile(r"[^ \t\n]*")
_SPACED_NUMBERS = re.compile(r"[0-9][ \t]+[-0-9]")
_ROWS_AT_ONCE = 1 << 14
_LETTERS_AT_ONCE = 1 << 22
_LARGE_NUMBER = re.compile(r"[+-]?(?:[0-9]{10,}(?:\.0*)?|[0-9.]+[eE]\+?0*(?:9|[1-9][0-9]+))")
# Julia draws a large sparse matrix in Braille.
_ELISION = re.compile(r"\.\.\.|[…⋮⋯⋱\u2800-\u28ff]|\\[lcvd]?dots")


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def slices(text: str) -> Iterator[str]:
    """Whole lines, few enough that no call on them keeps Ctrl-C or a time limit waiting."""
    start = 0
    while 0 < (stop := text.find("\n", start + _LETTERS_AT_ONCE) + 1) < len(text):
        yield text[start:stop]
        start = stop
    yield text[start:] if start else text


def substituted(pattern: re.Pattern[str] | str, new: Any, text: str) -> str:
    """As `re.sub`, for a pattern that stays within a line."""
    return "".join(re.sub(pattern, new, piece) for piece in slices(text))


def check_nothing_elided(line: int, words: str) -> None:
    if dots := _ELISION.search(words):
        raise InputError(
            f"line {line}: {quote(dots[0])} stands for entries that were left out; save the matrix "
            "whole, for example with numpy.save or as CSV"
        )


def not_a_number(line: int, word: str) -> InputError:
    check_nothing_elided(line, word)
    limit = " below 2 billion" if _LARGE_NUMBER.fullmatch(word) else ""
    return InputError(f"line {line}: expected a whole number{limit}, not {quote(word)}")


@dataclass(frozen=True)
class Table:
    """Rows of any length, without blank lines and comments; `lines` count from 1."""

    values: Array
    starts: Array
    lines: Array

    @classmethod
    def parse(cls, text: str, origins: Sequence[int] | None = None) -> Table:
        """`origins` are the file's lines from which those of the text were made."""
        parts, count, above = [], 0, 0
        for piece in slices(text):
            values, starts, lines, read, bad = scan_numbers(piece.encode("ascii", "replace"))
            if bad >= 0 and (word := _WORD.match(piece, bad)):
                raise not_a_number(origins[above + read] if origins else above + read + 1, word[0])
            if piece is text:
                break
            parts.append((values.copy(), starts[:-1] + count, lines + above))
            count, above = count + len(values), above + read
        else:
            values, starts, lines = map(np.concatenate, zip(*parts, strict=True))
            starts = np.append(starts, np.int32(count))
        return cls(values, starts, np.array(origins)[lines] if origins else lines + 1)

    @classmethod
    def parse_cells(cls, text: str) -> Table:
        """Also as a spreadsheet saves it: with commas or semicolons, but then with no other."""
        with suppress(InputError):
            return cls.parse(text)
        if "," in text or ";" in text:
            lines = substituted("[#%].*", "", text).split("\n")
            text = "\n".join(line.rstrip(" \t,;") for line in lines)
            separator = ";" if ";" in text else ","
            if separator in text and not any(map(_SPACED_NUMBERS.search, slices(text))):
                marked = substituted(f"(?m)(?:^|{separator})[ \t]*{separator}", "\0", text)
                if "\0" in marked:
                    raise InputError(f"line {line_at(marked, marked.index(chr(0)))}: {EMPTY_CELL}")
                text = text.replace(separator, " ")
        return cls.parse(text)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice) -> Table:
        first, stop, _ = rows.indices(len(self))
        starts = self.starts[first : max(first, stop) + 1]
        return Table(self.values[starts[0] : starts[-1]], starts - starts[0], self.lines[rows])

    @property
    def lengths(self) -> Array:
        return np.diff(self.starts)

    def row(self, index: int) -> list[int]:
        return self[index : index + 1].values.tolist()

    def place(self, entry: int) -> str:
        """Where `values[entry]` stands in the file."""
        return f"line {self.lines[self.starts.searchsorted(entry, 'right') - 1]}"

    def place_of(self, entries: Array | range) -> Callable[[int], str]:
        """As `place`, for these of the values."""
        return lambda entry: self.place(entries[entry])

    def rectangle(self, width: int, reason: str, advice: str = "") -> Array:
        if len(wrong := (self.lengths != width).nonzero()[0]):
            raise InputError(
                f"line {self.lines[wrong[0]]}: expected {width} numbers ({reason}), but found "
                f"{self.lengths[wrong[0]]}{advice}"
            )
        return self.values.reshape(len(self), width)


def format_rows(values: Array, starts: Array | None = None) -> Iterator[str]:
    """Lines of numbers from a matrix, or from flat values and where each row starts."""
    if starts is None:
        starts = np.arange(len(values) + 1) * values.shape[-1]
        values = values.ravel()
    for first in range(0, len(starts) - 1, _ROWS_AT_ONCE):
        edges = starts[first : first + _ROWS_AT_ONCE + 1]
        words = list(map(str, values[edges[0] : edges[-1]].tolist()))
        spans = pairwise((edges - edges[0]).tolist())
        yield "".join(" ".join(words[start:stop]) + "\n" for start, stop in spans)
