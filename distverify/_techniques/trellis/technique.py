"""The trellis: a sweep along the positions for each logical row, whatever the distance."""

import numpy as np

from distverify._algebra import Array
from distverify._algebra.linear import unpack_bits
from distverify._base import UnsupportedError, tuning
from distverify._base.control import Control
from distverify._base.threads import Team
from distverify._problem import Problem
from distverify._techniques.contract import Goal, Level, Outcome, Runner, Settings, Sink, Technique
from distverify._techniques.trellis.binary_sweep import HEAVIEST, BinarySweep
from distverify._techniques.trellis.column_swaps import Spans
from distverify._techniques.trellis.orders import (
    MOST_TRELLIS_CELLS,
    SECONDS_PER_STATE,
    WIDTH_IN_DOUBT,
    narrow_order,
    position_checks,
    rough_orders,
    states,
)
from distverify._techniques.trellis.sparse_sweep import BOUND_BYTES, WIDEST, Size, SparseSweep
from distverify._techniques.trellis.sweep import AnyFieldSweep, Sweep, in_minimal_span_form

# What the way back needs: a table to start from, one being made, and two between.
_LEAST_TABLES = 4
_SECONDS_PER_POSITION = 2e-5
_SECONDS_PER_MOVED_STATE = 1e-8


