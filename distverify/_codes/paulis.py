"""Pauli strings for qubits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from distverify._algebra.sparse import SparseMatrix
from distverify._errors import InputError

LETTERS = "IXZY"  # at index x + 2 z


def is_pauli_list(value: Any) -> bool:
    return isinstance(value, (list, tuple)) and len(value) > 0 and isinstance(value[0], str)


def parse_paulis(strings: Sequence[Any]) -> SparseMatrix:
    """An [X|Z] matrix."""
    for row, string in enumerate(strings):
        if len(string) != len(strings[0]) or set(string) - set(LETTERS):
            raise InputError(f"row {row} must be {len(strings[0])} of the letters I, X, Y, Z")
    codes = np.array([[LETTERS.index(letter) for letter in string] for string in strings])
    return SparseMatrix.from_dense(np.hstack([codes & 1, codes >> 1]))
