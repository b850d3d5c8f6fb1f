"""The level of BZ and SW: re-encode every light vector on each of some information sets."""

from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate
from math import sqrt

import numpy as np

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel
from distverify._problem import first_symbols
from distverify._techniques.contract import Goal, Level, Outcome, Runner, Sink
from distverify._techniques.windows.encoding import Encoding, require_memory, sphere
from distverify._techniques.windows.moves import Moves, symbols_per_word
from distverify._techniques.windows.planning import (
    MAX_COUNT,
    Ball,
    Shape,
    WindowTechnique,
    outside_of,
    plan_digest,
)

_kernel = load_kernel("_techniques.windows.reencoding")

# Plans depend on these, so a change needs a new PLANNING_VERSION.
_UNIT_COMBINATIONS = 1 << 25  # some 20 ms
_MOST_TAIL_WORDS = 1 << 16  # of 8 bytes: the table stays in the cache
_TAIL_REUSE = 16  # scans that cost as much as making a tail
_SPARE_WINDOWS = 24  # beyond the disjoint ones: each takes an elimination
_SECONDS_PER_WORD = 4.5e-10
_SECONDS_PER_PREFIX = 2.5e-8
_SECONDS_PER_WEIGHT = 3e-5


def _tail_depth(q: int, singles: int, doubles: int, weight: int, sketch_words: int) -> int:
    """The number of moves to sum in advance. The first move stays in the prefix, if it can."""
    limit = min(
        _MOST_TAIL_WORDS // sketch_words,
        sphere(q, singles, doubles, weight) // _TAIL_REUSE,
    )
    depth = min(weight, 1)
    while depth + 1 < weight and sphere(q, singles, doubles, depth + 1) <= limit:
        depth += 1
    return depth


def _sketch_words(encoding: Encoding, weight: int, allowed: int) -> int:
    """Enough words that about one combination in a thousand looks as light as `allowed`."""
    problem, q = encoding.problem, encoding.problem.field.q
    per_word = symbols_per_word(problem.field, problem.block)
    if encoding.outside <= per_word:
        return 1
    density = np.count_nonzero(encoding.images) / encoding.images.size * q / (q - 1)
    chance = (1 - q**-problem.block) * (1 - max(1 - density, 0) ** (weight * problem.block))
    words = 1
    while words * per_word < encoding.outside:
        mean = chance * words * per_word / problem.block
        if mean - 3.1 * sqrt(mean * (1 - chance)) > allowed + 0.5:
            break
        words += 1
    return words


