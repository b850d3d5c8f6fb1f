"""Estimates the search in batches, and splits it into units."""

from collections.abc import Iterator
from functools import cached_property
from time import thread_time
from typing import Any, NamedTuple

import numpy as np

from distverify._algebra import Array
from distverify._base import tuning
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel
from distverify._reductions.symmetries.orbits import turns
from distverify._techniques.clusters import plans
from distverify._techniques.clusters.batches.cuts import Cut, Sample, even_cuts, total_steps
from distverify._techniques.clusters.batches.regions import Region, root_orders, split
from distverify._techniques.clusters.opening import Opening
from distverify._techniques.clusters.trees import TreeFactory
from distverify._techniques.contract import Goal, Level, Outcome, Runner, Sink

_kernel = load_kernel("_techniques.clusters.batches.search")

_MOST_COLUMNS = 1 << 22  # moves, and offsets into a ledger, have 32 bits
_WARM_PACE = 0.75  # of a sample's, whose batches do not stay in the cache
_ROOM = 8  # weights beyond the one asked for, so that a kernel serves the next estimates


class Stretch(NamedTuple):
    """Of the depth-first order in one region; the empty cut stands for either end."""

    region: int
    begin: Cut = ()
    end: Cut = ()


class BatchEstimate(NamedTuple):
    regions: list[Region]
    steps: list[float]
    seconds: float

    @property
    def nanoseconds(self) -> int:
        """By the model."""
        pairs = zip(self.regions, self.steps, strict=True)
        return sum(region.step_nanoseconds * int(steps) for region, steps in pairs)


class _Searcher:
    """For one thread. It holds the kernel of one region at a time."""

    def __init__(self, without: frozenset[str]) -> None:
        self.without, self.capacity = without, 0
        self.region: Region | None = None

    def start(self, region: Region, weight: int, stretch: Stretch) -> Any:
        if region is not self.region or weight > self.capacity:
            opening = Opening(region.problem, region.roots, region.ranks, region.elements)
            self.region, self.capacity = region, weight + _ROOM
            self.kernel = _kernel.BatchSearch(region.problem, self.capacity, self.without, opening)
        self.kernel.start(weight, *(np.array(c, np.int32) if c else None for c in stretch[1:]))
        return self.kernel


