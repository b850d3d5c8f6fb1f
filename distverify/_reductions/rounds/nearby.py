"""Small parts of a long model, whose words are words of the whole."""

import math
from collections.abc import Iterator

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem

_FIRST_SIZE = 32  # detectors


def within(problem: Problem, detectors: Array, heaviest: float = math.inf) -> tuple[Problem, Array]:
    """The problem of errors on at most so many of these detectors and no others, and its errors."""
    assert problem.logicals is not None
    inside = np.bincount(problem.checks.take_rows(detectors).indices, minlength=problem.n)
    errors = ((inside == problem.checks.transposed.row_weights) & (inside <= heaviest)).nonzero()[0]
    checks = problem.checks.take_columns(errors).distinct_rows()
    return Problem(problem.field, checks, problem.logicals.take_columns(errors)), errors


def neighbourhoods(checks: SparseMatrix, most: int, control: Control) -> Iterator[Array]:
    """The detectors nearest to the middle one, twice as many each time, and at most so many."""
    reached = front = np.array([checks.rows // 2])
    size = _FIRST_SIZE
    while size <= most and len(front):
        control.check()
        if len(reached) < size:
            errors = np.unique(checks.take_rows(front).indices)
            front = np.setdiff1d(checks.transposed.take_rows(errors).indices, reached)
            reached = np.append(reached, front)
        if len(reached) >= size or not len(front):
            yield reached[:size]
            size *= 2
