"""One technique on one route, and the levels that it plans."""

import math
from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

from distverify._base import Stopped, UnsupportedError, tuning
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Reduction
from distverify._reductions.registry import in_form
from distverify._search.lifting import LiftingLevel
from distverify._search.options import Options
from distverify._search.pairing import takes_symmetries
from distverify._techniques.contract import Goal, Level, Settings, Technique
from distverify._techniques.registry import METHODS, build_technique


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
    """Its technique is built when it is first asked, which takes about `price`."""

    def __init__(self, route: Reduction, name: str, options: Options, price: float = 0.0) -> None:
        self.route, self.method, self.backend, self.price = (
            route,
            METHODS[name],
            options.backend,
            price,
        )
        self.settings = options.settings
        self.technique: Technique | None = None
        self.refusal: UnsupportedError | None = None
        self._costs: dict[int, float] = {}
        self._levels: list[LiftingLevel] = []
        is_allowed = "symmetry" not in options.without
        self.awaits_symmetries = is_allowed and takes_symmetries(self.method, self.backend)

    def form(self, control: Control) -> Reduction:
        """What the technique really searches."""
        return in_form(self.route, self.method.forms if self.backend == "fast" else (), control)

    def prepare(self, control: Control, settings: Settings | None = None) -> Technique:
        if self.technique is None or settings is not None:
            self.settings, self._costs = settings or self.settings, {}
            self.technique = build_technique(*self.job(0, control)[:4], control)
        return self.technique

    @property
    def settles_all_weights(self) -> bool:
        is_bounded = self.technique is not None and self.technique.is_weight_bounded
        return self.method.settles_all_weights and not is_bounded

    @property
    def longest_jump(self) -> int:
        return tuning.LONGEST_LIFTING_JUMP if self.route.closes_gap else self.method.longest_jump

    def cost(self, weight: int, control: Control, to_beat: float = math.inf) -> float:
        """Only a floor, where that is already above `to_beat`."""
        technique = self.prepare(control)
        # A level costs no less than a lighter one.
        floors = [cost for lighter, cost in self._costs.items() if lighter <= weight]
        if (floor := max([*floors, technique.least_cost(weight, control)])) >= to_beat:
            return floor
        ask = technique.seeding_cost if self.route.closes_gap else technique.cost
        self._costs[weight] = cost = ask(weight, control)
        if self.route.closes_gap and cost < to_beat:
            cost += self._lifting_cost(weight, min(to_beat, control.seconds_left()) / 4, control)
        return cost

    def _lifting_cost(self, weight: int, budget: float, control: Control) -> float:
        """From the lifts of a lighter level. Such levels are run for that, within the budget."""
        technique = self.prepare(control)
        while True:
            known, seconds = self._lifts()
            lifting = seconds * float(tuning.LIFTING_GROWTH) ** min(weight - known, 100)
            # Until a word turns up, there may be nothing to learn.
            allowed = budget if lifting else min(budget, tuning.LONGEST_PROBE)
            if known + 1 >= weight or 0 < lifting < self._costs[weight]:
                return lifting
            started = perf_counter()
            if (
                technique.seeding_cost(known + 1, control) + tuning.LIFTING_GROWTH * seconds
                >= allowed
            ):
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
        problem, route = self.form(control).problem, self.route if self.route.closes_gap else None
        return Job(self.method.name, self.backend, problem, self.settings, weight, route)

    def level(self, weight: int, control: Control) -> Level:
        level = self.job(weight, control).level(control, self.prepare(control))
        if isinstance(level, LiftingLevel):
            self._levels.append(level)
        return level

    def found_in(self, control: Control) -> Reduction:
        """The reduction whose words its levels yield."""
        return (self.route.closes_gap and self.route.source) or self.form(control)
