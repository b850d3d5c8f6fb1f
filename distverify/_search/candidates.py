"""One technique on one route, and the levels that it plans."""

from typing import NamedTuple

from distverify._algebra import Array
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Lifter, Reduction
from distverify._reductions.registry import in_form
from distverify._search.options import Options
from distverify._techniques.contract import Goal, Level, Outcome, Runner, Settings, Sink, Technique
from distverify._techniques.registry import METHODS, build_technique


class _Lifted(Exception):
    """Ends a listing, with the word that has lifted."""


class _LiftingLevel(Level):
    """Lists the words of a reduction, and yields only a word of its source."""

    def __init__(self, listing: Level, lifter: Lifter, weight: int) -> None:
        self.listing, self.lifter, self.weight = listing, lifter, weight
        self.units, self.max_threads = listing.units, listing.max_threads
        self.is_portable = listing.is_portable

    def plan(self) -> bytes:
        return self.listing.plan()

    def runner(self, sink: Sink | None = None) -> Runner:
        controls: list[Control] = []

        def take(words: Array) -> None:
            if (word := self.lifter(words, self.weight, controls[0])) is not None:
                raise _Lifted(word)

        def run(unit: int, control: Control) -> Outcome:
            controls[:] = [control]
            try:
                return list_unit(unit, control)
            except _Lifted as lifted:
                return Outcome(0, lifted.args)

        list_unit = self.listing.runner(take)
        return run


class Job(NamedTuple):
    """All that it takes to build a level again, in another process or on another day."""

    method: str
    backend: str
    problem: Problem
    settings: Settings
    weight: int
    lifter: Lifter | None

    def level(self, control: Control, technique: Technique | None = None) -> Level:
        technique = technique or build_technique(*self[:4], control)
        if self.lifter is None:
            return technique.level(Goal(self.weight), control)
        listing = technique.level(Goal(self.weight, listing=True, once=True), control)
        return _LiftingLevel(listing, self.lifter, self.weight)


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
        is_allowed = self.backend == "fast" and "symmetry" not in options.without
        self.awaits_symmetries = self.method.uses_symmetries and is_allowed

    def form(self, control: Control) -> Reduction:
        """What the technique really searches."""
        return in_form(self.route, self.method.forms if self.backend == "fast" else (), control)

    def prepare(self, control: Control, settings: Settings | None = None) -> Technique:
        if self.technique is None or settings is not None:
            self.settings = settings or self.settings
            self.technique = build_technique(*self.job(0, control)[:4], control)
        return self.technique

    def cost(self, weight: int, control: Control) -> float:
        technique = self.prepare(control)
        return (technique.listing_cost if self.route.lifter else technique.cost)(weight, control)

    def job(self, weight: int, control: Control) -> Job:
        problem, name = self.form(control).problem, self.method.name
        return Job(name, self.backend, problem, self.settings, weight, self.route.lifter)

    def level(self, weight: int, control: Control) -> Level:
        return self.job(weight, control).level(control, self.prepare(control))

    def found_in(self, control: Control) -> Reduction:
        """The reduction whose words its levels yield."""
        return (self.route.lifter and self.route.source) or self.form(control)
