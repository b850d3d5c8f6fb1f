"""One column for all the errors that act alike."""

from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix, get_field
from distverify._algebra.repeated_columns import effects
from distverify._problem import Problem


class Shadow(NamedTuple):
    """Error e of a larger problem becomes column `image[e]`, or nothing if that is -1.

    The images of a word add up to a word.
    """

    problem: Problem
    image: Array


def merge_alike(checks: SparseMatrix, logicals: SparseMatrix) -> Shadow:
    n, errors = checks.columns, effects(checks, logicals)
    first = errors.first_equal_rows()
    kept = ((first == np.arange(n)) & (errors.row_weights > 0)).nonzero()[0]
    # A heavy column prunes least, so the search should be done with it soonest.
    kept = kept[(-checks.transposed.row_weights[kept]).argsort(kind="stable")]
    place = np.full(n, -1, np.int32)
    place[kept] = np.arange(len(kept))
    problem = Problem(get_field(2), checks.take_columns(kept), logicals.take_columns(kept))
    return Shadow(problem, place[first])
