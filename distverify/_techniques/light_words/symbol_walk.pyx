# distverify: every vector level
"""A walk over the information sets of a problem over any field, with blocks of any size.

A row is a solution, one symbol a byte: a *plane* for each column of a block, and then its label.
Each row is 1 in its own information column, where all other rows are 0.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from distverify._base.primitives cimport dv_random_below
from distverify._techniques.light_words.walk cimport SWAPS_PER_MOVE, Walk

import numpy as np


cdef enum:
    CHUNK = 32  # planes and labels are padded to a multiple of this
    MAX_WINDOW = 16
    MAX_LIST = 4096
    MAX_LIST_BYTES = 1 << 19
    MAX_CHAIN = 16


cdef class SymbolWalk(Walk):
    """Depth 0 anneals; depths 1 and 2 match sums over that many positions.

    `basis` has independent rows. Its first `n * block` columns are the word, and any others are
    its label, which must be non-zero for the word to count where the problem has logicals.
    """

    cdef object field
    cdef const uint8_t[:, ::1] basis
    cdef const uint8_t* add
    cdef const uint8_t* multiply
    cdef const uint8_t* negate
    cdef const uint8_t* invert
    cdef int q, p, n, block, rows, capacity, listed, window_size, loaded, placed, current_weight
    cdef Py_ssize_t plane, label_start, width
    cdef bint has_labels
    cdef uint8_t* matrix
    cdef uint8_t* entries
    cdef uint8_t* lightest
    cdef uint8_t* current
    cdef uint8_t* scratch
    cdef uint8_t* zeros
    cdef int32_t* row_position
    cdef int32_t* heads
    cdef int32_t* links
    cdef int32_t* order
    cdef int32_t* held  # the support of the current word
    cdef int64_t* row_age  # the time at which the row's position was last chosen
    cdef Py_ssize_t window[MAX_WINDOW]
    cdef int64_t clock

    def __init__(self, problem, const uint8_t[:, ::1] basis, seed, patience, strategy):
        field = problem.field
        cdef int n = problem.n, block = problem.block
        cdef const uint8_t[:, ::1] add = field.add, multiply = field.multiply
        cdef const uint8_t[::1] negate = field.negate, invert = field.invert
        cdef int label_count = basis.shape[1] - n * block
        self.prepare(problem.checks, n, seed, patience)
        self.depth, self.temperature = strategy.depth, strategy.temperature
        self.basis = basis
        self.field, self.q, self.p = field, field.q, field.p
        self.add, self.multiply = &add[0, 0], &multiply[0, 0]
        self.negate, self.invert = &negate[0], &invert[0]
        self.rows, self.n, self.block = basis.shape[0], n, block
        self.has_labels = problem.logicals is not None
        self.plane = (self.n + CHUNK - 1) // CHUNK * CHUNK
        self.label_start = self.plane * block
        self.width = self.label_start + (label_count + CHUNK - 1) // CHUNK * CHUNK
        self.allocate()

    cdef int allocate(self) except -1:
        cdef int64_t singles = <int64_t>self.rows * self.q
        self.capacity = max(16, min(MAX_LIST, MAX_LIST_BYTES // self.width, singles * singles))
        self.matrix = <uint8_t*>self.arena.take(self.rows + self.capacity + 4, self.width)
        self.entries = self.row(self.rows)
        self.lightest = self.row(self.rows + self.capacity)
        self.current = self.lightest + self.width
        self.scratch = self.current + self.width
        self.zeros = self.scratch + self.width
        self.row_age = <int64_t*>self.arena.take(self.rows, 8)
        self.row_position = <int32_t*>self.arena.take(self.rows + 2 * self.n + 3 * self.capacity, 4)
        self.order = self.row_position + self.rows
        self.held = self.order + self.n
        self.links = self.held + self.n
        self.heads = self.links + self.capacity
        return 0

    cdef void step(self) noexcept nogil:
        if self.loaded < self.rows:
            self.load_row()
        elif self.is_placing:
            self.place_position()
        elif self.depth == 0:
            self.anneal()
        else:
            self.match()

    def word(self):
        """The lightest word of the walk, or None."""
        if self.weight > self.n:
            return None
        word = np.empty(self.n * self.block, np.uint8)
        cdef uint8_t[::1] view = word
        cdef int position, part
        for position in range(self.n):
            for part in range(self.block):
                view[position * self.block + part] = self.lightest[part * self.plane + position]
        return word

    # Vectors

    cdef inline uint8_t* row(self, Py_ssize_t index) noexcept nogil:
        return self.matrix + index * self.width

    cdef void combine(
        self, uint8_t* target, const uint8_t* base, int factor, const uint8_t* vector
    ) noexcept nogil:
        """target = base + factor * vector; the target may be either of the others."""
        cdef Py_ssize_t k, width = self.width
        cdef const uint8_t* times = self.multiply + factor * self.q
        cdef const uint8_t* add = self.add
        cdef uint16_t total, p = self.p, reciprocal = 65536 // self.p, small_factor = factor
        cdef uint8_t once, twice
        cdef int q = self.q
        if p == 2 and factor == 1:
            for k in range(width):
                target[k] = base[k] ^ vector[k]
        elif q == 4:
            once, twice = times[1], times[2]
            for k in range(width):
                target[k] = (
                    base[k] ^ (once if vector[k] & 1 else 0) ^ (twice if vector[k] & 2 else 0)
                )
        elif p == q:
            for k in range(width):
                total = base[k] + small_factor * vector[k]
                # The quotient is too small by at most one.
                total -= <uint16_t>(<unsigned int>total * reciprocal >> 16) * p
                target[k] = <uint8_t>min(total, <uint16_t>(total - p))
        else:
            self.work += width
            for k in range(width):
                target[k] = add[base[k] * q + times[vector[k]]]
        self.work += 10 + width // 16

    cdef int distance(self, const uint8_t* left, const uint8_t* right, int limit) noexcept nogil:
        """The weight of left - right, or anything above the limit if it is so."""
        cdef Py_ssize_t k, chunk, start, plane = self.plane
        cdef int part, total = 0
        cdef uint8_t count
        cdef uint8_t differs[CHUNK]
        self.work += 5 + self.width // 16
        for chunk in range(plane // CHUNK):
            start = chunk * CHUNK
            for k in range(CHUNK):
                differs[k] = left[start + k] ^ right[start + k]
            for part in range(1, self.block):
                for k in range(CHUNK):
                    differs[k] |= left[part * plane + start + k] ^ right[part * plane + start + k]
            count = 0
            for k in range(CHUNK):
                count += differs[k] != 0
            total += count
            if total > limit:
                break
        return total

    cdef inline bint differ_in_label(
        self, const uint8_t* left, const uint8_t* right
    ) noexcept nogil:
        cdef Py_ssize_t start = self.label_start if self.has_labels else 0
        return memcmp(left + start, right + start, self.width - start) != 0

    cdef void offer(self, const uint8_t* left, const uint8_t* right) noexcept nogil:
        """Keep left - right if it counts and is the lightest word so far."""
        cdef int weight = self.distance(left, right, self.weight - 1)
        if weight < self.weight and self.differ_in_label(left, right):
            self.combine(self.lightest, left, self.negate[1], right)
            self.weight, self.budget = weight, self.work + self.patience

    cdef inline Py_ssize_t first_cell(self, const uint8_t* vector, int position) noexcept nogil:
        """A non-zero cell of the position, or -1."""
        cdef int part
        for part in range(self.block):
            if vector[part * self.plane + position]:
                return part * self.plane + position
        return -1

    # Information sets

    cdef void pivot(self, int row, Py_ssize_t cell) noexcept nogil:
        cdef uint8_t* chosen = self.row(row)
        cdef uint8_t* other
        cdef int index
        self.row_position[row] = cell % self.plane
        self.work += 2 * self.rows
        if chosen[cell] != 1:
            self.combine(chosen, self.zeros, self.invert[chosen[cell]], chosen)
        for index in range(self.rows):
            other = self.row(index)
            if other[cell] and index != row:
                self.combine(other, other, self.negate[other[cell]], chosen)

    cdef void choose(self, int position, int64_t older_than) noexcept nogil:
        """Put a position into the information set, in place of those chosen longest ago.

        Its columns thus enter together and leave together, whenever the code allows it.
        """
        cdef int part, row, oldest
        cdef Py_ssize_t cell
        self.clock += 1
        self.work += 10 + 3 * self.rows * self.block
        for part in range(self.block):
            cell, oldest = part * self.plane + position, -1
            for row in range(self.rows):
                if self.row(row)[cell] and self.row_age[row] < older_than and (
                    oldest < 0 or self.row_age[row] < self.row_age[oldest]
                ):
                    oldest = row
            if oldest >= 0:
                self.pivot(oldest, cell)
                self.row_age[oldest] = self.clock

    cdef void load_row(self) noexcept nogil:
        cdef uint8_t* row = self.row(self.loaded)
        cdef const uint8_t* source = &self.basis[self.loaded, 0]
        cdef int position, part, columns = self.n * self.block
        for position in range(self.n):
            for part in range(self.block):
                row[part * self.plane + position] = source[position * self.block + part]
        memcpy(row + self.label_start, source + columns, self.basis.shape[1] - columns)
        self.loaded += 1
        self.work += self.width

    cdef void place_position(self) noexcept nogil:
        cdef int row, position
        if self.placed == 0:
            for position in range(self.n):
                self.order[position] = position
        cdef int index = self.placed + dv_random_below(&self.random, self.n - self.placed)
        position, self.order[index] = self.order[index], self.order[self.placed]
        self.placed += 1
        self.choose(position, 1)
        if self.placed == self.n:
            self.is_placing = False
            for row in range(self.rows):
                self.offer(self.row(row), self.zeros)

    # Searches

    cdef void hold(self, const uint8_t* word) noexcept nogil:
        cdef int position
        memcpy(self.current, word, self.width)
        self.offer(word, self.zeros)
        self.current_weight = 0
        self.work += self.n
        for position in range(self.n):
            self.held[self.current_weight] = position
            self.current_weight += self.first_cell(word, position) >= 0

    cdef inline Py_ssize_t random_held_cell(self) noexcept nogil:
        cdef int index = dv_random_below(&self.random, self.current_weight)
        return self.first_cell(self.current, self.held[index])

    cdef int nearby_row(self) noexcept nogil:
        """A row whose position shares a check with the current word, if one is soon met."""
        cdef int row, position
        cdef Py_ssize_t cell
        for _ in range(4 if self.stays_near() else 0):
            cell = self.random_held_cell()
            position = self.neighbour(cell % self.plane * self.block + cell // self.plane)
            position //= self.block
            self.work += self.rows // 2
            for row in range(self.rows):
                if self.row_position[row] == position:
                    return row
        return dv_random_below(&self.random, self.rows)

    cdef void swap_off_word(self, int row) noexcept nogil:
        """Move the row's information column to a position outside the current word."""
        cdef int position
        cdef Py_ssize_t cell
        for _ in range(self.n // 2):
            position = dv_random_below(&self.random, self.n)
            cell = self.first_cell(self.row(row), position)
            self.work += 3
            if cell >= 0 and self.first_cell(self.current, position) < 0:
                self.pivot(row, cell)
                return

    cdef void anneal(self) noexcept nogil:
        """Change the information set around the current word, then perhaps cancel a symbol."""
        cdef int row, factor, weight, own_row = -1, chosen = -1, chosen_factor = 0, count = 0
        if self.current_weight == 0:
            self.hold(self.lightest)
        for _ in range(SWAPS_PER_MOVE):
            self.swap_off_word(self.nearby_row())
        cdef int limit = self.current_weight + self.slack()
        cdef Py_ssize_t cell = self.random_held_cell()
        self.work += 2 * self.rows
        for row in range(self.rows):
            if self.row(row)[cell]:
                factor = self.multiply[
                    self.current[cell] * self.q + self.invert[self.row(row)[cell]]
                ]
                self.combine(self.scratch, self.zeros, factor, self.row(row))
                weight = self.distance(self.current, self.scratch, limit)
                if weight == 0:
                    own_row = row
                elif weight <= limit and self.differ_in_label(self.current, self.scratch):
                    count += 1
                    if dv_random_below(&self.random, count) == 0:
                        chosen, chosen_factor = row, factor
        if count:
            self.combine(self.scratch, self.current, self.negate[chosen_factor], self.row(chosen))
            self.hold(self.scratch)
            self.pivot(chosen, cell)
        elif own_row >= 0 and self.moves_anchor():
            self.pivot(own_row, cell)

    cdef void choose_window(self, int entries) noexcept nogil:
        """Take cells off the information set, until few of this many entries agree on them all."""
        cdef int row, part, position
        cdef int64_t patterns = 1
        self.window_size = 0
        for _ in range(4 * MAX_WINDOW):
            position = dv_random_below(&self.random, self.n)
            for row in range(self.rows):
                if self.row_position[row] == position:
                    break
            else:
                for part in range(self.block):
                    if 4 * patterns >= <int64_t>entries * (self.q - 1):
                        return
                    self.window[self.window_size] = part * self.plane + position
                    self.window_size += 1
                    patterns *= self.q

    cdef void list_entry(
        self, const uint8_t* base, int factor, const uint8_t* vector
    ) noexcept nogil:
        """List base + factor * vector, and try it with the entries that match it in the window.

        Entries are scaled to begin with 1 there, so one entry stands for all its multiples.
        """
        cdef uint8_t* entry = self.entries + self.listed * self.width
        cdef int index, other, leading = 0
        cdef uint64_t key = 0
        self.combine(entry, base, factor, vector)
        for index in range(self.window_size):
            leading = leading or entry[self.window[index]]
        if leading > 1:
            self.combine(entry, self.zeros, self.invert[leading], entry)
        for index in range(self.window_size):
            key = key * self.q + entry[self.window[index]]
        index = dv_random_below(&key, 2 * self.capacity)
        self.offer(entry, self.zeros)
        other = self.links[self.listed] = self.heads[index]
        self.heads[index] = self.listed
        self.listed += 1
        for _ in range(MAX_CHAIN):
            if other < 0:
                break
            self.offer(entry, self.entries + other * self.width)
            other = self.links[other]

    cdef void match(self) noexcept nogil:
        """Stern: match sums over `depth` information positions on a window of other positions."""
        cdef int row, other, factor, singles, left, right
        cdef int64_t wanted = self.rows
        for _ in range(2 + min(self.rows // 8, 200000 // (self.rows * self.width))):
            self.choose(dv_random_below(&self.random, self.n), self.clock + 1)
        if self.block > 1:
            wanted += self.rows // 2 * (self.q - 1)
        if self.depth == 2:
            wanted += wanted * wanted * (self.q - 1) // 4
        wanted = min(wanted, self.capacity)
        self.choose_window(wanted)
        memset(self.heads, 255, 2 * self.capacity * sizeof(int32_t))
        self.listed = 0
        self.work += self.capacity // 8
        left = dv_random_below(&self.random, self.rows)
        for right in range(min(self.rows, wanted)):
            self.list_entry(self.zeros, 1, self.row((left + right) % self.rows))
        for row in range(self.rows if self.block > 1 else 0):
            if self.listed == wanted:
                break
            for other in range(row):
                if self.row_position[other] == self.row_position[row]:
                    for factor in range(1, min(self.q, 1 + wanted - self.listed)):
                        self.list_entry(self.row(row), factor, self.row(other))
        singles = self.listed
        while self.depth == 2 and self.listed < wanted:
            left = dv_random_below(&self.random, singles)
            right = dv_random_below(&self.random, singles)
            self.list_entry(
                self.entries + left * self.width, 1 + dv_random_below(&self.random, self.q - 1),
                self.entries + right * self.width,
            )
