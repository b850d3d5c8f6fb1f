"""Splits the words to be counted into parts, each with smaller problems that show its words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from distverify._algebra import Array, SparseMatrix, symplectic
from distverify._base.control import Control
from distverify._codes import Code, QuantumCode
from distverify._problem import Problem
from distverify._reductions.contract import Reduction, Whole
from distverify._reductions.dropped_checks.reduction import observable_groups
from distverify._reductions.merging import Shadow, merge_alike
from distverify._reductions.pauli_expansion import expand_to_binary
from distverify._reductions.rounds.summed import SummedRounds
from distverify._reductions.trivial_words.reduction import trivial_words
from distverify._search.budget import Budget
from distverify._search.solver import Solver
from distverify._sectors.find import find_sectors

# Permutations of a part's columns that may be symmetries of it.
Guesses = Callable[[Control], list[Array]]


@dataclass(eq=False)
class Part:
    """The words of `problem`. With `is_expanded`, only those with one column on each qubit."""

    problem: Problem
    shadow: Shadow
    guesses: Guesses = lambda control: []
    route: Reduction | None = None  # to the shadow's words
    is_model: bool = False
    is_expanded: bool = False
    _shadows: list[Shadow] = field(default_factory=list)

    def solver(self, budget: Budget) -> Solver:
        """Of its shadow."""
        if self.route is None:
            self.route = Whole(self._with_trivial_words(budget.control).problem)
            self.route.is_model = True
        return Solver.of([self.route], budget, "shadow")

    def _with_trivial_words(self, control: Control) -> Shadow:
        if (problem := self.shadow.problem).trivial is None:
            problem = replace(problem, trivial=trivial_words(problem, control))
            self.shadow = self.shadow._replace(problem=problem)
        return self.shadow

    def shadows(self, control: Control) -> list[Shadow]:
        """With their trivial words, the smallest first."""
        if not self.is_model:
            return [self.shadow]
        if not self._shadows:
            problem, image = self.shadow
            (route := Whole(problem)).is_model = True
            # The sum of a graph's rounds has half its distance, and so far more words.
            chains = [] if is_graph(problem) else SummedRounds.find(route, control)
            sums = [SummedRounds(route, each, control) for each in chains]
            self._shadows = [
                *(Shadow(each.problem, np.append(each.image, -1)[image]) for each in sums),
                self._with_trivial_words(control),
            ]
        return self._shadows


def guesses_from(solver: Solver) -> Guesses:
    return lambda control: [symmetry.image for symmetry in solver.symmetries(control)]


def is_graph(problem: Problem) -> bool:
    if not problem.is_binary or problem.logicals is None:
        return False
    return bool(problem.checks.transposed.row_weights.max(initial=0) <= 2)


def whole_part(solver: Solver) -> Part:
    """Its words are listed as they are."""
    problem = solver.best_form.problem
    return Part(problem, Shadow(problem, np.arange(problem.n)), guesses_from(solver), solver.route)


def _first_flips(problem: Problem, groups: Sequence[Array]) -> Iterator[Problem]:
    """For each group of logical rows, the words that flip it and no earlier one."""
    assert problem.logicals is not None
    checks = problem.checks
    for rows in map(problem.logicals.take_rows, groups):
        yield Problem(problem.field, checks, rows)
        checks = SparseMatrix.stack([checks, rows])


def model_parts(problem: Problem, control: Control) -> list[Part]:
    groups = observable_groups(problem, control)
    parts = []
    for real, (_, kept) in zip(_first_flips(problem, [g for g, _ in groups]), groups, strict=True):
        assert real.logicals is not None
        relaxed, image = merge_alike(problem.checks.take_rows(kept), real.logicals)
        relaxed = replace(relaxed, checks=relaxed.checks.distinct_rows())
        parts.append(Part(real, Shadow(relaxed, image), is_model=True))
    return parts


def halves(code: Code, budget: Budget) -> list[Solver]:
    """Those of the X and Z sectors, if all operators of a CSS code on qubits are asked for."""
    question = budget.options.question
    if not isinstance(code, QuantumCode) or code.q > 2 or question.sector or question.observable:
        return []
    sectors = find_sectors(code, question, budget.control)
    return [Solver.of(each.routes, budget, each.title) for each in sectors if each.half is not None]


def _side_by_side(x_rows: SparseMatrix | None, z_rows: SparseMatrix | None) -> SparseMatrix:
    assert x_rows is not None and z_rows is not None
    return symplectic.join(x_rows, z_rows)


def pauli_parts(solvers: Sequence[Solver]) -> list[Part]:
    """From the `halves`. An operator counts if its X half does, or else its Z half."""
    x, z = sectors = [solver.best_form.problem for solver in solvers]
    checks, labels = _side_by_side(x.checks, z.checks), _side_by_side(x.logicals, z.logicals)
    expanded = expand_to_binary(Problem(x.field, checks, labels, block=2))
    parts = []
    for half, real in enumerate(_first_flips(expanded, np.split(np.arange(labels.rows), 2))):
        image = np.arange(x.n, dtype=np.int32).repeat(3)
        image[1 - half :: 3] = -1
        guesses, route = _on_three_columns(guesses_from(solvers[half])), solvers[half].route
        parts.append(Part(real, Shadow(sectors[half], image), guesses, route, is_expanded=True))
    return parts


def _on_three_columns(guesses: Guesses) -> Guesses:
    return lambda control: [(3 * each[:, None] + np.arange(3)).ravel() for each in guesses(control)]
