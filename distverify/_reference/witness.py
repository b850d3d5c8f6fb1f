"""Checks of a witness that take no kernel's word for anything."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from distverify._reference.algebra import Field, Vector, null_space

Entry = tuple[int, int]  # a place among a matrix's entries, and the column there


def product(
    field: Field,
    starts: Sequence[int],
    entries: Iterable[Entry],
    values: Sequence[int],
    word: Vector,
) -> Vector:
    """A matrix times a word. Row r has the places from `starts[r]` up to `starts[r + 1]`."""
    sums: Vector = {}
    for place, column in entries:
        if column in word:
            row = bisect_right(starts, place) - 1
            before = sums.pop(row, 0)
            if field.q == 2:
                total = before ^ 1
            else:
                total = field.add(before, field.multiply(values[place], word[column]))
            if total:
                sums[row] = total
    return sums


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
