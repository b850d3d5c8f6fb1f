"""A trellis that is too wide for tables: light states from both ends, which meet in the middle."""

import math
from copy import copy
from itertools import count
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import UnsupportedError, tuning
from distverify._base.control import Control
from distverify._base.threads import Team
from distverify._techniques.trellis import light_states
from distverify._techniques.trellis.light_states import Ending, LightStates, Task

_STATES_OF_A_PROBE, _PROBE_STEPS = 1 << 18, 4_000_000  # some 50 ms, to size a sparse sweep

WIDEST = 64
BOUND_BYTES = 2 * 8 * 256  # for each column
_PART_BITS = 16  # of a key, which no salt changes
_ALL_BITS = 2**64 - 1
_SECONDS_PER_STEP, _SECONDS_PER_STATE = 1e-8, 7e-8


class Side:
    """The columns in the order of one sweep. Each open row has a bit, in one of eight groups."""

    def __init__(self, rows: Array, wanted: Array) -> None:
        self.matrix, self.is_wanted = SparseMatrix.from_dense(rows), wanted != 0
        matrix, n = self.matrix, rows.shape[1]
        first, last = matrix.indices[matrix.starts[:-1]], matrix.indices[matrix.starts[1:] - 1]
        bits = np.uint64(1) << _places(matrix, first, last)
        self.flips = self._column_sums(bits)
        self.closing, self.wanted = np.zeros((2, n), np.uint64)
        self.closing[last], self.wanted[last] = bits, bits * self.is_wanted
        self.bounds = np.empty((n + 1, 8, 256), np.uint8)
        light_states.rest_bounds(self.flips, self.closing, self.wanted, self.bounds)
        self._hash(0)

    def _column_sums(self, values: Array) -> Array:
        sums = np.zeros(self.matrix.columns, np.uint64)
        np.bitwise_xor.at(sums, self.matrix.indices, values[self.matrix.entry_rows])
        return sums

    def _hash(self, salt: int) -> None:
        low, high = (
            np.random.default_rng(seed).integers(2**64, size=self.matrix.rows, dtype=np.uint64)
            for seed in (0, salt + 1)
        )
        keys = high << np.uint64(_PART_BITS) | low >> np.uint64(64 - _PART_BITS)
        self.keys = self._column_sums(keys)
        self.whole_key = int(np.bitwise_xor.reduce(keys[self.is_wanted]))

    def salted(self, salt: int) -> "Side":
        side = copy(self)
        side._hash(salt)
        return side


def _places(matrix: SparseMatrix, first: Array, last: Array) -> Array:
    """A row joins the group with which it shares most columns, as that splits the fewest costs."""
    places, owners = np.zeros(matrix.rows, np.uint64), np.full(WIDEST, -1)
    is_touched = np.zeros((8, matrix.columns), bool)
    for row in first.argsort().tolist():
        is_free = ((owners < 0) | (last[owners] < first[row])).reshape(8, 8)
        room, shared = is_free.sum(axis=1), is_touched[:, matrix.support(row)].sum(axis=1)
        group = int(np.where(room > 0, 16 * shared + room, -1).argmax())
        places[row] = place = 8 * group + int(is_free[group].argmax())
        owners[place], is_touched[group, matrix.support(row)] = row, True
    return places


class Size(NamedTuple):
    steps: float
    made: float
    live: float

    @property
    def seconds(self) -> float:
        return _SECONDS_PER_STEP * self.steps + _SECONDS_PER_STATE * self.made


