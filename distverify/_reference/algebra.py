"""Field arithmetic and linear algebra on sparse vectors, written as {column: non-zero value}."""

from collections.abc import Iterable

Vector = dict[int, int]


class Field:
    """GF(p^m). An integer's base-p digits are the coefficients of a polynomial."""

    def __init__(self, p: int, m: int, polynomial: int) -> None:
        self.p, self.m, self.q, self.polynomial = p, m, p**m, polynomial
        self._products: dict[tuple[int, int], int] = {}

    def _digits(self, a: int) -> list[int]:
        return [a // self.p**degree % self.p for degree in range(self.m)]

    def _number(self, digits: Iterable[int]) -> int:
        return sum(digit % self.p * self.p**degree for degree, digit in enumerate(digits))

    def add(self, a: int, b: int) -> int:
        if self.p == 2:
            return a ^ b
        if self.m == 1:
            return (a + b) % self.p
        return self._number(x + y for x, y in zip(self._digits(a), self._digits(b), strict=True))

    def negate(self, a: int) -> int:
        return self.multiply(a, self.p - 1)

    def multiply(self, a: int, b: int) -> int:
        if self.m == 1:
            return a * b % self.p
        if (a, b) not in self._products:
            self._products[a, b] = self._by_horner(a, b)
        return self._products[a, b]

    def _by_horner(self, a: int, b: int) -> int:
        """The number p stands for the polynomial x."""
        p = self.p
        if b < p:
            return self._number(b * digit for digit in self._digits(a))
        if b == p:
            overflow = self.multiply(self.polynomial % self.q, a * p // self.q)
            return self.add(a * p % self.q, self.negate(overflow))
        return self.add(self.multiply(self.multiply(a, b // p), p), self.multiply(a, b % p))

    def invert(self, a: int) -> int:
        return next(b for b in range(1, self.q) if self.multiply(a, b) == 1)

    def dot(self, left: Vector, right: Vector) -> int:
        total = 0
        for column in left.keys() & right.keys():
            total = self.add(total, self.multiply(left[column], right[column]))
        return total

    def scale(self, factor: int, vector: Vector) -> Vector:
        return self.add_multiple({}, factor, vector)

    def add_multiple(self, base: Vector, factor: int, vector: Vector) -> Vector:
        """base + factor * vector"""
        total = dict(base)
        for column, value in vector.items():
            if entry := self.add(total.pop(column, 0), self.multiply(factor, value)):
                total[column] = entry
        return total


def remainder(field: Field, reduced: dict[int, Vector], vector: Vector) -> Vector:
    """What is left of a vector once the rows of a reduced form are taken out of it."""
    for pivot in vector.keys() & reduced.keys():
        vector = field.add_multiple(vector, field.negate(vector[pivot]), reduced[pivot])
    return vector


def row_reduce(field: Field, rows: Iterable[Vector]) -> dict[int, Vector]:
    """The reduced echelon form, as {pivot column: row}."""
    reduced: dict[int, Vector] = {}
    for row in rows:
        if row := remainder(field, reduced, row):
            pivot = min(row)
            row = field.scale(field.invert(row[pivot]), row)
            for column, other in reduced.items():
                if pivot in other:
                    reduced[column] = field.add_multiple(other, field.negate(other[pivot]), row)
            reduced[pivot] = row
    return reduced


def null_space(field: Field, rows: Iterable[Vector], columns: Iterable[int]) -> list[Vector]:
    """A basis of the solutions whose support lies within these columns."""
    allowed = set(columns)
    reduced = row_reduce(field, ({c: v for c, v in row.items() if c in allowed} for row in rows))
    return [
        {free: 1}
        | {pivot: field.negate(row[free]) for pivot, row in reduced.items() if free in row}
        for free in sorted(allowed - reduced.keys())
    ]


def null_space_modulo(
    field: Field, rows: Iterable[Vector], known: Iterable[Vector], columns: int
) -> list[Vector]:
    """Solutions that complete the solutions `known` to a spanning set."""
    return null_space(field, rows, set(range(columns)) - row_reduce(field, known).keys())