class _Sphere:
    """The combinations of exactly `weight` moves of one encoding, in lexicographic order."""

    def __init__(self, balls: list[Ball], moves: Moves, weight: int, limit: int) -> None:
        """It lies in the last of the balls."""
        self.balls, encoding = balls, balls[-1].encoding
        self.moves, self.weight, self.widths = moves, weight, encoding.widths
        self.q = encoding.problem.field.q
        positions = self.widths.count(1), self.widths.count(2)
        self.sketch_words = _sketch_words(encoding, weight, limit - weight)
        self.depth = _tail_depth(self.q, *positions, weight, self.sketch_words)
        is_normalised = encoding.problem.syndrome is None and weight > self.depth
        self.scalars = self.q - 1 if is_normalised else 1
        self.count = sphere(self.q, *positions, weight) // self.scalars

    def without_repeats(self, sink: Sink) -> Sink:
        sink, encoding = outside_of(self.balls[:-1], sink), self.balls[-1].encoding
        if self.scalars == self.q - 1 or encoding.problem.syndrome is not None:
            return sink
        return lambda words: sink(words[first_symbols(words[:, encoding.variables]) == 1])

    @cached_property
    def _completions(self) -> list[list[int]]:
        """[j][w]: the number of combinations of w moves among the positions from j on."""
        table = [[1] + [0] * self.weight]
        for width in reversed(self.widths):
            later, values = table[-1], self.q**width - 1
            table.append([1] + [later[w + 1] + values * later[w] for w in range(self.weight)])
        return table[::-1]

    def locate(self, rank: int) -> tuple[list[int], int]:
        """The prefix of the combination of this rank, and the rank of its first combination."""
        if rank >= self.count:
            return [], self.count
        prefix: list[int] = []
        rest, first_move = rank, 0
        for position, width in enumerate(self.widths):
            if len(prefix) == self.weight - self.depth:
                break
            values = self.q**width - 1
            each = self._completions[position + 1][self.weight - len(prefix) - 1] if rank else 1
            here = each * (values if prefix else values // self.scalars)
            if rest < here:
                value, rest = divmod(rest, each)
                prefix.append(first_move + value)
            else:
                rest -= here
            first_move += values
        return prefix, rank - rest


class CombinationLevel(Level):
    """The spheres are laid end to end, lightest first, and cut into units of equal length."""

    def __init__(self, balls: list[Ball], goal: Goal, memory: int, control: Control) -> None:
        require_memory(sum(each.encoding.move_bytes for each in balls), memory, "the moves")
        self.balls, self.goal = balls, goal
        self.spheres = []
        for index, (encoding, radius) in enumerate(balls, 1):
            moves = Moves(encoding, control)
            weights = range(encoding.problem.syndrome is None, min(radius, goal.weight) + 1)
            self.spheres += [_Sphere(balls[:index], moves, w, goal.weight) for w in weights]
        self.spheres.sort(key=lambda each: each.weight)
        self.starts = [0, *accumulate(each.count for each in self.spheres)]
        self.units = max(1, -(-self.starts[-1] // _UNIT_COMBINATIONS))

    def plan(self) -> bytes:
        depths = [each.depth for each in self.spheres]
        return plan_digest(self.balls, depths, _UNIT_COMBINATIONS)

    def runner(self, sink: Sink | None = None) -> Runner:
        return _CombinationRunner(self, sink)


class _CombinationRunner:
    def __init__(self, level: CombinationLevel, sink: Sink | None) -> None:
        self.level, self.sink = level, sink
        self.prepared: _Sphere | None = None

    def __call__(self, unit: int, control: Control) -> Outcome:
        level, limit = self.level, self.level.goal.weight
        begin, end = unit * _UNIT_COMBINATIONS, (unit + 1) * _UNIT_COMBINATIONS
        work = 0
        words: list[Array] = []
        for index in range(bisect_right(level.starts, begin) - 1, len(level.spheres)):
            each, start = level.spheres[index], level.starts[index]
            if start >= end or each.weight > limit:
                break
            prefix, first = each.locate(max(begin - start, 0))
            count = each.locate(end - start)[1] - first
            if each is not self.prepared:
                self.kernel = _kernel.Combinations(
                    each.moves, each.weight, each.depth, each.sketch_words
                )
                self.prepared = each
            sink = each.without_repeats(self.sink or words.extend) if level.goal.listing else None
            steps, found = self.kernel.run(prefix, count, limit, sink, control)
            work += steps
            if found:
                words, limit = found, level.balls[0].encoding.problem.weight(found[0]) - 1
        return Outcome(work, words)


class SlidingWindow(WindowTechnique):
    """Re-encodes the light vectors of windows that slide around the circle of positions.

    A window is as wide as it must be to hold an information set. It stops at as few evenly spaced
    places as still leave every word light in one of them.
    """

    def _shapes(self, information: int) -> Iterable[Shape]:
        n = self.problem.n
        most = min(n, n // max(information, 1) + _SPARE_WINDOWS)
        return (Shape(windows, 0) for windows in range(1, max(most, 1) + 1))

    def _search_seconds(self, singles: int, doubles: int, radius: int, dimension: int) -> float:
        problem, q = self.problem, self.problem.field.q
        size = singles + doubles
        # The sketch can usually leave out some of the outside positions.
        outside = (problem.n - size) * problem.block
        words = 1 + int(0.8 * outside) // symbols_per_word(problem.field, problem.block)
        scan = _SECONDS_PER_WORD * words * (1 if problem.is_binary else 1.25)
        scalars = q - 1 if problem.syndrome is None else 1
        # The two heaviest spheres hold nearly all of a ball, until it fills half of the space.
        peak = min(radius, size - size // q**problem.block)
        count = sum(sphere(q, singles, doubles, w) for w in range(max(peak - 1, 0), peak + 1))
        if radius > peak:
            count = q**dimension
        seconds = _SECONDS_PER_WEIGHT * radius + scan * min(count, MAX_COUNT) / scalars
        if count > 10_000:
            depth = _tail_depth(q, singles, doubles, peak, words)
            share = (1 - depth / size) ** (peak - depth)
            prefixes = min(sphere(q, singles, doubles, peak - depth), MAX_COUNT) / scalars
            seconds += _SECONDS_PER_PREFIX * share * prefixes
        return seconds

    def _level(self, balls: list[Ball], goal: Goal, control: Control) -> Level:
        return CombinationLevel(balls, goal, self.settings.memory, control)
