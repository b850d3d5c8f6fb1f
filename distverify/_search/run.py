"""What the steps of one search share: its proof, its solvers, and who is watching."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._search.budget import Budget
from distverify._search.options import Options
from distverify._search.proof import Proof, SectorProof
from distverify._search.results import Confidence, NextBound

if TYPE_CHECKING:
    from distverify._search.planner import Choice
    from distverify._search.solver import Solver

# The fields of a `Progress` from `method` on.
Step = tuple[str, int | None, float | None, float | None, str | None, NextBound | None]

_FARTHEST_GUESS = 2  # in distances between the last two levels


class Observer:
    """Follows a search from outside: to show it, or to store it."""

    keeps_units = False  # so each bound must come from a level that can be planned again

    def resume(self, control: Control) -> Proof | None:
        """What an earlier run has shown."""
        return None

    def update(self, proof: Proof, step: Step) -> None:
        """Called often."""

    def save(self, proof: Proof) -> None:
        """Called at the start, and at the end however that comes."""

    def conclude(self, proof: Proof | None) -> str | None:
        """Called if there is a result. It may return a note for its message."""
        return None


class Run:
    def __init__(
        self, proof: Proof, options: Options, budget: Budget, observers: Sequence[Observer] = ()
    ) -> None:
        self.proof, self.options, self.observers = proof, options, observers
        self.budget, self.control = budget, budget.control
        self.keeps_units = any(observer.keeps_units for observer in observers)
        self.confidence: Confidence | None = None
        self._next_bound: NextBound | None = None
        self._sectors_to_follow = 0
        self._costs: dict[int, float] = {}  # of the finished levels, by weight

    @cached_property
    def solvers(self) -> dict[SectorProof, Solver]:
        from distverify._search.solver import Solver  # a code that a sprint settles needs none

        sectors = {part: part.sector for part in self.proof.parts}
        return {part: Solver.of(s.routes, self.budget, s.title) for part, s in sectors.items()}

    def weight_to_beat(self, part: SectorProof) -> float:
        return part.upper if self.options.sector == "both" else self.proof.upper

    def limit(self, part: SectorProof) -> float:
        """Only words lighter than this would change the answer."""
        return min(self.weight_to_beat(part), self.options.at_least or math.inf)

    def open_parts(self) -> list[SectorProof]:
        """The sectors that still need work; none once the question is answered."""
        options, upper = self.options, self.proof.upper
        if upper <= (options.target or 0) or upper < (options.at_least or 0):
            return []
        parts = self.proof.parts
        return [part for part in parts if part.twin is None and part.lower < self.limit(part)]

    def offer(self, part: SectorProof, word: Array, method: str) -> None:
        before = part.upper
        self.proof.offer(part, word, method)
        if part.upper < before:
            self.solvers[part].trace.say("%s found a word of weight %d", method, part.upper)

    def take_words_met(self, part: SectorProof) -> None:
        """Upper bounds that planning gave for nothing."""
        for candidate in self.solvers[part].planner().candidates:
            technique = candidate.technique
            if technique is not None and technique.word_met is not None:
                word, technique.word_met = technique.word_met, None
                if (lifted := candidate.form(self.control).lift(word)) is not None:
                    self.offer(part, lifted, candidate.method.name)

    def foresee(self, part: SectorProof, weight: int, cost: float) -> None:
        """Note what this level would give, in case the time ends before it does."""
        if not self.observers:
            return
        lower = int(min(part.weights.above(weight), self.limit(part)))
        name = part.sector.name if self.options.sector else ""
        # A bound on d needs a like level in each other sector that is behind.
        behind = [each for each in self.open_parts() if each is not part and each.lower < lower]
        self._sectors_to_follow = 0 if name else len(behind)
        begun = part.pending if part.pending and part.pending.weight == weight else None
        done = len(begun.work) / max(begun.units, 1) if begun else 0
        seconds = cost / self.options.thread_count() * (1 - done + self._sectors_to_follow)
        self._next_bound = name, lower, seconds

    def report_finished(self, choice: Choice) -> None:
        """Until the next level is planned, its cost is foreseen from the growth of the last two."""
        if not self.observers:
            return
        self._costs[choice.weight] = choice.cost
        part = min(self.open_parts(), key=lambda part: part.lower, default=None)
        known = sorted(level for level in self._costs.items() if 0 < level[1] < math.inf)[-2:]
        if part is not None and len(known) == 2:
            (lighter, before), (weight, cost) = known
            if 0 <= (steps := (part.lower - weight) / (weight - lighter)) <= _FARTHEST_GUESS:
                self.foresee(part, int(part.lower), cost * max(cost / before, 1) ** steps)
        self.report(choice.candidate.method.name, choice.weight, 1.0, 0.0)

    def report(
        self,
        method: str,
        weight: int | None = None,
        fraction: float | None = None,
        seconds_left: float | None = None,
    ) -> None:
        if self._next_bound and seconds_left is not None and fraction is not None and fraction < 1:
            seconds = seconds_left * (1 + self._sectors_to_follow / (1 - fraction))
            self._next_bound = *self._next_bound[:2], seconds
        step = method, weight, fraction, seconds_left, None, self._next_bound
        for observer in self.observers:
            observer.update(self.proof, step)
