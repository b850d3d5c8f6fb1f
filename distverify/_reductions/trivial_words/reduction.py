"""An error model with its light trivial words, which the cluster search prunes by."""

from dataclasses import replace

import numpy as np

from distverify._algebra import SparseMatrix, get_field
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.trivial_words.light_solutions import light_solutions

_TRIVIAL_WORDS_PER_ERROR = 16  # each node of a search visits those of its column
QUICK_STEPS = 30_000_000  # some 0.1 s: a longer search outlasts what dominance saves


class TrivialWords(Reduction):
    relation = Relation.ANNOTATED

    def __init__(self, source: Reduction, hints: None, control: Control) -> None:
        super().__init__(source)
        self.problem = source.problem
        if self.find(source, control):
            self.problem = replace(self.problem, trivial=trivial_words(self.problem, control))

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[None]:
        return [None] * (source.is_model and source.problem.trivial is None)


def solution_steps(checks: SparseMatrix, weight: int) -> float:
    """Roughly, for `solutions_up_to`."""
    return checks.columns * (len(checks.indices) / max(checks.rows, 1) or 1) ** min(weight - 2, 30)


def solutions_up_to(
    checks: SparseMatrix, weight: int, most: int, control: Control
) -> SparseMatrix | None:
    """Every irreducible one, lightest first; None if there are more than `most`."""
    if (found := light_solutions(checks, weight, most, control)) is None:
        return None
    starts, columns = found
    rows, shape = (
        np.arange(len(starts) - 1).repeat(np.diff(starts)),
        (len(starts) - 1, checks.columns),
    )
    words = SparseMatrix.from_entries(
        rows, columns, np.ones(len(rows), np.uint8), shape, get_field(2)
    )
    return words.take_rows(words.row_weights.argsort(kind="stable"))


def trivial_words(problem: Problem, control: Control) -> SparseMatrix:
    """All of up to four errors, or three, or none: so a symmetry maps them onto each other."""
    assert problem.logicals is not None
    for weight in (4, 3):
        if solution_steps(problem.checks, weight) <= QUICK_STEPS:
            most = _TRIVIAL_WORDS_PER_ERROR * problem.n
            effects = SparseMatrix.stack([problem.checks, problem.logicals])
            if words := solutions_up_to(effects, weight, most, control):
                return words
    return SparseMatrix.empty(problem.n)
