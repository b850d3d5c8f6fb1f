"""Whether a problem has words at all, and the weights that they can have."""

from typing import NamedTuple

from distverify._algebra import SparseMatrix
from distverify._algebra.linear import rank
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.rounds.nearby import neighbourhoods, within
from distverify._reductions.weights.divisor import weight_divisor

_MAX_CELLS = 1 << 22


class Weights(NamedTuple):
    """Every word that counts has a weight of `remainder` modulo `step`."""

    step: int = 1
    remainder: int = 0

    def above(self, weight: int) -> int:
        """The least possible weight that is greater."""
        return weight + 1 + (self.remainder - weight - 1) % self.step

    def below(self, weight: int) -> int:
        """The greatest possible weight that is less."""
        return weight - 1 - (weight - 1 - self.remainder) % self.step


ANY, EVEN, ODD = Weights(), Weights(2, 0), Weights(2, 1)


def has_words(problem: Problem, control: Control) -> bool:
    """Whether any word counts."""
    field, checks = problem.field, problem.checks
    if problem.logicals is None:
        return checks.rows < checks.columns or rank(checks, field, control) < checks.columns
    if problem.trivial is not None:
        # A quantum code's logicals are a basis of the duals, so each is non-zero on some word.
        return problem.logicals.rows > 0
    if problem.is_binary and checks.rows * checks.columns > _MAX_CELLS:
        # The rank of a large model can take minutes, and a small part usually holds a word.
        parts = neighbourhoods(checks, checks.rows // 4, control)
        if any(_has_flipping_solution(within(problem, each)[0], control) for each in parts):
            return True
    return _has_flipping_solution(problem, control)


def _has_flipping_solution(problem: Problem, control: Control) -> bool:
    assert problem.logicals is not None
    field, checks = problem.field, problem.checks
    both = SparseMatrix.stack([checks, problem.logicals])
    return rank(both, field, control) > rank(checks, field, control)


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