class Trellis(Technique):
    def __init__(self, problem: Problem, settings: Settings, control: Control) -> None:
        super().__init__(problem, settings, control)
        if problem.syndrome is not None:
            raise UnsupportedError("method 'trellis' does not decode")
        if (problem.checks.rows + 1) * problem.checks.columns > MOST_TRELLIS_CELLS:
            raise UnsupportedError(
                f"method 'trellis' takes up to {MOST_TRELLIS_CELLS:,} rows times columns"
            )
        self.sweeps = 1 if problem.logicals is None else problem.logicals.rows
        self.position_checks = position_checks(problem)
        self.rough: list[Spans] = []
        self.rows: Array | None = None
        self._first_sweep: SparseSweep | None = None
        self._sizes: dict[int, list[Size]] = {}
        self.least: dict[tuple[int, bool], float] = {}  # of each sweep that has been run

    def _rough_orders(self, control: Control) -> list[Spans]:
        self.rough = self.rough or rough_orders(self.position_checks, control)
        return self.rough

    def least_cost(self, weight: int, control: Control) -> float:
        """Spares the annealing, unless a rough order already wins or that is worth its price."""
        if self.rows is not None:
            return 0.0
        widths = self._rough_orders(control)[0].widths
        rough = self.sweeps * SECONDS_PER_STATE * states(widths)
        is_annealed = widths.max() <= self._widest + WIDTH_IN_DOUBT
        return min(rough, tuning.WORTH * (tuning.WAIT if is_annealed else tuning.PAUSE))

    @property
    def _widest(self) -> int:
        return int(np.log(self.settings.memory / _LEAST_TABLES + 1) / np.log(self.problem.field.q))

    def _arrange(self, control: Control) -> Array:
        """The checks in minimal span form, in a narrow order, with a right side of zeros."""
        if self.rows is not None:
            return self.rows
        problem, block = self.problem, self.problem.block
        rough = self._rough_orders(control)
        spans = narrow_order(self.position_checks, rough, self.sweeps, self._widest, control)
        self.columns = (spans.order[:, None] * block + np.arange(block)).ravel()
        if problem.is_binary:
            spans = Spans(problem.checks, spans.order, control)
            rows = unpack_bits(spans.packed_rows(), problem.n + 1)
        else:
            dense = np.pad(problem.checks.take_columns(self.columns).to_dense(), ((0, 0), (0, 1)))
            reduced = in_minimal_span_form(dense, problem.field)
            assert reduced is not None
            rows = reduced
        spanning = AnyFieldSweep(rows, problem.field, block)
        opened, closed = (
            np.bincount(e, minlength=problem.n) for e in (spanning.first, spanning.last)
        )
        self.widths = (opened - closed).cumsum() + closed + (problem.logicals is not None)
        self.rows, self.rough = rows, []
        return rows

    def _is_in_bytes(self, weight: int) -> bool:
        return self.problem.is_binary and weight <= HEAVIEST

    def tables(self, weight: int, control: Control) -> int:
        """How many of the widest fit into the memory; 0 if the sweep must be sparse."""
        self._arrange(control)
        # The sweep over any field has floats, and makes copies of them for each value.
        width, in_bytes = int(self.widths.max()), self._is_in_bytes(weight)
        tables = self.settings.memory // (self.problem.field.q**width * (1 if in_bytes else 8))
        if tables >= _LEAST_TABLES:
            return tables
        if not in_bytes or width > WIDEST or self._sparse_memory() < self.settings.memory // 2:
            raise self._refusal(f"{_LEAST_TABLES} tables of it are over the memory limit")
        self.is_weight_bounded = True
        return 0

    def _refusal(self, reason: object) -> UnsupportedError:
        return UnsupportedError(
            f"the narrowest trellis found has width {self.widths.max()} over {self.problem.field}, "
            f"and {reason}"
        )

    def _sparse_memory(self) -> int:
        """What the bounds leave, of this sweep and of the one that is kept for estimates."""
        return self.settings.memory - 2 * BOUND_BYTES * self.problem.n

    def _sparse_sizes(self, weight: int, control: Control) -> list[Size]:
        """The first sweep stands for all."""
        if self._first_sweep is None:
            each = (self._equations(unit, control) for unit in range(self.sweeps))
            if (rows := next((rows for rows in each if rows is not None), None)) is None:
                return []
            self._first_sweep = SparseSweep(rows)
        if weight not in self._sizes:
            self._sizes[weight] = self._first_sweep.sizes(weight, control)
        return self._sizes[weight]

    def cost(self, weight: int, control: Control) -> float:
        if not self.tables(weight, control):
            return self.sweeps * sum(size.seconds for size in self._sparse_sizes(weight, control))
        problem, in_bytes = self.problem, self._is_in_bytes(weight)
        values = problem.field.q**problem.block
        pace = SECONDS_PER_STATE if in_bytes else _SECONDS_PER_MOVED_STATE * values
        visited = (float(problem.field.q) ** self.widths).sum()
        each = pace * visited + _SECONDS_PER_POSITION * problem.n * (1 if in_bytes else values)
        return each * sum((unit, in_bytes) not in self.least for unit in range(self.sweeps))

    def reach(self, weight: int, control: Control) -> int:
        if not self.tables(weight, control):
            return weight
        return min(HEAVIEST, self.problem.n) if self._is_in_bytes(weight) else self.problem.n

    def level(self, goal: Goal, control: Control) -> Level:
        if goal.listing:
            raise UnsupportedError(
                "method 'trellis' finds one lightest word, and does not list them"
            )
        if not (tables := self.tables(goal.weight, control)):
            self._sparse_sizes(goal.weight, control)
        return _TrellisLevel(self, goal.weight, tables)

    def _equations(self, unit: int, control: Control) -> Array | None:
        """With this logical row set to 1; None if no word has that."""
        checks, logicals = self._arrange(control), self.problem.logicals
        if logicals is None:
            return checks
        logical = logicals.take_rows(np.array([unit])).to_dense()[0, self.columns]
        equations = np.vstack([checks, np.append(logical, np.uint8(1))])
        return in_minimal_span_form(equations, self.problem.field)

    def search(
        self, unit: int, weight: int, tables: int, team: Team, control: Control
    ) -> list[Array]:
        """A word on which this logical row is 1, within the weight; with tables, the lightest."""
        problem, key = self.problem, (unit, self._is_in_bytes(weight))
        if self.least.get(key, 0) > weight:
            return []
        if (rows := self._equations(unit, control)) is None:
            self.least[key] = np.inf
            return []
        if tables:
            kind = BinarySweep if key[1] else AnyFieldSweep
            sweep: Sweep = kind(rows, problem.field, problem.block)
            sweep.team = team
            self.least[key] = least = sweep.least_weight(control)
            found = sweep.lightest_word(tables - 2, control) if least <= weight else None
        else:
            sizes, memory = self._sparse_sizes(weight, control), self._sparse_memory()
            try:
                found = SparseSweep(rows).search(weight, sizes, memory, team, control)
            except UnsupportedError as reason:
                raise self._refusal(reason) from None
        if found is None:
            return []
        word = np.empty(len(self.columns), np.uint8)
        word[self.columns] = found
        return [word]


class _TrellisLevel(Level):
    """A unit is a logical row. Neither it nor its work depends on the order of the positions."""

    def __init__(self, trellis: Trellis, weight: int, tables: int) -> None:
        self.trellis, self.weight, self.units = trellis, weight, trellis.sweeps
        self.tables = min(tables, 2 * _LEAST_TABLES)
        self.max_threads = tables // self.tables if tables else 1

    def plan(self) -> bytes:
        """A finished unit says nothing about that row of another basis."""
        logicals = self.trellis.problem.logicals
        rows = [] if logicals is None else [sorted(row.items()) for row in logicals.to_dicts()]
        return repr([self.weight, rows]).encode()

    def runner(self, sink: Sink | None = None) -> Runner:
        trellis = self.trellis
        return lambda unit, control: Outcome(
            trellis.problem.n,
            trellis.search(unit, self.weight, self.tables, self.team, control),
        )
