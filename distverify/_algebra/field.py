"""GF(q) for prime powers up to 256, as lookup tables.

An element is an integer whose base-p digits are the coefficients of a polynomial. The field's
own polynomial is written the same way: x^2 + x + 1 over GF(2) is 7.
"""

from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distverify._base import InputError

Array = NDArray[Any]

MAX_ORDER = 256
CONWAY_POLYNOMIALS = {
    4: 7, 8: 11, 16: 19, 32: 37, 64: 91, 128: 131, 256: 285,
    9: 17, 27: 34, 81: 137, 243: 250, 25: 47, 125: 143, 49: 94, 121: 200, 169: 327,
}  # fmt: skip


class Field:
    """Read-only tables: `add[a, b]`, `multiply[a, b]`, `negate[a]`, `invert[a]`, `powers[e]`.

    `powers` are those of the smallest primitive element: x, if the polynomial is primitive.
    """

    def __init__(self, p: int, m: int, polynomial: int) -> None:
        self.p, self.m, self.q, self.polynomial = p, m, p**m, polynomial
        place_values = p ** np.arange(m)
        digits = np.arange(self.q)[:, None] // place_values % p
        overflow = -(polynomial // place_values) % p
        product = np.zeros((self.q, self.q, m), np.int64)
        shifted = digits
        for degree in range(m):
            product += digits[:, None, degree, None] * shifted
            shifted = (np.pad(shifted[:, :-1], ((0, 0), (1, 0))) + shifted[:, -1:] * overflow) % p
        self.add = _table((digits[:, None] + digits) % p @ place_values)
        self.multiply = _table(product % p @ place_values)
        self.negate = _table(-digits % p @ place_values)
        self.invert = _table((self.multiply == 1).argmax(axis=1))
        if not self.invert[1:].all():
            raise InputError(
                f"polynomial must be irreducible over GF({p}), but {polynomial} is not"
            )
        self.powers = next(
            _table(cycle)
            for cycle in map(self._cycle, range(1, self.q))
            if len(cycle) == self.q - 1
        )

    def _cycle(self, element: int) -> list[int]:
        cycle = [1]
        while (power := int(self.multiply[cycle[-1], element])) != 1:
            cycle.append(power)
        return cycle

    def sum_by(self, groups: Array, values: Array, count: int) -> Array:
        """The field sum of the values in each of `count` groups."""
        total = np.zeros(count, np.int64)
        for place in (self.p**degree for degree in range(self.m)):
            digit_sums = np.bincount(groups, values // place % self.p, count)
            total += digit_sums.astype(np.int64) % self.p * place
        return total.astype(np.uint8)

    def matmul(self, left: Array, right: Array) -> Array:
        if self.m == 1:
            # Exact, as the sums stay far below 2^53.
            return (left.astype(np.float64) @ right.astype(np.float64) % self.p).astype(np.uint8)
        total = np.zeros((left.shape[0], right.shape[1]), np.uint8)
        for column, row in zip(left.T, right, strict=True):
            total = self.add[total, self.multiply[column[:, None], row]]
        return total

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Field) and (self.q, self.polynomial) == (other.q, other.polynomial)

    def __hash__(self) -> int:
        return hash((self.q, self.polynomial))

    def __reduce__(self) -> tuple[Any, ...]:
        return _cached_field, (self.p, self.m, self.polynomial)

    def __repr__(self) -> str:
        return f"GF({self.q})"


def _table(values: Any) -> Array:
    table = np.ascontiguousarray(values, np.uint8)
    table.flags.writeable = False
    return table


@lru_cache(maxsize=32)
def _cached_field(p: int, m: int, polynomial: int) -> Field:
    return Field(p, m, polynomial)


def factor_prime_power(q: int) -> tuple[int, int]:
    """Return (p, m) with q = p^m."""
    if isinstance(q, Integral) and 2 <= q <= MAX_ORDER:
        p = next(divisor for divisor in range(2, int(q) + 1) if q % divisor == 0)
        for m in range(1, 9):
            if p**m == q:
                return p, m
    raise InputError(f"q must be a prime power from 2 to {MAX_ORDER}, not {q!r}")


def get_field(q: int, polynomial: int | None = None) -> Field:
    """GF(q), modulo the Conway polynomial unless another is given."""
    p, m = factor_prime_power(q)
    if polynomial is None:
        polynomial = CONWAY_POLYNOMIALS.get(q, p)
    if not isinstance(polynomial, Integral) or not p**m <= polynomial < 2 * p**m:
        raise InputError(
            f"polynomial must be monic of degree {m}, written as an integer in base {p} "
            f"(from {p**m} to {2 * p**m - 1}), not {polynomial!r}"
        )
    return _cached_field(p, m, int(polynomial) if m > 1 else p)
