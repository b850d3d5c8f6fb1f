"""The stripes of a product code: each is a copy of one classical factor."""

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.permutations import components
from distverify._algebra.sparse import sorted_set
from distverify._problem import Problem

_MOST_PAIRS = 1 << 22


def _pairs(matrix: SparseMatrix) -> Array:
    """Each two columns that share a row, as one number."""
    later = matrix.starts[1:].repeat(matrix.row_weights) - np.arange(len(matrix.indices)) - 1
    first = np.arange(len(later)).repeat(later)
    second = first + 1 + np.arange(len(first)) - (later.cumsum() - later).repeat(later)
    columns = matrix.indices.astype(np.int64)
    return sorted_set(columns[first] * matrix.columns + columns[second])


def find_stripes(problem: Problem) -> list[Array]:
    """The classes of columns that are joined by sharing a check but no stabilizer.

    In a product, two columns of a check lie in one stripe, or else they share a stabilizer too.
    """
    checks, trivial = problem.checks, problem.trivial
    if trivial is None or not problem.is_binary:
        return []
    if max((m.row_weights.astype(np.int64) ** 2).sum() for m in (checks, trivial)) > _MOST_PAIRS:
        return []
    pairs = np.setdiff1d(_pairs(checks), _pairs(trivial), assume_unique=True)
    left, right = np.divmod(pairs, problem.n)
    labels = components(problem.n, left.astype(np.int32), right.astype(np.int32))
    order = labels.argsort(kind="stable")
    classes = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    return [columns for columns in classes if 2 < len(columns) < problem.n]
