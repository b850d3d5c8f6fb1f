"""The one form that every technique is written against."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix


@dataclass(frozen=True, eq=False)
class Problem:
    """Find light words x over `field` with `checks @ x == syndrome`.

    A word is a uint8 vector of `n * block` symbols. Position j owns columns `j * block` onwards,
    and weight counts the positions that are not all zero.

    With a syndrome (even a zero one) every solution counts. Without one, the right side is zero,
    and x counts if `logicals @ x != 0`, or, where there are no logicals, if x != 0.
    `trivial` lists some solutions that do not count, such as stabilizers; it may be incomplete.
    If there are `anchors`, some lightest word meets one of those positions.
    """

    field: Field
    checks: SparseMatrix
    logicals: SparseMatrix | None = None
    trivial: SparseMatrix | None = None
    block: int = 1
    syndrome: Array | None = None
    anchors: Array | None = None

    def __str__(self) -> str:
        rows, logicals = self.checks.rows, self.logicals
        mean = len(self.checks.indices) / max(rows, 1)
        labels = "" if logicals is None else f" and {logicals.rows} logical rows"
        return f"{self.n} positions, {rows} checks of mean weight {mean:.3g}{labels}"

    @property
    def n(self) -> int:
        return self.checks.columns // self.block

    @property
    def is_binary(self) -> bool:
        return self.field.q == 2 and self.block == 1

    def support(self, word: Array) -> Array:
        return (word if self.block == 1 else word[::2] | word[1::2]).nonzero()[0]

    def weight(self, word: Array) -> int:
        return len(self.support(word))


def first_symbols(words: Array) -> Array:
    """The first non-zero symbol of each row."""
    return words[np.arange(len(words)), (words != 0).argmax(axis=1)]


class Symmetry(NamedTuple):
    """Sends symbol x[c] to column `image[c]`, times `scale[c]`.

    It maps positions to positions, and words that count to words that count.
    """

    image: Array
    scale: Array

    def apply(self, words: Array, field: Field) -> Array:
        moved = np.empty_like(words)
        moved[..., self.image] = words if field.q == 2 else field.multiply[self.scale, words]
        return moved

    def then(self, second: Symmetry, field: Field) -> Symmetry:
        image = second.image.take(self.image)
        if field.q == 2:
            return Symmetry(image, self.scale)
        return Symmetry(image, field.multiply[self.scale, second.scale.take(self.image)])

    def undo(self, words: Array, field: Field) -> Array:
        return field.multiply[field.invert[self.scale], words[..., self.image]]
