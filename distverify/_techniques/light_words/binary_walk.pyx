# distverify: every vector level
"""A walk over the information sets of a binary problem; docs/upper-bounds.md describes it."""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memset

from distverify._base.primitives cimport dv_popcount, dv_random_below
from distverify._techniques.light_words.walk cimport SWAPS_PER_MOVE
from distverify._techniques.light_words.systematic_basis cimport (
    NOWHERE, Basis, count_slots, exchange, find_near, list_pivots, load, offer, place_column,
    random_row,
)

cdef enum:
    MAX_KEY_BITS = 13
    BUCKET = 4
    MAX_HALF = 256  # rows on each side of a match


cdef class BinaryWalk(Basis):
    """Depth 0 anneals, depth 1 sums two rows, and depth 2 matches sums of two rows.

    The first information set is random, or else its pivots spread out from the columns `centre`;
    then the pivots of later sets gather round the lightest word, or if `is_lopsided` keep to the
    centre.
    """

    cdef uint64_t* current
    cdef int32_t* held  # the support of the current word
    cdef int current_weight, next_row, swaps_due
    cdef bint is_lopsided
    # For a match.
    cdef int32_t* slots  # those that have a pivot
    cdef int slot_count, drawn
    cdef uint64_t* keys
    cdef uint64_t* sketches
    cdef uint64_t* table  # the sketches of pairs, in a bucket for each key
    cdef uint16_t* pairs
    cdef uint8_t* fills

    def __init__(self, problem, uint64_t seed, int64_t patience, strategy, int capacity, centre):
        self.prepare(problem.checks, problem.n, seed, patience)
        self.set_up(problem.checks, problem.logicals, capacity, centre)
        self.depth, self.temperature = strategy.depth, strategy.temperature
        self.is_lopsided = strategy.is_lopsided
        self.current = <uint64_t*>self.arena.take(self.check_count // 64 + 2, 8)
        self.held = <int32_t*>self.arena.take(self.columns, 4)
        if self.depth == 2:
            self.slots = <int32_t*>self.arena.take(self.check_count + 1, 4)
            self.keys = <uint64_t*>self.arena.take(2 * self.tableau.stride, 8)
            self.sketches = self.keys + self.tableau.stride
            buckets = min(1 << MAX_KEY_BITS, <int64_t>self.capacity * self.capacity)
            self.table = <uint64_t*>self.arena.take(BUCKET * buckets, 8)
            self.pairs = <uint16_t*>self.arena.take(BUCKET * buckets, 2)
            self.fills = <uint8_t*>self.arena.take(buckets, 1)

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

    cdef int central_row(self) noexcept nogil:
        cdef int row
        for _ in range(16):
            row = self.column_row[self.order[dv_random_below(&self.random, self.centre_size)]]
            if row != NOWHERE:
                return row
        return random_row(self)

    cdef void swap(self) noexcept nogil:
        cdef int row
        if self.is_lopsided:
            row = self.central_row()
        else:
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

    cdef void gather(self, uint64_t* targets, int bits) noexcept nogil:
        """Give each row its bits in the next few slots of a random order."""
        cdef int row, slot, bit, other, rows = self.tableau.rows
        cdef const uint64_t* cells
        memset(targets, 0, rows * sizeof(uint64_t))
        for bit in range(bits):
            other = self.drawn + dv_random_below(&self.random, self.slot_count - self.drawn)
            slot, self.slots[other] = self.slots[other], self.slots[self.drawn]
            self.slots[self.drawn] = slot
            self.drawn += 1
            cells = self.tableau.cells + (slot >> 6) * self.tableau.stride
            for row in range(rows):
                targets[row] |= (cells[row] >> (slot & 63) & 1) << bit
        self.work += bits * (10 + rows // 4)

    cdef void match_pairs(self) noexcept nogil:
        """Stern: sum two rows of each half, wherever the four cancel in a window of slots.

        The sum is worked out only if its *sketch*, 64 further slots, is as light as a record's.
        """
        cdef int half = min(self.tableau.rows // 2, MAX_HALF), bits = 0, sketch_bits, slot
        cdef int32_t row
        cdef int start = dv_random_below(&self.random, self.tableau.rows - 2 * half + 1)
        self.swaps_due = 2 + half // 8
        for row in range(start, start + 2 * half):
            offer(self, &row, 1)
        if self.slot_count == 0:
            for slot in range(64, 64 + self.units.rows):
                self.slots[self.slot_count] = slot
                self.slot_count += not self.vacant[slot >> 6] >> (slot & 63) & 1
        while BUCKET << bits < half * half // 2 and bits < min(MAX_KEY_BITS, self.slot_count // 4):
            bits += 1
        self.drawn, sketch_bits = 0, min(64, self.slot_count - bits)
        self.gather(self.keys, bits)
        self.gather(self.sketches, sketch_bits)
        self.store_pairs(start, half, bits)
        cdef double usual = <double>sketch_bits * self.weight / max(self.slot_count, 1)
        self.probe_pairs(start + half, half, <int>(usual + sqrt(usual)))
        self.work += 100 + 2 * half * (half + self.words)

    cdef void store_pairs(self, int start, int half, int bits) noexcept nogil:
        """A full bucket loses its oldest pair."""
        cdef int a, b
        cdef uint64_t key, place
        cdef const uint64_t* keys = self.keys
        cdef const uint64_t* sketches = self.sketches
        cdef uint64_t* table = self.table
        cdef uint16_t* pairs = self.pairs
        cdef uint8_t* fills = self.fills
        memset(fills, 0, 1 << bits)
        for a in range(start, start + half):
            for b in range(start, a):
                key = keys[a] ^ keys[b]
                place = BUCKET * key + fills[key] % BUCKET
                fills[key] += 1
                table[place] = sketches[a] ^ sketches[b]
                pairs[place] = (a - start) * MAX_HALF + b - start

    cdef void probe_pairs(self, int start, int half, int limit) noexcept nogil:
        cdef int a, b, slot, lightest
        cdef uint64_t sketch, key
        cdef const uint64_t* keys = self.keys
        cdef const uint64_t* sketches = self.sketches
        cdef const uint64_t* table = self.table
        # Sparse rows mostly share a key and a sketch, and must not make the step long.
        cdef int64_t allowed = self.work + min(8 * half * half, 1000000)
        for a in range(start, start + half):
            for b in range(start, a):
                key, sketch, lightest = keys[a] ^ keys[b], sketches[a] ^ sketches[b], 64
                for slot in range(BUCKET):
                    lightest = min(lightest, dv_popcount(table[BUCKET * key + slot] ^ sketch))
                if lightest <= limit:
                    self.try_bucket(a, b, start - half, limit)
            if self.work > allowed:
                return

    cdef void try_bucket(self, int a, int b, int start, int limit) noexcept nogil:
        cdef uint64_t key = self.keys[a] ^ self.keys[b]
        cdef uint64_t sketch = self.sketches[a] ^ self.sketches[b]
        cdef int32_t rows[4]
        cdef uint64_t place
        self.work += 10
        for place in range(BUCKET * key, BUCKET * key + min(<int>self.fills[key], <int>BUCKET)):
            if dv_popcount(self.table[place] ^ sketch) <= limit:
                rows[0], rows[1] = a, b
                rows[2] = start + self.pairs[place] // MAX_HALF
                rows[3] = start + self.pairs[place] % MAX_HALF
                offer(self, rows, 4)
                self.work += 10 + 4 * self.words
