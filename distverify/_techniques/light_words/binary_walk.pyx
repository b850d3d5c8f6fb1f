# distverify: every vector level
"""A walk over the information sets of a binary problem; docs/upper-bounds.md describes it."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from distverify._base.primitives cimport dv_popcount, dv_random_below
from distverify._techniques.light_words.walk cimport SWAPS_PER_MOVE
from distverify._techniques.light_words.systematic_basis cimport (
    NOWHERE, Basis, count_slots, exchange, find_near, list_pivots, load, offer, place_column,
    random_row,
)

cdef enum:
    MAX_KEY_BITS = 16
    MAX_HALF = 256  # rows on each side of a match


cdef class BinaryWalk(Basis):
    """Depth 0 anneals, depth 1 sums two rows, and depth 2 matches sums of two rows.

    The first information set is random, or else its pivots spread out from the columns `centre`;
    then the pivots of later sets gather round the lightest word.
    """

    cdef uint64_t* current
    cdef int32_t* held  # the support of the current word
    cdef int current_weight, next_row, swaps_due
    # The hash table of a match.
    cdef int32_t* keys
    cdef int32_t* heads
    cdef int32_t* entries

    def __init__(
        self, checks, logicals, uint64_t seed, int64_t patience, int depth, double temperature,
        int capacity, centre=None,
    ):
        self.prepare(checks, checks.columns, seed, patience, depth, temperature)
        self.set_up(checks, logicals, capacity, centre)
        self.current = <uint64_t*>self.arena.take(self.check_count // 64 + 2, 8)
        self.held = <int32_t*>self.arena.take(self.columns, 4)
        if depth == 2:
            self.keys = <int32_t*>self.arena.take(self.tableau.stride, 4)
            self.entries = <int32_t*>self.arena.take(3 * MAX_HALF * MAX_HALF // 2, 4)
            self.heads = <int32_t*>self.arena.take(1 << MAX_KEY_BITS, 4)

    cdef void step(self) noexcept nogil:
        if self.is_placing:
            place_column(self)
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

    cdef void hold_current(self) noexcept nogil:
        load(self, self.current_row, self.current)
        self.held[0] = self.row_column[self.current_row]
        self.current_weight = 1 + list_pivots(self, self.current, self.held + 1)
        self.work += 2 * self.current_weight
        if self.current_weight < self.weight:
            offer(self, &self.current_row, 1)

    cdef int nearby_row(self, const int32_t* support, int weight) noexcept nogil:
        """A row whose column shares a check with this support, as a rule."""
        cdef int column
        for _ in range(4 if self.stays_near() else 0):
            column = self.neighbour(support[dv_random_below(&self.random, weight)])
            if self.column_row[column] != NOWHERE:
                return self.column_row[column]
        return random_row(self)

    cdef void swap(self) noexcept nogil:
        cdef int row
        row = self.nearby_row(self.support, self.weight) if self.spreads else random_row(self)
        exchange(self, row, self.vector, 0)
        self.swaps_due -= 1

    cdef void anneal(self) noexcept nogil:
        """Change the information set around the current word, then perhaps add a row to it."""
        cdef int row, count
        if self.current_weight == 0:
            self.hold_current()
        for _ in range(SWAPS_PER_MOVE):
            row = self.nearby_row(self.held, self.current_weight)
            if row != self.current_row:
                exchange(self, row, self.current, ~<uint64_t>0)
        if self.moves_anchor():
            exchange(self, self.current_row, self.current, 0)
        count = find_near(self, self.current, 0, self.current_weight - 1 + self.slack())
        if count:
            exchange(self, self.hits[dv_random_below(&self.random, count)], self.current, 0)
            self.hold_current()

    cdef void sum_rows(self) noexcept nogil:
        """Lee and Brickell: try one row, and its sum with each later row."""
        cdef int32_t pair[2]
        cdef int index
        pair[0] = self.next_row
        self.next_row += 1
        load(self, pair[0], self.current)
        if 1 + count_slots(self, self.current) < self.weight:
            offer(self, pair, 1)
        for index in range(find_near(self, self.current, self.next_row, self.weight - 2)):
            pair[1] = self.hits[index]
            offer(self, pair, 2)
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
            offer(self, rows, 1)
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
                        offer(self, rows, 4)
        self.work += 100 + 4 * half * half + (8 + 2 * self.words) * compared
