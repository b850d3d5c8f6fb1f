"""The counts of one problem, each by the quickest way."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array
from distverify._base import tuning
from distverify._base.control import Control
from distverify._counting import parts
from distverify._counting.cycles import count_cycles
from distverify._counting.orbits import attempts_to_list, keeps_factors
from distverify._counting.sweeps import Sweeps
from distverify._counting.tally import Factors, Tally
from distverify._reductions.contract import Relation, Whole
from distverify._reductions.merging import merge_alike
from distverify._search.solver import Attempt, Solver
from distverify._techniques.trellis.orders import MOST_TRELLIS_CELLS

_FEW_DETECTORS = 48  # those may be narrow however many errors they have
_ERRORS_OF_A_NARROW_DETECTOR = 4  # a repetition circuit has 3; with more, no order is looked for


class Counts(NamedTuple):
    """From the least weight on. `shares` are the merged columns' parts in the first chance."""

    words: Array
    chances: Array
    method: str
    shares: Array | None = None


class Census:
    """Of a code's problem. `halves` are its sectors, if it is that of a CSS code on qubits."""

    chances: Array | None = None

    def __init__(self, solver: Solver, halves: Sequence[Solver] = ()) -> None:
        self.solver, self._halves = solver, halves
        self.problem, self.budget = solver.route.problem, solver.budget
        self._parts: list[parts.Part] | None = None
        self._sweeps: Sweeps | None = None

    def _new_parts(self, control: Control) -> list[parts.Part]:
        for solver in self._halves or [self.solver]:
            if not parts.is_graph(solver.route.problem):
                solver.structure.explore([Relation.RESTATED], math.inf, control)
        return parts.pauli_parts(self._halves) if self._halves else [parts.whole_part(self.solver)]

    def _blank(self, least: int, most: int) -> Tally:
        return Tally(least, most, None, None)

    def count(self, least: int, most: int, control: Control, needs_shares: bool = False) -> Counts:
        """No word may be lighter than `least`."""
        if self._parts is None:
            self._parts = self._new_parts(control)
        attempts = self._attempts(self._blank(least, most), needs_shares, control)
        return self.solver.first_to_finish(attempts, control)

    def _attempts(self, blank: Tally, needs_shares: bool, control: Control) -> Iterator[Attempt]:
        if all(parts.is_graph(part.shadow.problem) for part in self._parts or ()):
            yield Attempt("counting cycles", partial(self._sum, blank, "graph", self._cycles))
        listing = Attempt("counting by listing", partial(self._sum, blank, "ic", self._listing))
        # Listing goes on for as long as the trellis would take, and then gives way to it.
        sweeps, terms = None if needs_shares else self._trellis(control), len(blank.counts)
        if sweeps is not None and (rough := sweeps.rough_cost(terms)) < math.inf:
            yield listing._replace(patience=(tried := min(rough, tuning.WAIT)))
            if (cost := sweeps.cost(terms, control)) < math.inf:
                if cost > tuning.TOLERANCE * tried:
                    yield listing._replace(patience=cost)
                sums = partial(sweeps.count, blank.least, terms, self.chances, self.budget.meter)
                yield Attempt("counting on the trellis", lambda own: Counts(*sums(own), "trellis"))
        yield listing

    def _trellis(self, control: Control) -> Sweeps | None:
        checks = self.problem.checks
        if self._sweeps is None and (checks.rows + 1) * checks.columns <= MOST_TRELLIS_CELLS:
            self._sweeps = Sweeps(self.problem, self.budget.options.memory, control)
        return self._sweeps

    def _cycles(self, part: parts.Part, blank: Tally, control: Control) -> Tally:
        self.budget.meter.begin("counting", "graph", blank.most)
        count_cycles(
            part, tally := blank.empty(), self.budget.options.memory, control, self.budget.meter
        )
        return tally

    def _listing(self, part: parts.Part, blank: Tally, control: Control) -> Tally:
        attempts = attempts_to_list(part, blank, self.budget, control)
        return self.solver.first_to_finish(attempts, control)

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

    def __init__(self, solver: Solver, chances: Array | None) -> None:
        super().__init__(solver)
        problem = self.problem
        assert problem.logicals is not None
        self.chances = chances
        self.merged, self.image = merge_alike(problem.checks, problem.logicals)
        self._guesses = parts.guesses_from(Solver([Whole(self.merged)], self.budget, "merged"))

    def _new_parts(self, control: Control) -> list[parts.Part]:
        found = parts.model_parts(self.merged, control)
        return [replace(part, guesses=self._guesses) for part in found]

    def _blank(self, least: int, most: int) -> Tally:
        counts = chances = None
        if self.merged.n < self.problem.n:
            counts = Factors.of(self.image, np.ones(self.problem.n, object), most - least + 1)
        if self.chances is not None:
            chances = Factors.of(self.image, self.chances, most - least + 1)
        return Tally(least, most, counts, chances)

    def _trellis(self, control: Control) -> Sweeps | None:
        checks = self.problem.checks
        is_dense = self.merged.n > _ERRORS_OF_A_NARROW_DETECTOR * checks.rows
        if is_dense and checks.rows > _FEW_DETECTORS:
            return None
        return super()._trellis(control)

    def symmetries(self, control: Control) -> list[Array]:
        """Maps of the merged columns that keep the words and their chances."""
        blank = self._blank(1, 1)
        return [move for move in self._guesses(control) if keeps_factors(move, blank)]
