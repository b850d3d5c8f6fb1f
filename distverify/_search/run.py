"""What the steps of one search share: its proof, its limits, and whom to keep informed."""

from __future__ import annotations

import math
from time import perf_counter
from typing import Protocol

from distverify._kernels.control import Control
from distverify._search.options import Options
from distverify._search.planner import Planner
from distverify._search.proof import Proof, SectorProof
from distverify._search.results import Confidence, Progress

_PROGRESS_SECONDS = 0.1


class Saver(Protocol):
    def save_if_due(self) -> None: ...


class Run:
    def __init__(
        self,
        proof: Proof,
        options: Options,
        control: Control,
        started: float,
        store: Saver | None = None,
    ) -> None:
        self.proof, self.options, self.control = proof, options, control
        self.started, self.store = started, store
        self.planners = {part: Planner(part.sector, options) for part in proof.parts}
        self.confidence: Confidence | None = None
        self._last_report: tuple[float, tuple[object, ...]] = (-math.inf, ())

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

    def take_words_met(self, part: SectorProof) -> None:
        """Upper bounds that planning gave for nothing."""
        for candidate in self.planners[part].candidates:
            technique = candidate.technique
            if technique is not None and technique.word_met is not None:
                word, technique.word_met = candidate.lift(technique.word_met), None
                if word is not None:
                    self.proof.offer(part, word, candidate.method)

    def report(
        self,
        method: str,
        weight: int | None = None,
        fraction: float | None = None,
        seconds_left: float | None = None,
    ) -> None:
        """Called often: saves the checkpoint and calls `progress`, each if it is due."""
        if self.store is not None:
            self.store.save_if_due()
        if self.options.progress is None:
            return
        now, bracket = perf_counter(), self.proof.bracket()
        state = bracket.lower, bracket.upper, weight
        last_time, last_state = self._last_report
        if bracket.lower is not None and (
            state != last_state or now > last_time + _PROGRESS_SECONDS
        ):
            self._last_report = now, state
            seconds = now - self.started
            self.options.progress(
                Progress(
                    bracket.lower, bracket.upper, seconds, method, weight, fraction, seconds_left
                )
            )
