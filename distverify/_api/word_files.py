"""`save_words`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TextIO

from distverify._errors import InputError
from distverify._io.source import check_path, printable
from distverify._io.words import write_nzlist, write_paulis
from distverify._search.results import Word
from distverify._validation import one_of

WORD_FORMATS = ("text", "paulis", "nzlist")


def describe_word(word: Word) -> str:
    """Like 0 5 9 over GF(2), X0 Z5 for qubits, and 0:2 5:1 or 0:(1,2) otherwise."""
    pairs = zip(word.support, word.values, strict=True)
    if all(value == 1 for value in word.values):
        return " ".join(map(str, word.support))
    return " ".join(
        f"{value}{at}" if isinstance(value, str) else f"{at}:{value}".replace(" ", "")
        for at, value in pairs
    )


def write_words(words: Iterable[Word], stream: TextIO, format: str, n: int | None) -> None:
    if format == "paulis":
        write_paulis(words, stream, n)
    elif format == "nzlist":
        write_nzlist(words, stream)
    else:
        for word in words:
            stream.write(describe_word(word) + "\n")


def save_words(
    words: Word | Iterable[Word],
    path: str | os.PathLike[str],
    format: str = "text",
    *,
    n: int | None = None,
) -> None:
    """Write a witness, or words as they come, as "text", "paulis" or dist-m4ri's "nzlist".

    Pauli strings are dense on `n` qubits if that is given, and otherwise like X0*Z3.

    >>> import distverify as dv
    >>> path = getfixture("tmp_path") / "witness.txt"
    >>> dv.save_words(dv.Word((0, 2), ("X", "Y")), path, "paulis", n=4)
    >>> path.read_text().split()
    ['XIYI']
    """
    format, name = one_of("format", format, WORD_FORMATS), check_path(path)
    if not isinstance(words, (Word, Iterable)):
        raise InputError(f"words must be a Word or several, not {type(words).__name__}")
    try:
        stream = open(name, "w", encoding="ascii")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{printable(name)}: cannot write it: {error.strerror}") from None
    with stream:
        write_words([words] if isinstance(words, Word) else words, stream, format, n)
