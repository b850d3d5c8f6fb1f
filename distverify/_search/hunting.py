"""Shares time for upper bounds among sectors and threads."""

from contextlib import closing
from functools import partial
from itertools import count
from time import perf_counter
from typing import Any

from distverify._algebra import Array
from distverify._base import UnsupportedError, resolve, tuning
from distverify._base.control import Control
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.symmetries.finding import symmetry_price
from distverify._reductions.weights.possible import has_words
from distverify._search.proof import SectorProof
from distverify._search.run import Run
from distverify._search.trace import Seconds
from distverify._techniques.registry import METHODS

_SECONDS_TO_START = 1e-6  # a hunter, for each entry: a restriction that costs far less comes first


class Hunt:
    def __init__(self, run: Run) -> None:
        self.run = run
        hunters = {name: method for name, method in METHODS.items() if method.hunter}
        self.method = hunters.get(run.options.method) or next(iter(hunters.values()))
        self.refusal: UnsupportedError | None = None
        self._hunters: dict[Reduction, Any] = {}
        self._awaits_symmetries: set[Reduction] = set()
        self._turns = count()

    def _hunter(self, part: SectorProof, route: Reduction, seconds: float) -> Any:
        options, control = self.run.options, self.run.control
        if route not in self._hunters:
            self._hunters[route], build = None, resolve(self.method.hunter)
            if options.backend == "reference":
                build = partial(
                    resolve("_techniques.reference.ReferenceHunter"), resolve(self.method.twin)
                )
            try:
                if has_words(route.problem, control):
                    self._hunters[route] = build(route.problem, options.seed, control)
                    if options.backend == "fast":
                        self._awaits_symmetries.add(route)
            except UnsupportedError as refusal:
                self.refusal = refusal
        is_due = self.run.proof.seconds_hunting + seconds > 2 * symmetry_price(route.problem)
        if is_due and route in self._awaits_symmetries:
            self._awaits_symmetries.remove(route)
            self._hunters[route].use_symmetries(
                self.run.solvers[part].structure.symmetries(route, control)
            )
        return self._hunters[route]

    def _grounds(self, seconds: float) -> list[tuple[SectorProof, Reduction, Any]]:
        """Where to hunt, in the order of the turns."""
        grounds = []
        for part in self.run.open_parts():
            structure = self.run.solvers[part].structure
            for route in dict.fromkeys(map(structure.best_form, structure.routes)):
                if all(link.always_lifts for link in route.chain) and (
                    hunter := self._hunter(part, route, seconds)
                ):
                    grounds.append((part, route, hunter))
        return grounds

    def try_restrictions(self, seconds_at_stake: float) -> None:
        """The planner looks for them only before a dear level."""
        run = self.run
        for part in run.open_parts() if run.options.backend == "fast" else ():
            run.solvers[part].structure.explore(
                [Relation.RESTRICTED], seconds_at_stake, run.control
            )

    def is_possible(self) -> bool:
        return bool(self._grounds(0))

    def for_seconds(self, seconds: float, method: str | None = None) -> bool:
        """Hunt until an upper bound improves, and say whether one did."""
        run, method = self.run, method or self.method.name
        started, hunted_before = perf_counter(), run.proof.seconds_hunting
        entries = sum(len(part.sector.problem.checks.indices) for part in run.open_parts())
        if _SECONDS_TO_START * entries > tuning.NEGLIGIBLE:
            self.try_restrictions(_SECONDS_TO_START * entries)
        grounds = self._grounds(seconds)
        if not grounds:
            return False
        threads = 1
        if seconds > 2 * tuning.NEGLIGIBLE and run.options.backend == "fast":
            threads = run.options.thread_count()
        slice_seconds = min(seconds / (2 * len(grounds)), tuning.MOMENT)

        def take_turn(turn: int, control: Control) -> Array | None:
            part, route, hunter = grounds[turn % len(grounds)]
            below = min(run.weight_to_beat(part), route.problem.n + 1)
            # Short turns at first, when improvements come quickly.
            length = min(slice_seconds, 1e-4 + run.proof.seconds_hunting / 4)
            return hunter.hunt(int(below), length, control)

        turns = run.budget.pool.map(lambda: take_turn, self._turns, threads, run.control)
        with closing(turns):
            for turn, word in (report or (0, None) for report in turns):
                elapsed = perf_counter() - started
                run.proof.seconds_hunting = hunted_before + elapsed
                if word is not None:
                    part, route, _ = grounds[turn % len(grounds)]
                    run.offer(part, route.lift_exactly(word), method)
                run.report(method)
                if word is not None or elapsed >= seconds:
                    break
        run.budget.trace.detail("hunted for %s, of %s", Seconds(elapsed), Seconds(seconds))
        return word is not None
