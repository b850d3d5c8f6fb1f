"""The words of a binary problem by their orbits, climbed to from a short list of seeds.

docs/spectrum.md says why every word is reached.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.permutations import group_elements
from distverify._base import UnsupportedError, tuning
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry
from distverify._reductions.contract import Whole
from distverify._reductions.rounds.lifting import Climber
from distverify._reductions.trivial_words.reduction import solution_steps, solutions_up_to
from distverify._search.budget import Budget
from distverify._search.planner import Choice
from distverify._search.solver import Solver
from distverify._search.streaming import stream_level
from distverify._search.trace import Seconds
from distverify._techniques.contract import Goal, Level

Batch = tuple[Array, int]  # words of one weight as rows of columns, and the size of each orbit

_FIRST_VISITS = 16
_MOST_ORBITS = 1 << 23  # more take longer to climb through than to list


def by_weight(rows: Array) -> Iterator[Array]:
    """Each row is a weight, and then so many columns."""
    for weight in np.bincount(rows[:, 0]).nonzero()[0]:
        yield rows[rows[:, 0] == weight, 1 : weight + 1]


def supports(words: Array) -> Iterator[Array]:
    """For each weight, the columns of the words that have it."""
    weights = np.count_nonzero(words, axis=1)
    for weight in np.unique(weights):
        yield words[weights == weight].nonzero()[1].astype(np.int32).reshape(-1, weight)


def from_supports(rows: Array, n: int) -> Iterator[Array]:
    step = tuning.BATCH // n + 1
    for first in range(0, len(rows), step):
        words = np.zeros((len(part := rows[first : first + step]), n), np.uint8)
        np.put_along_axis(words, part, 1, axis=1)
        yield words


def _keeps_rows(move: Array, rows: SparseMatrix) -> bool:
    first = SparseMatrix.stack([rows, rows.take_columns(move)]).first_equal_rows()
    return bool((first < rows.rows).all())


class Orbits:
    """`moves` are verified symmetries. Those at the indices `used` make the group, `elements`."""

    def __init__(
        self, problem: Problem, goal: Goal, moves: Sequence[Array], is_model: bool, budget: Budget
    ) -> None:
        # A trivial word can join two irreducible words only by way of a reducible one.
        trivial = None if goal.irreducible else problem.trivial
        self.goal, self.problem = goal, replace(problem, trivial=trivial)
        self.used: list[int] = []
        self.elements = np.arange(problem.n, dtype=np.int32)[None]
        most = min(tuning.MOST_PATTERN_IMAGES, tuning.MOST_ELEMENT_CELLS // problem.n)
        for index in reversed(range(len(moves))):
            budget.control.check()
            if trivial is None or _keeps_rows(moves[index], trivial):
                generators = np.array([moves[each] for each in (*self.used, index)], np.int32)
                elements = group_elements(generators, most + 1)
                if len(self.elements) < len(elements) <= most:
                    self.used, self.elements = [*self.used, index], elements
        (route := Whole(self.problem)).is_model = is_model
        self._solver, ones = Solver([route], budget, "seeds"), np.ones(problem.n, np.uint8)
        self._solver.structure.settle_for(tuple(Symmetry(moves[each], ones) for each in self.used))
        self._choice: Choice | None = None
        self._level: Level | None = None

    def cheapest(self, control: Control) -> Choice:
        """For the seeds."""
        self._choice = self._choice or self._solver.cheapest(
            Goal.of_seeds(self.goal.weight), control
        )
        return self._choice

    def seeds(self, budget: Budget, control: Control) -> Iterator[Array]:
        choice, weight = self.cheapest(control), self.goal.weight
        self._solver.trace.say(
            "%s: estimated %s, with a group of %d", choice, Seconds(choice.cost), len(self.elements)
        )
        technique = choice.candidate.prepare(control)
        self._level = self._level or technique.level(Goal.of_seeds(weight), control)
        budget.meter.search(choice.candidate.method.name, weight)
        with closing(stream_level(self._level, budget, control)) as found:
            for words in found:
                yield from supports(words)


class Climb:
    """One pass over the orbits. It raises UnsupportedError once they fill `memory`.

    It does so too if the solutions that fit beside a seed would take over `most_steps` to find.
    """

    def __init__(self, orbits: Orbits, memory: int, most_steps: float = math.inf) -> None:
        self.most_steps = most_steps
        self.orbits, problem, weight = orbits, orbits.problem, orbits.goal.weight
        self.most, self.given = min(memory // (12 * (weight + 3)), _MOST_ORBITS), 0
        ends = np.arange(problem.n + 1)
        labels = problem.logicals or SparseMatrix(ends, ends[:-1], np.ones(problem.n), problem.n)
        trivial = problem.trivial or SparseMatrix.empty(problem.n)
        labelled = replace(problem, logicals=labels, trivial=trivial)
        self._climber = Climber(labelled, weight, orbits.elements, self.most)

    def batches(self, budget: Budget, control: Control) -> Iterator[Batch]:
        """Each orbit once."""
        problem, goal = self.orbits.problem, self.orbits.goal
        solutions: dict[int, SparseMatrix | None] = {0: SparseMatrix.empty(problem.n)}
        for seeds in self.orbits.seeds(budget, control):
            spare = 0 if goal.irreducible else goal.weight - seeds.shape[1]
            if spare not in solutions and solution_steps(problem.checks, spare) <= self.most_steps:
                solutions[spare] = solutions_up_to(problem.checks, spare, self.most // 8, control)
            if (apart := solutions.get(spare)) is None:
                raise UnsupportedError("there are too many light solutions to list")
            yield from self._above(seeds, apart, control)

    def _above(self, seeds: Array, solutions: SparseMatrix, control: Control) -> Iterator[Batch]:
        """It pauses ever more seldom, so that the first words come at once."""
        climber, is_done = self._climber, False
        while not is_done:
            climber.climb(seeds, solutions, control, 2 * climber.visited + _FIRST_VISITS)
            rows, sizes = climber.orbits(self.given, control)
            self.given, is_done = climber.count, climber.visited == climber.count
            for size in np.unique(sizes[sizes > 0]).tolist():
                yield from ((words, size) for words in by_weight(rows[sizes == size]))

    def words(self, budget: Budget, control: Control) -> Iterator[Array]:
        """Each word once."""
        elements, n = self.orbits.elements, self.orbits.problem.n
        for rows, size in self.batches(budget, control):
            step = tuning.BATCH // (n * len(elements)) + 1
            for first in range(0, len(rows), step):
                control.check()
                images = elements[:, rows[first : first + step]].reshape(-1, rows.shape[1])
                if size < len(elements):
                    images = np.unique(np.sort(images, axis=1), axis=0)
                yield from from_supports(images, n)

    def has_given(self, words: Array) -> Array:
        places = self._climber.places(SparseMatrix.from_dense(words))
        return (places >= 0) & (places < self.given)
