"""Row reduction that keeps a sparse matrix sparse, where it can.

A step costs as much as the row that is subtracted, however long the row under reduction has grown.
On a lattice one redundant row sweeps over all the others, so that matters.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport free, realloc

from distverify._base.arena cimport Arena, Rows
from distverify._base.control cimport Control, poll

import numpy as np

cdef enum:
    POLL_INTERVAL = 50000


cdef inline int _row_left(Rows columns, int column, const uint8_t* is_gone) noexcept nogil:
    cdef int entry = columns.starts[column]
    while is_gone[columns.indices[entry]]:
        entry += 1
    return columns.indices[entry]


def peeling_order(matrix, Control control not None, bint is_sparing=False):
    """Orders of the rows and columns that make most of the matrix triangular, and that size.

    A column with one row left is that row's pivot, and no later row has it. Where there is no such
    column, a row is put off to the end; only those rows need reducing. It is the first row left,
    or if `is_sparing` one whose loss gives a pivot at once.
    """
    cdef Arena arena = Arena()
    cdef Rows rows = arena.borrow(matrix), columns = arena.borrow_transposed(matrix)
    cdef int row_count = matrix.rows, column_count = matrix.columns
    orders = np.empty(row_count, np.int32), np.empty(column_count, np.int32)
    cdef int32_t[::1] row_order = orders[0], column_order = orders[1]
    cdef int32_t* degrees = <int32_t*>arena.take(column_count, sizeof(int32_t))  # -1 for a pivot
    cdef int32_t* lonely = <int32_t*>arena.take(column_count, sizeof(int32_t))
    cdef int32_t* paired = <int32_t*>arena.take(column_count, sizeof(int32_t))
    cdef uint8_t* is_gone = <uint8_t*>arena.take(row_count, 1)
    cdef int row, column, entry, peeled = 0, put_off = 0, read = 0, written = 0, first_left = 0
    cdef int pairs = 0, size
    cdef int64_t next_poll = 0
    cdef bint is_stopped = False
    with nogil:
        for column in range(column_count):
            degrees[column] = columns.starts[column + 1] - columns.starts[column]
            if degrees[column] == 1:
                lonely[written] = column
                written += 1
            elif degrees[column] == 2 and is_sparing:
                paired[pairs] = column
                pairs += 1
        while peeled + put_off < row_count and not is_stopped:
            while read < written and degrees[lonely[read]] != 1:
                read += 1
            if read < written:
                column = lonely[read]
                row = row_order[peeled] = _row_left(columns, column, is_gone)
                column_order[peeled], degrees[column] = column, 0
                peeled += 1
            else:
                while is_gone[first_left]:
                    first_left += 1
                while pairs and degrees[paired[pairs - 1]] != 2:
                    pairs -= 1
                row = _row_left(columns, paired[pairs - 1], is_gone) if pairs else first_left
                put_off += 1
                row_order[row_count - put_off] = row
            is_gone[row] = True
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                column = rows.indices[entry]
                degrees[column] -= 1
                if degrees[column] == 1:
                    lonely[written] = column
                    written += 1
                elif degrees[column] == 2 and is_sparing:
                    paired[pairs] = column
                    pairs += 1
            is_stopped = poll(control, peeled + put_off, &next_poll, POLL_INTERVAL)
        size = peeled
        for column in range(column_count):
            if degrees[column] >= 0:
                column_order[peeled] = column
                peeled += 1
    if is_stopped:
        control.check()
    return *orders, size


cdef struct Entry:
    int32_t column
    uint8_t value


cdef struct Heap:
    # Of distinct columns, with the least on top.
    int32_t* items
    uint8_t* holds
    int64_t size


cdef inline void _push(Heap* heap, int32_t column) noexcept nogil:
    cdef int64_t at = heap.size
    if heap.holds[column]:
        return
    heap.holds[column] = True
    heap.size += 1
    while at and heap.items[(at - 1) >> 1] > column:
        heap.items[at] = heap.items[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap.items[at] = column


cdef inline int32_t _pop(Heap* heap) noexcept nogil:
    cdef int32_t least = heap.items[0], last
    cdef int64_t at = 0, child = 1
    heap.holds[least] = False
    heap.size -= 1
    last = heap.items[heap.size]
    while child < heap.size:
        child += child + 1 < heap.size and heap.items[child + 1] < heap.items[child]
        if last <= heap.items[child]:
            break
        heap.items[at] = heap.items[child]
        at, child = child, 2 * child + 1
    heap.items[at] = last
    return least


cdef class Echelon:
    """A sparse row echelon form. `complete` is false if fill-in outran the budget of work."""

    cdef Entry* entries
    cdef int64_t used, capacity
    cdef int64_t[::1] start, stop  # of the row that leads at each column
    cdef const uint8_t[:, ::1] add, multiply
    cdef const uint8_t[::1] negate, invert
    # The row being reduced: its values, and the columns at which they may not be zero.
    cdef uint8_t* sums
    cdef Heap heap
    cdef readonly bint complete

    def __init__(self, matrix, field, int64_t budget, Control control not None):
        self.add, self.multiply = field.add, field.multiply
        self.negate, self.invert = field.negate, field.invert
        self.start = np.zeros(matrix.columns, np.int64)
        self.stop = np.zeros(matrix.columns, np.int64)
        cdef Arena arena = Arena()
        cdef Rows rows = arena.borrow(matrix)
        cdef int count = matrix.rows
        self.sums = <uint8_t*>arena.take(matrix.columns, 1)
        self.heap.items = <int32_t*>arena.take(matrix.columns, sizeof(int32_t))
        self.heap.holds = <uint8_t*>arena.take(matrix.columns, 1)
        with nogil:
            self.complete = self._reduce(rows, count, budget, control)
        if not self.complete:
            control.check()

    def __dealloc__(self):
        free(self.entries)

    cdef bint _reduce(self, Rows rows, int count, int64_t budget, Control control) noexcept nogil:
        cdef int64_t work = 0, next_poll = 0
        cdef int row, entry, lead
        for row in range(count):
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                self.sums[rows.indices[entry]] = rows.values[entry]
                _push(&self.heap, rows.indices[entry])
            while self.heap.size:
                lead = _pop(&self.heap)
                if self.sums[lead] and self.stop[lead]:
                    self._clear(lead)
                elif self.sums[lead] and not self._keep(lead):
                    return False
                work += 1 + self.stop[lead] - self.start[lead]
                if work > budget or poll(control, work, &next_poll, POLL_INTERVAL):
                    return False
        return True

    cdef void _clear(self, int lead) noexcept nogil:
        """Subtract the multiple of the row that leads at this column."""
        cdef const uint8_t* scale = &self.multiply[self.negate[self.sums[lead]], 0]
        cdef int64_t k
        cdef Entry entry
        self.sums[lead] = 0
        for k in range(self.start[lead] + 1, self.stop[lead]):
            entry = self.entries[k]
            self.sums[entry.column] = self.add[self.sums[entry.column], scale[entry.value]]
            _push(&self.heap, entry.column)

    cdef bint _keep(self, int lead) noexcept nogil:
        """Make what is left the row that leads at this column; false if memory is short."""
        cdef const uint8_t* scale = &self.multiply[self.invert[self.sums[lead]], 0]
        cdef int64_t needed = self.used + self.heap.size + 1
        cdef int column = lead
        cdef Entry* grown
        if needed > self.capacity:
            grown = <Entry*>realloc(self.entries, 2 * needed * sizeof(Entry))
            if grown == NULL:
                return False
            self.entries, self.capacity = grown, 2 * needed
        self.start[lead] = self.used
        while True:
            self.entries[self.used] = Entry(column, scale[self.sums[column]])
            self.used += self.sums[column] != 0
            self.sums[column] = 0
            if self.heap.size == 0:
                break
            column = _pop(&self.heap)
        self.stop[lead] = self.used
        return True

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
