"""Runs a search of the pure-Python reference as a technique with one unit a level."""

from functools import partial
from itertools import islice
from math import comb
from typing import Any

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._problem.plain import dense_word, plain_problem
from distverify._reference import problem as reference
from distverify._techniques.contract import Goal, Level, Outcome, Runner, Settings, Sink, Technique


class ReferenceTechnique(Technique):
    def __init__(
        self, search: reference.Search, problem: Problem, settings: Settings, control: Control
    ) -> None:
        super().__init__(problem, settings, control)
        self.search = search

    def cost(self, weight: int, control: Control) -> float:
        """Only a ceiling, since the reference is never chosen for its speed."""
        return 1e-5 * min(comb(self.problem.n, min(weight, self.problem.n // 2)), 10**30)

    def level(self, goal: Goal, control: Control) -> Level:
        return _ReferenceLevel(self.search, plain_problem(self.problem), goal)


class _ReferenceLevel(Level):
    units = 1

    def __init__(self, search: reference.Search, problem: reference.Problem, goal: Goal) -> None:
        self.search, self.problem, self.goal = search, problem, goal

    def runner(self, sink: Sink | None = None) -> Runner:
        return partial(self._run, sink)

    def _run(self, sink: Sink | None, unit: int, control: Control) -> Outcome:
        steps = 0

        def poll() -> None:
            nonlocal steps
            steps += 1
            control.check()

        found = self.search(self.problem, self.goal.weight, poll)
        words: list[Array] = []
        for word in islice(found, None if self.goal.listing else 1):
            (sink or words.extend)(dense_word(word, self.problem.n * self.problem.block)[None])
        return Outcome(steps, words)


class ReferenceHunter:
    def __init__(self, hunt: Any, problem: Problem, seed: int, control: Control) -> None:
        self.problem, self.trials = problem, hunt(plain_problem(problem), seed, control.check)

    def hunt(self, below: int, seconds: float, control: Control) -> Array | None:
        found = next(self.trials)
        word = None if found is None else dense_word(found, self.problem.checks.columns)
        return word if word is not None and self.problem.weight(word) < below else None
