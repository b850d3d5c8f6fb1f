# distverify: every vector level
"""Walks from one reduced form of a binary matrix to the next, and notes the light rows."""

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from distverify._base.control cimport Control
from distverify._base.primitives cimport (
    DV_LANE_WORDS, dv_load, dv_mix, dv_popcount, dv_random_below, dv_store, dv_xor,
)

import numpy as np

cdef enum:
    TRIES = 32  # for a column to enter; a very light row may go without
    SEEN_BITS = 1 << 20

LANE_WORDS = DV_LANE_WORDS


cdef inline bint _is_light(const uint64_t* row, Py_ssize_t words, int heaviest) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(words):
        heaviest -= dv_popcount(row[at])
        if at & 3 == 3 and heaviest < 0:
            return False
    return heaviest >= 0


cdef inline bint _is_new(const uint64_t* row, Py_ssize_t words, uint64_t[::1] seen) noexcept nogil:
    """A clash only makes a row wait for another walk."""
    cdef uint64_t key = seen[SEEN_BITS // 64]
    cdef Py_ssize_t at
    for at in range(words):
        key = dv_mix(key ^ row[at])
    key %= SEEN_BITS
    if seen[key >> 6] >> (key & 63) & 1:
        return False
    seen[key >> 6] |= <uint64_t>1 << (key & 63)
    return True


def walk(
    uint64_t[:, ::1] rows, int32_t[::1] pivots, const int32_t[::1] appeal, int steps, int heaviest,
    uint64_t seed, Control control not None,
):
    """Rows are whole lanes. A pivot seldom gives way to a column with less appeal, in sixteenths.

    Returns the light rows that it has met, but at most as many as twice the rank.
    """
    cdef Py_ssize_t rank = rows.shape[0], words = rows.shape[1], used = (len(appeal) + 63) // 64
    cdef uint64_t[:, ::1] found = np.zeros((2 * rank, words), np.uint64)
    cdef uint64_t[::1] seen = np.zeros(SEEN_BITS // 64 + 1, np.uint64)
    cdef int32_t[::1] changing = np.empty(rank + 1, np.int32)
    cdef Py_ssize_t count = 0, changes, row, other, column, lane, at
    cdef uint64_t* pivot
    cdef uint64_t* target
    cdef int step, _try
    seen[SEEN_BITS // 64] = seed
    with nogil:
        for step in range(steps):
            if step % 16 == 0 and control.stopped():
                break
            row = dv_random_below(&seed, rank)
            pivot = &rows[row, 0]
            for _try in range(TRIES):
                column = dv_random_below(&seed, appeal.shape[0])
                if pivot[column >> 6] >> (column & 63) & 1:
                    if appeal[pivots[row]] - appeal[column] <= <int>dv_random_below(&seed, 16):
                        break
            else:
                continue
            pivots[row], changes = column, 0
            for other in range(rank):
                changing[changes] = other
                changes += rows[other, column >> 6] >> (column & 63) & (other != row)
            for other in range(changes):
                target = &rows[changing[other], 0]
                for lane in range(words // DV_LANE_WORDS):
                    at = lane * DV_LANE_WORDS
                    dv_store(target + at, dv_xor(dv_load(target + at), dv_load(pivot + at)))
            for other in range(changes):
                target = &rows[changing[other], 0]
                if _is_light(target, used, heaviest) and count < 2 * rank:
                    if _is_new(target, used, seen):
                        memcpy(&found[count, 0], target, 8 * used)
                        count += 1
    control.check()
    return np.asarray(found)[:count]
