"""The counts of one problem, each by the quickest way."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array
from distverify._base import Stopped, UnsupportedError, tuning
from distverify._base.control import Control
from distverify._counting import parts
from distverify._counting.cycles import count_cycles
from distverify._counting.orbits import count_by_listing, keeps_factors
from distverify._counting.sweeps import Sweeps
from distverify._counting.tally import Factors, Tally
from distverify._problem import Problem
from distverify._reductions.merging import merge_alike
from distverify._search.meter import Meter
from distverify._search.options import Options


class Counts(NamedTuple):
    """From the least weight on. `shares` are the merged columns' parts in the first chance."""

    words: Array
    chances: Array
    method: str
    shares: Array | None = None


class Census:
    """Of a code's problem. `halves` are its sectors, if it is that of a CSS code on qubits."""

    chances: Array | None = None

    def __init__(
        self, problem: Problem, options: Options, meter: Meter, halves: list[Problem] | None = None
    ) -> None:
        self.problem, self.options, self.meter, self._halves = problem, options, meter, halves
        self._parts: list[parts.Part] | None = None
        self._sweeps: Sweeps | None = None

    def _new_parts(self, control: Control) -> list[parts.Part]:
        if self._halves:
            halves = [parts.with_light_checks(half, control) for half in self._halves]
            return parts.pauli_parts(self.problem, halves)
        return [parts.whole_part(parts.with_light_checks(self.problem, control))]

    def _blank(self, least: int, most: int) -> Tally:
        return Tally(least, most, None, None)

    def count(self, least: int, most: int, control: Control, needs_shares: bool = False) -> Counts:
        """No word may be lighter than `least`."""
        if self._parts is None:
            self._parts = self._new_parts(control)
        blank, terms = self._blank(least, most), most - least + 1
        if all(parts.is_graph(part.shadow.problem) for part in self._parts):
            with suppress(UnsupportedError):
                return self._sum(blank, "graph", self._cycles, control)

        def listed(seconds: float) -> Counts | None:
            with suppress(Stopped, UnsupportedError):
                return self._sum(blank, "ic", self._listing, Control(seconds, control))
            control.check()
            return None

        # Listing goes on for as long as the trellis would take, and then gives way to it.
        sweeps = None if needs_shares else self._trellis(control)
        if sweeps is not None and (rough := sweeps.rough_cost(terms)) < math.inf:
            if counts := listed(tried := min(rough, tuning.LONGEST_ORDERING)):
                return counts
            if (cost := sweeps.cost(terms, control)) < math.inf:
                if cost > 2 * tried and (counts := listed(cost)):
                    return counts
                sums = sweeps.count(least, terms, self.chances, control, self.meter)
                return Counts(*sums, "trellis")
        return self._sum(blank, "ic", self._listing, control)

    def _trellis(self, control: Control) -> Sweeps | None:
        checks = self.problem.checks
        if self._sweeps is None and (checks.rows + 1) * checks.columns <= tuning.MOST_TRELLIS_CELLS:
            self._sweeps = Sweeps(self.problem, self.options.memory, control)
        return self._sweeps

    def _cycles(self, part: parts.Part, blank: Tally, control: Control) -> Tally:
        self.meter.begin("counting", "graph", blank.most)
        count_cycles(part, tally := blank.empty(), self.options.memory, control, self.meter)
        return tally

    def _listing(self, part: parts.Part, blank: Tally, control: Control) -> Tally:
        return count_by_listing(part, blank, self.options, control, self.meter)

    def _sum(
        self,
        blank: Tally,
        method: str,
        count: Callable[[parts.Part, Tally, Control], Tally],
        control: Control,
    ) -> Counts:
        total = blank.empty()
        for part in self._parts or ():
            total.take(count(part, blank, control))
        return Counts(*total.totals(), method, total.shares)


class ModelCensus(Census):
    """Errors that act alike are counted as one column, with a series."""

    def __init__(
        self, problem: Problem, chances: Array | None, options: Options, meter: Meter
    ) -> None:
        super().__init__(problem, options, meter)
        assert problem.logicals is not None
        self.chances = chances
        self.merged, self.image = merge_alike(problem.checks, problem.logicals)
        self._guesses = parts.guesses_from(self.merged)

    def _new_parts(self, control: Control) -> list[parts.Part]:
        return parts.model_parts(self.merged, self._guesses, control)

    def _blank(self, least: int, most: int) -> Tally:
        counts = chances = None
        if self.merged.n < self.problem.n:
            counts = Factors.of(self.image, np.ones(self.problem.n, object), most - least + 1)
        if self.chances is not None:
            chances = Factors.of(self.image, self.chances, most - least + 1)
        return Tally(least, most, counts, chances)

    def _trellis(self, control: Control) -> Sweeps | None:
        checks = self.problem.checks
        is_dense = self.merged.n > tuning.ERRORS_OF_A_NARROW_DETECTOR * checks.rows
        if is_dense and checks.rows > tuning.FEW_DETECTORS:
            return None
        return super()._trellis(control)

    def symmetries(self, control: Control) -> list[Array]:
        """Maps of the merged columns that keep the words and their chances."""
        blank = self._blank(1, 1)
        return [move for move in self._guesses(control) if keeps_factors(move, blank)]
