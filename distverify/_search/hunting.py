"""Shares time for upper bounds among sectors and threads."""

from __future__ import annotations

from contextlib import closing
from itertools import count
from time import perf_counter
from typing import Protocol

from distverify._algebra.field import Array
from distverify._errors import UnsupportedError
from distverify._kernels.control import Control
from distverify._methods.base import Outcome
from distverify._plain import dense_word, plain_problem
from distverify._problem import Problem
from distverify._search.proof import SectorProof
from distverify._search.run import Run
from distverify._search.scheduler import run_units
from distverify._sectors.routes import Route
from distverify._structure.symmetry import symmetry_price
from distverify._structure.weights import has_words

_LONGEST_SLICE = 0.05
_WORTH_THREADS = 4e-3
_TURNS_OF_A_RESTRICTION = 3


class _Hunter(Protocol):
    def hunt(self, below: int, seconds: float, control: Control) -> Array | None: ...


class _ReferenceHunter:
    def __init__(self, problem: Problem, seed: int, control: Control) -> None:
        from distverify._reference.information_sets import hunt

        self.problem = problem
        self.trials = hunt(plain_problem(problem), seed, control.check)

    def hunt(self, below: int, seconds: float, control: Control) -> Array | None:
        found = next(self.trials)
        word = None if found is None else dense_word(found, self.problem.checks.columns)
        return word if word is not None and self.problem.weight(word) < below else None


class Hunt:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.refusal: UnsupportedError | None = None
        self._hunters: dict[Route, _Hunter | None] = {}
        self._has_symmetries: set[Route] = set()
        self._turns = count()

    def _hunter(self, part: SectorProof, route: Route, seconds: float) -> _Hunter | None:
        from distverify._methods.isd.hunter import WordHunter

        options, control = self.run.options, self.run.control
        if route not in self._hunters:
            self._hunters[route] = None
            build = WordHunter if options.backend == "fast" else _ReferenceHunter
            try:
                if has_words(route.problem, control):
                    self._hunters[route] = build(route.problem, options.seed, control)
            except UnsupportedError as refusal:
                self.refusal = refusal
        hunter = self._hunters[route]
        is_due = self.run.proof.seconds_hunting + seconds > 2 * symmetry_price(route.problem)
        if isinstance(hunter, WordHunter) and is_due and route not in self._has_symmetries:
            self._has_symmetries.add(route)
            hunter.use_symmetries(self.run.planners[part].symmetries(route, control))
        return hunter

    def _grounds(self, seconds: float) -> list[tuple[SectorProof, Route, _Hunter]]:
        """Where to hunt, in the order of the turns."""
        grounds = []
        for part in self.run.open_parts():
            sector = part.sector
            for route in [*sector.restrictions * _TURNS_OF_A_RESTRICTION, sector.exact]:
                if hunter := self._hunter(part, route, seconds):
                    grounds.append((part, route, hunter))
        return grounds

    def is_possible(self) -> bool:
        return bool(self._grounds(0))

    def for_seconds(self, seconds: float, method: str = "isd") -> bool:
        """Hunt until an upper bound improves, and say whether one did."""
        run = self.run
        started, hunted_before = perf_counter(), run.proof.seconds_hunting
        grounds = self._grounds(seconds)
        if not grounds:
            return False
        threads = 1
        if seconds > _WORTH_THREADS and run.options.backend == "fast":
            threads = run.options.thread_count()
        slice_seconds = min(seconds / (2 * len(grounds)), _LONGEST_SLICE)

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
