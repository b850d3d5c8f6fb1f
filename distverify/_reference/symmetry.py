"""Verifies a symmetry from its definition."""

from distverify._reference.algebra import Field, Vector, remainder, row_reduce
from distverify._reference.problem import Problem


def _same_span(field: Field, first: list[Vector], second: list[Vector]) -> bool:
    if {frozenset(row.items()) for row in first} == {frozenset(row.items()) for row in second}:
        return True
    if field.q == 2:
        return _binary_rank(first) == _binary_rank(second) == _binary_rank(first + second)
    reduced = row_reduce(field, first)
    if any(remainder(field, reduced, row) for row in second):
        return False
    return len(row_reduce(field, second)) == len(reduced)


def _binary_rank(rows: list[Vector]) -> int:
    leading: dict[int, int] = {}
    for row in rows:
        bits = sum(1 << column for column in row)
        while bits and bits.bit_length() in leading:
            bits ^= leading[bits.bit_length()]
        if bits:
            leading[bits.bit_length()] = bits
    return len(leading)


def maps_words(source: Problem, target: Problem, image: list[int], scale: list[int]) -> bool:
    """Whether x[c] -> scale[c] x[c] at image[c] keeps weights, and which words count."""
    field, block, columns = source.field, source.block, source.n * source.block
    if (source.n, block, source.logicals is None) != (
        target.n,
        target.block,
        target.logicals is None,
    ):
        return False
    if sorted(image) != list(range(columns)) or len(scale) != columns:
        return False
    if not all(0 < factor < field.q for factor in scale):
        return False
    if any(image[c] // block != image[c - c % block] // block for c in range(columns)):
        return False
    origin = {moved: column for column, moved in enumerate(image)}

    def pulled_back(rows: list[Vector]) -> list[Vector]:
        return [
            {origin[c]: field.multiply(value, scale[origin[c]]) for c, value in row.items()}
            for row in rows
        ]

    return _same_span(field, source.checks, pulled_back(target.checks)) and _same_span(
        field,
        source.checks + (source.logicals or []),
        pulled_back(target.checks + (target.logicals or [])),
    )
