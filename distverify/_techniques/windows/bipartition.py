"""Matching bipartition (MB) and punctured bipartition (PB)."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from math import gcd, inf
from typing import Any

from distverify._algebra import Array
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel
from distverify._problem import Problem
from distverify._techniques.contract import Goal, Level, Outcome, Runner, Sink, Technique
from distverify._techniques.windows.encoding import (
    label_rows,
    require_memory,
    sphere,
    syndrome_encoding,
)
from distverify._techniques.windows.moves import Moves
from distverify._techniques.windows.planning import (
    MAX_COUNT,
    Ball,
    Shape,
    WindowTechnique,
    outside_of,
    plan_digest,
)

_kernel = load_kernel("_techniques.windows.hash_matching")

# Plans depend on these, so a change needs a new PLANNING_VERSION.
_UNIT_MATCHES = 1 << 21  # stores and probes: some 20 ms
_TABLES = 4  # in `memory`, where it is short: room for other threads
_MAX_PARTS = 1 << 31
_MAX_CAPACITY = 1 << 30
_MAX_WINDOWS = 8

_SECONDS_PER_STORE = 2.2e-8
_SECONDS_PER_PROBE = 5e-9
_SECONDS_PER_MATCH = 1e-8
_SECONDS_PER_SKIP = 3e-9
_CACHED_ENTRIES = 100_000


class _Halves:
    """The sizes in matching the vectors of at most `radius` moves on `size` whole positions."""

    def __init__(self, problem: Problem, size: int, radius: int, table_memory: int) -> None:
        half, values = (size + 1) // 2, problem.field.q**problem.block
        self.stored, self.probes = (
            sum(sphere(values, half, 0, weight) for weight in range(1, min(part, 100) + 1))
            for part in (radius // 2, radius - radius // 2)
        )
        scalars = problem.field.q - 1 if problem.syndrome is None else 1
        self.stored = self.stored // (1 if radius % 2 else scalars) + 1
        self.probes = self.probes // (scalars if radius % 2 else 1) + 1
        # After half a turn the halves have swapped, which is new only if their radii differ.
        self.cuts = max(half + radius % 2, 1) if radius else 1
        entry_bytes = _kernel.table_bytes(1, radius // 2) - _kernel.table_bytes(0, radius // 2)
        self.capacity = max(1, min(self.stored, table_memory // entry_bytes - 2, _MAX_CAPACITY))
        self.parts = (
            1 if self.capacity == self.stored else 9 * self.stored // 8 // self.capacity + 1
        )

    def seconds(self, syndromes: int) -> float:
        if self.parts > _MAX_PARTS:
            return float(MAX_COUNT)
        misses = 1 + min(self.capacity / _CACHED_ENTRIES, 30) ** 0.5 / 2
        matches = min(self.stored * self.probes // syndromes, MAX_COUNT)
        looking = _SECONDS_PER_STORE * self.stored + _SECONDS_PER_PROBE * self.probes
        skipping = _SECONDS_PER_SKIP * (self.parts - 1) * (self.stored + self.probes)
        return self.cuts * (misses * (looking + _SECONDS_PER_MATCH * matches) + skipping + 1e-6)


class _Matching:
    """The search of one ball, as units of some cuts and one share of the hash values."""

    def __init__(self, ball: Ball, memory: int, control: Control) -> None:
        encoding, self.radius = ball
        columns = encoding.problem.checks.columns
        fixed = _kernel.scratch_bytes(encoding.move_count, columns, self.radius)
        smallest = fixed + _kernel.table_bytes(1, self.radius // 2)
        require_memory(smallest, memory, "besides the moves, the smallest table of syndromes")
        table_memory = (memory - fixed) // _TABLES
        self.halves = halves = _Halves(
            encoding.problem, len(encoding.widths), self.radius, table_memory
        )
        if halves.parts > _MAX_PARTS:
            raise UnsupportedError(
                f"matching at weight {self.radius} would need over {_MAX_PARTS} tables of "
                f"{table_memory} bytes"
            )
        self.thread_bytes = fixed + _kernel.table_bytes(halves.capacity, self.radius // 2)
        self.cuts_per_unit = max(1, _UNIT_MATCHES // (halves.stored + halves.probes))
        self.units = -(-halves.cuts // self.cuts_per_unit) * halves.parts
        self.moves = Moves(encoding, control)


class MatchingLevel(Level):
    def __init__(self, balls: list[Ball], goal: Goal, memory: int, control: Control) -> None:
        shared = sum(ball.encoding.move_bytes for ball in balls)
        require_memory(shared, memory, "the moves")
        self.balls, self.goal = balls, goal
        self.matchings = [_Matching(ball, memory - shared, control) for ball in balls]
        self.starts = [0, *accumulate(each.units for each in self.matchings)]
        self.units = max(1, self.starts[-1])
        if balls:
            self.max_threads = (memory - shared) // max(m.thread_bytes for m in self.matchings)

    def plan(self) -> bytes:
        splits = [(each.cuts_per_unit, each.halves.parts) for each in self.matchings]
        return plan_digest(self.balls, splits)

    def runner(self, sink: Sink | None = None) -> Runner:
        return _MatchingRunner(self, sink)


class _MatchingRunner:
    def __init__(self, level: MatchingLevel, sink: Sink | None) -> None:
        self.level, self.sink = level, sink
        self.prepared: _Matching | None = None
        self.kernel: Any = None

    def __call__(self, unit: int, control: Control) -> Outcome:
        level = self.level
        if not level.matchings:
            return Outcome(0)
        index = bisect_right(level.starts, unit) - 1
        each = level.matchings[index]
        if each is not self.prepared:
            self.prepared = self.kernel = None  # the old table must go before the new one comes
            self.kernel = _kernel.Matcher(each.moves, each.radius, each.halves.capacity, control)
            self.prepared = each
        group, part = divmod(unit - level.starts[index], each.halves.parts)
        cuts = range(each.halves.cuts)[group * each.cuts_per_unit :][: each.cuts_per_unit]
        listed: list[Array] = []
        goal = level.goal
        sink = outside_of(level.balls[:index], self.sink or listed.extend) if goal.listing else None
        work, found = self.kernel.run(cuts, part, each.halves.parts, goal.weight, sink, control)
        return Outcome(work, found or listed)


class MatchingBipartition(Technique):
    """Cuts the circle of positions where a word splits evenly, and matches the two syndromes."""

    def cost(self, weight: int, control: Control) -> float:
        problem, memory = self.problem, self.settings.memory
        rows, q = problem.checks.rows + label_rows(problem).rows, problem.field.q
        cells = problem.checks.columns * rows
        packed_bytes = problem.n * (q**problem.block - 1) * (88 + rows * q.bit_length() // 8)
        if cells + packed_bytes > memory:
            return inf
        halves = _Halves(problem, problem.n, max(0, min(weight, problem.n)), memory // _TABLES)
        if halves.parts > _MAX_PARTS:
            return inf
        syndromes = q ** min(problem.checks.rows, 64)
        return 1e-4 + 2e-9 * (cells + packed_bytes) + halves.seconds(syndromes)

    def level(self, goal: Goal, control: Control) -> Level:
        goal = goal._replace(weight=max(-1, min(goal.weight, self.problem.n)))
        ball = Ball(syndrome_encoding(self.problem, self.settings.memory), max(goal.weight, 0))
        return MatchingLevel([ball], goal, self.settings.memory, control)


class PuncturedBipartition(WindowTechnique):
    """Lists the light words of the code punctured to a window by matching, and re-encodes them."""

    def _shapes(self, information: int) -> Iterable[Shape]:
        """The widest windows that cover no position more than so many times."""
        n = self.problem.n
        ratios = [(w, c) for w in range(1, _MAX_WINDOWS + 1) for c in range(1, w + 1)]
        ratios += [(w, c) for w in (10, 12, 16, 24, 32) for c in (1, w - 1)]
        for windows, coverage in ratios:
            size = coverage * n // windows
            if gcd(windows, coverage) == 1 and windows <= max(n, 1) and size >= information:
                yield Shape(windows, max(size, 1))

    def _order(self, attempt: int) -> Array:
        # Neighbouring columns are often alike, which makes for many matches.
        return super()._order(attempt + 1)

    def _search_seconds(self, singles: int, doubles: int, radius: int, dimension: int) -> float:
        table_memory = self.settings.memory // _TABLES
        halves = _Halves(self.problem, singles + doubles, radius, table_memory)
        checks = max(0, min(singles + 2 * doubles - dimension, 64))
        return 5e-5 + halves.seconds(self.problem.field.q**checks)

    def _level(self, balls: list[Ball], goal: Goal, control: Control) -> Level:
        return MatchingLevel(balls, goal, self.settings.memory, control)
