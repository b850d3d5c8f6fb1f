"""Write words as they come, for other programs to read."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Protocol, TextIO

from distverify._codes.paulis import format_pauli
from distverify._errors import InputError


class Word(Protocol):
    @property
    def support(self) -> Sequence[int]: ...

    @property
    def values(self) -> Sequence[Any]: ...


def write_paulis(words: Iterable[Word], stream: TextIO, n: int | None = None) -> int:
    """A line for each word: dense on n qubits, or without n like X0*Z3. Returns the count."""
    count = 0
    for word in words:
        if not set(word.values) <= {"X", "Y", "Z"}:
            raise InputError("only words of quantum codes on qubits can be Pauli strings")
        stream.write(format_pauli(word.support, word.values, n) + "\n")
        count += 1
    return count


def write_nzlist(words: Iterable[Word], stream: TextIO) -> int:
    """dist-m4ri's list: each word's weight, then its positions from 1. Returns the count.

    The format has no values, so it holds binary words, and Paulis that are all X or all Z. A
    comment marks each change between those two.
    """
    stream.write("%% NZLIST\n")
    count, sector = 0, {1}
    for word in words:
        if (values := set(word.values) or sector) not in ({1}, {"X"}, {"Z"}):
            raise InputError(
                "NZLIST holds only binary words, or Paulis that are all X or all Z, but this word "
                f"has the values {sorted(values)}"
            )
        if values != sector:
            sector = values
            stream.write(f"% {next(iter(sector))}-type words\n")
        positions = "".join(f" {position + 1}" for position in word.support)
        stream.write(f"{len(word.support)} {positions}\n")
        count += 1
    return count
