"""What is known so far, and why. Checkpoints and certificates store exactly this."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from distverify._algebra import Array
from distverify._base import Word
from distverify._base.control import Control
from distverify._codes import Code
from distverify._problem import Symmetry
from distverify._problem.plain import plain_word
from distverify._reductions.contract import Reduction
from distverify._reductions.weights.possible import ANY, Weights
from distverify._search.results import Bracket
from distverify._sectors.sector import Sector
from distverify._sectors.witnesses import WitnessChecker
from distverify._sectors.words import to_vector, to_word
from distverify._techniques.contract import Settings


@dataclass
class LevelRecord:
    """One level, and the work of each unit that has finished without finding a word."""

    route: Reduction
    method: str
    backend: str
    weight: int
    settings: Settings
    units: int = 0
    plan: str | None = None  # the level's fingerprint, where it will be stored
    work: dict[int, int] = field(default_factory=dict)
    has_overrun: bool = False  # so it goes on only if it is still the cheapest way

    @property
    def is_finished(self) -> bool:
        return len(self.work) == self.units


@dataclass(eq=False)
class SectorProof:
    """The part of a proof that is about one sector."""

    sector: Sector
    weights: Weights = ANY
    finished: LevelRecord | None = None  # the heaviest level that has no word
    pending: LevelRecord | None = None  # a heavier one, under way
    is_empty: bool = False  # no word counts, by a rank
    twin: SectorProof | None = None  # a sector of which this one is the image
    twin_map: Symmetry | None = None  # the map that shows it, unless their problems are one
    witness: Word | None = None
    found_by: str | None = None
    _has_words: bool = False

    @property
    def lower(self) -> float:
        """Infinite if no word counts."""
        if self.is_empty:
            return math.inf
        lower = self.weights.above(self.finished.weight if self.finished else 0)
        if lower > self.sector.problem.n:
            return math.inf
        return lower if self.twin is None else max(lower, self.twin.lower)

    @property
    def upper(self) -> float:
        return math.inf if self.witness is None else len(self.witness.support)

    def map_from_twin(self) -> Symmetry:
        n = self.sector.problem.n
        return self.twin_map or Symmetry(np.arange(n), np.ones(n, np.uint8))

    def find_out_if_empty(self, control: Control) -> bool:
        if not (self.is_empty or self._has_words or self.witness):
            self._has_words = self.sector.has_words(control)
            self.is_empty = not self._has_words
        return self.is_empty

    def bracket(self) -> Bracket:
        lower, upper = self.lower, self.upper
        if lower > upper:
            raise RuntimeError(f"a bound of {lower} contradicts a witness of weight {upper}: a bug")
        return Bracket(_finite(lower), _finite(upper), self.witness)


def _finite(bound: float) -> int | None:
    return None if bound == math.inf else int(bound)


def least_bracket(brackets: Iterable[Bracket]) -> Bracket:
    """The bracket of the least of several distances."""
    lower = upper = witness = None
    for bracket in brackets:
        if bracket.lower is not None and (lower is None or bracket.lower < lower):
            lower = bracket.lower
        if bracket.upper is not None and (upper is None or bracket.upper < upper):
            upper, witness = bracket.upper, bracket.witness
    return Bracket(lower, upper, witness)


class Proof:
    def __init__(self, code: Code, sectors: list[Sector]) -> None:
        self.code = code
        self.parts = [SectorProof(sector) for sector in sectors]
        self.checker = WitnessChecker(code)
        self.seconds_hunting = self.seconds_proving = 0.0
        if len(sectors) == 2 and sectors[0].problem is sectors[1].problem:
            self.parts[1].twin = self.parts[0]

    @property
    def lower(self) -> float:
        return min([part.lower for part in self.parts], default=math.inf)

    @property
    def upper(self) -> float:
        return min([part.upper for part in self.parts], default=math.inf)

    def bracket(self) -> Bracket:
        return least_bracket(part.bracket() for part in self.parts)

    def offer(self, part: SectorProof, vector: Array, method: str) -> None:
        """The only way to an upper bound."""
        symbols = plain_word(vector)
        word = to_word(self.code, symbols)
        if word.weight >= part.upper:
            return
        if not self.checker.accepts(symbols, part.sector):
            raise RuntimeError(f"the reference rejects a word from method {method!r}: a bug")
        part.witness, part.found_by = word, method

    def share_witnesses(self) -> None:
        """Give each of two twin sectors the image of the other's witness, if that is lighter."""
        second, field = self.parts[-1], self.code._field
        if second.twin is None:
            return
        first, symmetry = second.twin, second.map_from_twin()
        source, target = (first, second) if first.upper < second.upper else (second, first)
        if source.upper < target.upper and source.witness and source.found_by:
            half = source.sector.own_word(to_vector(self.code, source.witness))
            image = symmetry.apply(half, field) if source is first else symmetry.undo(half, field)
            self.offer(target, target.sector.exact.lift_exactly(image), source.found_by)

    def methods(self) -> tuple[str, ...]:
        provers = [part.finished.method for part in self.parts if part.finished]
        finders = [part.found_by for part in self.parts if part.found_by]
        return tuple(dict.fromkeys(provers + finders))
