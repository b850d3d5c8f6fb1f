"""The sector of a classical code."""

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._codes import ClassicalCode
from distverify._problem import Problem
from distverify._reductions.contract import Reduction, Relation
from distverify._sectors.sector import Sector, whole_sector


class _Unpunctured(Reduction):
    """The code with its punctured columns back, whose structure their elimination hides."""

    name = "unpunctured"
    relation = Relation.RESTRICTED

    def __init__(self, problem: Problem, sent: Array) -> None:
        super().__init__(None)
        self.problem, self._sent = problem, sent

    def back(self, word: Array) -> Array:
        return word[self._sent]


def _with_punctured_columns(code: ClassicalCode) -> tuple[SparseMatrix, Array]:
    """Checks, and the columns of theirs that are sent. No non-zero word is zero in all of those."""
    if code._parent is None:
        return code._h, np.arange(code.n)
    parent, kept, steps = code._parent
    checks, sent = _with_punctured_columns(parent)
    is_left = np.ones(checks.columns, bool)
    is_left[np.delete(sent, kept)] = False
    for pivots, _ in steps:
        is_left[sent[pivots]] = True
    return checks.take_columns(is_left.nonzero()[0]), (is_left.cumsum() - 1)[sent[kept]]


def classical_sector(code: ClassicalCode) -> Sector:
    sector = whole_sector(Problem(code._field, code._h))
    if code._parent is not None:
        checks, sent = _with_punctured_columns(code)
        if checks.columns > code.n:
            sector.routes.insert(0, _Unpunctured(Problem(code._field, checks), sent))
    return sector
