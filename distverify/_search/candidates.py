"""One technique on one route, and the levels that it plans."""

import math
from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

from distverify._base import Stopped, UnsupportedError, tuning
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.registry import in_form
from distverify._search.effort import Effort
from distverify._search.lifting import LiftingLevel
from distverify._search.options import Options
from distverify._search.pairing import takes_symmetries
from distverify._techniques.contract import SYMMETRIES, Goal, Level, Serves, Settings, Technique
from distverify._techniques.registry import METHODS, build_technique

_LIFTING_GROWTH = 25.0  # times the lifts of the weight before: the words grow about twentyfold


class Job(NamedTuple):
    """All that it takes to build a level again, in another process or on another day."""

    method: str
    backend: str
    problem: Problem
    settings: Settings
    weight: int
    lifted_by: Reduction | None

    def level(self, control: Control, technique: Technique | None = None) -> Level:
        technique = technique or build_technique(*self[:4], control)
        if self.lifted_by is None:
            return technique.level(Goal(self.weight), control)
        return LiftingLevel(technique, self.lifted_by, self.weight, control)


class Candidate:
    """For goals like `goal`. Its technique is built when first asked, which takes about `price`."""

    def __init__(
        self, route: Reduction, name: str, options: Options, price: float = 0.0,
        goal: Goal = Goal(0),  # noqa: B008
    ) -> None:  # fmt: skip
        self.route, self.method, self.backend = route, METHODS[name], options.backend
        self.goal, self.settings, self.asking = goal, options.settings, Effort(price)
        self.lifts = route.relation is Relation.PROJECTED
        self.technique: Technique | None = None
        self.refusal: UnsupportedError | None = None
        self.correction = 1.0  # of its technique's estimates, from the levels that have run
        self.last_offer = 0.0
        self.begun: tuple[int, float] | None = None  # a level that overran, and its seconds left
        self._costs: dict[int, float] = {}  # as estimated
        self._levels: list[LiftingLevel] = []
        is_allowed = "symmetry" not in options.without and route.problem.syndrome is None
        self.awaits_symmetries = is_allowed and takes_symmetries(self.method, self.backend)

    def __str__(self) -> str:
        return f"{self.method.name} on {self.route}"

    def form(self, control: Control) -> Reduction:
        """What the technique really searches. The forms keep the distance, and not every word."""
        if self.backend != "fast" or self.goal.listing:
            return self.route
        return in_form(self.route, (use for use in self.method.uses if use != SYMMETRIES), control)

    def prepare(self, control: Control, settings: Settings | None = None) -> Technique:
        if self.technique is None or settings is not None:
            self.settings, self._costs, self.begun = settings or self.settings, {}, None
            self.technique = build_technique(*self.job(0, control)[:4], control)
        return self.technique

    @property
    def settles_all_weights(self) -> bool:
        is_bounded = self.technique is not None and self.technique.is_weight_bounded
        return Serves.SETTLING in self.method.serves and not is_bounded

    @property
    def longest_jump(self) -> int:
        assert self.technique is not None
        # Each weight more makes the guess at the lifts less sure.
        return 2 if self.lifts else self.technique.longest_jump

    def cost(self, weight: int, control: Control, to_beat: float = math.inf) -> float:
        """Only a floor, where that is already above `to_beat`."""
        technique = self.prepare(control)
        if self.begun is not None and self.begun[0] == weight:
            return self.begun[1]
        # A level costs no less than a lighter one.
        floors = [self.correction * cost for known, cost in self._costs.items() if known <= weight]
        if (floor := max([*floors, technique.least_cost(weight, control)])) >= to_beat:
            return floor
        goal = Goal.of_seeds(weight) if self.lifts else self.goal._replace(weight=weight)
        cost = (
            technique.listing_cost(goal, control)
            if goal.listing
            else technique.cost(weight, control)
        )
        self._costs[weight] = cost
        if self.lifts and self.correction * cost < to_beat:
            at_stake = min(to_beat, control.seconds_left())
            cost += self._lifting_cost(weight, at_stake / tuning.WORTH, control)
        return self.correction * cost

    def growth(self, weight: int, heavier: int) -> float:
        """Of the cost between these weights, by that since the last lighter estimate; or 1."""
        lighter = max((known for known in self._costs if known < weight), default=weight)
        if not 0 < self._costs.get(lighter, 0) < self._costs.get(weight, 0) < math.inf:
            return 1.0
        ratio = self._costs[weight] / self._costs[lighter]
        return math.exp(min(math.log(ratio) * (heavier - weight) / (weight - lighter), 100))

    def learn(self, weight: int, estimate: float, seconds: float, seconds_left: float) -> None:
        """From a level that ran for so long. Short ones say little, as noise outweighs them."""
        if estimate < math.inf:
            ratio = (seconds + seconds_left + tuning.MOMENT) / (estimate + tuning.MOMENT)
            self.correction *= ratio if seconds_left else math.sqrt(ratio)
        self.begun = (weight, seconds_left) if seconds_left else None

    def _lifting_cost(self, weight: int, budget: float, control: Control) -> float:
        """From the lifts of a lighter level. Such levels are run for that, within the budget."""
        technique = self.prepare(control)
        while True:
            known, seconds = self._lifts()
            lifting = seconds * _LIFTING_GROWTH ** min(weight - known, 100)
            # Until a word turns up, there may be nothing to learn.
            allowed = budget if lifting else min(budget, tuning.PAUSE)
            if known + 1 >= weight or 0 < lifting < self._costs[weight]:
                return lifting
            started = perf_counter()
            seeding = technique.listing_cost(Goal.of_seeds(known + 1), control)
            if seeding + _LIFTING_GROWTH * seconds >= allowed:
                return lifting
            if not self._probe(known + 1, Control(2 * allowed, control)):
                control.check()
                return math.inf
            budget -= perf_counter() - started

    def _lifts(self) -> tuple[int, float]:
        """The heaviest weight whose lifts have been timed, and their seconds."""
        timed = [each for each in self._levels if len(each.seconds_lifting) == each.units]
        last = max(timed, key=lambda level: level.weight, default=None)
        return (last.weight, sum(last.seconds_lifting.values())) if last else (0, 0.0)

    def _probe(self, weight: int, control: Control) -> bool:
        """False if the time ends, or if a word lifts and so heavier levels are of no use."""
        with suppress(Stopped):
            run = (level := self.level(weight, control)).runner()
            return not any(run(unit, control).words for unit in range(level.units))
        return False

    def job(self, weight: int, control: Control) -> Job:
        problem, route = self.form(control).problem, self.route if self.lifts else None
        return Job(self.method.name, self.backend, problem, self.settings, weight, route)

    def level(self, weight: int, control: Control) -> Level:
        level = self.job(weight, control).level(control, self.prepare(control))
        if isinstance(level, LiftingLevel):
            self._levels.append(level)
        return level

    def found_in(self, control: Control) -> Reduction:
        """The reduction whose words its levels yield."""
        return (self.lifts and self.route.source) or self.form(control)