class SparseSweep:
    """Of equations in minimal span form, whose right side is the last column."""

    def __init__(self, equations: Array) -> None:
        self.equations, self.n = equations, equations.shape[1] - 1
        rows, wanted = equations[:, :-1], equations[:, -1]
        self.sides = Side(rows, wanted), Side(rows[:, ::-1], wanted)

    def sizes(self, weight: int, control: Control) -> list[Size]:
        """Of each side, extrapolated from sweeps of fewer columns."""
        sizes, kernel = [], LightStates(_STATES_OF_A_PROBE)
        for side, limit in zip(self.sides, (weight - weight // 2, weight // 2), strict=True):
            before = size = Size(1, 1, 1)
            known = 0
            while known < limit:
                task = side, Task.COUNT, known + 1, weight, 0, 0, control
                if kernel.run(*task, most_steps=_PROBE_STEPS) != Ending.FINISHED:
                    break
                before, size = size, Size(kernel.steps + 1, kernel.made + 1, kernel.most_live + 1)
                known += 1
            growth = max(size.made / before.made, 1) ** min(limit - known, 30)
            sizes.append(Size(*(part * growth for part in size)))
        return sizes

    def search(
        self, weight: int, sizes: list[Size], memory: int, team: Team, control: Control
    ) -> Array | None:
        """Some word within the weight. The keys are split into parts, for threads and for room."""
        is_long = sum(size.seconds for size in sizes) > tuning.MOMENT
        live = light_states.LIVE_BYTES * max(size.live for size in sizes)
        threads = max(1, min(team.size if is_long else 1, int(memory / 2 / live)))
        room = memory // threads // 2
        most_bits = max(4, int(math.log2(max(room // light_states.STORED_BYTES, 1))))
        bits = math.ceil(math.log2(2 * sizes[1].made + 16))
        split = min(max(bits - most_bits, math.ceil(math.log2(threads))), _PART_BITS // 2)
        bits = max(4, min(bits - split, most_bits))

        def search_parts(thread: int, own: Control) -> Array | None:
            kernel = LightStates(room // light_states.LIVE_BYTES)
            waiting = [(2**split - 1, part) for part in range(thread, 2**split, threads)]
            own_bits = bits
            while waiting:
                mask, part = waiting.pop()
                is_done, word = self._search_part(kernel, own_bits, weight, mask, part, own)
                if word is not None:
                    return word
                if not is_done and own_bits < most_bits:
                    own_bits = min(own_bits + 2, most_bits)
                    waiting.append((mask, part))
                elif not is_done:
                    if mask == 2**_PART_BITS - 1:
                        raise _too_many(weight)
                    waiting += [(2 * mask + 1, part), (2 * mask + 1, part + mask + 1)]
            return None

        return team._replace(size=threads).first_result(search_parts, control)

    def _search_part(
        self, kernel: LightStates, bits: int, weight: int, mask: int, part: int, control: Control
    ) -> tuple[bool, Array | None]:
        """Whether the store had room, and a word. A clash of keys gives none, and new keys."""
        for salt in count():
            front, back = (side.salted(salt) if salt else side for side in self.sides)
            kernel.clear_store(bits)
            ending = kernel.run(back, Task.STORE, weight // 2, weight, mask, part, control)
            if ending == Ending.FINISHED:
                limit, own_part = weight - weight // 2, part ^ (front.whole_key & mask)
                ending = kernel.run(front, Task.MATCH, limit, weight, mask, own_part, control)
            if ending == Ending.TOO_MANY_STATES:
                raise _too_many(weight)
            if ending != Ending.FOUND:
                break
            halves = (kernel.key, kernel.tag), (kernel.key ^ front.whole_key, kernel.other_tag)
            word = _traced(kernel, front, *halves[0], weight, control)
            word ^= _traced(kernel, back, *halves[1], weight, control)[::-1]
            sums = np.bitwise_xor.reduce(self.equations[:, :-1][:, word != 0], axis=1)
            if word.any() and (sums == self.equations[:, -1]).all():
                return True, word
        return ending == Ending.FINISHED, None


def _traced(
    kernel: LightStates, side: Side, key: int, tag: int, total: int, control: Control
) -> Array:
    """The columns of a state, by ever lighter sweeps that each find the one before."""
    word = np.zeros(len(side.keys), np.uint8)
    while tag:
        column, weight = tag // 256 - 1, tag % 256
        word[column], key = 1, key ^ int(side.keys[column])
        ending = kernel.run(side, Task.FIND, weight - 1, total, _ALL_BITS, key, control, column)
        tag = kernel.tag if ending == Ending.FOUND else 0
    return word


def _too_many(weight: int) -> UnsupportedError:
    return UnsupportedError(f"its light states up to weight {weight} are over the memory limit")
