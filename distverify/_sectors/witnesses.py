"""The check that every witness must pass."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._algebra.linear import row_reduce
from distverify._algebra.repeated_columns import RepeatedColumns
from distverify._codes import (
    ClassicalCode,
    Code,
    CSSCode,
    ErrorModel,
    QuantumCode,
    SubsystemCode,
)
from distverify._codes.quantum import pauli_rows
from distverify._problem.plain import dense_word, plain_field, plain_word
from distverify._reference import witness as reference
from distverify._reference.algebra import Vector
from distverify._sectors.sector import Sector

_FEW_ENTRIES = 64


def _entries(matrix: SparseMatrix, word: Vector) -> Iterable[reference.Entry]:
    """The matrix's entries; of a large one, only those that meet the word."""
    if len(matrix.indices) <= _FEW_ENTRIES:
        return enumerate(matrix.indices.tolist())
    is_met = np.zeros(matrix.columns, bool)
    is_met[list(word)] = True
    met = is_met.take(matrix.indices).nonzero()[0]
    return zip(met.tolist(), matrix.indices[met].tolist(), strict=True)


def _take_half(pauli: Vector, half: int) -> Vector:
    return {column >> 1: value for column, value in pauli.items() if column & 1 == half}


def _is_made_of(letter: str | None, pauli: Vector) -> bool:
    if letter == "Y":
        return _take_half(pauli, 0) == _take_half(pauli, 1)
    return letter is None or not _take_half(pauli, letter == "X")


class WitnessChecker:
    """Has the reference test a word against the matrices that the user gave.

    The kernels may suggest evidence, such as a dual operator, but the reference tests that too.
    """

    def __init__(self, code: Code) -> None:
        self.code, self.field = code, plain_field(code._field)

    def _product(self, matrix: SparseMatrix, word: Vector) -> Vector:
        if isinstance(matrix, RepeatedColumns):
            copies = Counter(int(matrix.kinds[column]) for column in word)
            matrix, word = matrix.table.transposed, {kind: 1 for kind in copies if copies[kind] % 2}
        entries = _entries(matrix, word)
        return reference.product(self.field, matrix.starts.data, entries, matrix.values.data, word)

    def accepts(self, word: Vector, sector: Sector) -> bool:
        """Whether this code word is a word of the sector that counts."""
        code = self.code
        if isinstance(code, ClassicalCode):
            return bool(word) and self._is_codeword(code, word)
        if isinstance(code, ErrorModel):
            assert sector.duals is not None
            flips = all(self._product(rows, word) for rows in (sector.duals, code._observables))
            return flips and not self._product(code._h, word)
        assert isinstance(code, QuantumCode)
        return self._is_logical(code, word, sector)

    def _is_logical(self, code: QuantumCode, pauli: Vector, sector: Sector) -> bool:
        half = sector.half
        seen = pauli if half is None else _take_half(pauli, half)
        if not seen or not _is_made_of(sector.letter, pauli):
            return False
        if not self._commutes(code, pauli, seen, half):
            return False
        if sector.duals is None:
            return True  # k = 0, and the question is for a stabilizer
        if not (labels := self._product(sector.duals, seen)):
            return False
        # A row that is null on every generator, but not on the word, shows that it is no product.
        dual = sector.duals.row(min(labels))
        if isinstance(code, CSSCode) and half is not None:
            return not self._product(code._hz if half else code._hx, dual)
        if half is not None:
            dual = {2 * column + half: value for column, value in dual.items()}
        return not self._product(self._generators, dual)

    def _commutes(self, code: QuantumCode, pauli: Vector, seen: Vector, half: int | None) -> bool:
        if isinstance(code, CSSCode) and half is not None:
            return not self._product(code._hx if half else code._hz, seen)
        twisted = reference.twist(self.field, pauli)
        if not isinstance(code, SubsystemCode):
            return not self._product(self._generators, twisted)
        return not any(self.field.dot(twisted, stabilizer) for stabilizer in self._centre)

    @cached_property
    def _generators(self) -> SparseMatrix:
        code = self.code
        assert isinstance(code, QuantumCode)
        return pauli_rows(code)

    @cached_property
    def _centre(self) -> list[Vector]:
        assert isinstance(self.code, SubsystemCode)
        return reference.centre(self.field, self.code._paulis.to_dicts())

    def _is_codeword(self, code: ClassicalCode, word: Vector) -> bool:
        if self._product(code._h, word):
            return False
        if code._parent is None:
            return self._is_spanned(code, word)
        parent, kept, steps = code._parent
        whole = np.zeros(parent.n, np.uint8)
        whole[kept] = dense_word(word, code.n)
        for pivots, rows in reversed(steps):
            whole[pivots] = code._field.negate[rows.apply(whole, code._field)]
        return self._is_codeword(parent, plain_word(whole))

    def _is_spanned(self, code: ClassicalCode, word: Vector) -> bool:
        if code._generator is None:
            return True
        system = np.vstack([code._generator.to_dense(), dense_word(word, code.n)]).T
        reduced, pivots = row_reduce(system, code._field, pivot_columns=code._generator.rows)
        factors = np.zeros(code._generator.rows, np.uint8)
        factors[pivots] = reduced[: len(pivots), -1]
        return self._product(code._generator.transposed, plain_word(factors)) == word
