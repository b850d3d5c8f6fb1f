# distverify: every vector level
"""A walk over the information sets of a binary problem.

The tableau has a row for each information column: the one solution that holds this column and
no other information column. Word 0 of a row is its *label*, a linear hash of its logical class: a
non-zero label proves that it counts. The bits of the other words are *slots*, one for each pivot.

Word w of row i is `cells[w * stride + i]`, so that one vector operation serves several rows.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from distverify._kernels.control cimport Arena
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
    dv_popcount,
    dv_random,
    dv_random_below,
    dv_store,
    dv_xor,
)
from distverify._kernels.walk cimport SWAPS_PER_MOVE, Graph, Walk, graph_of

import numpy as np


cdef enum:
    NOWHERE = 0x7fffffff
    MAX_KEY_BITS = 16
    MAX_HALF = 256  # rows on each side of a match


cdef struct Table:
    uint64_t* cells
    Py_ssize_t stride
    int rows


cdef inline Py_ssize_t _stride_for(Py_ssize_t rows) noexcept nogil:
    """An odd number of cache lines, with room for a row of zeros after the last."""
    return (rows // 8 + 1 | 1) * 8


cdef class BinaryWalk(Walk):
    """Depth 0 anneals, depth 1 sums two rows, and depth 2 matches sums of two rows.

    The first information set is random, or else its pivots spread out from the columns `centre`;
    then the pivots of later sets gather round the lightest word.
    Columns are left out once there are `capacity` rows and one of them counts.
    """

    cdef Arena arena
    cdef int columns, check_count, words, capacity
    cdef uint64_t* labels
    cdef Table tableau
    cdef Table units  # the unit syndrome of each check met so far, as a sum of slots
    cdef uint64_t* vacant  # the slots of checks met so far that no column owns
    cdef uint64_t* vector
    cdef uint64_t* current
    cdef uint64_t* masks
    cdef int32_t* order  # the columns placed, then those queued, then the rest
    cdef int32_t* place_of  # the inverse of `order`
    cdef int32_t* check_unit  # one more than the check's row in `units`; 0 until it is met
    cdef int32_t* row_column
    cdef int32_t* slot_column
    cdef int32_t* column_row  # NOWHERE unless the column has a row
    cdef int32_t* hits
    cdef int32_t* support  # of the lightest word of the walk
    cdef int32_t* held  # the support of the current word
    cdef int32_t* keys
    cdef int32_t* heads
    cdef int32_t* entries
    cdef int32_t current_row
    cdef int placed, queued, centre_size, current_weight, next_row, swaps_due
    cdef bint spreads

    def __init__(
        self, checks, logicals, uint64_t seed, int64_t patience, int depth, double temperature,
        int capacity, centre=None,
    ):
        self.columns, self.check_count = checks.columns, checks.rows
        self.capacity = max(1, min(capacity, self.columns))
        self.prepare(checks, self.columns, seed, patience, depth, temperature)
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

    cdef int allocate(self) except -1:
        cdef Py_ssize_t height = self.check_count // 64 + 2, columns = self.columns
        self.tableau.stride = _stride_for(self.capacity)
        self.units.stride = _stride_for(self.check_count)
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
        self.order = <int32_t*>self.arena.take(5 * columns + 4 * longest + 64 * height, 4)
        self.column_row = self.order + columns
        self.place_of = self.column_row + columns
        self.support = self.place_of + columns
        self.held = self.support + columns
        self.row_column = self.held + columns
        self.hits = self.row_column + longest
        self.keys = self.hits + longest
        self.check_unit = self.keys + longest
        self.slot_column = self.check_unit + longest
        if self.depth == 2:
            self.entries = <int32_t*>self.arena.take(3 * MAX_HALF * MAX_HALF // 2, 4)
            self.heads = <int32_t*>self.arena.take(1 << MAX_KEY_BITS, 4)
        return 0

    cdef int hash_labels(self, logicals) except -1:
        cdef int row, entry, column
        cdef uint64_t label
        if logicals is None:
            for column in range(self.columns):
                self.labels[column] = dv_random(&self.random)
            return 0
        cdef Graph graph = graph_of(logicals)
        for row in range(<int>logicals.rows):
            label = dv_random(&self.random)
            for entry in range(graph.starts[row], graph.starts[row + 1]):
                self.labels[graph.indices[entry]] ^= label
        return 0

    cdef void step(self) noexcept nogil:
        if self.is_placing:
            self.place_column()
        elif self.tableau.rows < 2:
            self.budget = 0
        elif self.swaps_due:
            self.swap()
        elif self.depth == 0:
            self.anneal()
        elif self.depth == 1:
            self.sum_rows()
        else:
            self.match_pairs()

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

    # Searches

    cdef void hold_current(self) noexcept nogil:
        self.load(self.current_row, self.current)
        self.held[0] = self.row_column[self.current_row]
        self.current_weight = 1 + self.list_pivots(self.current, self.held + 1)
        self.work += 2 * self.current_weight
        if self.current_weight < self.weight:
            self.offer(&self.current_row, 1)

    cdef int nearby_row(self, const int32_t* support, int weight) noexcept nogil:
        """A row whose column shares a check with this support, as a rule."""
        cdef int column
        for _ in range(4 if self.stays_near() else 0):
            column = self.neighbour(support[dv_random_below(&self.random, weight)])
            if self.column_row[column] != NOWHERE:
                return self.column_row[column]
        return self.random_row()

    cdef void swap(self) noexcept nogil:
        cdef int row
        row = self.nearby_row(self.support, self.weight) if self.spreads else self.random_row()
        self.exchange(row, self.vector, 0)
        self.swaps_due -= 1

    cdef void anneal(self) noexcept nogil:
        """Change the information set around the current word, then perhaps add a row to it."""
        cdef int row, count
        if self.current_weight == 0:
            self.hold_current()
        for _ in range(SWAPS_PER_MOVE):
            row = self.nearby_row(self.held, self.current_weight)
            if row != self.current_row:
                self.exchange(row, self.current, ~<uint64_t>0)
        if self.moves_anchor():
            self.exchange(self.current_row, self.current, 0)
        count = self.find_near(self.current, 0, self.current_weight - 1 + self.slack())
        if count:
            self.exchange(self.hits[dv_random_below(&self.random, count)], self.current, 0)
            self.hold_current()

    cdef void sum_rows(self) noexcept nogil:
        """Lee and Brickell: try one row, and its sum with each later row."""
        cdef int32_t pair[2]
        cdef int index
        pair[0] = self.next_row
        self.next_row += 1
        self.load(pair[0], self.current)
        if 1 + self.count_slots(self.current) < self.weight:
            self.offer(pair, 1)
        for index in range(self.find_near(self.current, self.next_row, self.weight - 2)):
            pair[1] = self.hits[index]
            self.offer(pair, 2)
        if self.next_row == self.tableau.rows:
            self.swaps_due = 2 + min(self.tableau.rows, self.check_count) // 8
            self.next_row = 0

    cdef void read_window(self, int bits) noexcept nogil:
        """Give each row, as its key, its bits in a few random slots."""
        cdef int row, slot, bit, rows = self.tableau.rows
        cdef int32_t* keys = self.keys
        cdef const uint64_t* cells
        memset(keys, 0, rows * sizeof(int32_t))
        for bit in range(bits):
            slot = 64 + dv_random_below(&self.random, self.units.rows)
            cells = self.tableau.cells + (slot >> 6) * self.tableau.stride
            for row in range(rows):
                keys[row] |= <int32_t>(cells[row] >> (slot & 63) & 1) << bit

    cdef void match_pairs(self) noexcept nogil:
        """Stern: sum two rows of each half, wherever the four cancel in a window of slots."""
        cdef int half = min(self.tableau.rows // 2, MAX_HALF), bits = 1, count = 0
        cdef int a, b, entry, weight
        cdef int start = dv_random_below(&self.random, self.tableau.rows - 2 * half + 1)
        cdef int32_t rows[4]
        cdef int32_t* entries = self.entries
        cdef int32_t* heads = self.heads
        cdef const int32_t* keys = self.keys
        cdef const uint64_t* cells
        cdef int64_t compared = 0, allowed = min(4 * half * half, 1000000 // self.words)
        self.swaps_due = 2 + half // 4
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
                    cells = self.tableau.cells + self.tableau.stride
                    for _ in range(1, self.words):
                        weight += dv_popcount(cells[a] ^ cells[b] ^ cells[rows[2]] ^ cells[rows[3]])
                        if weight >= self.weight:
                            break
                        cells += self.tableau.stride
                    else:
                        self.offer(rows, 4)
        self.work += 100 + 4 * half * half + (8 + 2 * self.words) * compared
