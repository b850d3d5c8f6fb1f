"""Row reduction that keeps a sparse matrix sparse, where it can."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport free, realloc

from distverify._kernels.arena cimport Arena
from distverify._kernels.control cimport Control

import numpy as np


cdef struct Entry:
    int32_t column
    uint8_t value


cdef class Echelon:
    """A sparse row echelon form. `complete` is false if fill-in outran the budget of work."""

    cdef Entry* entries
    cdef int64_t capacity
    cdef int64_t[::1] start, stop  # of the row that leads at each column
    cdef const uint8_t[:, ::1] add, multiply
    cdef const uint8_t[::1] negate, invert
    cdef readonly bint complete

    def __init__(self, matrix, field, int64_t budget, Control control not None):
        self.add, self.multiply = field.add, field.multiply
        self.negate, self.invert = field.negate, field.invert
        self.start = np.zeros(matrix.columns, np.int64)
        self.stop = np.zeros(matrix.columns, np.int64)
        cdef const int32_t[::1] starts = matrix.starts, indices = matrix.indices
        cdef const uint8_t[::1] values = matrix.values
        cdef Arena arena = Arena()
        cdef Entry* row = <Entry*>arena.take(matrix.columns, sizeof(Entry))
        cdef Entry* spare = <Entry*>arena.take(matrix.columns, sizeof(Entry))
        with nogil:
            self.complete = self._reduce(starts, indices, values, row, spare, budget, control)
        if not self.complete:
            control.check()

    def __dealloc__(self):
        free(self.entries)

    cdef bint _reduce(
        self, const int32_t[::1] starts, const int32_t[::1] indices, const uint8_t[::1] values,
        Entry* row, Entry* spare, int64_t budget, Control control,
    ) noexcept nogil:
        cdef int64_t used = 0, work = 0, next_poll = 0, length, k
        cdef Py_ssize_t index
        cdef Entry* grown
        for index in range(starts.shape[0] - 1):
            length = starts[index + 1] - starts[index]
            for k in range(length):
                row[k] = Entry(indices[starts[index] + k], values[starts[index] + k])
            while length and self.stop[row[0].column]:
                work += length + self.stop[row[0].column] - self.start[row[0].column]
                if work > next_poll:
                    next_poll = work + 100000
                    if work > budget or control.stopped():
                        return False
                length = self._clear_lead(row, length, spare)
                row, spare = spare, row
            if length == 0:
                continue
            if used + length > self.capacity:
                grown = <Entry*>realloc(self.entries, 2 * (used + length) * sizeof(Entry))
                if grown == NULL:
                    return False
                self.entries, self.capacity = grown, 2 * (used + length)
            self.start[row[0].column], self.stop[row[0].column] = used, used + length
            for k in range(length):
                self.entries[used + k] = Entry(
                    row[k].column, self.multiply[self.invert[row[0].value], row[k].value]
                )
            used += length
        return True

    cdef int64_t _clear_lead(self, const Entry* row, int64_t length, Entry* out) noexcept nogil:
        cdef const uint8_t* scale = &self.multiply[self.negate[row[0].value], 0]
        cdef const Entry* pivot = self.entries + self.start[row[0].column]
        cdef const Entry* pivot_end = self.entries + self.stop[row[0].column]
        cdef const Entry* row_end = row + length
        cdef int64_t count = 0
        while row < row_end or pivot < pivot_end:
            if pivot == pivot_end or (row < row_end and row.column < pivot.column):
                out[count] = row[0]
                row += 1
            elif row == row_end or pivot.column < row.column:
                out[count] = Entry(pivot.column, scale[pivot.value])
                pivot += 1
            else:
                out[count] = Entry(row.column, self.add[row.value, scale[pivot.value]])
                row += 1
                pivot += 1
            count += out[count].value != 0
        return count

    @property
    def pivots(self):
        return np.flatnonzero(np.asarray(self.stop))

    def null_vector(self, Py_ssize_t free_column):
        """The solution that is 1 at this column without a pivot, and 0 at the other such."""
        result = np.zeros(self.stop.shape[0], np.uint8)
        cdef uint8_t[::1] word = result
        cdef Py_ssize_t column
        cdef int64_t k
        cdef uint8_t total
        cdef Entry entry
        with nogil:
            word[free_column] = 1
            for column in range(free_column - 1, -1, -1):
                total = 0
                for k in range(self.start[column] + 1, self.stop[column]):
                    entry = self.entries[k]
                    total = self.add[total, self.multiply[entry.value, word[entry.column]]]
                word[column] = self.negate[total]
        return result
