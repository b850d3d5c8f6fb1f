"""The graph of some sets of words, whose automorphisms are the permutations that keep each set."""

from collections.abc import Sequence
from math import factorial, prod
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._base.control import Control
from distverify._reductions.symmetries.automorphisms import GraphSearch

_POSITION, _WORD, _SYMBOL, _KINDS = range(4)


class Permutations(NamedTuple):
    """A group. If its search was cut short, a subgroup, of which `order` may count only a part."""

    generators: list[Array]
    order: int
    is_whole: bool


def _with_multiples(words: SparseMatrix, field: Field, control: Control) -> SparseMatrix:
    copies = []
    for times in field.multiply[1:]:
        control.check()
        copies.append(SparseMatrix(words.starts, words.indices, times[words.values], words.columns))
    return SparseMatrix.stack(copies).distinct_rows()


def _search(size: int, ends: Array, budget: int, control: Control) -> GraphSearch:
    tails, heads = np.concatenate([ends, ends[::-1]], axis=1)
    by_edge = SparseMatrix(np.arange(len(tails) + 1), tails, np.zeros(len(tails), np.uint8), size)
    control.check()
    edges = by_edge.transposed
    control.check()
    return GraphSearch(
        edges.starts, heads[edges.indices].astype(np.int32), edges.values, budget, control
    )


class WordGraph:
    """Positions that no word tells apart are one vertex, so that a factorial needs no search."""

    def __init__(
        self, sets: Sequence[SparseMatrix], field: Field, block: int, control: Control
    ) -> None:
        sets = [_with_multiples(words, field, control) for words in sets]
        words = SparseMatrix.stack(sets)
        positions, halves = np.divmod(words.indices, block)
        self.n, rows = words.columns // block, words.entry_rows
        control.check()
        first = words.transposed.first_equal_rows()
        if block == 2:
            _, firsts, kinds = np.unique(first.reshape(-1, 2), True, True, axis=0)
            first = firsts[kinds.ravel()]
        control.check()
        _, self._class, self._sizes = np.unique(first, return_inverse=True, return_counts=True)
        self._members = self._class.argsort(kind="stable")
        is_kept, classes = first[positions] == positions, len(self._sizes)
        targets, rows = self._class[positions[is_kept]], classes + rows[is_kept]
        of_words = np.arange(len(sets)).repeat([each.rows for each in sets])
        colours = [_POSITION + _KINDS * self._sizes, _WORD + _KINDS * of_words]
        edges = [np.array([rows, targets])]
        control.check()
        if field.q > 2 or block > 1:
            # A word meets a position through a vertex for the symbol that it has there.
            count, symbols = block * field.q, (halves * field.q + words.values)[is_kept]
            is_used = np.bincount(cells := targets * count + symbols) > 0
            used, vertices = is_used.nonzero()[0], (is_used.cumsum() - 1)[cells]
            control.check()
            offset = classes + words.rows
            colours.append(_SYMBOL + _KINDS * (used % count))
            edges = [np.array([rows, offset + vertices])]
            edges.append(np.array([offset + np.arange(len(used)), used // count]))
        self._colours, self._ends = np.concatenate(colours), np.concatenate(edges, axis=1)

    @property
    def edges(self) -> int:
        return int(self._ends.shape[1])

    def _positions(self, image: Array, other: "WordGraph") -> Array:
        """From a map of the classes, which keeps the order within each."""
        result = np.empty(self.n, np.intp)
        result[image[self._class].argsort(kind="stable")] = other._members
        return result

    def group(self, budget: int, control: Control) -> Permutations:
        generators = []
        for twins in np.split(self._members, self._sizes.cumsum()[:-1]):
            for length in sorted({2, len(twins)}) if len(twins) > 1 else ():
                generators.append(image := np.arange(self.n))
                image[twins[:length]] = np.roll(twins[:length], 1)
        order = prod(map(factorial, self._sizes.tolist()))
        if not len(self._colours):
            return Permutations(generators, order, True)
        search = _search(len(self._colours), self._ends, budget, control)
        generators += [self._positions(image, self) for image in search.generators(self._colours)]
        return Permutations(generators, order * prod(search.orbit_sizes), search.is_complete)

    def map_to(
        self, other: "WordGraph", budget: int, control: Control
    ) -> tuple[Array | None, bool]:
        """A permutation that sends each set to the other's, and whether the search was complete."""
        size = len(self._colours)
        if self.edges != other.edges or not np.array_equal(
            np.sort(self._colours), np.sort(other._colours)
        ):
            return None, True
        if not size:
            return np.arange(0), True
        search = _search(2 * size, np.hstack([self._ends, other._ends + size]), budget, control)
        both, sides = 2 * np.append(self._colours, other._colours), np.arange(2).repeat(size)
        image = search.isomorphism(both + sides, both + 1 - sides)
        return None if image is None else self._positions(image, other), search.is_complete
