"""Between code words and the `Word` that users see."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import Word
from distverify._codes import Code, QuantumCode
from distverify._codes.paulis import LETTERS
from distverify._reference.algebra import Vector


def to_word(code: Code, symbols: Vector, logical_class: tuple[int, ...] | None = None) -> Word:
    """From the non-zero symbols of a code word, in order."""
    if not isinstance(code, QuantumCode):
        return Word(tuple(symbols), tuple(symbols.values()), logical_class)
    pairs = {c >> 1: (symbols.get(c & ~1, 0), symbols.get(c | 1, 0)) for c in symbols}
    values = [LETTERS[x + 2 * z] for x, z in pairs.values()] if code.q == 2 else pairs.values()
    return Word(tuple(pairs), tuple(values), logical_class)


class WordBatch:
    """Code words, held compactly until they are asked for."""

    def __init__(self, code: Code, vectors: Array) -> None:
        self.code, self.rows = code, SparseMatrix.from_dense(vectors)
        self.weights = self.rows.row_weights
        if isinstance(code, QuantumCode):
            self.weights = np.count_nonzero(vectors[:, ::2] | vectors[:, 1::2], axis=1)

    def __len__(self) -> int:
        return self.rows.rows

    def __getitem__(self, index: int) -> Word:
        return to_word(self.code, self.rows.row(index))

    def __iter__(self) -> Iterator[Word]:
        if isinstance(self.code, QuantumCode):
            return (to_word(self.code, symbols) for symbols in self.rows.to_dicts())
        columns, values = tuple(self.rows.indices.tolist()), tuple(self.rows.values.tolist())
        spans = pairwise(self.rows.starts.tolist())
        return (Word(columns[start:stop], values[start:stop]) for start, stop in spans)


def to_vector(code: Code, word: Word) -> Array:
    if not isinstance(code, QuantumCode):
        vector = np.zeros(code.n, np.uint8)
        vector[list(word.support)] = word.values
        return vector
    pairs = np.zeros((code.n, 2), np.uint8)
    for position, value in zip(word.support, word.values, strict=True):
        pairs[position] = divmod(LETTERS.index(value), 2)[::-1] if code.q == 2 else value
    return pairs.ravel()
