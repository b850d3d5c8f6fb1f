"""Lists the words of a shadow, by orbits where they fit, and counts the real words above each."""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.permutations import group_elements
from distverify._base import Stopped, UnsupportedError, tuning
from distverify._base.control import Control
from distverify._counting.parts import Part
from distverify._counting.tally import Tally
from distverify._problem import Problem, Symmetry
from distverify._reductions.contract import Whole
from distverify._reductions.merging import Shadow
from distverify._reductions.rounds.lifting import Climber, Lift
from distverify._reductions.symmetries.finding import verified_maps
from distverify._reductions.symmetries.orbits import orbit_labels
from distverify._reductions.trivial_words.reduction import solutions_up_to
from distverify._search.listing import Listing
from distverify._search.meter import Meter
from distverify._search.options import Options
from distverify._search.scheduler import run_units
from distverify._search.streaming import stream_level
from distverify._techniques.clusters.technique import Clusters
from distverify._techniques.contract import Goal, Outcome, Runner, is_sparse

Batch = tuple[Array, int]  # words of one weight as rows of columns, and the size of each orbit


def _verified(problem: Problem, images: list[Array], control: Control) -> list[Array]:
    ones = np.ones(problem.n, np.uint8)
    maps = [Symmetry(image, ones) for image in images]
    return [each.image for each in verified_maps(problem, problem, maps, control)]


def keeps_factors(move: Array, tally: Tally) -> bool:
    counts, chances = tally.count_factors, tally.chance_factors
    if counts is not None and (counts.of_columns[move] != counts.of_columns).any():
        return False
    return chances is None or np.allclose(chances.of_columns[move], chances.of_columns, 1e-12, 0)


def _keeps_rows(move: Array, rows: SparseMatrix) -> bool:
    first = SparseMatrix.stack([rows, rows.take_columns(move)]).first_equal_rows()
    return bool((first < rows.rows).all())


