"""A problem as a coloured graph, whose automorphisms suggest its symmetries."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry
from distverify._reductions.symmetries.automorphisms import GraphSearch

MOST_GRAPH_EDGES = 3_000_000  # a larger graph takes too much memory
_PLAIN, _FORWARD, _BACKWARD = range(3)
_COLUMN, _CHECK, _TRIVIAL, _POSITION = range(4)


def search_steps(edges: int) -> int:
    """Some 10 ms, as any subgroup is sound; more, for a few dozen refinements of a large graph."""
    return 3_000_000 + 150 * edges


class TannerGraph:
    """A vertex for each non-zero multiple of each column, check and trivial word.

    The multiples of a column form a directed cycle, so that an automorphism is a monomial map.
    """

    @classmethod
    def of(cls, problem: Problem, control: Control) -> TannerGraph | None:
        """None if it would be too large."""
        entries = len(problem.checks.indices) + problem.checks.columns
        if problem.trivial is not None:
            entries += len(problem.trivial.indices)
        return (
            cls(problem, control) if entries * (problem.field.q - 1) <= MOST_GRAPH_EDGES else None
        )

    def __init__(self, problem: Problem, control: Control) -> None:
        self.field, self.columns = problem.field, problem.checks.columns
        build = _binary_graph if problem.is_binary else _scaled_graph
        self.colours, adjacency = build(problem)
        self.search = GraphSearch(*adjacency, search_steps(len(adjacency.indices)), control)

    def automorphisms(self) -> list[Array]:
        """Generators, as maps of vertices; the columns are the first vertices."""
        return self.search.generators(self.colours)

    def swap(self) -> Array | None:
        """A map of vertices that exchanges the checks and the trivial words."""
        swapped = np.array([_COLUMN, _TRIVIAL, _CHECK, _POSITION], np.uint8)[self.colours]
        return self.search.isomorphism(self.colours, swapped)

    def symmetry(self, vertex_image: Array) -> Symmetry:
        units = self.field.q - 1
        image, exponent = divmod(vertex_image[: self.columns * units : units], units)
        return Symmetry(image, self.field.powers[exponent])


class _Adjacency(NamedTuple):
    starts: Array
    indices: Array
    labels: Array


def _binary_graph(problem: Problem) -> tuple[Array, _Adjacency]:
    """What `_scaled_graph` gives over GF(2), built without sorting."""
    parts = [rows.distinct_rows() for rows in (problem.checks, problem.trivial) if rows is not None]
    rows = SparseMatrix.stack(parts)
    columns, sizes = rows.transposed, [problem.n, *(part.rows for part in parts)]
    starts = np.concatenate([columns.starts, rows.starts[1:] + columns.starts[-1]])
    indices = np.concatenate([columns.indices + np.int32(problem.n), rows.indices])
    colours = np.array([_COLUMN, _CHECK, _TRIVIAL][: len(sizes)], np.uint8).repeat(sizes)
    return colours, _Adjacency(starts, indices, np.zeros(len(indices), np.uint8))


def _scaled_graph(problem: Problem) -> tuple[Array, _Adjacency]:
    field, columns = problem.field, problem.checks.columns
    units = field.q - 1
    exponents = np.arange(units)
    logarithm = np.zeros(field.q, np.int64)
    logarithm[field.powers] = exponents
    colours = [_COLUMN] * (columns * units)
    edges: list[tuple[Array, Array, int, int]] = []
    for rows, colour, sign in ((problem.checks, _CHECK, -1), (problem.trivial, _TRIVIAL, 1)):
        if rows is None:
            continue
        rows = rows.distinct_rows()
        row_ends = len(colours) + rows.entry_rows[:, None] * units + exponents
        shifts = sign * logarithm[rows.values][:, None]
        column_ends = rows.indices[:, None] * units + (exponents + shifts) % units
        edges.append((row_ends.ravel(), column_ends.ravel(), _PLAIN, _PLAIN))
        colours += [colour] * (rows.rows * units)
    multiples = np.arange(columns * units)
    if units > 1:
        following = multiples - multiples % units + (multiples + 1) % units
        edges.append((multiples, following, _FORWARD, _BACKWARD))
    if problem.block > 1:
        positions = len(colours) + multiples // (units * problem.block)
        edges.append((multiples, positions, _PLAIN, _PLAIN))
        colours += [_POSITION] * problem.n
    tails = np.concatenate([end for a, b, _, _ in edges for end in (a, b)])
    heads = np.concatenate([end for a, b, _, _ in edges for end in (b, a)])
    labels = np.concatenate([np.repeat([there, back], len(a)) for a, _, there, back in edges])
    by_edge = SparseMatrix(np.arange(len(tails) + 1), tails, labels, len(colours))
    adjacency = by_edge.transposed
    neighbours = heads[adjacency.indices].astype(np.int32)
    return np.array(colours, np.uint8), _Adjacency(adjacency.starts, neighbours, adjacency.values)
