"""GF(q^m) as vectors over GF(q), for the roots of cyclic codes."""

from itertools import product

import numpy as np

from distverify._algebra import Array, Field
from distverify._base import InputError

_MAX_DEGREE = 20
_MAX_ORDER = 1 << _MAX_DEGREE


def roots_of_unity(n: int, field: Field) -> Array:
    """Row j is the j-th power of a primitive n-th root of unity."""
    degrees = (m for m in range(1, _MAX_DEGREE + 1) if field.q**m <= _MAX_ORDER)
    degree = next((m for m in degrees if (field.q**m - 1) % n == 0), None)
    if degree is None:
        raise InputError(
            f"n must divide q^m - 1 for some q^m up to {_MAX_ORDER}, but n is {n} and q is "
            f"{field.q}"
        )
    step = _power(_primitive_element(degree, field), (field.q**degree - 1) // n, field)
    roots = np.eye(1, degree, dtype=np.uint8)
    while len(roots) < n:
        roots = np.vstack([roots, field.matmul(roots, step)])
        step = field.matmul(step, step)
    return roots[:n]


def _primitive_element(degree: int, field: Field) -> Array:
    """The companion matrix of the first primitive polynomial, in lexicographic order."""
    order = field.q**degree - 1
    divisors = np.flatnonzero(order % np.arange(1, order + 1) == 0) + 1
    primes = [int(p) for p in divisors if np.count_nonzero(p % divisors == 0) == 2]
    identity = np.eye(degree, dtype=np.uint8)
    companion = np.eye(degree, k=1, dtype=np.uint8)
    for coefficients in product(range(field.q), repeat=degree):
        companion[-1] = field.negate[list(coefficients[::-1])]
        if np.array_equal(_power(companion, order, field), identity) and not any(
            np.array_equal(_power(companion, order // p, field), identity) for p in primes
        ):
            break
    return companion


def _power(matrix: Array, exponent: int, field: Field) -> Array:
    result = np.eye(len(matrix), dtype=np.uint8)
    for bit in f"{exponent:b}":
        result = field.matmul(result, result)
        if bit == "1":
            result = field.matmul(result, matrix)
    return result
