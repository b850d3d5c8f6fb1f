"""CSS codes made from two matrices or two polynomials."""

from typing import Any

import numpy as np

from distverify._algebra import Field, SparseMatrix, get_field
from distverify._algebra.circulants import BaseMatrix
from distverify._base import InputError
from distverify._codes import ClassicalCode, CSSCode
from distverify._codes.limits import check_built_size, size_argument
from distverify._codes.matrices import as_matrix, resolve_field
from distverify.families._base_matrices import as_base_matrix, lift_base
from distverify.families._polynomials import Polynomial, as_polynomial


def hypergraph_product(h1: Any, h2: Any = None, *, q: int | None = None) -> CSSCode:
    """The product of two check matrices or classical codes; `h2` is `h1` unless given.

    Hx = [H1 (x) I | I (x) H2^T] and Hz = [I (x) H2 | -H1^T (x) I].

    >>> hypergraph_product([[1, 1, 0], [0, 1, 1]]).n
    13
    """
    factors = {"h1": h1, "h2": h1 if h2 is None else h2}
    code = next((value for value in factors.values() if isinstance(value, ClassicalCode)), None)
    if code is None:
        field = resolve_field(q, None, *factors.values())
    else:
        wanted = (code.q, code.polynomial) if q in (None, code.q) else (q, None)
        field = resolve_field(*wanted, *factors.values())
    bases = []
    for name, value in factors.items():
        if isinstance(value, ClassicalCode) and value._field != field:
            raise InputError(
                f"{name} is over {value._field}, but the product is over {field}; the two must "
                "have the same order and polynomial"
            )
        matrix = value._h if isinstance(value, ClassicalCode) else as_matrix(value, field, name)
        bases.append(BaseMatrix.of_constants(matrix))
    return _product(bases[0], bases[1], 1, field)


def lifted_product(a: Any, b: Any, lift: int, *, q: int = 2) -> CSSCode:
    """The hypergraph product of two base matrices of circulants, as `quasi_cyclic` takes them.

    >>> lifted_product([["1 + x"]], [["1 + x^2"]], 5).k
    2
    """
    field, lift = get_field(q), size_argument("lift", lift, 1)
    first, second = as_base_matrix(a, lift, field, "a"), as_base_matrix(b, lift, field, "b")
    return _product(first, second, lift, field)


def _product(a: BaseMatrix, b: BaseMatrix, lift: int, field: Field) -> CSSCode:
    def kronecker(left: BaseMatrix, right: BaseMatrix) -> BaseMatrix:
        sides = (left.shape[axis] * right.shape[axis] for axis in (0, 1))
        check_built_size(max(len(left.rows) * len(right.rows), *sides))
        return left.kronecker(right, field)

    a_rows, a_columns, b_rows, b_columns = map(BaseMatrix.identity, (*a.shape, *b.shape))
    x_base = kronecker(a, b_columns).beside(kronecker(a_rows, b.transposed()))
    z_base = kronecker(a_columns, b).beside(kronecker(a.transposed().negated(field), b_rows))
    hx, hz = (lift_base(base, lift, field) for base in (x_base, z_base))
    return CSSCode(hx, hz, field.q, polynomial=field.polynomial)


def bivariate_bicycle(l: int, m: int, a: Any, b: Any, *, q: int = 2) -> CSSCode:  # noqa: E741
    """Hx = [A | B] and Hz = [B^T | -A^T], for polynomials with x^l = y^m = 1.

    A polynomial is a string, or a list of (x, y) exponent pairs.

    >>> code = bivariate_bicycle(12, 6, "x^3 + y + y^2", [(0, 3), (1, 0), (2, 0)])
    >>> code.n, code.k
    (144, 12)
    """
    field, orders = get_field(q), (size_argument("l", l, 1), size_argument("m", m, 1))
    first, second = as_polynomial(a, orders, field, "a"), as_polynomial(b, orders, field, "b")
    return _bicycle(first, second, orders, field)


def generalized_bicycle(l: int, a: Any, b: Any, *, q: int = 2) -> CSSCode:  # noqa: E741
    """The bicycle code in one variable, with x^l = 1; polynomials are strings or exponent lists.

    >>> generalized_bicycle(5, "1 + x", [0, 2]).k
    2
    """
    field, order = get_field(q), size_argument("l", l, 1)
    first, second = as_polynomial(a, (order,), field, "a"), as_polynomial(b, (order,), field, "b")
    return _bicycle(first, second, (order,), field)


def _bicycle(a: Polynomial, b: Polynomial, orders: tuple[int, ...], field: Field) -> CSSCode:
    """Search loops call this, so both matrices are built together in a few array operations."""
    height, width = (*orders, 1)[:2]
    size, weight = height * width, len(a) + len(b)
    check_built_size(size * max(weight, 2))
    blocks = ((a, 1, 0), (b, 1, size), (b, -1, 0), (a, -1, size))
    terms = [
        (sign * key[0], sign * key[-1], offset, value)
        for polynomial, sign, offset in blocks
        for key, value in polynomial.items()
    ]
    x, y, offsets, values = np.array(terms, np.int64).reshape(2, 1, weight, 4).transpose(3, 0, 1, 2)
    values[1, 0, len(b) :] = field.negate[values[1, 0, len(b) :]]
    # The value rides in the low byte, so that one sort orders the columns and their values.
    coarse = ((np.arange(height)[:, None] + x) % height * width + offsets) * 256 + values
    fine = (np.arange(width)[:, None] + y) % width * 256
    entries = coarse[:, :, None] + fine[:, None]
    entries.sort(kind="stable")
    starts = np.arange(size + 1) * weight
    hx, hz = (
        SparseMatrix(starts, part >> 8, part & 255, 2 * size)
        for part in entries.reshape(2, size * weight)
    )
    return CSSCode(hx, hz, field.q)
