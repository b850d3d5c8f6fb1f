"""Every error within a weight, for one syndrome after another."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from distverify._algebra import Array
from distverify._base import tuning
from distverify._problem import Problem
from distverify._reductions.contract import Reduction, Whole
from distverify._search.budget import Budget
from distverify._search.listing import Listing
from distverify._search.solver import Solver
from distverify._techniques.contract import Goal, Solve
from distverify._techniques.registry import METHODS


class Decoding:
    """The rows and the method are chosen once, on the syndrome of a few spread errors."""

    def __init__(self, problem: Problem, weight: int, budget: Budget) -> None:
        options, control = budget.options, budget.control
        typical = np.zeros(problem.checks.columns, np.uint8)
        typical[np.linspace(0, len(typical), weight, endpoint=False).astype(int)] = 1
        syndrome = problem.checks.apply(typical, problem.field)
        self.given = replace(problem, logicals=None, trivial=None, syndrome=syndrome)
        self.goal, self.method = Goal(weight, listing=True), options.method
        self._route: Reduction = Whole(self.given)
        self._solve: Solve | None = None
        if options.method not in METHODS or not METHODS[options.method].sampler:
            choice = Solver([self._route], budget).cheapest(self.goal, control)
            self._route, self.method = choice.candidate.route, choice.candidate.method.name
            # A plan costs some milliseconds, and buys threads and a stronger search.
            if choice.cost < (tuning.MOMENT if options.thread_count() == 1 else tuning.NEGLIGIBLE):
                self._solve = choice.candidate.prepare(control).for_any_syndrome(self.goal)

    def errors(self, syndrome: Array, budget: Budget) -> Iterable[Array]:
        control, given = budget.control, self.given
        posed = self._route.posed(syndrome, control)
        # Without a plan there is no progress to report.
        if self._solve is not None and budget.options.progress is None:
            found = self._solve(posed, control)
        else:
            budget.meter.begin("listing the errors")
            budget.options = budget.options._replace(method=self.method)
            solver = Solver([Whole(replace(self._route.problem, syndrome=posed))], budget)
            found = chain.from_iterable(
                Listing(solver, self.goal, control).batches(budget, control)
            )
        if self._route.problem is given:
            return found
        return (each for each in found if (given.checks.apply(each, given.field) == syndrome).all())
