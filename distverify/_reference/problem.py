"""The problem in plain Python, and the definition of a word that counts."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from distverify._reference.algebra import Field, Vector


class Problem(NamedTuple):
    """Words x with checks . x = syndrome; position j owns columns j * block onwards."""

    field: Field
    n: int
    block: int
    checks: list[Vector]
    logicals: list[Vector] | None
    syndrome: list[int] | None

    def support(self, word: Vector) -> set[int]:
        return {column // self.block for column in word}

    def weight(self, word: Vector) -> int:
        return len(self.support(word))

    def columns(self, position: int) -> range:
        return range(position * self.block, (position + 1) * self.block)

    def symbols(self, position: int) -> list[Vector]:
        """Every word whose support is this one position."""
        return [
            {c: v for c, v in zip(self.columns(position), values, strict=True) if v}
            for values in product(range(self.field.q), repeat=self.block)
            if any(values)
        ]

    def residual(self, word: Vector) -> list[int]:
        """checks . word - syndrome"""
        sums = [self.field.dot(check, word) for check in self.checks]
        if self.syndrome is None:
            return sums
        wanted = map(self.field.negate, self.syndrome)
        return [self.field.add(a, b) for a, b in zip(sums, wanted, strict=True)]

    def counts(self, word: Vector) -> bool:
        if any(self.residual(word)):
            return False
        if self.syndrome is not None:
            return True
        if self.logicals is None:
            return bool(word)
        return any(self.field.dot(logical, word) for logical in self.logicals)


# Called often; it raises when the search must stop.
Poll = Callable[[], None]
# A reference search yields every word that counts, up to a weight: possibly more than once, and,
# where there is no syndrome, possibly as one scalar multiple only.
Search = Callable[[Problem, int, Poll], Iterator[Vector]]
