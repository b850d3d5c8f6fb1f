"""Base matrices of circulants from a caller's lists, and their lifts within the size limit."""

from typing import Any

import numpy as np

from distverify._algebra import Field, SparseMatrix
from distverify._algebra.circulants import BaseMatrix
from distverify._base import InputError, is_whole
from distverify._codes.limits import check_built_size
from distverify.families._polynomials import Polynomial, as_polynomial, is_collection


def lift_base(base: BaseMatrix, lift: int, field: Field) -> SparseMatrix:
    check_built_size(lift * base.size)
    return base.lifted(lift, field)


def as_base_matrix(value: Any, lift: int, field: Field, name: str) -> BaseMatrix:
    """An entry is a shift, -1 or None for a zero block, a list of shifts, or a polynomial in x."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, (list, tuple)) or not value or not all(map(is_collection, value)):
        raise InputError(f"{name} must be a non-empty list of rows, not {value!r}")
    terms = []
    for row, entries in enumerate(value):
        if len(entries) != len(value[0]):
            raise InputError(
                f"row {row} of {name} has {len(entries)} entries, but row 0 has {len(value[0])}"
            )
        for column, entry in enumerate(entries):
            polynomial = _read_entry(entry, lift, field, f"{name}[{row}, {column}]")
            terms += [(row, column, shift, factor) for (shift,), factor in polynomial.items()]
    rows, columns, shifts, values = np.array(terms, np.int64).reshape(-1, 4).T
    return BaseMatrix(rows, columns, shifts, values.astype(np.uint8), (len(value), len(value[0])))


def _read_entry(entry: Any, lift: int, field: Field, name: str) -> Polynomial:
    if isinstance(entry, float) and entry.is_integer():
        entry = int(entry)
    if entry is None or (is_whole(entry) and entry == -1):
        return {}
    if is_whole(entry) and entry >= 0:
        return {(int(entry) % lift,): 1}
    if isinstance(entry, str) or is_collection(entry):
        return as_polynomial(entry, (lift,), field, name)
    raise InputError(
        f"{name} must be a shift of at least 0, -1 for a zero block, a list of shifts or a "
        f"polynomial in x, not {entry!r}"
    )
