"""Splits the words to be counted into parts, each with smaller problems that show its words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Whole
from distverify._reductions.dropped_checks.reduction import observable_groups
from distverify._reductions.light_checks.reduction import LightChecks
from distverify._reductions.merging import Shadow, merge_alike
from distverify._reductions.pauli_expansion import expand_to_binary
from distverify._reductions.registry import find_reductions
from distverify._reductions.rounds.summed import SummedRounds
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._reductions.trivial_words.reduction import trivial_words

# Permutations of a part's columns that may be symmetries of it.
Guesses = Callable[[Control], list[Array]]


@dataclass(eq=False)
class Part:
    """The words of `problem`. With `is_expanded`, only those with one column on each qubit."""

    problem: Problem
    shadow: Shadow
    guesses: Guesses
    is_model: bool = False
    is_expanded: bool = False
    _shadows: list[Shadow] = field(default_factory=list)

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
                Shadow(replace(problem, trivial=trivial_words(problem, control)), image),
            ]
        return self._shadows


def guesses_from(problem: Problem) -> Guesses:
    found: list[list[Array]] = []

    def guesses(control: Control) -> list[Array]:
        if not found:
            found.append([symmetry.image for symmetry in find_symmetries(problem, control)])
        return found[0]

    return guesses


def is_graph(problem: Problem) -> bool:
    if not problem.is_binary or problem.logicals is None:
        return False
    return bool(problem.checks.transposed.row_weights.max(initial=0) <= 2)


def with_light_checks(problem: Problem, control: Control) -> Problem:
    if is_graph(problem) or LightChecks.price(route := Whole(problem)) == np.inf:
        return problem
    return next(iter(find_reductions("light", route, control)), route).problem


def whole_part(problem: Problem) -> Part:
    """Its words are listed as they are."""
    return Part(problem, Shadow(problem, np.arange(problem.n)), guesses_from(problem))


def _first_flips(problem: Problem, groups: Sequence[Array]) -> Iterator[Problem]:
    """For each group of logical rows, the words that flip it and no earlier one."""
    assert problem.logicals is not None
    checks = problem.checks
    for rows in map(problem.logicals.take_rows, groups):
        yield Problem(problem.field, checks, rows)
        checks = SparseMatrix.stack([checks, rows])


def model_parts(problem: Problem, guesses: Guesses, control: Control) -> list[Part]:
    groups = observable_groups(problem, control)
    parts = []
    for real, (_, kept) in zip(_first_flips(problem, [g for g, _ in groups]), groups, strict=True):
        assert real.logicals is not None
        relaxed, image = merge_alike(problem.checks.take_rows(kept), real.logicals)
        relaxed = replace(relaxed, checks=relaxed.checks.distinct_rows())
        parts.append(Part(real, Shadow(relaxed, image), guesses, is_model=True))
    return parts


def pauli_parts(whole: Problem, sectors: Sequence[Problem]) -> list[Part]:
    """For a CSS code on qubits. An operator counts if its X half does, or else its Z half."""
    n, rows = whole.n, []
    for half, sector in enumerate(sectors):
        own = sector.logicals
        assert own is not None
        rows.append(SparseMatrix(own.starts, 2 * own.indices + half, own.values, 2 * n))
    expanded = expand_to_binary(replace(whole, logicals=SparseMatrix.stack(rows), trivial=None))
    groups = np.split(np.arange(rows[0].rows + rows[1].rows), [rows[0].rows])
    parts = []
    for half, real in enumerate(_first_flips(expanded, groups)):
        image = np.arange(n, dtype=np.int32).repeat(3)
        image[1 - half :: 3] = -1
        guesses = _on_three_columns(guesses_from(sectors[half]))
        parts.append(Part(real, Shadow(sectors[half], image), guesses, is_expanded=True))
    return parts


def _on_three_columns(guesses: Guesses) -> Guesses:
    return lambda control: [(3 * each[:, None] + np.arange(3)).ravel() for each in guesses(control)]
