"""Finds symmetries of a problem in its Tanner graph, and verifies each by linear algebra."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from distverify._algebra.field import Array, Field
from distverify._algebra.linear import rank
from distverify._algebra.sparse import SparseMatrix
from distverify._errors import UnsupportedError
from distverify._kernels.automorphism import GraphSearch
from distverify._kernels.control import Control
from distverify._problem import Problem, Symmetry

_MAX_EDGES = 3_000_000
_MAX_GENERATORS = 48
_BASE_BUDGET = 3_000_000
_BUDGET_PER_EDGE = 150
_PLAIN, _FORWARD, _BACKWARD = range(3)
_COLUMN, _CHECK, _TRIVIAL, _POSITION = range(4)


def find_symmetries(problem: Problem, control: Control) -> tuple[Symmetry, ...]:
    """Verified generators of a group of symmetries; the search is budgeted, so maybe not all."""
    graph = _TannerGraph.of(problem, control)
    if graph is None:
        return ()
    found = [graph.symmetry(image) for image in graph.search.generators(graph.colours)]
    identity = np.arange(problem.checks.columns)
    moving = [symmetry for symmetry in found if (symmetry.image != identity).any()]
    # The last generators move the most.
    return _verified(problem, problem, moving[-_MAX_GENERATORS:], control)


def graph_permutations(problem: Problem, control: Control) -> list[Array]:
    """For a binary problem: maps of columns that the kernel has tested edge by edge.

    They are symmetries if there are no logicals, or if `trivial` spans all trivial words.
    """
    graph = _TannerGraph(problem, control)
    return [image[: problem.n] for image in graph.search.generators(graph.colours)]


def find_equivalence(source: Problem, target: Problem, control: Control) -> Symmetry | None:
    """A verified map of one CSS sector onto the other, if the Tanner graph has one."""
    if source.trivial is not target.checks or source.checks is not target.trivial:
        return None
    if source.checks.shape != target.checks.shape:
        return None
    graph = _TannerGraph.of(source, control)
    if graph is None:
        return None
    swapped = np.array([_COLUMN, _TRIVIAL, _CHECK, _POSITION], np.uint8)[graph.colours]
    image = graph.search.isomorphism(graph.colours, swapped)
    if image is None:
        return None
    return next(iter(_verified(source, target, [graph.symmetry(image)], control)), None)


def _verified(
    source: Problem, target: Problem, candidates: Sequence[Symmetry], control: Control
) -> tuple[Symmetry, ...]:
    """The maps that send the solutions, and the trivial ones among them, onto the target's."""
    field = source.field
    pairs = [(source.checks, target.checks)]
    if source.logicals is not None and target.logicals is not None:
        pairs.append(
            (
                SparseMatrix.stack([source.checks, source.logicals]),
                SparseMatrix.stack([target.checks, target.logicals]),
            )
        )
    try:
        for rows, target_rows in pairs:
            own_rank = cache(partial(rank, rows, field, control))
            candidates = [
                candidate
                for candidate in candidates
                if _same_span(
                    rows, own_rank, _pulled_back(target_rows, candidate, field), field, control
                )
            ]
    except UnsupportedError:
        return ()
    return tuple(candidates)


def _same_span(
    rows: SparseMatrix,
    own_rank: Callable[[], int],
    others: SparseMatrix,
    field: Field,
    control: Control,
) -> bool:
    control.check()
    both = SparseMatrix.stack([rows, others])
    first = both.first_equal_rows()
    if np.array_equal(np.unique(first[: rows.rows]), np.unique(first[rows.rows :])):
        return True
    return own_rank() == rank(both, field, control) == rank(others, field, control)


def _pulled_back(rows: SparseMatrix, symmetry: Symmetry, field: Field) -> SparseMatrix:
    """Rows that give on x what `rows` give on the image of x."""
    moved = rows.take_columns(symmetry.image)
    values = field.multiply[moved.values, symmetry.scale[moved.indices]]
    return SparseMatrix(moved.starts, moved.indices, values, moved.columns)


class _TannerGraph:
    """A vertex for each non-zero multiple of each column, check and trivial word.

    The multiples of a column form a directed cycle, so that an automorphism is a monomial map.
    """

    @classmethod
    def of(cls, problem: Problem, control: Control) -> _TannerGraph | None:
        entries = len(problem.checks.indices) + problem.checks.columns
        if problem.trivial is not None:
            entries += len(problem.trivial.indices)
        return cls(problem, control) if entries * (problem.field.q - 1) <= _MAX_EDGES else None

    def __init__(self, problem: Problem, control: Control) -> None:
        self.field, self.columns = problem.field, problem.checks.columns
        build = _binary_graph if problem.is_binary else _scaled_graph
        self.colours, adjacency = build(problem)
        budget = _BASE_BUDGET + _BUDGET_PER_EDGE * len(adjacency.indices)
        self.search = GraphSearch(*adjacency, budget, control)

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
