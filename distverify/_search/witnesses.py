"""Turns code words into what users see, once the reference has checked them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from distverify._algebra.field import Array
from distverify._algebra.linear import row_reduce
from distverify._algebra.sparse import SparseMatrix
from distverify._codes.base import Code
from distverify._codes.classical import ClassicalCode
from distverify._codes.error_model import ErrorModel
from distverify._codes.paulis import LETTERS
from distverify._codes.quantum import CSSCode, StabilizerCode, SubsystemCode
from distverify._methods.plain import plain_field, plain_word
from distverify._reference import witness as reference
from distverify._reference.algebra import Vector
from distverify._search.results import Word
from distverify._search.sectors import Sector

_FEW_ENTRIES = 64


def is_quantum(code: Code) -> bool:
    return isinstance(code, (CSSCode, StabilizerCode, SubsystemCode))


def to_word(code: Code, vector: Array, logical_class: tuple[int, ...] | None = None) -> Word:
    symbols = plain_word(vector)
    if not is_quantum(code):
        return Word(tuple(symbols), tuple(symbols.values()), logical_class)
    pairs = {c >> 1: (symbols.get(c & ~1, 0), symbols.get(c | 1, 0)) for c in symbols}
    values = [LETTERS[x + 2 * z] for x, z in pairs.values()] if code.q == 2 else pairs.values()
    return Word(tuple(pairs), tuple(values), logical_class)


def to_vector(code: Code, word: Word) -> Array:
    if not is_quantum(code):
        vector = np.zeros(code.n, np.uint8)
        vector[list(word.support)] = word.values
        return vector
    pairs = np.zeros((code.n, 2), np.uint8)
    for position, value in zip(word.support, word.values, strict=True):
        pairs[position] = divmod(LETTERS.index(value), 2)[::-1] if code.q == 2 else value
    return pairs.ravel()


def _entries(matrix: SparseMatrix, word: Vector) -> Iterable[reference.Entry]:
    """The matrix's entries; of a large one, only those that meet the word."""
    if len(matrix.indices) <= _FEW_ENTRIES:
        return matrix.entries
    is_met = np.zeros(matrix.columns, bool)
    is_met[list(word)] = True
    met = is_met.take(matrix.indices).nonzero()[0]
    rows = matrix.starts.searchsorted(met, side="right") - 1
    return zip(
        rows.tolist(), matrix.indices[met].tolist(), matrix.values[met].tolist(), strict=True
    )


def _half(pauli: Vector, part: int) -> Vector:
    return {column >> 1: value for column, value in pauli.items() if column & 1 == part}


class WitnessChecker:
    """Has the reference test a word against the matrices that the user gave.

    The kernels may suggest evidence, such as a dual operator, but the reference tests that too.
    """

    def __init__(self, code: Code) -> None:
        self.code, self.field = code, plain_field(code._field)

    def _product(self, matrix: SparseMatrix, word: Vector) -> Vector:
        return reference.product(self.field, _entries(matrix, word), word) if word else {}

    def accepts(self, vector: Array, sector: Sector) -> bool:
        """Whether this code word is a word of the sector that counts."""
        code, word, part = self.code, plain_word(vector), sector.part
        if isinstance(code, ClassicalCode):
            return (
                bool(word) and not self._product(code._h, word) and self._is_spanned(code, vector)
            )
        seen = word if part is None else _half(word, part)
        if not seen or len(seen) < len(word):
            return False
        labels = {} if sector.duals is None else self._product(sector.duals, seen)
        if isinstance(code, ErrorModel):
            flips = bool(labels and self._product(code._observables, word))
            return flips and not self._product(code._h, word)
        if not self._commutes(word, seen, part):
            return False
        if sector.duals is None or not labels:
            return sector.duals is None
        # A row that is null on every generator, but not on the word, shows that it is no product.
        dual = sector.duals.row(min(labels))
        if isinstance(code, CSSCode):
            return not self._product(code._hz if part else code._hx, dual)
        assert isinstance(code, (StabilizerCode, SubsystemCode))
        if part is not None:
            dual = {2 * column + part: value for column, value in dual.items()}
        return not self._product(code._paulis, dual)

    def _commutes(self, pauli: Vector, half: Vector, part: int | None) -> bool:
        code = self.code
        if isinstance(code, CSSCode):
            return not self._product(code._hx if part else code._hz, half)
        twisted = reference.twist(self.field, pauli)
        if isinstance(code, StabilizerCode):
            return not self._product(code._paulis, twisted)
        return not any(self.field.dot(twisted, stabilizer) for stabilizer in self._centre)

    @cached_property
    def _centre(self) -> list[Vector]:
        assert isinstance(self.code, SubsystemCode)
        return reference.centre(self.field, self.code._paulis.to_dicts())

    def _is_spanned(self, code: ClassicalCode, vector: Array) -> bool:
        if code._generator is None:
            return True
        system = np.vstack([code._generator.to_dense(), vector]).T
        reduced, pivots = row_reduce(system, code._field, pivot_columns=code._generator.rows)
        factors = np.zeros(code._generator.rows, np.uint8)
        factors[pivots] = reduced[: len(pivots), -1]
        return self._product(code._generator.transposed, plain_word(factors)) == plain_word(vector)
