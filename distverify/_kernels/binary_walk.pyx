# distverify: every vector level
"""A walk over the information sets of a binary problem.

The tableau has a row for each information column: the one solution that holds this column and
no other information column. Its bits are *slots*, each owned by a pivot column. A last word holds
its *label*, a linear hash of its logical class; a non-zero label proves that the word counts.

Word w of row i is `cells[w * stride + i]`, so that one vector operation serves several rows.
"""

from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from distverify._kernels.control cimport Arena, Control
from distverify._kernels.primitives cimport (
    DV_LANE_WORDS,
    dv_add,
    dv_and,
    dv_any_less,
    dv_broadcast,
    dv_count_bits,
    dv_lane,
    dv_load,
    dv_lowest_bit,
    dv_meets,
    dv_mix,
    dv_popcount,
    dv_random,
    dv_random_below,
    dv_store,
    dv_xor,
)

import numpy as np


cdef extern from "system.h" nogil:
    double dv_seconds()

cdef enum:
    NOWHERE = 0x7fffffff
    MAX_KEY_BITS = 16
    MAX_LIST = 1 << 15
    # Work is counted in units of very roughly a nanosecond.
    WORK_BETWEEN_POLLS = 20000


cdef struct Table:
    uint64_t* cells
    Py_ssize_t stride
    int rows


cdef struct Graph:
    const int32_t* starts
    const int32_t* indices


