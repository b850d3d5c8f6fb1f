"""What the steps of one search share: its proof, its limits, and whom to keep informed."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter

from distverify._algebra.field import Array
from distverify._kernels.control import Control
from distverify._search.options import Options
from distverify._search.planner import Planner
from distverify._search.proof import Proof, SectorProof
from distverify._search.results import Progress

_PROGRESS_SECONDS = 0.1


class Run:
    def __init__(
        self,
        proof: Proof,
        options: Options,
        control: Control,
        started: float,
        on_work: Callable[[], None] | None = None,
    ) -> None:
        """`on_work` is called often, so that a checkpoint can be saved when one is due."""
        self.proof, self.options, self.control = proof, options, control
        self.started, self.on_work = started, on_work
        self.planners = {part: Planner(part.sector, options) for part in proof.parts}
        self._last_report: tuple[float, tuple[object, ...]] = (-math.inf, ())

    def limit(self, part: SectorProof) -> float:
        """Only words lighter than this would change the answer."""
        upper = part.upper if self.options.sector == "both" else self.proof.upper
        return min(upper, self.options.at_least or math.inf)

    def open_parts(self) -> list[SectorProof]:
        """The sectors that still need work; none once the question is answered."""
        options, upper = self.options, self.proof.upper
        if upper <= (options.target or 0) or upper < (options.at_least or 0):
            return []
        parts = self.proof.parts
        return [part for part in parts if part.twin is None and part.lower < self.limit(part)]

    def offer(self, part: SectorProof, vector: Array, method: str) -> None:
        self.proof.offer(part, vector, method)
        for other in self.proof.parts:
            if other.twin and other.twin[0] is part:
                self.share_witness(other, vector, method)

    def share_witness(self, part: SectorProof, vector: Array, method: str) -> None:
        """Give a CSS sector the image of a word of its twin."""
        assert part.twin is not None
        image = part.twin[1].apply(vector[::2] | vector[1::2], self.proof.code._field)
        lifted = part.sector.routes[-1].lift(image)
        assert lifted is not None
        self.proof.offer(part, lifted, method)

    def report(
        self,
        method: str,
        weight: int | None = None,
        fraction: float | None = None,
        seconds_left: float | None = None,
    ) -> None:
        if self.on_work is not None:
            self.on_work()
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
