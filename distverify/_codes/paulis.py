"""Pauli strings for qubits. Signs and phases do not change a distance, so they are dropped."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from distverify._algebra import Array, SparseMatrix, get_field
from distverify._base import InputError
from distverify._codes.limits import check_size

LETTERS = "IXZY"  # at index x + 2 z

_INVALID = 4
_CODES = np.full(256, _INVALID, np.uint8)
_CODES[list(b"IXZYixzy_.")] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 0]
# A lower-case i is a phase only before upper-case letters, as Stim and Qiskit print it.
_PHASE = re.compile(r"\s*(?:[+-]\s*)?(?:1\s*\*\s*)?(?:i\*?(?=[IXYZ_]))?")
_FACTOR = re.compile(r"([IXYZixyz])_?([0-9]{1,9})(?![0-9])")
_JOINERS = " \t*⊗"
_WITHOUT_JOINERS = str.maketrans("", "", _JOINERS)


def _is_stim_pauli(value: Any) -> bool:
    return hasattr(value, "pauli_indices") or hasattr(value, "commutes")


def is_pauli_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.dtype.kind == "U"
    if not isinstance(value, (list, tuple)) or not value:
        return False
    return isinstance(value[0], str) or _is_stim_pauli(value[0])


def _dense(body: str) -> tuple[Array, Array, int]:
    letters = body.translate(_WITHOUT_JOINERS)
    codes = _CODES[np.frombuffer(letters.encode("ascii", "replace"), np.uint8)]
    if not len(codes):
        raise InputError("a Pauli string cannot be empty")
    if codes.max() == _INVALID:
        raise InputError(
            f"a Pauli string has only I, X, Y, Z and _, not {letters[codes.argmax()]!r}"
        )
    qubits = codes.nonzero()[0]
    return qubits, codes[qubits], len(codes)


def _sparse(body: str) -> tuple[list[int], bytes]:
    if stray := _FACTOR.sub("", body).strip(_JOINERS):
        raise InputError(f"a sparse Pauli string looks like X0*Z3, but this has {stray[:20]!r}")
    letters, numbers = zip(*_FACTOR.findall(body), strict=True)
    qubits = list(map(int, numbers))
    if len(set(qubits)) < len(qubits):
        raise InputError("a sparse Pauli string may name each qubit only once")
    return qubits, "".join(letters).encode().translate(_CODES.data)


def _text(string: Any) -> str:
    if not (isinstance(string, str) or _is_stim_pauli(string)):
        raise InputError(f"expected a Pauli string, not {type(string).__name__}")
    return str(string).strip()


def parse_paulis(
    strings: Sequence[Any], place: Callable[[int], str] = "row {}".format, n: int | None = None
) -> SparseMatrix:
    """An [X|Z] matrix from dense strings (-XZ_I) or sparse ones (X0*Z3, counted from 0).

    Dense strings must be equally long, except for Stim's, which it pads with identities. Sparse
    ones are on `n` qubits if that is given, and count from 1 if they name qubit n but not qubit 0.
    """
    qubits: list[int] = []
    codes, weights = bytearray(), []
    length, reach, all_sparse = None, 0, True
    for row, string in enumerate(strings):
        try:
            text = _text(string)
            body = text[phase.end() :] if (phase := _PHASE.match(text)) else text
            if _FACTOR.search(body):
                support, letters = _sparse(body)
                reach = max(reach, max(support) + 1)
            else:
                positions, values, size = _dense(body)
                all_sparse = False
                support, letters, reach = positions.tolist(), values.tobytes(), max(reach, size)
                length = (length or size) if isinstance(string, str) else length
                if isinstance(string, str) and size != length:
                    raise InputError(f"this string has {size} letters, but the first has {length}")
            if length is not None and reach > length:
                raise InputError(f"qubit {reach - 1} is named, but dense strings have {length}")
        except InputError as error:
            raise InputError(f"{place(row)}: {error}") from None
        qubits += support
        codes += letters
        weights.append(len(support))
    if all_sparse and qubits and n is not None:
        if reach == n + 1 and min(qubits) > 0:
            qubits = [qubit - 1 for qubit in qubits]
        elif reach > n:
            row = int(np.cumsum(weights).searchsorted(qubits.index(reach - 1), "right"))
            raise InputError(
                f"{place(row)}: qubit {reach - 1} is named, but the file says n = {n}; correct "
                "one of them"
            )
        reach = n
    elif all_sparse and qubits and min(qubits) > 0:
        raise InputError(
            "sparse Pauli strings count qubits from 0, but none names qubit 0: renumber them, or "
            "add a factor I0 if that qubit is really idle"
        )
    check_size(len(weights), 2 * reach, 2 * len(qubits))
    rows, columns = np.arange(len(weights)).repeat(weights), np.array(qubits, np.int64)
    bits = np.frombuffer(codes, np.uint8)
    return SparseMatrix.from_entries(
        np.tile(rows, 2),
        np.concatenate([columns, columns + reach]),
        np.concatenate([bits & 1, bits >> 1]),
        (len(weights), 2 * reach),
        get_field(2),
    )


def format_pauli(support: Sequence[int], letters: Sequence[str], n: int | None = None) -> str:
    """A dense string on n qubits, or without n a sparse one."""
    if n is None:
        return "*".join(f"{p}{qubit}" for qubit, p in zip(support, letters, strict=True)) or "I0"
    dense = bytearray(b"I" * n)
    for qubit, letter in zip(support, letters, strict=True):
        dense[qubit] = ord(letter)
    return dense.decode()
