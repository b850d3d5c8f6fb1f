"""Lists the words of a shadow, by orbits where they fit, and counts the real words above each."""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial

import numpy as np

from distverify._algebra import Array
from distverify._base import Stopped, UnsupportedError, tuning
from distverify._base.control import Control
from distverify._base.threads import Worker
from distverify._counting.lifts import WORDS_OF_A_UNIT, Lifter
from distverify._counting.parts import Part
from distverify._counting.tally import Tally
from distverify._problem import Problem, Symmetry
from distverify._reductions.contract import Whole
from distverify._reductions.merging import Shadow
from distverify._reductions.symmetries.finding import verified_maps
from distverify._reductions.symmetries.orbits import orbit_labels
from distverify._search.budget import Budget
from distverify._search.listing import Listing
from distverify._search.orbits import Climb, Orbits, supports
from distverify._search.solver import Attempt
from distverify._techniques.contract import Goal, is_sparse

_MOST_UNITS = 128  # of one batch of orbits, so that threads end together


def _verified(problem: Problem, images: list[Array], control: Control) -> list[Array]:
    ones = np.ones(problem.n, np.uint8)
    maps = [Symmetry(image, ones) for image in images]
    return [each.image for each in verified_maps(problem, problem, maps, control)]


def keeps_factors(move: Array, tally: Tally) -> bool:
    counts, chances = tally.count_factors, tally.chance_factors
    if counts is not None and (counts.of_columns[move] != counts.of_columns).any():
        return False
    return chances is None or np.allclose(chances.of_columns[move], chances.of_columns, 1e-12, 0)


def _on_the_shadow(move: Array, shadow: Shadow, control: Control) -> Array | None:
    """What a symmetry of the real words does to the shadow, if that is a symmetry too."""
    (problem, image), identity = shadow, np.arange(shadow.problem.n)
    below = np.append(identity, -1)
    below[image[image >= 0]] = image[move[image >= 0]]
    if (below[image] != image[move]).any() or (np.sort(below[:-1]) != identity).any():
        return None
    return next(iter(_verified(problem, [below[:-1].astype(np.int32)], control)), None)


class _ByOrbits:
    """Counts one part through one of its shadows."""

    def __init__(self, part: Part, shadow: Shadow, blank: Tally, budget: Budget) -> None:
        self.part, self.shadow, self.blank, self.budget = part, shadow, blank, budget
        self._real_moves: list[Array] = []
        self._orbits: Orbits | None = None

    def orbits(self, control: Control) -> Orbits:
        if self._orbits is None:
            part, goal = self.part, Goal(self.blank.most, listing=True)
            guesses = [move for move in part.guesses(control) if keeps_factors(move, self.blank)]
            pairs = [
                (move, below)
                for move in _verified(part.problem, guesses, control)
                if (below := _on_the_shadow(move, self.shadow, control)) is not None
            ]
            moves = [below for _, below in pairs]
            self._orbits = Orbits(self.shadow.problem, goal, moves, part.is_model, self.budget)
            self._real_moves = [pairs[index][0] for index in self._orbits.used]
        return self._orbits

    def rough_cost(self, control: Control) -> float:
        with suppress(Stopped, UnsupportedError):
            limited = Control(tuning.WAIT, control)
            return self.orbits(limited).cheapest(limited).cost
        return math.inf

    def count(self, control: Control) -> Tally:
        budget, climb = self.budget, Climb(self.orbits(control), self.budget.options.memory)
        budget.meter.begin("listing the orbits")
        units = [
            (part, size)
            for words, size in climb.batches(budget, control)
            for part in np.array_split(
                words, min(math.ceil(len(words) / WORDS_OF_A_UNIT), _MOST_UNITS)
            )
        ]
        # Light words have more above them, so an even pace needs them mixed.
        order = np.random.default_rng(0).permutation(len(units)).tolist()
        tallies: list[Tally] = []

        def new_worker() -> Worker[None]:
            lifter = Lifter(self.part, self.shadow, self.blank.most)
            tallies.append(own := self.blank.empty())
            return lambda unit, control: lifter.lift(
                units[unit][0], partial(own.add_words, copies=units[unit][1]), control
            )

        method = climb.orbits.cheapest(control).candidate.method.name
        budget.meter.begin("counting above the orbits", method, self.blank.most)
        threads, done, tally = min(budget.options.thread_count(), len(units)), 0, self.blank.empty()
        with closing(budget.pool.map(new_worker, order, threads, control)) as reports:
            for report in reports:
                done += report is not None
                budget.meter.advance(done / len(units))
        for own in tallies:
            tally.take(own)
        if len(tally.shares):
            orbit = orbit_labels(self._real_moves, len(tally.shares))
            tally.shares = np.bincount(orbit, tally.shares)[orbit] / np.bincount(orbit)[orbit]
        return tally


def _one_by_one(part: Part, blank: Tally, budget: Budget, control: Control) -> Tally:
    lifter, tally = Lifter(part, part.shadow, blank.most), blank.empty()
    budget.meter.begin("listing the words")
    listing = Listing(part.solver(budget), Goal(blank.most, listing=True), control)
    for words in listing.batches(budget, control):
        if listing.problem.block == 2:
            words = words[:, ::2] | words[:, 1::2]
        for rows in supports(words):
            lifter.lift(rows, partial(tally.add_words, copies=1), control)
    return tally


def attempts_to_list(
    part: Part, blank: Tally, budget: Budget, control: Control
) -> Iterator[Attempt]:
    """Each shadow is tried for as long as the next one would take to seed."""
    ways = [_ByOrbits(part, shadow, blank, budget) for shadow in part.shadows(control)]
    problem = ways[-1].shadow.problem
    # Seeds gain on plain listing by the trivial words alone.
    is_labelled = problem.is_binary and problem.trivial is not None and problem.logicals is not None
    if is_labelled and (part.is_model or is_sparse(Whole(problem))):
        for way, following in zip(ways, [*ways[1:], None], strict=True):
            rival = following.rough_cost(control) if following else math.inf
            name = f"counting the orbits of {way.shadow.problem}"
            yield Attempt(name, way.count, tuning.TOLERANCE * rival + tuning.PAUSE)
    yield Attempt("counting word by word", partial(_one_by_one, part, blank, budget))
