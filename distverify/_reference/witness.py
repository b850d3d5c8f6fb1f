"""Checks of a witness that take no kernel's word for anything."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from distverify._reference.algebra import Field, Vector, null_space

Entry = tuple[int, int, int]  # row, column, value


def product(field: Field, entries: Iterable[Entry], word: Vector) -> Vector:
    """The matrix with these entries, times the word."""
    if field.q == 2:
        met = Counter([row for row, column, _ in entries if column in word])
        return {row: 1 for row, count in met.items() if count % 2}
    sums: dict[int, int] = {}
    for row, column, value in entries:
        if column in word:
            sums[row] = field.add(sums.get(row, 0), field.multiply(value, word[column]))
    return {row: value for row, value in sums.items() if value}


def twist(field: Field, pauli: Vector) -> Vector:
    """For interleaved (x, z): the vector whose plain product is the symplectic one."""
    return {c ^ 1: field.negate(value) if c & 1 else value for c, value in pauli.items()}


def combine(field: Field, factors: Vector, rows: list[Vector]) -> Vector:
    total: Vector = {}
    for row, factor in factors.items():
        total = field.add_multiple(total, factor, rows[row])
    return total


def centre(field: Field, gauge: list[Vector]) -> list[Vector]:
    """Generators of the products of gauge operators that commute with all of them."""
    products = [
        {j: value for j, other in enumerate(gauge) if (value := field.dot(twisted, other))}
        for twisted in (twist(field, pauli) for pauli in gauge)
    ]
    return [combine(field, f, gauge) for f in null_space(field, products, range(len(gauge)))]
