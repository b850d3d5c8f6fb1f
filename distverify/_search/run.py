"""What the steps of one search share: its proof, its limits, and who is watching."""

import math
from collections.abc import Sequence

from distverify._base.control import Control
from distverify._search.options import Options
from distverify._search.planner import Planner
from distverify._search.proof import Proof, SectorProof
from distverify._search.results import Confidence

# The method at work; in an exhaustive search also the weight, the share done and the seconds left.
Step = tuple[str, int | None, float | None, float | None]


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
        self,
        proof: Proof,
        options: Options,
        control: Control,
        started: float,
        observers: Sequence[Observer] = (),
    ) -> None:
        self.proof, self.options, self.control = proof, options, control
        self.started, self.observers = started, observers
        self.keeps_units = any(observer.keeps_units for observer in observers)
        self.planners = {part: Planner(part.sector, options) for part in proof.parts}
        self.confidence: Confidence | None = None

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
                word, technique.word_met = technique.word_met, None
                if (lifted := candidate.form(self.control).lift(word)) is not None:
                    self.proof.offer(part, lifted, candidate.method.name)

    def report(
        self,
        method: str,
        weight: int | None = None,
        fraction: float | None = None,
        seconds_left: float | None = None,
    ) -> None:
        for observer in self.observers:
            observer.update(self.proof, (method, weight, fraction, seconds_left))