class _Group(NamedTuple):
    real: list[Array]  # generators
    below: list[Array]  # what each does to the shadow
    elements: Array  # on the shadow

    @classmethod
    def of(cls, part: Part, shadow: Shadow, tally: Tally, control: Control) -> "_Group":
        problem, image = shadow
        identity = np.arange(problem.n, dtype=np.int32)
        group = cls([], [], identity[None])
        most = min(tuning.MOST_PATTERN_IMAGES, tuning.MOST_ELEMENT_CELLS // problem.n)
        guesses = [move for move in part.guesses(control) if keeps_factors(move, tally)]
        for move in reversed(_verified(part.problem, guesses, control)):
            below = np.append(identity, -1)
            below[image[image >= 0]] = image[move[image >= 0]]
            if (below[image] != image[move]).any() or (np.sort(below[:-1]) != identity).any():
                continue
            below = below[:-1].astype(np.int32)
            assert problem.trivial is not None
            if _keeps_rows(below, problem.trivial) and _verified(problem, [below], control):
                elements = group_elements(np.array([*group.below, below]), most + 1)
                if len(group.elements) < len(elements) <= most:
                    group = cls([*group.real, move], [*group.below, below], elements)
        return group


def _by_weight(rows: Array) -> Iterator[Array]:
    """Each row is a weight, and then so many columns."""
    for weight in np.bincount(rows[:, 0]).nonzero()[0]:
        yield rows[rows[:, 0] == weight, 1 : weight + 1]


def _supports(words: Array) -> Iterator[Array]:
    weights = np.count_nonzero(words, axis=1)
    for weight in np.unique(weights):
        yield words[weights == weight].nonzero()[1].astype(np.int32).reshape(-1, weight)


class Lifts:
    """Counts one part through one of its shadows."""

    def __init__(
        self, part: Part, shadow: Shadow, tally: Tally, options: Options, meter: Meter
    ) -> None:
        self.part, self.shadow, self.options, self.meter = part, shadow, options, meter
        self.blank, self.weight = tally, tally.most
        self._seeding: tuple[_Group, Clusters] | None = None

    def _seeder(self, control: Control) -> tuple[_Group, Clusters]:
        if self._seeding is None:
            problem = self.shadow.problem
            group = _Group.of(self.part, self.shadow, self.blank, control)
            maps = tuple(Symmetry(each, np.ones(problem.n, np.uint8)) for each in group.below)
            settings = self.options.settings._replace(symmetries=maps)
            self._seeding = group, Clusters(problem, settings, control)
        return self._seeding

    def seeding_cost(self, control: Control) -> float:
        return self._seeder(control)[1].seeding_cost(self.weight, control)

    def _orbits(self, control: Control) -> list[Batch]:
        (group, technique), problem = self._seeder(control), self.shadow.problem
        most = min(self.options.memory // (12 * (self.weight + 3)), tuning.MOST_COUNTED_ORBITS)
        climber = Climber(problem, self.weight, group.elements, most)
        solutions: dict[int, SparseMatrix | None] = {}
        level = technique.level(Goal.of_seeds(self.weight), control)
        self.meter.begin("listing the orbits", "ic", self.weight)
        threads = self.options.thread_count()
        with closing(stream_level(level, threads, control, self.meter.advance)) as found:
            for seeds in (each for words in found for each in _supports(words)):
                if (spare := self.weight - seeds.shape[1]) not in solutions:
                    solutions[spare] = solutions_up_to(problem.checks, spare, most // 8, control)
                if (apart := solutions[spare]) is None:
                    raise UnsupportedError("there are too many light solutions to list")
                climber.climb(seeds, apart, control)
        rows, sizes = climber.orbits(control)
        return [
            (words, size)
            for size in np.unique(sizes[sizes > 0]).tolist()
            for words in _by_weight(rows[sizes == size])
        ]

    def by_orbits(self, control: Control) -> Tally:
        batches, tally = self._orbits(control), self.blank.empty()
        units = [
            (part, size)
            for words, size in batches
            for part in np.array_split(
                words, min(math.ceil(len(words) / tuning.ORBITS_OF_A_UNIT), tuning.UNITS_WANTED)
            )
        ]
        # Light words have more above them, so an even pace needs them mixed.
        order = np.random.default_rng(0).permutation(len(units)).tolist()
        counters: list[_Counter] = []

        def new_runner() -> Runner:
            counters.append(counter := _Counter(self))
            return lambda unit, own_control: counter.count(*units[unit], own_control)

        self.meter.begin("counting above the orbits", "ic", self.weight)
        threads, done = min(self.options.thread_count(), len(units)), 0
        with closing(run_units(new_runner, order, threads, control)) as reports:
            for report in reports:
                done += report is not None
                self.meter.advance(done / len(units))
        for counter in counters:
            tally.take(counter.tally)
        if len(tally.shares):
            orbit = orbit_labels(self._seeder(control)[0].real, len(tally.shares))
            tally.shares = np.bincount(orbit, tally.shares)[orbit] / np.bincount(orbit)[orbit]
        return tally

    def one_by_one(self, control: Control) -> Tally:
        counter, problem = _Counter(self), self.shadow.problem
        self.meter.begin("listing the words")
        listing = Listing(problem, Goal(self.weight, listing=True), self.options, control)
        for words in listing.batches(control, self.meter):
            if problem.block == 2:
                words = words[:, ::2] | words[:, 1::2]
            for supports in _supports(words):
                counter.count(supports, 1, control)
        return counter.tally


class _Stage:
    """From the words of a shadow to those of a problem above it."""

    def __init__(self, above: Problem, shadow: Shadow, weight: int) -> None:
        self.lift = Lift(above.checks, shadow.image.astype(np.int32), shadow.problem.n, weight)
        columns = above.checks.transposed
        has_twins = (columns.first_equal_rows() != np.arange(columns.rows)).any()
        self.lightest = 1 if (columns.row_weights == 0).any() else 2 if has_twins else 3


class _Counter:
    """For one thread. Summed words go up in two stages, as most fail in the cheaper first."""

    def __init__(self, lifts: Lifts) -> None:
        part, self.tally = lifts.part, lifts.blank.empty()
        pairs, self.is_expanded = [(part.problem, part.shadow)], part.is_expanded
        if lifts.shadow.problem is part.problem:
            pairs = []
        elif lifts.shadow.image is not part.shadow.image:
            image = np.full(part.shadow.problem.n + 1, -1)
            image[part.shadow.image] = lifts.shadow.image
            pairs.insert(0, (part.shadow.problem, lifts.shadow._replace(image=image[:-1])))
        self.stages = [_Stage(*pair, lifts.weight) for pair in pairs]

    def count(self, words: Array, copies: int, control: Control, stage: int = 0) -> Outcome:
        def go_on(rows: Array) -> None:
            for above in _by_weight(rows):
                self.count(above, copies, control, stage + 1)

        if stage < len(self.stages):
            own = self.stages[stage]
            own.lift.list_above(np.ascontiguousarray(words), own.lightest, go_on, control)
        else:
            if self.is_expanded:
                words = words[np.diff(np.sort(words // 3, axis=1), axis=1).all(axis=1)]
            self.tally.add_words(words, copies)
        return Outcome(0)


def count_by_listing(
    part: Part, blank: Tally, options: Options, control: Control, meter: Meter
) -> Tally:
    """Each shadow is tried for as long as the next one would take to seed."""
    plans = [Lifts(part, shadow, blank, options, meter) for shadow in part.shadows(control)]
    if _suits_seeds(plans[-1].shadow.problem, part.is_model):
        for plan, following in zip(plans, [*plans[1:], None], strict=True):
            with suppress(UnsupportedError, Stopped):
                patience = 2 * _rough_cost(following, control) + tuning.LONGEST_PROBE
                return plan.by_orbits(Control(patience, control))
            control.check()
    return plans[-1].one_by_one(control)


def _rough_cost(plan: Lifts | None, control: Control) -> float:
    with suppress(Stopped, UnsupportedError):
        if plan is not None:
            return plan.seeding_cost(Control(tuning.LONGEST_COSTING, control))
    return math.inf


def _suits_seeds(problem: Problem, is_model: bool) -> bool:
    """Seeds gain on plain listing by the trivial words alone."""
    if not problem.is_binary or problem.trivial is None or problem.logicals is None:
        return False
    return is_model or is_sparse(Whole(problem))
