"""Finds symmetries of a problem in its Tanner graph, and verifies each by linear algebra."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._algebra.linear import rank
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry
from distverify._reductions.symmetries.tanner_graph import TannerGraph

_MOST_GENERATORS = 48  # each is verified by a rank


def symmetry_price(problem: Problem) -> float:
    """About what a search for symmetries takes, in seconds."""
    checks = problem.checks
    verifying = 0.0 if problem.logicals is None else 1e-11 * checks.rows**2 * checks.columns
    if len(checks.indices) <= 2 * checks.columns:
        verifying = min(verifying, 5e-6 * len(checks.indices))  # a graph's ranks come by peeling
    return 1e-3 + 3e-6 * len(checks.indices) * (problem.field.q - 1) + verifying


def find_symmetries(problem: Problem, control: Control) -> tuple[Symmetry, ...]:
    """Verified generators of a group of symmetries; the search is budgeted, so maybe not all."""
    graph = TannerGraph.of(problem, control)
    if graph is None:
        return ()
    found = [graph.symmetry(image) for image in graph.automorphisms()]
    identity = np.arange(problem.checks.columns)
    moving = [symmetry for symmetry in found if (symmetry.image != identity).any()]
    # The last generators move the most.
    return verified_maps(problem, problem, moving[-_MOST_GENERATORS:], control)


def graph_permutations(problem: Problem, control: Control) -> list[Array]:
    """For a binary problem: maps of columns that the kernel has tested edge by edge.

    They are symmetries if there are no logicals, or if `trivial` spans all trivial words.
    """
    graph = TannerGraph(problem, control)
    return [image[: problem.n] for image in graph.automorphisms()]


def find_equivalence(
    source: Problem, target: Problem, control: Control, shown: Problem | None = None
) -> Symmetry | None:
    """A verified map of one CSS sector onto the other, from their Tanner graph or `shown`."""
    # The sectors of a subsystem code have two different graphs.
    if source.trivial is not target.checks or source.checks is not target.trivial:
        return None
    shown = shown or source
    if shown.trivial is None or shown.checks.shape != shown.trivial.shape:
        return None
    graph = TannerGraph.of(shown, control)
    if graph is None:
        return None
    image = graph.swap()
    if image is None:
        return None
    return next(iter(verified_maps(source, target, [graph.symmetry(image)], control)), None)


def verified_maps(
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
                if same_span(
                    rows, own_rank, _pulled_back(target_rows, candidate, field), field, control
                )
            ]
    except UnsupportedError:
        return ()
    return tuple(candidates)


def same_span(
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
