"""Classical linear codes."""

from typing import Any

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, get_field
from distverify._base import InputError, whole_number
from distverify._codes import ClassicalCode
from distverify._codes.limits import check_built_size, size_argument
from distverify.families._base_matrices import as_base_matrix, lift_base
from distverify.families._extension import roots_of_unity

_MAX_VARIABLES = 24


def differences(left: Array, right: Array, columns: int, field: Field) -> SparseMatrix:
    """One row for each pair of columns, with 1 in the left one and -1 in the later right one."""
    check_built_size(2 * left.size)
    indices = np.stack([left.ravel(), right.ravel()], axis=1).ravel()
    values = np.tile(np.array([1, field.negate[1]], np.uint8), left.size)
    return SparseMatrix(2 * np.arange(left.size + 1), indices, values, columns)


def repetition(n: int, *, q: int = 2) -> ClassicalCode:
    """The [n, 1, n] code, with a check on each two neighbours.

    >>> repetition(3).h.tolist()
    [[1, 1, 0], [0, 1, 1]]
    """
    positions = np.arange(size_argument("n", n, 1))
    return ClassicalCode(differences(positions[:-1], positions[1:], n, get_field(q)), q)


def hamming(r: int, *, q: int = 2) -> ClassicalCode:
    """The Hamming code with `r` checks: length (q^r - 1) / (q - 1) and distance 3.

    >>> hamming(3).n
    7
    """
    r, q = whole_number("r", r, 2, _MAX_VARIABLES), get_field(q).q
    check_built_size(r * (q**r - 1) // (q - 1))
    leading_one = np.concatenate([np.arange(q**place, 2 * q**place) for place in range(r)])
    return ClassicalCode(_digits(leading_one, r, q), q)


def _digits(numbers: Array, count: int, q: int) -> Array:
    """One column for each number, most significant digit first."""
    return np.array([(numbers // q**place % q).astype(np.uint8) for place in range(count)[::-1]])


def golay(q: int = 2, *, extended: bool = False) -> ClassicalCode:
    """The binary [23, 12, 7] or ternary [11, 6, 5] code; extended, [24, 12, 8] or [12, 6, 6].

    >>> golay(3, extended=True).n
    12
    """
    code = bch(23 if whole_number("q", q, 2, 3) == 2 else 11, 2, q=q)
    if not extended:
        return code
    parity = np.ones(code.n + 1, np.uint8)
    return ClassicalCode(np.vstack([np.pad(code.h, ((0, 0), (0, 1))), parity]), q)


def hexacode() -> ClassicalCode:
    """The [6, 3, 4] code over GF(4).

    >>> hexacode().k
    3
    """
    rows = [[1, 0, 0, 1, 2, 2], [0, 1, 0, 2, 1, 2], [0, 0, 1, 2, 2, 1]]
    return ClassicalCode.from_generator(rows, 4)


def bch(n: int, designed_distance: int, *, q: int = 2, first_root: int = 1) -> ClassicalCode:
    """The cyclic code whose words vanish on `designed_distance - 1` consecutive roots of unity.

    >>> bch(15, 5).k
    7
    """
    field, n = get_field(q), size_argument("n", n, 2)
    count = whole_number("designed_distance", designed_distance, 2, n) - 1
    first_root = whole_number("first_root", first_root, 0, n - 1)
    roots = roots_of_unity(n, field)
    degree = roots.shape[1]
    # Conjugate roots give the same checks, so the least of each class stands for it.
    exponents = np.arange(first_root, first_root + count, dtype=np.int64)
    leaders = np.unique(np.min([exponents * field.q**j % n for j in range(degree)], axis=0))
    check_built_size(len(leaders) * degree * n)
    checks = np.vstack([roots[leader * np.arange(n, dtype=np.int64) % n].T for leader in leaders])
    return ClassicalCode(checks[checks.any(axis=1)], q)


def reed_muller(r: int, m: int, *, q: int = 2) -> ClassicalCode:
    """The values, at all q^m points, of the polynomials of degree at most `r` in `m` variables.

    >>> reed_muller(1, 4).k
    5
    """
    field, m = get_field(q), whole_number("m", m, 1, _MAX_VARIABLES)
    top_degree, n = m * (field.q - 1), field.q**m
    r = whole_number("r", r, 0, top_degree)
    check_built_size(m * n)
    points = _digits(np.arange(n), m, field.q)
    # The dual is the code of degree top_degree - r - 1.
    monomials = points[:, points.sum(axis=0) < top_degree - r]
    check_built_size(monomials.shape[1] * n)
    powers = _vandermonde(np.arange(field.q), field.q, field)
    checks = np.ones((monomials.shape[1], n), np.uint8)
    for exponents, coordinates in zip(monomials, points, strict=True):
        checks = field.multiply[checks, powers[exponents[:, None], coordinates]]
    return ClassicalCode(checks, q)


def _vandermonde(points: Array, rows: int, field: Field) -> Array:
    powers = np.ones((rows, len(points)), np.uint8)
    for exponent in range(1, rows):
        powers[exponent] = field.multiply[powers[exponent - 1], points]
    return powers


def reed_solomon(n: int, k: int, q: int) -> ClassicalCode:
    """The [n, k, n - k + 1] code over GF(q), for n up to q + 1.

    Polynomials are evaluated at the powers of a primitive element, then at 0, then at infinity.

    >>> reed_solomon(7, 3, 8).k
    3
    """
    field = get_field(q)
    if size_argument("n", n, 1) > field.q + 1:
        raise InputError(f"n may be at most q + 1 = {field.q + 1}, not {n}")
    finite = _vandermonde(np.append(field.powers, 0), whole_number("k", k, 1, n), field)
    infinite = np.arange(k)[:, None] == k - 1
    # At k = q + 1 the top power repeats an earlier row on the finite points, but not at infinity.
    return ClassicalCode.from_generator(np.hstack([finite, infinite])[:, :n], q)


def quasi_cyclic(base: Any, lift: int, *, q: int = 2) -> ClassicalCode:
    """Replace each entry of `base` by a circulant of size `lift`.

    An entry s is the identity shifted right s times, and -1 or None is a zero block. An entry
    may also be a list of shifts, or a polynomial in x.

    >>> quasi_cyclic([[0, 1, -1]], 2).h.tolist()
    [[1, 0, 0, 1, 0, 0], [0, 1, 1, 0, 0, 0]]
    """
    field, lift = get_field(q), size_argument("lift", lift, 1)
    return ClassicalCode(lift_base(as_base_matrix(base, lift, field, "base"), lift, field), q)
