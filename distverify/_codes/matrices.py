"""The one place where a caller's matrix is validated and converted."""

from typing import Any

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, get_field
from distverify._base import InputError
from distverify._codes.limits import MAX_NONZEROS, MAX_SIDE


def is_galois_array(value: Any) -> bool:
    return hasattr(type(value), "irreducible_poly")


def resolve_field(q: int | None, polynomial: int | None, *matrices: Any) -> Field:
    """The field that was asked for, or that `galois` arrays carry; GF(2) by default."""
    carried = {
        get_field(type(matrix).order, int(type(matrix).irreducible_poly))
        for matrix in matrices
        if is_galois_array(matrix)
    }
    if not carried:
        return get_field(2 if q is None else q, polynomial)
    field = carried.pop()
    if carried:
        raise InputError("the galois arrays must be over the same field and polynomial")
    if q not in (None, field.q) or (field.m > 1 and polynomial not in (None, field.polynomial)):
        raise InputError(
            f"q={q} and polynomial={polynomial} disagree with the galois array, which is over "
            f"{field} with polynomial {field.polynomial}"
        )
    return field


def check_shape(shape: tuple[int, ...], name: str) -> None:
    if len(shape) != 2:
        raise InputError(f"{name} must be a matrix with two dimensions, but its shape is {shape}")
    if max(shape) > MAX_SIDE:
        raise InputError(f"{name} may have at most {MAX_SIDE} rows and columns, not {shape}")


def as_matrix(value: Any, field: Field, name: str, columns: int | None = None) -> SparseMatrix:
    """Copy a list, NumPy, galois or SciPy matrix. An empty list gets `columns` columns."""
    if isinstance(value, SparseMatrix):
        return value
    if hasattr(value, "tocoo"):
        return _from_scipy(value, field, name)
    dense = _as_array(value, name)
    if dense.shape == (0,) and columns is not None:
        return SparseMatrix.empty(columns)
    check_shape(dense.shape, name)
    _check_entries(dense, field, name)
    return SparseMatrix.from_dense(dense)


def as_matrix_pair(field: Field, **values: Any) -> tuple[SparseMatrix, SparseMatrix]:
    """Two named matrices on the same columns; either may be an empty list."""
    (first_name, first), (second_name, second) = values.items()
    if isinstance(first, (list, tuple)) and not first:
        second = as_matrix(second, field, second_name)
        return SparseMatrix.empty(second.columns), second
    first = as_matrix(first, field, first_name)
    second = as_matrix(second, field, second_name, first.columns)
    if first.columns != second.columns:
        raise InputError(
            f"{first_name} and {second_name} must have the same number of columns, but "
            f"{first_name} has {first.columns} and {second_name} has {second.columns}"
        )
    return first, second


def as_vector(value: Any, field: Field, name: str, length: int) -> Array:
    if is_galois_array(value):
        resolve_field(field.q, field.polynomial, value)
    vector = _as_array(value, name)
    if vector.shape != (length,):
        raise InputError(f"{name} must have {length} entries, but its shape is {vector.shape}")
    _check_entries(vector, field, name)
    return vector.astype(np.uint8)


def _as_array(value: Any, name: str) -> Array:
    # Importing numpy.ma takes longer than a small search.
    if hasattr(value, "mask") and isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries; fill them in first")
    try:
        return np.asarray(value)
    except ValueError:
        lengths = [len(row) if hasattr(row, "__len__") else 1 for row in value]
        row = next((i for i, length in enumerate(lengths) if length != lengths[0]), None)
        if row is None:
            raise InputError(f"{name} must be a table of numbers") from None
        raise InputError(
            f"row {row} of {name} has {lengths[row]} entries, but row 0 has {lengths[0]}"
        ) from None


def _from_scipy(value: Any, field: Field, name: str) -> SparseMatrix:
    check_shape(value.shape, name)
    if value.nnz > MAX_NONZEROS:
        raise InputError(f"{name} may have at most {MAX_NONZEROS} non-zeros, not {value.nnz}")
    entries = value.tocoo(copy=True)
    entries.sum_duplicates()
    _check_entries(entries.data, field, name, entries.row, entries.col)
    values = entries.data.astype(np.uint8)
    return SparseMatrix.from_entries(entries.row, entries.col, values, value.shape, field)


def _check_entries(values: Array, field: Field, name: str, *axes: Array) -> None:
    """`axes` have the row and the column of each value of a sparse matrix."""
    kind = values.dtype.kind
    if kind not in "biuf":
        raise InputError(f"{name} must hold whole numbers, not values of type {values.dtype}")
    if kind == "b" or values.size == 0:
        return
    if kind != "f" and int(values.max()) < field.q and (kind == "u" or values.min() >= 0):
        return
    is_valid = (values >= 0) & (values <= np.float64(field.q - 1)) & (values == np.floor(values))
    if not is_valid.flat[bad := is_valid.argmin()]:
        index = [axis[bad] for axis in axes] or np.unravel_index(bad, values.shape)
        raise InputError(
            f"{name}{list(map(int, index))} is {values.flat[bad]}, but entries over {field} must "
            f"be whole numbers from 0 to {field.q - 1}; give q if the field is another, or reduce "
            "them first if they are residues"
        )
