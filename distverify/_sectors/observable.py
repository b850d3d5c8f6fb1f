"""The one observable, or logical operator, whose distance is asked for."""

from numbers import Integral
from typing import Any

import numpy as np

from distverify._algebra import SparseMatrix, linear, symplectic
from distverify._base import InputError, Word
from distverify._base.control import Control
from distverify._codes import Code, CSSCode, ErrorModel, QuantumCode, SubsystemCode
from distverify._codes.matrices import as_vector
from distverify._codes.paulis import is_pauli_list, parse_paulis
from distverify._codes.quantum import pauli_rows
from distverify._problem.plain import dense_word, plain_word
from distverify._sectors.sector import Observable
from distverify._sectors.words import to_vector


def as_observable(code: Code, given: Any) -> Observable:
    """Refuses one that does not exist, or that no word could flip."""
    if given is None:
        return None
    if isinstance(code, ErrorModel):
        return _as_index(code, given)
    if not isinstance(code, QuantumCode):
        raise InputError(
            "a classical code has no observables; to ask about one parity of its symbols, "
            "give that row to ErrorModel(h, observables)"
        )
    if isinstance(given, Integral):
        raise InputError(
            "a code's logical qubits have no numbers, so observable must be a logical operator, "
            "such as Z0*Z1*Z2; logicals gives some"
        )
    operator = _as_pauli(code, given)
    _check_is_logical(code, operator)
    return tuple(plain_word(operator).items())


def _as_index(model: ErrorModel, given: Any) -> int:
    count = model._observables.rows
    if isinstance(given, bool) or not isinstance(given, Integral):
        raise InputError(f"observable must be the index of one, counted from 0, not {given!r}")
    if not 0 <= int(given) < count:
        has = {0: "none", 1: "only L0"}.get(count, f"L0 to L{count - 1}")
        raise InputError(f"there is no observable {given}: the model has {has}")
    return int(given)


def _as_pauli(code: QuantumCode, given: Any) -> Any:
    """With interleaved columns."""
    if isinstance(given, Word):
        is_pauli = all(
            value in ("X", "Y", "Z") if code.q == 2 else np.shape(value) == (2,)
            for value in given.values
        )
        if not is_pauli or not all(0 <= qudit < code.n for qudit in given.support):
            raise InputError("observable is not an operator on this code's qudits")
        if code.q > 2:
            as_vector(np.ravel(given.values), code._field, "observable", 2 * given.weight)
        return to_vector(code, given)
    if not is_pauli_list([given]):
        return as_vector(given, code._field, "observable", 2 * code.n).reshape(2, -1).T.ravel()
    if code.q != 2:
        raise InputError(f"over GF({code.q}), observable must be a vector [X|Z], not a string")
    # The identity fixes the length.
    rows = parse_paulis(["I" * code.n, given], lambda row: "observable")
    return symplectic.interleave(rows).take_rows(np.array([1])).to_dense()[0]


def _check_is_logical(code: QuantumCode, operator: Any) -> None:
    field, control = code._field, Control()
    paulis = pauli_rows(code)
    noun = "gauge generator" if isinstance(code, SubsystemCode) else "stabilizer generator"
    if len(clashes := symplectic.twist(paulis, field).apply(operator, field).nonzero()[0]):
        name = f"{noun} {clashes[0]}"
        if isinstance(code, CSSCode):
            is_z = clashes[0] >= code._hx.rows
            name = f"row {clashes[0] - is_z * code._hx.rows} of {'hz' if is_z else 'hx'}"
        raise InputError(f"observable is no logical operator: it does not commute with {name}")
    both = SparseMatrix.stack([paulis, SparseMatrix.from_dense(operator[None])])
    if linear.rank(both, field, control) == linear.rank(paulis, field, control):
        raise InputError("observable is a stabilizer, or the identity, so nothing can flip it")


def flipping_row(code: QuantumCode, observable: Observable) -> SparseMatrix:
    """The row that is non-zero on just the Paulis that do not commute with the operator."""
    assert isinstance(observable, tuple)
    row = np.array([dense_word(dict(observable), 2 * code.n)], np.uint8)
    return symplectic.twist(SparseMatrix.from_dense(row), code._field)


def observable_name(observable: Observable) -> str | None:
    if observable is None:
        return None
    return f"L{observable}" if isinstance(observable, int) else "L"


def stored_form(code: Code, observable: Observable) -> int | list[int] | None:
    """JSON that `as_observable` takes: an index, or a vector [X|Z]."""
    if not isinstance(observable, tuple):
        return observable
    return np.reshape(dense_word(dict(observable), 2 * code.n), (-1, 2)).T.ravel().tolist()
