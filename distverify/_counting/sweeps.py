"""Counts on the trellis: a state keeps its number of beginnings at each weight near its least."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._search.meter import Meter
from distverify._techniques.trellis.column_swaps import Spans
from distverify._techniques.trellis.orders import (
    SECONDS_PER_STATE,
    WIDTH_IN_DOUBT,
    narrow_order,
    position_checks,
    rough_orders,
    states,
)
from distverify._techniques.trellis.sweep import AnyFieldSweep, in_minimal_span_form

_SECONDS_PER_COUNTED_VALUE = 5e-5  # of each position, however narrow the table
_SECONDS_PER_COUNTED_STATE = 2e-8  # in NumPy, for each value and each weight: 250 plain states
_NEVER = 1 << 29  # the weight of a state that nothing reaches
_EXACT_IN_A_FLOAT = 2**53
_BYTES_PER_TERM = 64  # a few tables, with the indices that move them

Table = tuple[Array, Array]  # least weights; and the ways, a row for each weight from there


def _merged(first: Table, second: Table) -> Table:
    least, terms = np.minimum(first[0], second[0]), len(first[1])
    total = np.zeros_like(first[1])
    for own, ways in (first, second):
        gap = own - least
        for shift in range(terms):
            np.add(total[shift:], ways[: terms - shift], out=total[shift:], where=gap == shift)
    return least, total


class _CountingSweep(AnyFieldSweep):
    """With no right side, the tables leave out the zero word, and each word begins afresh."""

    @property
    def widths(self) -> Array:
        opened, closed = (np.bincount(each, minlength=self.n) for each in (self.first, self.last))
        return (opened - closed).cumsum() + closed

    def count(self, factors: Array, terms: int, step: Callable[[], object]) -> tuple[int, Array]:
        """The least weight, and from it on the sums of the products of the words' factors."""
        field, q, is_free = self.field, self.field.q, not self.wanted.any()
        least, ways = np.array([_NEVER * is_free], np.int32), np.zeros((terms, 1), factors.dtype)
        ways[0] = 0 if is_free else 1
        for position in range(self.n):
            opening = (self.first == position).nonzero()[0]
            rows, spread = np.concatenate([self._open_rows(position), opening]), q ** len(opening)
            before = (
                np.full(q ** len(rows), _NEVER, np.int32),
                np.zeros((terms, q ** len(rows)), ways.dtype),
            )
            before[0][::spread], before[1][:, ::spread] = least, ways
            table = before
            if is_free:
                zero = np.zeros(1, np.int32), np.eye(terms, 1, dtype=int).astype(ways.dtype)
                before = before[0].copy(), before[1].copy()
                before[0][:1], before[1][:, :1] = _merged((least[:1], ways[:, :1]), zero)
            for undone in field.negate[self.effects(position)[1:, rows]]:
                step()
                source = np.zeros(1, np.intp)
                for digit in undone[::-1]:
                    source = (
                        field.add[digit].astype(np.intp)[:, None] * len(source) + source
                    ).ravel()
                moved = before[0].take(source) + 1, before[1].take(source, 1) * factors[position]
                table = _merged(table, moved)
            least, ways = table
            for axis in (self.last[rows] == position).nonzero()[0][::-1]:
                shape, wanted = (q**axis, q, -1), self.wanted[rows[axis]]
                least = least.reshape(shape)[:, wanted].ravel()
                ways = ways.reshape(terms, *shape)[:, :, wanted].reshape(terms, -1)
        return int(least[0]), ways[:, 0]


class Sweeps:
    """Sweep j counts the words that are 1 on logical row j, and 0 on the earlier rows."""

    def __init__(self, problem: Problem, memory: int, control: Control) -> None:
        self.problem, self.memory, self._checks = problem, memory, position_checks(problem)
        self._rough = rough_orders(self._checks, control)
        self._count = 1 if problem.logicals is None else problem.logicals.rows
        self._sweeps: list[_CountingSweep] | None = None

    def _widest(self, terms: int) -> int:
        return int(math.log(self.memory / terms / _BYTES_PER_TERM + 1, self.problem.field.q))

    def _seconds(self, cells: float, sweeps: int, terms: int) -> float:
        values = self.problem.field.q**self.problem.block - 1
        fixed = sweeps * self.problem.n * _SECONDS_PER_COUNTED_VALUE
        return values * terms * (fixed + cells * _SECONDS_PER_COUNTED_STATE)

    def rough_cost(self, terms: int) -> float:
        widths = self._rough[0].widths
        if widths.max() > self._widest(terms) + WIDTH_IN_DOUBT:
            return math.inf
        return self._seconds(2 * self._count * states(widths), self._count, terms)

    def cost(self, terms: int, control: Control) -> float:
        if self._sweeps is None:
            effort = int(self._count * _SECONDS_PER_COUNTED_STATE / SECONDS_PER_STATE)
            spans = narrow_order(self._checks, self._rough, effort, self._widest(terms), control)
            self._order, self._sweeps = spans.order, list(self._planned(spans, control))
        widths = np.concatenate([sweep.widths for sweep in self._sweeps])
        if widths.max() > self._widest(terms):
            return math.inf
        cells = states(widths * math.log2(self.problem.field.q))
        return self._seconds(cells, len(self._sweeps), terms)

    def _planned(self, spans: Spans, control: Control) -> Iterator[_CountingSweep]:
        problem, field, block = self.problem, self.problem.field, self.problem.block
        columns = (spans.order[:, None] * block + np.arange(block)).ravel()
        rows = np.pad(problem.checks.take_columns(columns).to_dense(), ((0, 0), (0, 1)))
        labels: Array = np.zeros((1, len(columns)), np.uint8)
        if problem.logicals is not None:
            labels = problem.logicals.take_columns(columns).to_dense()
        for label in labels:
            control.check()
            equation = np.append(label, np.uint8(problem.logicals is not None))
            if (reduced := in_minimal_span_form(np.vstack([rows, equation]), field)) is None:
                continue
            yield (sweep := _CountingSweep(reduced, field, block))
            if sweep.widths.max() > self._widest(1):
                return
            rows = np.vstack([reduced, equation])
            rows[:, -1] = 0

    def count(
        self, least: int, terms: int, chances: Array | None, meter: Meter, control: Control
    ) -> tuple[Array, Array]:
        """After `cost`, if that is finite."""
        problem, sweeps, done = self.problem, self._sweeps or [], 0
        steps = len(sweeps) * problem.n * (problem.field.q**problem.block - 1)

        def step() -> None:
            nonlocal done
            control.check()
            meter.advance((done := done + 1) / steps)

        def total(factors: Array) -> Array:
            nonlocal done
            meter.begin("counting", "trellis")
            sums, done = np.zeros(terms, factors.dtype), 0
            for sweep in sweeps:
                with np.errstate(over="ignore"):
                    weight, ways = sweep.count(factors, terms, step)
                if weight < least:
                    raise RuntimeError("a word is lighter than the proved distance: a bug")
                sums[weight - least :] += ways[: max(terms - weight + least, 0)]
            return sums

        counts = total(np.ones(problem.n))
        if counts.max() >= _EXACT_IN_A_FLOAT:
            counts = total(np.ones(problem.n, object))
        multiples = problem.field.q - 1 if problem.logicals is None else 1
        exact = np.array([int(count) // multiples for count in counts], object)
        return exact, np.zeros(terms) if chances is None else total(chances[self._order])
