"""Operations on compressed rows, in time that follows the number of non-zeros."""

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memcmp

from distverify._base.arena cimport Arena, Rows, transpose_rows
from distverify._base.control cimport Control
from distverify._base.primitives cimport dv_mix

import numpy as np


def transpose(matrix):
    cdef Arena arena = Arena()
    cdef Rows rows = arena.borrow(matrix)
    cdef Py_ssize_t count = matrix.rows, columns = matrix.columns, entries = rows.starts[count]
    # A spare entry gives even an empty result an address.
    arrays = (
        np.zeros(columns + 2, np.int32),
        np.empty(entries + 1, np.int32),
        np.empty(entries + 1, np.uint8),
    )
    cdef int32_t[::1] starts = arrays[0], indices = arrays[1]
    cdef uint8_t[::1] values = arrays[2]
    with nogil:
        transpose_rows(rows, count, columns, &starts[0], &indices[0], &values[0])
    return arrays[0][:columns + 1], arrays[1][:entries], arrays[2][:entries]


def has_odd_columns(matrix):
    """If so, binary checks add up to all ones, and every solution is even."""
    cdef Arena arena = Arena()
    cdef Rows rows = arena.borrow(matrix)
    cdef Py_ssize_t count = matrix.rows, columns = matrix.columns, entry, odd = 0
    cdef uint8_t* parities = <uint8_t*>arena.take(columns, 1)
    with nogil:
        for entry in range(rows.starts[count]):
            parities[rows.indices[entry]] ^= 1
            odd += 2 * parities[rows.indices[entry]] - 1
    return odd == columns


def take_rows(const int32_t[::1] starts, const int32_t[::1] indices, const uint8_t[::1] values,
              const int32_t[::1] rows):
    cdef Py_ssize_t i, entry, used = 0
    for i in range(rows.shape[0]):
        if not 0 <= rows[i] < starts.shape[0] - 1:
            raise IndexError(f"there is no row {rows[i]}")
        used += starts[rows[i] + 1] - starts[rows[i]]
    arrays = np.zeros(len(rows) + 1, np.int32), np.empty(used, np.int32), np.empty(used, np.uint8)
    cdef int32_t[::1] new_starts = arrays[0], new_indices = arrays[1]
    cdef uint8_t[::1] new_values = arrays[2]
    with nogil:
        used = 0
        for i in range(rows.shape[0]):
            for entry in range(starts[rows[i]], starts[rows[i] + 1]):
                new_indices[used], new_values[used] = indices[entry], values[entry]
                used += 1
            new_starts[i + 1] = <int32_t>used
    return arrays


def first_equal_rows(const int32_t[::1] starts, const int32_t[::1] indices,
                     const uint8_t[::1] values):
    cdef Py_ssize_t rows = starts.shape[0] - 1, row, entry, length, slot, slots = 2
    while slots < 2 * rows:
        slots *= 2
    result = np.empty(rows, np.int32)
    cdef int32_t[::1] first = result, table = np.full(slots, -1, np.int32)
    cdef uint64_t key
    cdef int32_t other
    with nogil:
        for row in range(rows):
            key, length = 0, starts[row + 1] - starts[row]
            for entry in range(starts[row], starts[row + 1]):
                key += dv_mix(<uint64_t>indices[entry] << 8 | values[entry])
            slot = key & (slots - 1)
            while table[slot] >= 0:
                other = starts[table[slot]]
                if starts[table[slot] + 1] - other == length and (
                    length == 0
                    or memcmp(&indices[other], &indices[starts[row]], 4 * length) == 0
                    and memcmp(&values[other], &values[starts[row]], length) == 0
                ):
                    break
                slot = (slot + 1) & (slots - 1)
            if table[slot] < 0:
                table[slot] = <int32_t>row
            first[row] = table[slot]
    return result


def first_nonzero_product(left, right, field, Control control not None):
    """The first (i, j) where the product of the two matrices is not zero, or None."""
    cdef const int32_t[::1] starts = left.starts, indices = left.indices
    cdef const int32_t[::1] right_starts = right.starts, right_indices = right.indices
    cdef const uint8_t[::1] values = left.values, right_values = right.values
    cdef const uint8_t[:, ::1] add = field.add, multiply = field.multiply
    cdef uint8_t[::1] sums = np.zeros(right.columns, np.uint8)
    cdef Py_ssize_t row = 0, entry, other, column, found = -1, nonzero = 0
    cdef bint stopped = False
    with nogil:
        for row in range(starts.shape[0] - 1):
            if row % 64 == 63 and control.stopped():
                stopped = True
                break
            for entry in range(starts[row], starts[row + 1]):
                for other in range(right_starts[indices[entry]], right_starts[indices[entry] + 1]):
                    column = right_indices[other]
                    nonzero -= sums[column] != 0
                    sums[column] = add[sums[column], multiply[values[entry], right_values[other]]]
                    nonzero += sums[column] != 0
            if nonzero:
                found = 0
                while sums[found] == 0:
                    found += 1
                break
    if stopped:
        control.check()
    return None if found < 0 else (row, found)
