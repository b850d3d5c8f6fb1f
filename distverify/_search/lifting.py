"""The level of a reduction that closes its gap: it lists seeds, and yields only what lifts."""

from time import thread_time

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._problem import Symmetry
from distverify._reductions.contract import Reduction
from distverify._techniques.contract import Goal, Level, Outcome, Runner, Sink, Technique


class _Lifted(Exception):
    """Ends a listing, with the word that has lifted."""


class LiftingLevel(Level):
    """Its work counts the listing's steps alone, as a lifter may remember what it has done."""

    def __init__(
        self, technique: Technique, route: Reduction, weight: int, control: Control
    ) -> None:
        self.listing = listing = technique.level(Goal.of_seeds(weight), control)
        self.route, self.weight = route, weight
        self.symmetries: tuple[Symmetry, ...] = technique.settings.symmetries
        self.units, self.max_threads = listing.units, listing.max_threads
        self.is_portable = listing.is_portable
        self.seconds_lifting: dict[int, float] = {}  # of each unit that this process has run

    def plan(self) -> bytes:
        return self.listing.plan()

    def runner(self, sink: Sink | None = None) -> Runner:
        lift = self.route.lifter(self.weight, self.symmetries)
        control, spent = Control(), 0.0

        def take(seeds: Array) -> None:
            nonlocal spent
            if not len(seeds):
                return
            lift(seeds[:0], control)  # setting up is no guide to later lifts
            started = thread_time()
            if (word := lift(seeds, control)) is not None:
                raise _Lifted(word)
            spent += thread_time() - started

        def run(unit: int, own_control: Control) -> Outcome:
            nonlocal control, spent
            control, spent = own_control, 0.0
            try:
                outcome = list_unit(unit, control)
            except _Lifted as lifted:
                return Outcome(0, lifted.args)
            self.seconds_lifting[unit] = spent
            return outcome

        list_unit = self.listing.runner(take)
        return run
