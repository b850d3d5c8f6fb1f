"""One sweep of a trellis over any field, and the way back to its lightest word."""

import math
from abc import ABC, abstractmethod
from itertools import product

import numpy as np

from distverify._algebra import Array, Field
from distverify._base.control import Control
from distverify._base.threads import Team

_PATHS_TRIED = 256  # backwards from one state to a table


def in_minimal_span_form(rows: Array, field: Field) -> Array | None:
    """The last column is the right side. None if the equations contradict each other."""
    starting: dict[int, Array] = {}
    for row in rows:
        while len(support := row[:-1].nonzero()[0]) and support[0] in starting:
            row = _cleared(row, starting[support[0]], support[0], field)
        if len(support):
            starting[support[0]] = row
        elif row[-1]:
            return None
    ending: dict[int, Array] = {}
    for _, row in sorted(starting.items(), reverse=True):
        while (last := row[:-1].nonzero()[0][-1]) in ending:
            row = _cleared(row, ending[last], last, field)
        ending[last] = row
    return np.array(list(ending.values()), np.uint8).reshape(len(ending), rows.shape[1])


def _cleared(row: Array, other: Array, column: int, field: Field) -> Array:
    if field.q == 2:
        return row ^ other
    factor = field.multiply[field.negate[row[column]], field.invert[other[column]]]
    return field.add[row, field.multiply[factor][other]]


class Sweep(ABC):
    """The table at a cut has, for the sums of the open rows, the least weight that gives them.

    A row's sum is 0 before it opens, and must be its right side when it closes.
    """

    team = Team()  # the threads that it may use

    def __init__(self, rows: Array, field: Field, block: int) -> None:
        self.field, self.block, self.n = field, block, (rows.shape[1] - 1) // block
        self.columns, self.wanted = np.ascontiguousarray(rows[:, :-1].T), rows[:, -1]
        is_set = rows[:, :-1] != 0
        self.first = is_set.argmax(axis=1) // block
        self.last = self.n - 1 - is_set[:, ::-1].argmax(axis=1) // block
        self.values = np.array(list(product(range(field.q), repeat=block)), np.uint8)

    @abstractmethod
    def advanced(
        self, table: Array | None, first: int, last: int, control: Control
    ) -> tuple[Array, tuple[float, int]]:
        """A new table, at cut `last`; and the weight and place of the best return to zero."""

    @abstractmethod
    def look_up(self, table: Array, cut: int, sums: Array) -> Array:
        """The weight for each row of sums."""

    def effects(self, position: int) -> Array:
        """What each value there adds to the rows' sums."""
        return self.field.matmul(self.values, self.columns[position * self.block :][: self.block])

    def least_weight(self, control: Control) -> float:
        table, (weight, self.ending) = self.advanced(None, 0, self.n, control)
        if self.wanted.any():
            self.ending = self.n
            return float(self.look_up(table, self.n, self.wanted[None])[0])
        return weight

    def lightest_word(self, spare_tables: int, control: Control) -> Array:
        """After `least_weight`. Tables are made again on the way back, as few can be kept."""
        word = np.zeros((self.n, self.block), np.uint8)
        stride = max(1, int(math.log(_PATHS_TRIED, len(self.values))))
        sums, end = self.wanted, min(self.ending + 1, self.n)
        kept = [(0, self.advanced(None, 0, 0, control)[0])]
        while end:
            cut, table = kept[-1]
            if end - cut > stride:
                room = spare_tables - len(kept)
                middle = end - max(stride, (end - cut) * room // (room + 4))
                kept.append((middle, self.advanced(table, cut, middle, control)[0]))
                continue
            is_ending = end == self.ending + 1
            sums, word[cut:end] = self._step_back(table, cut, end, sums, is_ending)
            end = kept.pop()[0]
        return word.ravel()

    def _step_back(
        self, table: Array, cut: int, end: int, sums: Array, is_ending: bool
    ) -> tuple[Array, Array]:
        """The best sums at the cut, and the values between. An ending's last value is not zero."""
        field, states, paths = self.field, sums[None], np.zeros((1, 0), np.intp)
        for position in reversed(range(cut, end)):
            values = np.arange(int(is_ending and position == end - 1), len(self.values))
            undone = field.negate[self.effects(position)[values]]
            states = field.add[states[:, None], undone].reshape(len(states) * len(values), -1)
            paths = np.column_stack(
                [np.tile(values, len(paths)), paths.repeat(len(values), axis=0)]
            )
            is_valid = ~states[:, self.first == position].any(axis=1)
            states, paths = states[is_valid], paths[is_valid]
        best = (self.look_up(table, cut, states) + np.count_nonzero(paths, axis=1)).argmin()
        return states[best], self.values[paths[best]]


class AnyFieldSweep(Sweep):
    """A table has an axis for each open row, in the order of opening."""

    def _open_rows(self, cut: int) -> Array:
        rows = ((self.first < cut) & (self.last >= cut)).nonzero()[0]
        return rows[self.first[rows].argsort(kind="stable")]

    def advanced(
        self, table: Array | None, first: int, last: int, control: Control
    ) -> tuple[Array, tuple[float, int]]:
        field, best = self.field, (math.inf, -1)
        table = np.zeros((), np.float32) if table is None else table
        for position in range(first, last):
            opening = (self.first == position).nonzero()[0]
            rows = np.concatenate([self._open_rows(position), opening])
            before = np.full((field.q,) * len(rows), np.inf, np.float32)
            before.reshape(table.size, -1)[:, 0] = table.ravel()
            table = before.copy()
            for undone in field.negate[self.effects(position)[1:, rows]]:
                control.check()
                moved = before
                for axis in undone.nonzero()[0]:
                    moved = moved.take(field.add[undone[axis]], axis)
                best = min(best, (float(moved.flat[0]) + 1, position))
                np.minimum(table, moved + 1, out=table)
            kept = (self.wanted[row] if self.last[row] == position else slice(None) for row in rows)
            table = np.array(table[tuple(kept)])
        return table, best

    def look_up(self, table: Array, cut: int, sums: Array) -> Array:
        return np.broadcast_to(table[tuple(sums[:, self._open_rows(cut)].T)], len(sums))
