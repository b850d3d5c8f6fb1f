"""What a picture shows: a word, and how it meets the checks of its code."""

from numbers import Integral
from typing import Any

import numpy as np

from distverify._algebra import Array, SparseMatrix, symplectic
from distverify._base import InputError, Word
from distverify._base.control import Control
from distverify._codes import ClassicalCode, Code, ErrorModel, QuantumCode, SubsystemCode
from distverify._codes.quantum import pauli_rows
from distverify._sectors.words import to_vector


def _is_symbol(code: Code, value: Any) -> bool:
    if isinstance(code, QuantumCode) and code.q == 2:
        return isinstance(value, str) and value in ("X", "Y", "Z")
    parts = value if isinstance(code, QuantumCode) else (value, 0)
    if not (isinstance(parts, (tuple, list)) and len(parts) == 2):
        return False
    return all(isinstance(part, Integral) and 0 <= int(part) < code.q for part in parts) and any(
        parts
    )


def _check_fits(code: Code, word: Word) -> None:
    if not word.support:
        raise InputError("the word has weight 0, so there is nothing to draw")
    if not len(word.values) == len(set(word.support)) == word.weight:
        raise InputError("a word needs distinct positions, and one value for each")
    for position, value in zip(word.support, word.values, strict=True):
        if not (isinstance(position, Integral) and 0 <= position < code.n):
            raise InputError(f"the word is of another code: {code!r} has no position {position!r}")
        if not _is_symbol(code, value):
            raise InputError(f"the word is of another code: {code!r} has no symbol {value!r}")


def _kinds(has_x: Array, has_z: Array) -> Array:
    """Of Pauli operators; "" for those with both parts."""
    return np.where(has_x == has_z, "", np.where(has_x, "X", "Z"))


class Subject:
    """`checks` has a column for each position. For a subsystem code they are gauge generators."""

    def __init__(self, code: Code, word: Word) -> None:
        _check_fits(code, word)
        self.code, self.word, self.support = code, word, np.array(word.support)
        self._vector, field = to_vector(code, word), code._field
        if isinstance(code, QuantumCode):
            self._read_paulis(code)
        else:
            assert isinstance(code, (ClassicalCode, ErrorModel))
            self.checks, self.check_kinds = code._h, np.full(code._h.rows, "")
            self.kinds = [""] * word.weight
            met = code._h.take_columns(self.support)
            self.edges = np.column_stack([met.entry_rows, met.indices])
            self.tripped = code._h.apply(self._vector, field) != 0

    def _read_paulis(self, code: QuantumCode) -> None:
        field, n = code._field, code.n
        paulis = pauli_rows(code)
        rows, qudits, pairs = symplectic.factors(paulis)
        self.checks = SparseMatrix.from_entries(
            rows, qudits, np.ones(len(rows), np.uint8), (paulis.rows, n), field
        )
        self.check_kinds = _kinds(*(np.bincount(rows, half, paulis.rows) > 0 for half in pairs.T))
        own = self._vector.reshape(n, 2)
        letters = _kinds(*(own[self.support] > 0).T).tolist()
        self.kinds = list(self.word.values) if code.q == 2 else letters
        # A check meets the word where their factors do not commute.
        x, z = own[qudits].T
        is_met = field.multiply[pairs[:, 0], z] != field.multiply[pairs[:, 1], x]
        place = np.zeros(n, np.intp)
        place[self.support] = np.arange(len(self.support))
        self.edges = np.column_stack([rows[is_met], place[qudits[is_met]]])
        self.tripped = symplectic.twist(paulis, field).apply(self._vector, field) != 0
        if isinstance(code, SubsystemCode):
            self.tripped[:] = False  # a dressed operator need not commute with them

    def is_undetected(self) -> bool:
        code, field = self.code, self.code._field
        if isinstance(code, SubsystemCode):
            stabilizers = symplectic.twist(code._stabilizers(Control()), field)
            return not stabilizers.apply(self._vector, field).any()
        if isinstance(code, ErrorModel) and not code._observables.apply(self._vector, field).any():
            return False
        return not self.tripped.any()

    @property
    def labels(self) -> list[str]:
        return [str(position) for position in self.word.support]

    @property
    def symbols(self) -> list[str]:
        """The values, where a colour does not tell them."""
        return [str(value).replace(" ", "") for value in self.word.values if self.code.q > 2]

    @property
    def position_noun(self) -> str:
        if isinstance(self.code, QuantumCode):
            return "qubit" if self.code.q == 2 else "qudit"
        if isinstance(self.code, ErrorModel):
            return "error"
        return "bit" if self.code.q == 2 else "symbol"

    def check_noun(self, kind: str = "") -> str:
        nouns = {"error-model": "detector", "subsystem": "gauge generator"}
        return f"{kind} {nouns.get(self.code.kind, 'check')}".strip()
