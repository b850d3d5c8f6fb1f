"""Turns code words into what users see, once the reference has checked them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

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


def is_quantum(code: Code) -> bool:
    return isinstance(code, (CSSCode, StabilizerCode, SubsystemCode))


def to_word(code: Code, vector: Array, logical_class: tuple[int, ...] | None = None) -> Word:
    values: Iterable[Any]
    if not is_quantum(code):
        support = vector.nonzero()[0]
        values = vector[support].tolist()
    else:
        support = (vector[::2] | vector[1::2]).nonzero()[0]
        pairs = vector.reshape(-1, 2)[support].tolist()
        values = [LETTERS[x + 2 * z] for x, z in pairs] if code.q == 2 else map(tuple, pairs)
    return Word(tuple(support.tolist()), tuple(values), logical_class)


def to_vector(code: Code, word: Word) -> Array:
    if not is_quantum(code):
        vector = np.zeros(code.n, np.uint8)
        vector[list(word.support)] = word.values
        return vector
    pairs = np.zeros((code.n, 2), np.uint8)
    for position, value in zip(word.support, word.values, strict=True):
        pairs[position] = divmod(LETTERS.index(value), 2)[::-1] if code.q == 2 else value
    return pairs.ravel()


def _entries(matrix: SparseMatrix, vector: Array) -> Iterable[reference.Entry]:
    """The entries that meet the vector; the others add nothing to a product with it."""
    met = vector.take(matrix.indices).nonzero()[0]
    rows = matrix.starts.searchsorted(met, side="right") - 1
    return zip(
        rows.tolist(), matrix.indices[met].tolist(), matrix.values[met].tolist(), strict=True
    )


class WitnessChecker:
    """Has the reference test a word against the matrices that the user gave.

    The kernels may suggest evidence, such as a dual operator, but the reference tests that too.
    """

    def __init__(self, code: Code) -> None:
        self.code, self.field = code, plain_field(code._field)

    def _is_null(self, matrix: SparseMatrix, vector: Array) -> bool:
        return reference.is_null(self.field, _entries(matrix, vector), plain_word(vector))

    def accepts(self, word: Array, duals: SparseMatrix | None) -> bool:
        """`duals` is None where every non-zero solution counts."""
        code = self.code
        if isinstance(code, ClassicalCode):
            return (
                bool(word.any()) and self._is_null(code._h, word) and self._is_spanned(code, word)
            )
        if isinstance(code, ErrorModel):
            assert duals is not None
            flips = not (self._is_null(code._observables, word) or self._is_null(duals, word))
            return flips and self._is_null(code._h, word)
        if not self._commutes(word):
            return False
        if duals is None:
            return bool(word.any())
        dual = self._dual_that_sees(word, duals)
        if dual is None:
            return False
        # A row that is null on every generator, but not on the word, shows that it is no product.
        if isinstance(code, CSSCode):
            return self._is_null(code._hx, dual[::2]) and self._is_null(code._hz, dual[1::2])
        return self._is_null(code._matrices().popitem()[1], dual)

    def _dual_that_sees(self, word: Array, duals: SparseMatrix) -> Array | None:
        seen = reference.product(self.field, _entries(duals, word), plain_word(word))
        if not seen:
            return None
        row = min(seen)
        dual = np.zeros(len(word), np.uint8)
        dual[duals.support(row)] = duals.values[duals.starts[row] : duals.starts[row + 1]]
        return dual

    def _commutes(self, word: Array) -> bool:
        code = self.code
        if isinstance(code, CSSCode):
            return self._is_null(code._hz, word[::2]) and self._is_null(code._hx, word[1::2])
        twisted = reference.twist(self.field, plain_word(word))
        if isinstance(code, SubsystemCode):
            return not any(self.field.dot(twisted, stabilizer) for stabilizer in self._centre)
        assert isinstance(code, StabilizerCode)
        swapped = word.reshape(-1, 2)[:, ::-1].ravel()
        return reference.is_null(self.field, _entries(code._paulis, swapped), twisted)

    @cached_property
    def _centre(self) -> list[Vector]:
        assert isinstance(self.code, SubsystemCode)
        return reference.centre(self.field, self.code._paulis.to_dicts())

    def _is_spanned(self, code: ClassicalCode, word: Array) -> bool:
        if code._generator is None:
            return True
        system = np.vstack([code._generator.to_dense(), word]).T
        reduced, pivots = row_reduce(system, code._field, pivot_columns=code._generator.rows)
        factors = np.zeros(code._generator.rows, np.uint8)
        factors[pivots] = reduced[: len(pivots), -1]
        entries = _entries(code._generator.transposed, factors)
        return reference.product(self.field, entries, plain_word(factors)) == plain_word(word)
