"""Words as lines of text, for people and for other programs."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from distverify._base import InputError, Word, one_of, whole_number
from distverify._base.paths import PathLike, check_path, writing_to
from distverify._codes.paulis import format_pauli

WORD_FORMATS = ("text", "paulis", "nzlist")


def describe_word(word: Word) -> str:
    """Like 0 5 9 over GF(2), X0 Z5 for qubits, and 0:2 5:1 or 0:(1,2) otherwise."""
    if word.values.count(1) == len(word.values):
        return " ".join(map(str, word.support))
    return " ".join(
        f"{value}{at}" if isinstance(value, str) else f"{at}:{value}".replace(" ", "")
        for at, value in zip(word.support, word.values, strict=True)
    )


def _pauli_string(word: Word, n: int | None) -> str:
    if not set(word.values) <= {"X", "Y", "Z"}:
        raise InputError("only words of quantum codes on qubits can be Pauli strings")
    if n is not None and max(word.support, default=-1) >= n:
        raise InputError(f"n is {n}, but a word has position {max(word.support)}")
    return format_pauli(word.support, word.values, n)


def _nzlist_lines(words: Iterable[Word]) -> Iterator[str]:
    """dist-m4ri's list: each word's weight, then its positions from 1.

    The format has no values, so it holds binary words, and Paulis that are all X or all Z. A
    comment marks each change between those two.
    """
    yield "%% NZLIST"
    sector = {1}
    for word in words:
        if (values := set(word.values) or sector) not in ({1}, {"X"}, {"Z"}):
            raise InputError(
                "NZLIST holds only binary words, or Paulis that are all X or all Z, but this word "
                f"has the values {sorted(values)}"
            )
        if values != sector:
            sector = values
            yield f"% {next(iter(sector))}-type words"
        yield f"{word.weight} " + "".join(f" {position + 1}" for position in word.support)


def format_words(words: Iterable[Word], format: str, n: int | None) -> Iterator[str]:
    """Lines with their newlines, made as the words come."""
    if format == "nzlist":
        lines = _nzlist_lines(words)
    elif format == "paulis":
        lines = (_pauli_string(word, n) for word in words)
    else:
        lines = map(describe_word, words)
    return (line + "\n" for line in lines)


def _each_word(words: object) -> Iterator[Word]:
    for word in words if isinstance(words, Iterable) else [words]:
        if not isinstance(word, Word):
            raise InputError(f"words must be a Word or several, not {type(word).__name__}")
        yield word


def save_words(
    words: Word | Iterable[Word], path: PathLike, format: str = "text", *, n: int | None = None
) -> None:
    """Write a witness, or words as they come, as "text", "paulis" or dist-m4ri's "nzlist".

    Pauli strings are dense on `n` qubits if that is given, and otherwise like X0*Z3.

    >>> path = getfixture("tmp_path") / "witness.txt"
    >>> save_words(Word((0, 2), ("X", "Y")), path, "paulis", n=4)
    >>> path.read_text().split()
    ['XIYI']
    """
    format, name = one_of("format", format, WORD_FORMATS), check_path(path)
    lines = format_words(_each_word(words), format, None if n is None else whole_number("n", n, 1))
    # Words that do not suit the format are refused before a file is made.
    first_lines = list(islice(lines, 2))
    with writing_to(name, keep_a_part=True) as stream:
        stream.writelines(line.encode("ascii") for line in chain(first_lines, lines))