cdef inline Py_ssize_t _stride_for(Py_ssize_t rows) noexcept nogil:
    """An odd number of cache lines, with room for a row of zeros after the last."""
    return (rows // 8 + 1 | 1) * 8


cdef Graph _graph_of(matrix):
    cdef const int32_t[::1] starts = matrix.starts, indices = matrix.indices
    if indices.shape[0] == 0:
        return Graph(&starts[0], NULL)
    return Graph(&starts[0], &indices[0])


cdef inline int _random_neighbour(Graph graph, int node, uint64_t* random) noexcept nogil:
    cdef int degree = graph.starts[node + 1] - graph.starts[node]
    if degree == 0:
        return -1
    return graph.indices[graph.starts[node] + dv_random_below(random, degree)]


cdef class BinaryWalk:
    """Runs one episode at a time: `begin` plans it, and `advance` carries it on."""

    cdef Arena arena
    cdef object checks
    cdef Graph columns_of, checks_of
    cdef int columns, check_count, words, capacity
    cdef uint64_t random
    cdef uint64_t* labels
    cdef Table tableau
    cdef Table units  # each check's unit syndrome, as a sum of slots
    cdef uint64_t* vacant  # the slots that no column owns yet
    cdef uint64_t* vector
    cdef uint64_t* current
    cdef uint64_t* masks
    cdef int32_t* order
    cdef int32_t* row_column
    cdef int32_t* slot_column
    cdef int32_t* column_row  # NOWHERE unless the column has a row
    cdef int32_t* hits
    cdef int32_t* support  # of the lightest word of the episode
    cdef int32_t* held  # the support of the current word
    cdef int32_t* keys
    cdef int32_t* heads
    cdef int32_t* entries
    cdef int32_t current_row
    cdef int placed, current_weight, next_row, depth, swaps
    cdef double temperature, locality
    cdef int64_t work, budget, patience
    cdef readonly int weight

    def __cinit__(self, checks, logicals, int capacity, uint64_t seed):
        """At most `capacity` rows are kept: those of the first columns of the order."""
        self.checks = checks
        self.columns_of, self.checks_of = _graph_of(checks), _graph_of(checks.transposed)
        self.columns, self.check_count = checks.columns, checks.rows
        self.words = self.check_count // 64 + 1
        self.capacity = max(1, min(capacity, self.columns))
        self.random = dv_mix(seed)
        self.weight = self.columns + 1
        self.placed = self.columns
        self.allocate()
        self.hash_labels(logicals)

    cdef int allocate(self) except -1:
        cdef Py_ssize_t height = self.words + 1, columns = self.columns
        self.tableau.stride = _stride_for(self.capacity)
        self.units.stride = _stride_for(self.check_count)
        self.units.rows = self.check_count
        cdef Py_ssize_t longest = max(self.tableau.stride, self.units.stride)
        self.arena = Arena()
        self.tableau.cells = <uint64_t*>self.arena.take(
            (self.tableau.stride + self.units.stride + 3) * height + longest + columns, 8
        )
        self.units.cells = self.tableau.cells + self.tableau.stride * height
        self.masks = self.units.cells + self.units.stride * height
        self.vacant = self.masks + longest
        self.vector = self.vacant + height
        self.current = self.vector + height
        self.labels = self.current + height
        self.order = <int32_t*>self.arena.take(4 * columns + 3 * longest + 64 * self.words, 4)
        self.column_row = self.order + columns
        self.support = self.column_row + columns
        self.held = self.support + columns
        self.row_column = self.held + columns
        self.hits = self.row_column + longest
        self.keys = self.hits + longest
        self.slot_column = self.keys + longest
        return 0

    cdef int hash_labels(self, logicals) except -1:
        cdef int row, entry, column
        cdef uint64_t label
        if logicals is None:
            for column in range(self.columns):
                self.labels[column] = dv_random(&self.random)
            return 0
        cdef Graph graph = _graph_of(logicals)
        for row in range(<int>logicals.rows):
            label = dv_random(&self.random)
            for entry in range(graph.starts[row], graph.starts[row + 1]):
                self.labels[graph.indices[entry]] ^= label
        return 0

    def begin(
        self, const int32_t[::1] first, int64_t patience, int depth, double temperature=0,
        double locality=0, int swaps=2,
    ):
        """Plan an episode, which ends after `patience` work without a lighter word.

        Pivots are sought among the distinct columns `first`, if given, and then at random.
        Depth 0 anneals; depth 1 sums two rows, and depth 2 matches sums of two rows.
        """
        cdef int index, column, count = 0 if first is None else first.shape[0]
        cdef int fixed = count
        if depth == 2 and self.heads == NULL:
            self.entries = <int32_t*>self.arena.take(3 * MAX_LIST, 4)
            self.heads = <int32_t*>self.arena.take(1 << MAX_KEY_BITS, 4)
        memset(self.column_row, 0, self.columns * sizeof(int32_t))
        for index in range(count):
            self.order[index] = first[index]
            self.column_row[first[index]] = 1
        for column in range(self.columns):
            if not self.column_row[column]:
                index = fixed + dv_random_below(&self.random, count - fixed + 1)
                self.order[count] = self.order[index]
                self.order[index] = column
                count += 1
            self.column_row[column] = NOWHERE
        self.depth, self.temperature, self.locality = depth, temperature, locality
        self.swaps = swaps
        self.patience = self.budget = patience
        self.work = self.placed = self.next_row = 0
        self.current_row = -1
        self.weight = self.columns + 1

    def advance(self, double seconds, Control control not None):
        """Work for about this long; return whether the episode has ended."""
        cdef double deadline = dv_seconds() + seconds
        cdef int64_t next_poll = self.work + WORK_BETWEEN_POLLS
        cdef bint is_over = False
        with nogil:
            while True:
                if self.placed < self.columns:
                    self.place_column()
                elif self.work >= self.budget or self.current_row < 0 or self.tableau.rows < 2:
                    is_over = True
                    break
                elif self.depth == 0:
                    self.anneal()
                elif self.depth == 1:
                    self.sum_rows()
                else:
                    self.match_pairs()
                if self.work >= next_poll:
                    if control.stopped() or dv_seconds() >= deadline:
                        break
                    next_poll = self.work + WORK_BETWEEN_POLLS
        control.check()
        return is_over

    def word(self):
        """The lightest word of the episode, or None."""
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
        for w in range(self.words + 1):
            vector[w] = self.tableau.cells[w * self.tableau.stride + row]

    cdef inline int count_slots(self, const uint64_t* vector) noexcept nogil:
        cdef int w, count = 0
        for w in range(self.words):
            count += dv_popcount(vector[w])
        return count

    cdef int list_pivots(self, const uint64_t* vector, int32_t* columns) noexcept nogil:
        cdef int w, count = 0
        cdef uint64_t bits
        for w in range(self.words):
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
        if self.patience:
            self.budget = self.work + self.patience

    cdef void offer(self, const int32_t* rows, int count) noexcept nogil:
        """Keep the sum of these distinct rows (four at most), if it counts and is lighter."""
        cdef int32_t columns[4]
        cdef int index, w
        cdef uint64_t label = 0
        for index in range(count):
            label ^= self.tableau.cells[self.words * self.tableau.stride + rows[index]]
        if label == 0:
            return
        for w in range(self.words):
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
            total = dv_count_bits(dv_xor(dv_load(cells + start), dv_broadcast(target[0])))
            for w in range(1, words):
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
                        & (cells[words * stride + row] != target[words])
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
        for w in range(self.words + 1):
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
        for w in range(self.words + 1):
            self.tableau.cells[w * self.tableau.stride + row] = self.vector[w]

    cdef void clear(self) noexcept nogil:
        cdef int check
        cdef Py_ssize_t height = (self.words + 1) * sizeof(uint64_t)
        memset(self.units.cells, 0, self.units.stride * height)
        memset(self.vacant, 255, height)
        for check in range(self.check_count):
            self.units.cells[(check >> 6) * self.units.stride + check] = (
                <uint64_t>1 << (check & 63)
            )
        self.tableau.rows = 0

    cdef void place_column(self) noexcept nogil:
        """Make the next column a pivot if it is independent, and a row if not."""
        cdef int32_t column = self.order[self.placed]
        cdef int w, entry, slot, row
        cdef int start = self.checks_of.starts[column], stop = self.checks_of.starts[column + 1]
        cdef uint64_t total
        cdef const uint64_t* cells
        if self.placed == 0:
            self.clear()
        self.placed += 1
        self.work += 20 + (stop - start + 2) * self.words
        if self.patience:
            self.budget = self.work + self.patience
        for w in range(self.words + 1):
            total = 0
            cells = self.units.cells + w * self.units.stride
            for entry in range(start, stop):
                total ^= cells[self.checks_of.indices[entry]]
            self.vector[w] = total
        self.vector[self.words] ^= self.labels[column]
        for w in range(self.words):
            if self.vector[w] & self.vacant[w]:
                slot = 64 * w + dv_lowest_bit(self.vector[w] & self.vacant[w])
                self.vacant[w] ^= <uint64_t>1 << (slot & 63)
                self.slot_column[slot] = column
                self.eliminate(&self.units, slot)
                return
        row = min(self.tableau.rows, self.capacity - 1)
        if self.vector[self.words] and 1 + self.count_slots(self.vector) < self.weight:
            self.keep(&column, 1)
            self.current_row, self.current_weight = row, 0
            if row < self.tableau.rows:
                self.column_row[self.row_column[row]] = NOWHERE
        elif row < self.tableau.rows:
            return
        self.store(row)
        self.tableau.rows = row + 1
        self.row_column[row], self.column_row[column] = column, row

    cdef void exchange(self, int row, const uint64_t* among, uint64_t invert) noexcept nogil:
        """Swap the row's column with a random one of its pivots within `among ^ invert`."""
        cdef int w, slot, leaving, rank = 0
        cdef uint64_t bits = 0
        self.load(row, self.vector)
        self.work += 30 + 3 * self.words
        for w in range(self.words):
            rank += dv_popcount(self.vector[w] & (among[w] ^ invert))
        if rank == 0:
            return
        rank = dv_random_below(&self.random, rank)
        for w in range(self.words):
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

    cdef inline double uniform(self) noexcept nogil:
        return ((dv_random(&self.random) >> 11) + 1) / 9007199254740992.0

    cdef void shuffle(self, int swaps) noexcept nogil:
        for _ in range(swaps):
            self.exchange(self.random_row(), self.vector, 0)

    # Searches

    cdef void hold_current(self) noexcept nogil:
        self.load(self.current_row, self.current)
        self.held[0] = self.row_column[self.current_row]
        self.current_weight = 1 + self.list_pivots(self.current, self.held + 1)
        self.work += 2 * self.current_weight
        if self.current_weight < self.weight:
            self.offer(&self.current_row, 1)

    cdef int nearby_row(self) noexcept nogil:
        """A row whose column shares a check with the current word, if one is soon met."""
        cdef int column, check
        for _ in range(4):
            column = self.held[dv_random_below(&self.random, self.current_weight)]
            check = _random_neighbour(self.checks_of, column, &self.random)
            if check >= 0:
                column = _random_neighbour(self.columns_of, check, &self.random)
                if self.column_row[column] != NOWHERE:
                    return self.column_row[column]
        return self.random_row()

    cdef void anneal(self) noexcept nogil:
        """Change the information set around the current word, then perhaps add a row to it."""
        cdef int row, count, slack
        if self.current_weight == 0:
            self.hold_current()
        for _ in range(self.swaps):
            row = self.nearby_row() if self.uniform() <= self.locality else self.random_row()
            if row != self.current_row:
                self.exchange(row, self.current, ~<uint64_t>0)
        if dv_random_below(&self.random, 8) == 0:
            # No row can remove the word's own information column, so that role moves on.
            self.exchange(self.current_row, self.current, 0)
        slack = <int>(-self.temperature * log(self.uniform()))
        count = self.find_near(self.current, 0, self.current_weight - 1 + slack)
        if count:
            self.exchange(self.hits[dv_random_below(&self.random, count)], self.current, 0)
            self.hold_current()

    cdef void sum_rows(self) noexcept nogil:
        """Lee and Brickell: try one row, and its sum with each later row."""
        cdef int32_t pair[2]
        cdef int index
        if self.next_row == self.tableau.rows:
            self.shuffle(2 + min(self.tableau.rows, self.check_count) // 8)
            self.next_row = 0
        pair[0] = self.next_row
        self.next_row += 1
        self.load(pair[0], self.current)
        if 1 + self.count_slots(self.current) < self.weight:
            self.offer(pair, 1)
        for index in range(self.find_near(self.current, self.next_row, self.weight - 2)):
            pair[1] = self.hits[index]
            self.offer(pair, 2)

    cdef void read_window(self, int bits) noexcept nogil:
        """Give each row, as its key, its bits in a few random slots."""
        cdef int row, slot, bit, rows = self.tableau.rows
        cdef int32_t* keys = self.keys
        cdef const uint64_t* cells
        memset(keys, 0, rows * sizeof(int32_t))
        for bit in range(bits):
            slot = dv_random_below(&self.random, max(self.check_count, 1))
            cells = self.tableau.cells + (slot >> 6) * self.tableau.stride
            for row in range(rows):
                keys[row] |= <int32_t>(cells[row] >> (slot & 63) & 1) << bit

    cdef void match_pairs(self) noexcept nogil:
        """Stern: sum two rows of each half, wherever the four cancel in a window of slots."""
        cdef int half = min(self.tableau.rows // 2, 256), bits = 1, count = 0
        cdef int a, b, w, entry, weight
        cdef int start = dv_random_below(&self.random, self.tableau.rows - 2 * half + 1)
        cdef int32_t rows[4]
        cdef int32_t* entries = self.entries
        cdef int32_t* heads = self.heads
        cdef const int32_t* keys = self.keys
        cdef const uint64_t* cells
        cdef int64_t compared = 0, allowed = 4 * half * half
        self.shuffle(2 + half // 4)
        for a in range(start, start + 2 * half):
            rows[0] = a
            self.offer(rows, 1)
        while 1 << bits < half * half and bits < MAX_KEY_BITS:
            bits += 1
        self.read_window(bits)
        memset(heads, 255, sizeof(int32_t) << bits)
        for a in range(start, start + half):
            for b in range(start, a):
                entries[count], entries[count + 1] = a, b
                entries[count + 2] = heads[keys[a] ^ keys[b]]
                heads[keys[a] ^ keys[b]] = count
                count += 3
        for a in range(start + half, start + 2 * half):
            for b in range(start + half, a):
                entry = heads[keys[a] ^ keys[b]]
                # Sparse rows mostly share a key, and must not make a step quadratic in the list.
                while entry >= 0 and compared < allowed:
                    rows[0], rows[1], rows[2], rows[3] = a, b, entries[entry], entries[entry + 1]
                    entry = entries[entry + 2]
                    compared += 1
                    weight = 4
                    cells = self.tableau.cells
                    for w in range(self.words):
                        weight += dv_popcount(cells[a] ^ cells[b] ^ cells[rows[2]] ^ cells[rows[3]])
                        if weight >= self.weight:
                            break
                        cells += self.tableau.stride
                    else:
                        self.offer(rows, 4)
        self.work += 100 + 4 * half * half + 12 * compared
