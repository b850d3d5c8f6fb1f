"""Pauli strings for qubits. Signs and phases do not change a distance, so they are dropped."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import InputError
from distverify._codes.limits import check_limit, check_size
from distverify._codes.pauli_scanner import scan_paulis

LETTERS = "IXZY"  # at index x + 2 z

Place = Callable[[int], str]

_MAX_LETTERS = (1 << 31) - 1
# The scanner's grammar again, to say what is wrong with a string at which it stops.
_PHASE = re.compile(r"\A\s*(?:[+-]\s*)?(?:1\s*\*\s*)?(?:i\*?(?=[IXYZ_]))?")
_FACTOR = re.compile(r"[IXYZixyz]_?[0-9]{1,9}(?![0-9])")
_JOINERS = " \t*⊗"


def _is_pauli_object(value: Any) -> bool:
    return hasattr(value, "pauli_indices") or hasattr(value, "commutes")


def _has_bits(value: Any, dimensions: int) -> bool:
    """Qiskit's Pauli and PauliList have boolean arrays x and z, with index j for qubit j."""
    parts = (getattr(value, name, None) for name in "xz")
    return all(
        isinstance(p, np.ndarray) and p.dtype == bool and p.ndim == dimensions for p in parts
    )


def is_pauli_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.dtype.kind == "U"
    if not isinstance(value, (list, tuple)):
        return _has_bits(value, 2)
    return bool(value) and (isinstance(value[0], str) or _is_pauli_object(value[0]))


def _text(string: Any, row: int, place: Place) -> str:
    if _has_bits(string, 1):
        # What Qiskit prints runs from the last qubit to the first, and is cut short.
        return "".join(LETTERS[code] for code in (string.x + 2 * string.z).tolist())
    if not (isinstance(string, str) or _is_pauli_object(string)):
        raise InputError(f"{place(row)}: expected a Pauli string, not {type(string).__name__}")
    return str(string).strip()


def _fault(text: str) -> str:
    body = _PHASE.sub("", text)
    if _FACTOR.search(body):
        stray = _FACTOR.sub("", body).strip(_JOINERS)
        return f"a sparse Pauli string looks like X0*Z3, but this has {stray[:20]!r}"
    if stray := body.lstrip("IXYZixyz_." + _JOINERS):
        return f"a Pauli string has only I, X, Y, Z and _, not {stray[0]!r}"
    return "a Pauli string cannot be empty" if not body.strip(_JOINERS) else f"cannot read {text!r}"


def _scan(strings: Sequence[Any], place: Place) -> tuple[Array, Array, Array, Array]:
    texts = [
        string.strip() if type(string) is str else _text(string, row, place)
        for row, string in enumerate(strings)
    ]
    joined = "\n".join(texts)
    if joined.count("\n") >= len(texts):
        joined = "\n".join(text.replace("\n", "?") for text in texts)
    check_limit(len(joined) + 1, _MAX_LETTERS, "letters in Pauli strings")
    qubits, codes, starts, sizes = scan_paulis(
        joined.replace("⊗", " ").encode("ascii", "replace") + b"\n"
    )
    if len(sizes) < len(texts):
        raise InputError(f"{place(len(sizes))}: {_fault(texts[len(sizes)])}")
    return qubits, codes, starts, sizes


def _in_order(rows: Array, qubits: Array, codes: Array, place: Place) -> tuple[Array, Array]:
    if ((qubits[1:] > qubits[:-1]) | (rows[1:] > rows[:-1])).all():
        return qubits, codes
    order = (rows.astype(np.int64) << 32 | qubits).argsort(kind="stable")
    qubits = qubits[order]
    if (is_repeat := (qubits[1:] == qubits[:-1]) & (rows[1:] == rows[:-1])).any():
        row = int(rows[is_repeat.argmax()])
        raise InputError(f"{place(row)}: a sparse Pauli string may name each qubit only once")
    return qubits, codes[order]


def _dense_length(strings: Sequence[Any], sizes: Array, place: Place) -> int | None:
    """That of the dense strings which are text. Stim pads its own with identities."""
    rows = sizes.nonzero()[0]
    if set(map(type, strings)) != {str}:
        rows = np.array([row for row in rows.tolist() if isinstance(strings[row], str)], np.intp)
    if not len(rows):
        return None
    length = int(sizes[rows[0]])
    if (is_other := sizes[rows] != length).any():
        row = int(rows[is_other.argmax()])
        raise InputError(
            f"{place(row)}: this string has {sizes[row]} letters, but the first has {length}"
        )
    return length


def as_blocks(rows: Array, qubits: Array, codes: Array, shape: tuple[int, int]) -> SparseMatrix:
    """Of factors in order: each row's X part, then its Z part."""
    has_x, has_z = codes & 1 == 1, codes > 1
    counts = np.column_stack([np.bincount(rows[has], minlength=shape[0]) for has in (has_x, has_z)])
    is_z = np.tile([False, True], shape[0]).repeat(counts.ravel())
    columns = np.empty(len(is_z), np.int32)
    columns[~is_z], columns[is_z] = qubits[has_x], qubits[has_z] + shape[1]
    starts = np.concatenate([[0], counts.sum(axis=1).cumsum()])
    return SparseMatrix(starts, columns, np.ones(len(columns), np.uint8), 2 * shape[1])


def parse_paulis(
    strings: Any, place: Place = "row {}".format, n: int | None = None
) -> SparseMatrix:
    """An [X|Z] matrix from dense strings (-XZ_I) or sparse ones (X0*Z3, counted from 0).

    Dense strings must be equally long, except for Stim's, which it pads with identities. Sparse
    ones are on `n` qubits if that is given, and count from 1 if they name qubit n but not qubit 0.
    """
    if _has_bits(strings, 2):
        return SparseMatrix.from_dense(np.hstack([strings.x, strings.z]))
    qubits, codes, starts, sizes = _scan(strings, place)
    rows = np.arange(len(sizes), dtype=np.int32).repeat(np.diff(starts))
    qubits, codes = _in_order(rows, qubits, codes, place)
    reach = max(int(qubits.max(initial=-1)) + 1, int(sizes.max(initial=0)))
    is_sparse, length = len(qubits) > 0 and not sizes.any(), _dense_length(strings, sizes, place)
    if length is not None and reach > length:
        row = int(sizes.argmax() if sizes.max() == reach else rows[qubits.argmax()])
        raise InputError(
            f"{place(row)}: qubit {reach - 1} is named, but dense strings have {length}"
        )
    if is_sparse and n is not None:
        if reach == n + 1 and qubits.min() > 0:
            qubits = qubits - 1
        elif reach > n:
            raise InputError(
                f"{place(int(rows[qubits.argmax()]))}: qubit {reach - 1} is named, but the file "
                f"says n = {n}; correct one of them"
            )
        reach = n
    elif is_sparse and qubits.min() > 0:
        raise InputError(
            "sparse Pauli strings count qubits from 0, but none names qubit 0: renumber them, or "
            "add a factor I0 if that qubit is really idle"
        )
    check_size(len(sizes), 2 * reach, 2 * len(qubits))
    return as_blocks(rows, qubits, codes, (len(sizes), reach))


def format_pauli(support: Sequence[int], letters: Sequence[str], n: int | None = None) -> str:
    """A dense string on n qubits, or without n a sparse one."""
    if n is None:
        return "*".join(f"{p}{qubit}" for qubit, p in zip(support, letters, strict=True)) or "I0"
    dense = bytearray(b"I" * n)
    for qubit, letter in zip(support, letters, strict=True):
        dense[qubit] = ord(letter)
    return dense.decode()