class BatchPlanner:
    def __init__(self, factory: TreeFactory) -> None:
        self.factory = factory
        self._searcher = _Searcher(factory.without)

    def takes(self, goal: Goal) -> bool:
        factory, problem = self.factory, self.factory.problem
        return (
            factory.planning >= 2
            and problem.block == 1
            and problem.syndrome is None
            and not goal.is_for_a_reader
            and not {"dual_bound", "siblings"} & factory.without
        )

    @cached_property
    def _whole(self) -> list[Region]:
        """For each order of the roots that is worth a look."""
        factory, problem = self.factory, self.factory.problem
        return [
            Region(
                problem, np.arange(problem.n), roots, turns(roots, factory.orbits), factory.elements
            )
            for roots in root_orders(problem, factory.roots, factory.orbits)
        ]

    @cached_property
    def _ways(self) -> list[list[Region]]:
        return [split(whole) for whole in self._whole]

    def _threads(self, region: Region, weight: int) -> int:
        """That fit into the memory. A walk holds about one batch for each depth."""
        return self.factory.memory // ((weight + _ROOM) * region.batch_bytes)

    def _sample(
        self, region: Region, weight: int, stretch: Stretch, width: float, control: Control
    ) -> tuple[Sample, float]:
        """And the seconds for each step. It holds no more batches than a walk does."""
        width = min(width, plans.MOST_SAMPLE_WIDTH, 32 * (weight + _ROOM))
        kernel = self._searcher.start(region, weight, stretch)
        started = thread_time()
        sample = kernel.sample(max(int(width) // 64 * 64, plans.LEAST_SAMPLE_WIDTH), control)
        # A coarse clock can read zero over a short sample.
        return sample, max(
            _WARM_PACE * (thread_time() - started) / max(kernel.lanes_swept, 1), 1e-7
        )

    def _measure(
        self, way: list[Region], weight: int, widths: list[float], control: Control
    ) -> BatchEstimate:
        steps, seconds = [], 0.0
        for index, (region, width) in enumerate(zip(way, widths, strict=True)):
            sample, pace = self._sample(region, weight, Stretch(index), width, control)
            steps.append(total_steps(sample))
            seconds += steps[-1] * pace
        return BatchEstimate(way, steps, seconds)

    def estimate(self, weight: int, to_beat: float, control: Control) -> BatchEstimate | None:
        """None unless it promises fewer nanoseconds."""
        problem = self.factory.problem
        whole = Region(problem, np.empty(0), self.factory.roots, np.empty(0), None)
        price = plans.BATCH_START + plans.LEAST_SAMPLE_WIDTH * weight * whole.step_nanoseconds
        affordable = to_beat / price / plans.WORTH_A_BATCH_SAMPLE  # samples
        if affordable < 1 or not len(self.factory.roots):
            return None
        if problem.n > _MOST_COLUMNS or not self._threads(whole, weight):
            return None
        ways = [[self._whole[0]]]
        if affordable > 2 and affordable > sum(map(len, self._ways)):
            ways = self._ways
        rough = [self._measure(way, weight, [0] * len(way), control) for way in ways]
        best = min(rough, key=lambda estimate: estimate.nanoseconds)
        widths = [plans.SAMPLED_SHARE * steps / weight for steps in best.steps]
        if best.nanoseconds < 2 * to_beat and max(widths) >= 2 * plans.LEAST_SAMPLE_WIDTH:
            best = self._measure(best.regions, weight, widths, control)
        return best if best.nanoseconds < to_beat else None

    def level(self, goal: Goal, estimate: BatchEstimate, control: Control) -> Level:
        total = estimate.nanoseconds
        length = max(
            min(total // plans.UNITS_WANTED, plans.LONGEST_UNIT), total // plans.MOST_BATCH_UNITS
        )
        stretches: list[Stretch] = []
        for index, (region, steps) in enumerate(zip(estimate.regions, estimate.steps, strict=True)):
            unit = max(length // region.step_nanoseconds, plans.SHORTEST_BATCH_UNIT)
            stretches += self._split(region, goal.weight, Stretch(index), steps, unit, control)
        level = _BatchLevel(self.factory, goal, estimate.regions, stretches)
        level.max_threads = self._threads(estimate.regions[0], goal.weight)
        return level

    def _split(
        self, region: Region, weight: int, whole: Stretch, steps: float, unit: int, control: Control
    ) -> Iterator[Stretch]:
        """Parts that seem too long are sampled again, more closely."""
        if steps < 2 * unit:
            yield whole
            return
        parts = min(steps / unit, plans.PARTS_OF_A_CUTTING)
        sample, _ = self._sample(region, weight, whole, 8 * parts, control)
        steps = total_steps(sample)
        parts = min(int(steps / unit), plans.PARTS_OF_A_CUTTING)
        cuts = [cut for cut in even_cuts(sample, parts) if cut[0] > whole.begin]
        begin, before = whole.begin, 0.0
        for end, after in [*cuts, (whole.end, steps)]:
            part, size = Stretch(whole.region, begin, end), min(after - before, steps / 2)
            yield from self._split(region, weight, part, size * bool(cuts), unit, control)
            begin, before = end, after


class _BatchLevel(Level):
    """Each stretch begins where the last one ends, so no node can be missed."""

    is_portable = True

    def __init__(
        self, factory: TreeFactory, goal: Goal, regions: list[Region], stretches: list[Stretch]
    ) -> None:
        self.without, self.n = factory.without, factory.problem.n
        self.goal, self.regions, self.stretches = goal, regions, stretches
        self.units = len(stretches)

    def plan(self) -> bytes:
        roots = [region.columns[region.roots].tolist() for region in self.regions]
        return repr([self.goal.weight, roots, list(map(tuple, self.stretches))]).encode()

    def _words(self, region: Region, moves: Array) -> Array:
        q, words = region.problem.field.q, np.zeros((len(moves), self.n + 1), np.uint8)
        columns, symbols = np.divmod(moves, q) if q > 2 else (moves, 1)
        words[np.arange(len(moves))[:, None], np.append(region.columns, -1)[columns]] = symbols
        return words[:, :-1]

    def runner(self, sink: Sink | None = None) -> Runner:
        searcher = _Searcher(self.without)

        def run(unit: int, control: Control) -> Outcome:
            stretch = self.stretches[unit]
            region, wanted = self.regions[stretch.region], 1
            kernel = searcher.start(region, self.goal.weight, stretch)
            listed: list[Array] = []
            while len(moves := kernel.walk(wanted, control)):
                if not self.goal.listing:
                    return Outcome(kernel.steps, [self._words(region, moves)[0]])
                (sink or listed.extend)(self._words(region, moves))
                wanted = min(2 * wanted, tuning.BATCH // self.n + 1)
            return Outcome(kernel.steps, listed)

        return run
