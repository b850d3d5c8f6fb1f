"""Sets up the basis of a binary walk; the .pxd has its operations, for each vector level."""

from libc.stdint cimport int32_t, uint8_t, uint64_t

from distverify._base.arena cimport Rows
from distverify._base.primitives cimport dv_random

import numpy as np


cdef inline Py_ssize_t _stride_for(Py_ssize_t rows) noexcept nogil:
    """An odd number of cache lines, with room for a row of zeros after the last."""
    return (rows // 8 + 1 | 1) * 8


cdef class Basis(Walk):
    cdef int set_up(self, checks, logicals, int capacity, centre) except -1:
        self.columns, self.check_count = checks.columns, checks.rows
        self.capacity = max(1, min(capacity, self.columns))
        self.current_row, self.words = -1, 2
        self.allocate()
        self.hash_labels(logicals)
        cdef int column
        for column in range(self.columns):
            self.order[column] = self.place_of[column] = column
            self.column_row[column] = NOWHERE
        if centre is not None:
            self.spreads = True
            for column in centre.tolist():
                enqueue(self, column)
            self.centre_size = self.queued
        return 0

    cdef int allocate(self) except -1:
        cdef Py_ssize_t height = self.check_count // 64 + 2, columns = self.columns
        self.tableau.stride = _stride_for(self.capacity)
        self.units.stride = _stride_for(self.check_count)
        cdef Py_ssize_t longest = max(self.tableau.stride, self.units.stride)
        self.tableau.cells = <uint64_t*>self.arena.take(
            (self.tableau.stride + self.units.stride + 2) * height + longest + columns, 8
        )
        self.units.cells = self.tableau.cells + self.tableau.stride * height
        self.masks = self.units.cells + self.units.stride * height
        self.vacant = self.masks + longest
        self.vector = self.vacant + height
        self.labels = self.vector + height
        self.order = <int32_t*>self.arena.take(4 * columns + 3 * longest + 64 * height, 4)
        self.column_row = self.order + columns
        self.place_of = self.column_row + columns
        self.support = self.place_of + columns
        self.row_column = self.support + columns
        self.hits = self.row_column + longest
        self.check_unit = self.hits + longest
        self.slot_column = self.check_unit + longest
        return 0

    cdef int hash_labels(self, logicals) except -1:
        cdef int row, entry, column
        cdef uint64_t label
        if logicals is None:
            for column in range(self.columns):
                self.labels[column] = dv_random(&self.random)
            return 0
        cdef Rows graph = self.arena.borrow(logicals)
        for row in range(<int>logicals.rows):
            label = dv_random(&self.random)
            for entry in range(graph.starts[row], graph.starts[row + 1]):
                self.labels[graph.indices[entry]] ^= label
        return 0

    def word(self):
        """The lightest word of the walk, or None."""
        if self.weight > self.columns:
            return None
        word = np.zeros(self.columns, np.uint8)
        cdef uint8_t[::1] view = word
        cdef int index
        for index in range(self.weight):
            view[self.support[index]] = 1
        return word
