"""The orbits of a group of symmetries, from its generators."""

from collections.abc import Sequence

import numpy as np

from distverify._algebra import Array
from distverify._algebra.permutations import components
from distverify._algebra.repeated_columns import condensed
from distverify._problem import Problem, Symmetry


def position_maps(problem: Problem, symmetries: Sequence[Symmetry]) -> list[Array]:
    """The permutation of positions that each symmetry makes."""
    block = problem.block
    return [(symmetry.image[::block] // block).astype(np.int32) for symmetry in symmetries]


def orbit_labels(permutations: Sequence[Array], size: int) -> Array:
    """For each point, the smallest point of its orbit."""
    points = np.arange(size, dtype=np.int32)
    if not permutations:
        return points
    images = np.concatenate(permutations).astype(np.int32)
    return components(size, np.tile(points, len(permutations)), images)


def roots_and_orbits(problem: Problem, permutations: Sequence[Array]) -> tuple[Array, Array]:
    """One position from each orbit that a word must meet, and each orbit as a cycle."""
    points = np.arange(problem.n, dtype=np.int32)
    labels, following = points, points
    if permutations:
        labels = orbit_labels(permutations, problem.n)
        order = labels.argsort(kind="stable")
        following = labels.copy()
        continues = labels[order[1:]] == labels[order[:-1]]
        following[order[:-1][continues]] = order[1:][continues]
    is_root = np.zeros(problem.n, bool)
    if problem.anchors is not None:
        is_root[labels[problem.anchors]] = True
    elif problem.logicals is None:
        is_root[labels] = True
    else:
        is_root[labels[condensed(problem.logicals).indices // problem.block]] = True
    roots = points[is_root]
    if permutations:
        # A large orbit first takes the most columns out of the later searches.
        roots = roots[(-np.bincount(labels)[roots]).argsort(kind="stable")]
    return roots, following


def turns(roots: Array, labels: Array) -> Array:
    """For each point, the place of its orbit among the roots; the others come after them all."""
    places = np.full(len(labels), len(roots))
    places[roots] = np.arange(len(roots))
    return places[labels]
