"""All the very light solutions of binary checks, by the cluster search's rules 1, 2 and 12."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from distverify._base.arena cimport Arena, Rows, longest_row
from distverify._base.control cimport Control, poll
from distverify._base.primitives cimport dv_mix

import numpy as np


cdef class _Search:
    cdef Arena arena
    cdef Control control
    cdef Rows checks, columns
    cdef int limit, heaviest, unsatisfied
    cdef uint8_t* is_unsatisfied
    cdef uint8_t* banned_at  # one more than the depth; 0 if the column is free
    cdef int32_t* path
    cdef uint64_t* hashes
    cdef int32_t* buckets  # the last column with such a hash, counted from 1
    cdef int32_t* earlier
    cdef uint64_t mask
    cdef int32_t[::1] starts, found
    cdef int64_t count, steps, next_poll

    def __init__(self, checks, int limit, int64_t most, Control control):
        cdef int n = checks.columns, column, entry
        self.arena, self.control, self.limit = Arena(), control, limit
        self.checks, self.columns = self.arena.borrow(checks), self.arena.borrow_transposed(checks)
        self.heaviest = longest_row(self.columns.starts, n)
        self.mask = (4 << checks.columns.bit_length()) - 1
        self.is_unsatisfied = <uint8_t*>self.arena.take(checks.rows, 1)
        self.banned_at = <uint8_t*>self.arena.take(n, 1)
        self.path = <int32_t*>self.arena.take(limit, 4)
        self.hashes = <uint64_t*>self.arena.take(n, 8)
        self.buckets = <int32_t*>self.arena.take(self.mask + 1, 4)
        self.earlier = <int32_t*>self.arena.take(n, 4)
        self.starts, self.found = np.zeros(most + 1, np.int32), np.empty(most * limit, np.int32)
        for column in range(n):
            for entry in range(self.columns.starts[column], self.columns.starts[column + 1]):
                self.hashes[column] ^= dv_mix(self.columns.indices[entry] + 1)
            self.earlier[column] = self.buckets[self.hashes[column] & self.mask]
            self.buckets[self.hashes[column] & self.mask] = column + 1

    cdef inline void flip(self, int column) noexcept nogil:
        cdef int entry
        for entry in range(self.columns.starts[column], self.columns.starts[column + 1]):
            self.is_unsatisfied[self.columns.indices[entry]] ^= 1
            self.unsatisfied += 2 * self.is_unsatisfied[self.columns.indices[entry]] - 1

    cdef bint add(self, int depth, int column, uint64_t rest) noexcept nogil:
        """Ban the column, and list the solutions with it and the path; false to give up."""
        cdef bint goes_on = not poll(self.control, self.steps, &self.next_poll, 1 << 14)
        cdef int i, left = self.limit - depth - 1
        self.steps += 1
        self.path[depth], self.banned_at[column] = column, depth + 1
        rest ^= self.hashes[column]
        if left == 1 and rest and not self.buckets[rest & self.mask]:
            return goes_on
        self.flip(column)
        if self.unsatisfied == 0:
            goes_on &= self.count + 1 < self.starts.shape[0]
            if goes_on:
                for i in range(depth + 1):
                    self.found[self.starts[self.count] + i] = self.path[i]
                self.starts[self.count + 1] = self.starts[self.count] + depth + 1
                self.count += 1
        elif goes_on and self.unsatisfied <= <int64_t>left * self.heaviest:
            goes_on = self.finish(depth + 1, rest) if left == 1 else self.branch(depth + 1, rest)
        self.flip(column)
        return goes_on

    cdef bint finish(self, int depth, uint64_t rest) noexcept nogil:
        cdef int column = self.buckets[rest & self.mask] - 1
        while column >= 0:
            if self.hashes[column] == rest and not self.banned_at[column]:
                if not self.add(depth, column, rest):
                    return False
                self.banned_at[column] = 0
            column = self.earlier[column] - 1
        return True

    cdef bint branch(self, int depth, uint64_t rest) noexcept nogil:
        cdef const int32_t* starts = self.checks.starts
        cdef int i, entry, check, first = 0, last = 0x7fffffff
        for i in range(depth):
            for entry in range(
                self.columns.starts[self.path[i]], self.columns.starts[self.path[i] + 1]
            ):
                check = self.columns.indices[entry]
                if self.is_unsatisfied[check] and starts[check + 1] - starts[check] < last - first:
                    first, last = starts[check], starts[check + 1]
        for entry in range(first, last):
            if not self.banned_at[self.checks.indices[entry]]:
                if not self.add(depth, self.checks.indices[entry], rest):
                    return False
        for entry in range(first, last):
            if self.banned_at[self.checks.indices[entry]] == depth + 1:
                self.banned_at[self.checks.indices[entry]] = 0
        return True


def light_solutions(checks, int max_weight, int64_t most, Control control not None):
    """The starts and the columns of every irreducible solution, and perhaps of some others.

    None if there are more than `most`.
    """
    cdef _Search search = _Search(checks, max_weight, most, control)
    cdef int column, n = checks.columns if max_weight else 0
    cdef bint is_whole = max_weight < 255
    with nogil:
        for column in range(n):
            is_whole = is_whole and search.add(0, column, 0)
    control.check()
    starts = np.array(search.starts[: search.count + 1])
    return (starts, np.array(search.found[: starts[search.count]])) if is_whole else None
