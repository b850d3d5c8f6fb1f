"""Shares time for upper bounds among sectors and threads."""

from contextlib import closing
from functools import partial
from itertools import count
from time import perf_counter
from typing import Any

from distverify._base import UnsupportedError, resolve, tuning
from distverify._base.control import Control
from distverify._reductions.contract import Reduction
from distverify._reductions.symmetries.finding import symmetry_price
from distverify._reductions.weights.possible import has_words
from distverify._search.proof import SectorProof
from distverify._search.run import Run
from distverify._search.scheduler import run_units
from distverify._techniques.contract import Outcome
from distverify._techniques.registry import METHODS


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
            self._hunters[route].use_symmetries(self.run.planners[part].symmetries(route, control))
        return self._hunters[route]

    def _grounds(self, seconds: float) -> list[tuple[SectorProof, Reduction, Any]]:
        """Where to hunt, in the order of the turns."""
        grounds = []
        for part in self.run.open_parts():
            planner = self.run.planners[part]
            for route in dict.fromkeys(map(planner.best_form, planner.routes)):
                if all(link.always_lifts for link in route.chain) and (
                    hunter := self._hunter(part, route, seconds)
                ):
                    grounds.append((part, route, hunter))
        return grounds

    def try_restrictions(self, seconds_at_stake: float) -> None:
        """For a search without a prover, which would look for them."""
        for part in self.run.open_parts():
            self.run.planners[part].try_reductions(seconds_at_stake, self.run.control)

    def is_possible(self) -> bool:
        return bool(self._grounds(0))

    def for_seconds(self, seconds: float, method: str | None = None) -> bool:
        """Hunt until an upper bound improves, and say whether one did."""
        run, method = self.run, method or self.method.name
        started, hunted_before = perf_counter(), run.proof.seconds_hunting
        grounds = self._grounds(seconds)
        if not grounds:
            return False
        threads = 1
        if seconds > 2 * tuning.NEGLIGIBLE and run.options.backend == "fast":
            threads = run.options.thread_count()
        slice_seconds = min(seconds / (2 * len(grounds)), tuning.LONGEST_TURN)

        def take_turn(turn: int, control: Control) -> Outcome:
            part, route, hunter = grounds[turn % len(grounds)]
            below = min(run.weight_to_beat(part), route.problem.n + 1)
            # Short turns at first, when improvements come quickly.
            length = min(slice_seconds, 1e-4 + run.proof.seconds_hunting / 4)
            word = hunter.hunt(int(below), length, control)
            return Outcome(0, [] if word is None else [word])

        with closing(run_units(lambda: take_turn, self._turns, threads, run.control)) as reports:
            for report in reports:
                elapsed = perf_counter() - started
                run.proof.seconds_hunting = hunted_before + elapsed
                if report is not None and report.outcome.words:
                    part, route, _ = grounds[report.unit % len(grounds)]
                    run.proof.offer(part, route.lift_exactly(report.outcome.words[0]), method)
                    run.report(method)
                    return True
                run.report(method)
                if elapsed >= seconds:
                    break
        return False
