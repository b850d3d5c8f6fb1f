"""The weights that the words of a problem can have."""

from __future__ import annotations

from typing import NamedTuple

from distverify._algebra.linear import rank
from distverify._algebra.sparse import SparseMatrix
from distverify._kernels.control import Control
from distverify._methods.divisor import weight_divisor
from distverify._problem import Problem

_MAX_CELLS = 1 << 22


class Weights(NamedTuple):
    """Every word that counts has a weight of `remainder` modulo `step`."""

    step: int = 1
    remainder: int = 0

    def above(self, weight: int) -> int:
        return weight + 1 + (self.remainder - weight - 1) % self.step

    def below(self, weight: int) -> int:
        return weight - 1 - (weight - 1 - self.remainder) % self.step


ANY, EVEN, ODD = Weights(), Weights(2, 0), Weights(2, 1)


def possible_weights(problem: Problem, control: Control) -> Weights:
    step = weight_divisor(problem, control)
    if step == 1 and _are_all_odd(problem, control):
        return ODD
    return Weights(step, 0)


def _are_all_odd(problem: Problem, control: Control) -> bool:
    """With one logical row L, all words are odd if all-ones plus L is a sum of checks."""
    checks, logicals, field = problem.checks, problem.logicals, problem.field
    if not problem.is_binary or logicals is None or logicals.rows != 1:
        return False
    if checks.rows * checks.columns > _MAX_CELLS:
        return False
    both = SparseMatrix.stack([checks, SparseMatrix.from_dense(logicals.to_dense() ^ 1)])
    return rank(both, field, control) == rank(checks, field, control)
