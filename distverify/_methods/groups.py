"""The orbits of a group of symmetries, from its generators."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from distverify._algebra.field import Array
from distverify._kernels.groups import components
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
