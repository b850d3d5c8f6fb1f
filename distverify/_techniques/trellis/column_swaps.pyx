"""Binary checks in minimal span form, kept so while neighbouring columns change places."""

from libc.math cimport exp
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memset

from distverify._base.arena cimport Arena, Rows
from distverify._base.control cimport Control
from distverify._base.primitives cimport dv_lowest_bit, dv_random

cimport cython

import numpy as np

cdef enum:
    NONE = -1
    FIRST = 0
    LAST = 1


@cython.final
cdef class Spans:
    """No two rows start in one place, and no two end in one. Bit c of a row is first place c.

    `widths[p]` is the number of rows that span the cut before place p.
    """

    cdef Arena arena
    cdef int n, words, rank
    cdef uint64_t[:, ::1] rows
    cdef int32_t* ends[2]  # the first and the last place of each row
    cdef int32_t* row_at[2]  # the row that starts, or ends, at each place
    cdef int32_t[::1] bit_at, width
    cdef object first_order

    def __init__(self, checks, order, Control control not None):
        cdef int side, row, entry, place
        self.arena, self.first_order = Arena(), order
        self.n, self.words = checks.columns, checks.columns // 64 + 1
        self.rows = np.zeros((min(checks.shape) + 1, self.words), np.uint64)
        self.bit_at, self.width = np.arange(self.n, dtype=np.int32), np.zeros(self.n + 1, np.int32)
        for side in range(2):
            self.ends[side] = <int32_t*>self.arena.take(self.rows.shape[0], 4)
            self.row_at[side] = <int32_t*>self.arena.take(self.n, 4)
            memset(self.row_at[side], 255, 4 * <size_t>self.n)
        cdef Rows given = self.arena.borrow(checks.take_columns(order))
        for row in range(<int>checks.rows):
            control.check()
            with nogil:
                for entry in range(given.starts[row], given.starts[row + 1]):
                    place = given.indices[entry]
                    self.rows[self.rank, place >> 6] |= <uint64_t>1 << (place & 63)
                self._insert()
        for place in range(self.n):
            self._measure(place)

    cdef inline void _add(self, int target, int source) noexcept nogil:
        cdef uint64_t* changed = &self.rows[target, 0]
        cdef const uint64_t* added = &self.rows[source, 0]
        cdef int word
        for word in range(self.words):
            changed[word] ^= added[word]

    cdef inline bint _has(self, int row, int bit) noexcept nogil:
        return self.rows[row, bit >> 6] >> (bit & 63) & 1

    cdef inline void _put(self, int side, int row, int place) noexcept nogil:
        self.row_at[side][place] = row
        if row != NONE:
            self.ends[side][row] = place

    cdef inline void _measure(self, int place) noexcept nogil:
        self.width[place + 1] = self.width[place] + (
            (self.row_at[FIRST][place] != NONE) - (self.row_at[LAST][place] != NONE)
        )

    cdef void _insert(self) noexcept nogil:
        """Take in the row after the last, unless it is a sum of the others."""
        cdef int row = self.rank, word = 0, place, other
        while True:
            while word < self.words and not self.rows[row, word]:
                word += 1
            if word == self.words:
                return
            place = 64 * word + dv_lowest_bit(self.rows[row, word])
            if self.row_at[FIRST][place] == NONE:
                break
            self._add(row, self.row_at[FIRST][place])
        self._put(FIRST, row, place)
        self.rank += 1
        place = self.n - 1
        while row != NONE:
            while not self._has(row, place):
                place -= 1
            other = self.row_at[LAST][place]
            # Of two rows that end together, the one that starts sooner is shortened.
            if other == NONE or self.ends[FIRST][other] < self.ends[FIRST][row]:
                self._put(LAST, row, place)
                row, other = other, row
            if row != NONE:
                self._add(row, other)

    cdef inline void _swap_ends(self, int side, int outer, int inner) noexcept nogil:
        """Mend the starts, or the ends, for a swap of the places; `outer` is met first."""
        cdef int early = self.row_at[side][outer], late = self.row_at[side][inner]
        if early != NONE and self._has(early, self.bit_at[inner]):
            if late == NONE:
                return
            # The row that reaches further the other way takes the sum, and keeps its other end.
            if (self.ends[1 - side][late] > self.ends[1 - side][early]) == (side == FIRST):
                self._add(late, early)
                return
            self._add(early, late)
        self._put(side, late, outer)
        self._put(side, early, inner)

    cdef inline void _swap(self, int place) noexcept nogil:
        self._swap_ends(FIRST, place, place + 1)
        self._swap_ends(LAST, place + 1, place)
        self.bit_at[place], self.bit_at[place + 1] = self.bit_at[place + 1], self.bit_at[place]
        self._measure(place)

    def anneal(self, int64_t sweeps, double heat, uint64_t seed, Control control not None):
        """Swaps that widen a cut grow ever rarer, from the chance exp(-1 / heat) to none."""
        cdef int64_t sweep
        cdef int place, before, step, _count
        cdef uint64_t chance
        cdef uint32_t allowed
        with nogil:
            for sweep in range(sweeps):
                if control.stopped():
                    break
                allowed = <uint32_t>(4294967295.0 * exp(-sweeps / (heat * (sweeps - sweep))))
                # Passing along the order lets a column travel far in one sweep, either way.
                place, step = (self.n - 2, -1) if sweep & 1 else (0, 1)
                for _count in range(self.n - 1):
                    chance, before = dv_random(&seed), self.width[place + 1]
                    if chance >> 61:
                        self._swap(place)
                        if self.width[place + 1] > before and <uint32_t>chance >= allowed:
                            self._swap(place)
                    place += step
        control.check()

    @property
    def order(self):
        return self.first_order[np.asarray(self.bit_at)]

    @property
    def widths(self):
        return np.array(self.width)

    def packed_rows(self):
        """In the order that it was given."""
        return np.asarray(self.rows[: self.rank])


def closing_order(checks, int start):
    """Always take a column of the open check that has the fewest left, and among those the newest.

    Nested blocks, as of a concatenated code, are so finished one at a time.
    """
    cdef Arena arena = Arena()
    cdef Rows rows = arena.borrow(checks), columns = arena.borrow_transposed(checks)
    cdef int n = checks.columns, place, i, entry, check, best, count = 0, kept, column = start
    cdef int unvisited = 0
    cdef int32_t[::1] order = np.empty(n, np.int32)
    cdef int32_t* is_taken = <int32_t*>arena.take(n, 4)
    cdef int32_t* taken = <int32_t*>arena.take(checks.rows, 4)
    cdef int32_t* opened = <int32_t*>arena.take(checks.rows, 4)
    cdef int32_t[::1] ends = checks.starts[1:].copy()  # of each check, less its taken last columns
    cdef int left, fewest
    with nogil:
        for place in range(n):
            order[place], is_taken[column] = column, True
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                check = columns.indices[entry]
                if not taken[check]:
                    opened[count] = check
                    count += 1
                taken[check] += 1
            best, fewest, kept = NONE, n, 0
            for i in range(count):
                check = opened[kept] = opened[i]
                left = rows.starts[check + 1] - rows.starts[check] - taken[check]
                kept += left > 0
                if 0 < left <= fewest:
                    best, fewest = check, left
            count = kept
            while unvisited < n - 1 and is_taken[unvisited]:
                unvisited += 1
            column = unvisited
            if best != NONE:
                while is_taken[rows.indices[ends[best] - 1]]:
                    ends[best] -= 1
                column = rows.indices[ends[best] - 1]
    return np.asarray(order)
