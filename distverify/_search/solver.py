"""The solver of one problem. Every question asks it what to run, and has it run that."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from time import perf_counter
from typing import Any, NamedTuple

from distverify._base import Stopped, UnsupportedError, tuning
from distverify._base.control import Control
from distverify._reductions.contract import Reduction
from distverify._search.budget import Budget
from distverify._search.options import available_threads
from distverify._search.planner import Choice, Planner
from distverify._search.structure import Structure, Symmetries
from distverify._search.trace import Seconds
from distverify._techniques.contract import Goal, Level, Reports

_EXCLUDING = Goal(0)


class Attempt(NamedTuple):
    """A way to an answer whose cost cannot be foreseen, and the seconds that it is worth."""

    name: str
    run: Callable[[Control], object]
    patience: float = math.inf


class Solver:
    """The last of `routes` has the problem's own words; any before it bound it from one side."""

    def __init__(self, routes: Sequence[Reduction], budget: Budget, subject: str = "") -> None:
        self.route, self.budget = routes[-1], budget
        self.trace = budget.trace._replace(subject=subject)
        self.structure = Structure(routes, self.trace)
        self._planners: dict[Goal, Planner] = {}
        self.trace.say("the problem has %s", self.route.problem)

    @classmethod
    def of(cls, routes: Sequence[Reduction], budget: Budget, subject: str = "") -> Solver:
        """The one that this call has for the problem."""
        if routes[-1] not in budget.solvers:
            budget.solvers[routes[-1]] = cls(routes, budget, subject)
        return budget.solvers[routes[-1]]

    def planner(self, goal: Goal = _EXCLUDING) -> Planner:
        if (goal := goal._replace(weight=0)) not in self._planners:
            self._planners[goal] = Planner(self.structure, goal, self.budget, self.trace)
        return self._planners[goal]

    def cheapest(self, goal: Goal, control: Control) -> Choice:
        return self.planner(goal).cheapest(min(goal.weight, self.route.problem.n), control)

    @property
    def best_form(self) -> Reduction:
        return self.structure.best_form(self.route)

    def symmetries(self, control: Control) -> Symmetries:
        return self.structure.symmetries(self.best_form, control)

    def run(self, choice: Choice, level: Level, done: frozenset[int], started: float) -> Reports:
        """The units that are not done, of a level whose planning began at `started`.

        It learns from their cost. If they overrun, and another way may then be cheaper, it ends
        with units missing.
        """
        budget, options, candidate = self.budget, self.budget.options, choice.candidate
        units = (unit for unit in range(level.units) if unit not in done)
        self.trace.say("%s: estimated %s, in %d units", choice, Seconds(choice.cost), level.units)
        if options.remote is not None and choice.cost > tuning.PAUSE:
            job = candidate.job(choice.weight, budget.control)
            yield from options.remote(job, level, units, budget.control)
            return self.trace.say("%s: took %s remotely", choice, Seconds(perf_counter() - started))
        threads = options.thread_count() if choice.cost > tuning.NEGLIGIBLE else 1
        watch = _Watch(choice, self.planner().rival_cost(choice), level, threads, done, started)
        control = Control(watch.patience, budget.control)
        try:
            with closing(budget.run(level, units, threads, control)) as reports:
                for report in reports:
                    watch.left -= report is not None
                    yield report
                    if watch.is_overrunning():
                        break
        except Stopped:
            budget.control.check()
        finally:
            ending = f", with {watch.left} units left" * bool(watch.left)
            self.trace.say("%s: took %s%s", choice, Seconds(watch.seconds), ending)
        for other in self.planner().candidates:
            other.begun = None
        candidate.learn(choice.weight, choice.cost, watch.seconds, watch.seconds_left)
        if watch.left:
            self.trace.say("%s overran, so the plan is made again", choice)

    def first_to_finish(self, attempts: Iterable[Attempt], control: Control) -> Any:
        """Each runs until its patience ends or it refuses. The last one has to answer."""
        failure: Exception = Stopped()
        for attempt in attempts:
            started, outcome = perf_counter(), "stopped"
            try:
                answer, outcome = attempt.run(Control(attempt.patience, control)), "done"
                return answer
            except (Stopped, UnsupportedError) as error:
                control.check()
                failure, outcome = error.with_traceback(None), str(error) or "given up"
            finally:
                self.trace.say(
                    "%s: took %s, %s", attempt.name, Seconds(perf_counter() - started), outcome
                )
        raise failure


class _Watch:
    """Compares a running level with its estimate. Its seconds are those of one thread."""

    def __init__(
        self, choice: Choice, rival: float, level: Level, threads: int, done: frozenset[int],
        started: float,
    ) -> None:  # fmt: skip
        self.expected, self.rival, self.started = choice.cost, rival, started
        self.units = self.left = level.units - len(done)
        self.threads = min(
            threads, available_threads(), level.max_threads or threads, self.units or 1
        )
        # Units under way are lost, so only a gross overrun stops them.
        self.patience = max(tuning.WORTH * self.expected + tuning.PAUSE, rival) / self.threads

    @property
    def seconds(self) -> float:
        return (perf_counter() - self.started) * self.threads

    @property
    def seconds_left(self) -> float:
        finished = self.units - self.left
        return self.seconds * (self.left / finished if finished else tuning.TOLERANCE * self.left)

    def is_overrunning(self) -> bool:
        if not 0 < self.left < self.units or self.seconds < self.expected + tuning.MOMENT:
            return False
        left = self.seconds_left
        return left > self.rival and self.seconds + left > tuning.TOLERANCE * self.expected
