"""Solves a triangular system for many assignments of its free columns at once."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from distverify._base.arena cimport Arena, Rows
from distverify._base.control cimport Control, poll

import numpy as np

cdef enum:
    POLL_INTERVAL = 20000


def substitute(checks, const int32_t[::1] pivots, uint8_t[:, ::1] values, field, Control control):
    """Set the pivot of each of the first rows, last to first; return the sums of the other rows.

    `values` has a row for each column, and an assignment in each byte, or over GF(2) in each bit.
    """
    cdef Arena arena = Arena()
    cdef Rows rows = arena.borrow(checks)
    cdef Py_ssize_t width = values.shape[1], size = pivots.shape[0], count = checks.rows
    sums = np.zeros((count - size + 1, width), np.uint8)
    cdef uint8_t[:, ::1] totals = sums
    cdef const uint8_t[:, ::1] add = field.add, multiply = field.multiply
    cdef const uint8_t[::1] negate = field.negate, invert = field.invert
    cdef bint is_binary = field.q == 2
    cdef Py_ssize_t step, row, entry, lane, pivot
    cdef int64_t next_poll = 0
    cdef uint8_t factor = 1
    cdef uint8_t* total
    cdef const uint8_t* addend
    cdef const uint8_t* times
    with nogil:
        for step in range(count):
            if poll(control, step, &next_poll, POLL_INTERVAL):
                break
            row = size - 1 - step if step < size else step
            pivot = pivots[row] if step < size else -1
            total = &values[pivot, 0] if step < size else &totals[step - size, 0]
            memset(total, 0, width)
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                addend = &values[rows.indices[entry], 0]
                if rows.indices[entry] == pivot:
                    factor = negate[invert[rows.values[entry]]]
                elif is_binary:
                    for lane in range(width):
                        total[lane] ^= addend[lane]
                else:
                    times = &multiply[rows.values[entry], 0]
                    for lane in range(width):
                        total[lane] = add[total[lane], times[addend[lane]]]
            if step < size and factor != 1:
                for lane in range(width):
                    total[lane] = multiply[factor, total[lane]]
    control.check()
    return sums[:count - size]
