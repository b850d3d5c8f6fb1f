# distverify: included by another kernel
"""A basis of the solutions of a binary problem, kept systematic as the information set changes.

The tableau has a row for each information column: the one solution that holds this column and
no other information column. Word 0 of a row is its *label*, a linear hash of its logical class: a
non-zero label proves that it counts. The bits of the other words are *slots*, one for each pivot.

Word w of row i is `cells[w * stride + i]`, so that one vector operation serves several rows.
"""

from libc.stdint cimport int32_t, uint8_t, uint64_t

from distverify._kernels.arena cimport Rows
from distverify._kernels.primitives cimport (
    DV_LANE_WORDS, dv_add, dv_and, dv_any_less, dv_broadcast, dv_count_bits, dv_lane, dv_load,
    dv_lowest_bit, dv_meets, dv_popcount, dv_random, dv_random_below, dv_store, dv_xor,
)
from distverify._kernels.walk cimport Walk

import numpy as np


cdef enum:
    NOWHERE = 0x7fffffff


cdef struct Table:
    uint64_t* cells
    Py_ssize_t stride
    int rows


cdef inline Py_ssize_t _stride_for(Py_ssize_t rows) noexcept nogil:
    """An odd number of cache lines, with room for a row of zeros after the last."""
    return (rows // 8 + 1 | 1) * 8


cdef class Tableau(Walk):
    """Places the columns one at a time, swaps pivots, and keeps the lightest word that it is shown.

    Columns are left out once there are `capacity` rows and one of them counts.
    """

    cdef int columns, check_count, words, capacity
    cdef uint64_t* labels
    cdef Table tableau
    cdef Table units  # the unit syndrome of each check met so far, as a sum of slots
    cdef uint64_t* vacant  # the slots of checks met so far that no column owns
    cdef uint64_t* vector
    cdef uint64_t* masks
    cdef int32_t* order  # the columns placed, then those queued, then the rest
    cdef int32_t* place_of  # the inverse of `order`
    cdef int32_t* check_unit  # one more than the check's row in `units`; 0 until it is met
    cdef int32_t* row_column
    cdef int32_t* slot_column
    cdef int32_t* column_row  # NOWHERE unless the column has a row
    cdef int32_t* hits
    cdef int32_t* support  # of the lightest word of the walk
    cdef int32_t current_row  # at first that of the lightest word; -1 while none counts
    cdef int placed, queued, centre_size
    cdef bint spreads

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
                self.enqueue(column)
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

    # Rows

    cdef inline void load(self, int row, uint64_t* vector) noexcept nogil:
        cdef int w
        for w in range(self.words):
            vector[w] = self.tableau.cells[w * self.tableau.stride + row]

    cdef inline int count_slots(self, const uint64_t* vector) noexcept nogil:
        cdef int w, count = 0
        for w in range(1, self.words):
            count += dv_popcount(vector[w])
        return count

    cdef int list_pivots(self, const uint64_t* vector, int32_t* columns) noexcept nogil:
        cdef int w, count = 0
        cdef uint64_t bits
        for w in range(1, self.words):
            bits = vector[w]
            while bits:
                columns[count] = self.slot_column[64 * w + dv_lowest_bit(bits)]
                count += 1
                bits &= bits - 1
        return count

    cdef void keep(self, const int32_t* columns, int count) noexcept nogil:
        """Record `vector`, with these information columns, as the lightest word so far."""
        cdef int index
        for index in range(count):
            self.support[index] = columns[index]
        self.weight = count + self.list_pivots(self.vector, self.support + count)
        self.budget = self.work + self.patience

    cdef void offer(self, const int32_t* rows, int count) noexcept nogil:
        """Keep the sum of these distinct rows (four at most), if it counts and is lighter."""
        cdef int32_t columns[4]
        cdef int index, w
        cdef uint64_t label = 0
        for index in range(count):
            label ^= self.tableau.cells[rows[index]]
        if label == 0:
            return
        for w in range(1, self.words):
            self.vector[w] = 0
            for index in range(count):
                self.vector[w] ^= self.tableau.cells[w * self.tableau.stride + rows[index]]
        if count + self.count_slots(self.vector) < self.weight:
            for index in range(count):
                columns[index] = self.row_column[rows[index]]
            self.keep(columns, count)

    cdef int find_near(self, const uint64_t* target, int first, int limit) noexcept nogil:
        """List in `hits` the rows from `first` on that differ from the target in their label,
        and in fewer than `limit` slots."""
        cdef Py_ssize_t stride = self.tableau.stride
        cdef int w, lane, row, count = 0, words = self.words, rows = self.tableau.rows
        cdef int start = first - first % DV_LANE_WORDS
        cdef const uint64_t* cells = self.tableau.cells
        cdef uint64_t distances[8]
        cdef dv_lane total, bound = dv_broadcast(max(limit, 0))
        self.work += 10 + (rows - first) * words // 3
        while start < rows:
            total = dv_count_bits(dv_xor(dv_load(cells + stride + start), dv_broadcast(target[1])))
            for w in range(2, words):
                total = dv_add(total, dv_count_bits(
                    dv_xor(dv_load(cells + w * stride + start), dv_broadcast(target[w]))
                ))
            if dv_any_less(total, bound):
                dv_store(distances, total)
                for lane in range(DV_LANE_WORDS):
                    row = start + lane
                    self.hits[count] = row
                    count += (
                        (<int>distances[lane] < limit) & (row >= first) & (row < rows)
                        & (cells[row] != target[0])
                    )
            start += DV_LANE_WORDS
        return count

    # Pivots

    cdef void eliminate(self, Table* table, int slot) noexcept nogil:
        """Add `vector`, less this slot, to each row that holds the slot."""
        cdef uint64_t* cells = table.cells + (slot >> 6) * table.stride
        cdef uint64_t* masks = self.masks
        cdef int32_t* starts = self.hits
        cdef int row, w, index, count = 0, shift = slot & 63, rows = table.rows
        cdef int padded = (rows + 7) // 8 * 8
        cdef dv_lane addend, bit = dv_broadcast(<uint64_t>1 << shift)
        for row in range(padded):
            masks[row] = 0 - (cells[row] >> shift & 1)
        row = 0
        while row < rows:
            starts[count] = row
            count += dv_meets(dv_load(cells + row), bit)
            row += DV_LANE_WORDS
        self.vector[slot >> 6] ^= <uint64_t>1 << shift
        self.work += 30 + rows // 4 + self.words
        for w in range(self.words):
            if self.vector[w]:
                cells = table.cells + w * table.stride
                addend = dv_broadcast(self.vector[w])
                self.work += count * DV_LANE_WORDS // 6
                for index in range(count):
                    row = starts[index]
                    dv_store(cells + row, dv_xor(
                        dv_load(cells + row), dv_and(dv_load(masks + row), addend)
                    ))
        self.vector[slot >> 6] ^= <uint64_t>1 << shift

    cdef void store(self, int row) noexcept nogil:
        cdef int w
        for w in range(self.words):
            self.tableau.cells[w * self.tableau.stride + row] = self.vector[w]

    cdef inline void move(self, int column, int place) noexcept nogil:
        cdef int other = self.order[place], origin = self.place_of[column]
        self.order[place], self.place_of[column] = column, place
        self.order[origin], self.place_of[other] = other, origin

    cdef inline void enqueue(self, int column) noexcept nogil:
        if self.place_of[column] >= self.queued:
            self.move(column, self.queued)
            self.queued += 1

    cdef int next_column(self) noexcept nogil:
        """The centre comes first; then any of the older half of the queue; then any column."""
        cdef int first = self.placed, stop = self.columns
        if first == self.queued:
            self.queued += 1
        elif first < self.centre_size:
            stop = self.centre_size
        else:
            stop = first + (self.queued - first + 1) // 2
        self.move(self.order[first + dv_random_below(&self.random, stop - first)], first)
        self.placed += 1
        return self.order[first]

    cdef void meet(self, int check) noexcept nogil:
        """Give the check the next slot, so that rows are no wider than the columns need."""
        cdef int entry, unit = self.units.rows, w = 1 + (unit >> 6)
        self.units.rows = self.check_unit[check] = unit + 1
        self.units.cells[w * self.units.stride + unit] = <uint64_t>1 << (unit & 63)
        self.vacant[w] |= <uint64_t>1 << (unit & 63)
        self.words = w + 1
        if self.spreads:
            for entry in range(self.columns_of.starts[check], self.columns_of.starts[check + 1]):
                self.enqueue(self.columns_of.indices[entry])

    cdef void express(self, int column) noexcept nogil:
        """Write the column into `vector`, as a sum of slots."""
        cdef int w, entry, check, count = 0
        cdef uint64_t total
        cdef const uint64_t* cells
        for entry in range(self.checks_of.starts[column], self.checks_of.starts[column + 1]):
            check = self.checks_of.indices[entry]
            if self.check_unit[check] == 0:
                self.meet(check)
            self.hits[count] = self.check_unit[check] - 1
            count += 1
        for w in range(self.words):
            total = 0
            cells = self.units.cells + w * self.units.stride
            for entry in range(count):
                total ^= cells[self.hits[entry]]
            self.vector[w] = total
        self.vector[0] ^= self.labels[column]
        self.work += 30 + (count + 2) * self.words

    cdef void add_row(self, int32_t column) noexcept nogil:
        cdef int row = self.tableau.rows
        cdef bint is_lighter = self.vector[0] and 1 + self.count_slots(self.vector) < self.weight
        if row < self.capacity:
            self.tableau.rows += 1
        elif is_lighter:
            row -= 1
            self.column_row[self.row_column[row]] = NOWHERE
        else:
            return
        if is_lighter:
            self.keep(&column, 1)
            self.current_row = row
        self.store(row)
        self.row_column[row], self.column_row[column] = column, row

    cdef void place_column(self) noexcept nogil:
        """Make the next column a pivot if it is independent, and a row if not."""
        cdef int w, slot, column = self.next_column()
        self.express(column)
        for w in range(1, self.words):
            if self.vector[w] & self.vacant[w]:
                slot = 64 * w + dv_lowest_bit(self.vector[w] & self.vacant[w])
                self.vacant[w] ^= <uint64_t>1 << (slot & 63)
                self.slot_column[slot] = column
                self.eliminate(&self.units, slot)
                break
        else:
            self.add_row(column)
        self.budget = self.work + self.patience
        self.is_placing = self.placed < self.columns and (
            self.tableau.rows < self.capacity or self.current_row < 0
        )

    cdef void exchange(self, int row, const uint64_t* among, uint64_t invert) noexcept nogil:
        """Swap the row's column with a random one of its pivots within `among ^ invert`."""
        cdef int w, slot, leaving, rank = 0
        cdef uint64_t bits = 0
        self.load(row, self.vector)
        self.work += 30 + 3 * self.words
        for w in range(1, self.words):
            rank += dv_popcount(self.vector[w] & (among[w] ^ invert))
        if rank == 0:
            return
        rank = dv_random_below(&self.random, rank)
        for w in range(1, self.words):
            bits = self.vector[w] & (among[w] ^ invert)
            if rank < dv_popcount(bits):
                break
            rank -= dv_popcount(bits)
        for _ in range(rank):
            bits &= bits - 1
        slot = 64 * w + dv_lowest_bit(bits)
        self.eliminate(&self.tableau, slot)
        self.store(row)
        leaving = self.slot_column[slot]
        self.slot_column[slot] = self.row_column[row]
        self.column_row[self.row_column[row]] = NOWHERE
        self.row_column[row], self.column_row[leaving] = leaving, row

    cdef inline int random_row(self) noexcept nogil:
        return dv_random_below(&self.random, self.tableau.rows)
