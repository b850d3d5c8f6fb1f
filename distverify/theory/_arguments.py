"""Arguments that may be numbers or arrays, and results of the same form."""

from typing import Any

import numpy as np

from distverify._algebra.field import Array, factor_prime_power
from distverify._base import InputError, check_choice

KINDS = ("classical", "stabilizer", "css")


def fractions(value: Any, name: str) -> Array:
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO" or value is None:
            raise TypeError
        array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number or an array of numbers, not {value!r}") from None
    is_valid = (array >= 0) & (array <= 1)
    if not is_valid.all():
        raise InputError(f"{name} must be from 0 to 1, not {array[~is_valid][0]}")
    return array


def broadcast(**arrays: Array) -> list[Array]:
    try:
        return [array.copy() for array in np.broadcast_arrays(*arrays.values())]
    except ValueError:
        shapes = " and ".join(f"{name} has shape {array.shape}" for name, array in arrays.items())
        raise InputError(f"the arrays must broadcast together, but {shapes}") from None


def check_at_most(values: Array, limits: Any, name: str, reason: str) -> None:
    limits = np.broadcast_to(limits, values.shape)
    # A limit that the caller computed in another way may differ in its last digits.
    is_over = values > limits * (1 + 1e-12)
    if is_over.any():
        raise InputError(
            f"{name} may be at most {limits[is_over][0]:.6g} ({reason}), not {values[is_over][0]}"
        )


def field_order(q: int) -> int:
    p, m = factor_prime_power(q)
    return p**m


def check_kind(kind: str) -> None:
    check_choice("kind", kind, KINDS)


def plain(result: Any) -> Any:
    """A Python scalar for a scalar argument, and an array otherwise."""
    array = np.asarray(result)
    return array.item() if array.ndim == 0 else array
