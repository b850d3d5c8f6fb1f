# distverify: every vector level
"""Matches the syndromes of two halves of a window by hash: the inner loop of MB and PB."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control, poll
from distverify._techniques.windows.moves cimport (
    Finds, Layout, Moves, packed_add, packed_negate, packed_scale, packed_weight,
)
from distverify._base.primitives cimport dv_lowest_bit, dv_random, dv_random_below

cdef enum:
    POLL_INTERVAL = 1 << 16
    MARK_BITS = 4  # the bit map has 2^4 bits to a bucket
    BATCH = 128
    GO_ON = 0
    FOUND = 1
    STOPPED = 2


cdef struct Step:
    uint64_t key  # a linear hash of the syndrome
    uint64_t sketch  # the first word of the outside section
    int32_t move
    int32_t following  # the first step of the next position


cdef struct Half:
    Step* steps
    int32_t count
    int32_t radius
    bint is_normalised  # whether its first move is taken up to scalars
    int32_t* chosen


cdef struct Entry:
    uint64_t key
    uint64_t sketch
    uint32_t link  # the entry before it in its bucket; entries count from 1
    int32_t weight


cdef struct Probe:
    uint64_t key
    uint64_t sketch
    int32_t move  # its last; the others are in a row of `prefixes`
    int32_t prefix
    int32_t weight
    uint32_t entry


def table_bytes(capacity, radius):
    """A ceiling on the memory of a Matcher's table."""
    return (capacity + 2) * (sizeof(Entry) + 4 * radius + 2 * (4 + (1 << MARK_BITS) // 8))


def scratch_bytes(moves, columns, radius):
    """A ceiling on the rest of its memory: steps, keys, the queue, found words and headers."""
    queue = BATCH * (2 * (sizeof(Probe) + sizeof(Entry) + 4) + 4 * radius)
    return moves * (sizeof(Step) + 8) + queue + 80 * columns + 6000


cdef inline uint64_t _scatter(uint64_t key) noexcept nogil:
    return (key ^ key >> 29) * 0x9e3779b97f4a7c15ULL


cdef inline uint64_t _part_of(uint64_t key, uint64_t parts) noexcept nogil:
    return ((key ^ key >> 31) * 0xbf58476d1ce4e5b9ULL >> 32) * parts >> 32


cdef class Matcher:
    """A table of `capacity` vectors of at most `radius` moves. For one thread."""

    cdef Arena arena
    cdef Moves moves
    cdef Finds finds
    cdef Control control
    cdef Layout layout
    cdef Half stored, probing
    cdef Step* steps
    cdef uint64_t* keys  # of each move, and then of the offset
    cdef Entry* entries
    cdef int32_t* entry_moves
    cdef uint32_t* buckets
    cdef uint8_t* marks
    cdef int32_t* chosen  # the probing moves, the stored ones, and room to join them
    cdef int32_t* prefixes
    cdef Probe queue[2 * BATCH]
    cdef Entry fetched[2 * BATCH]
    cdef int32_t active[2 * BATCH]
    cdef int32_t queued, prefix_count
    cdef uint32_t capacity, size
    cdef int bucket_bits, radius
    cdef Py_ssize_t cut
    cdef uint64_t part, parts
    cdef int64_t work, next_poll

    def __init__(self, Moves moves not None, int radius, uint32_t capacity, Control control):
        self.arena = Arena()
        self.moves, self.layout = moves, moves.layout
        self.radius, self.capacity = radius, max(capacity, 1)
        self.stored.radius, self.probing.radius = radius // 2, radius - radius // 2
        # One half may be scaled at will; the choice keeps the larger list short.
        self.stored.is_normalised = not moves.has_syndrome and radius % 2 == 0
        self.probing.is_normalised = not moves.has_syndrome and radius % 2 == 1
        self.bucket_bits = (<object>self.capacity).bit_length()
        self.entries = <Entry*>self.arena.take(<size_t>self.capacity + 1, sizeof(Entry))
        self.entry_moves = <int32_t*>self.arena.take(
            <size_t>self.capacity + 1, 4 * self.stored.radius
        )
        self.buckets = <uint32_t*>self.arena.take((<size_t>1) << self.bucket_bits, 4)
        self.marks = <uint8_t*>self.arena.take((<size_t>1) << (self.bucket_bits + MARK_BITS - 3), 1)
        self.steps = <Step*>self.arena.take(moves.count, sizeof(Step))
        self.chosen = <int32_t*>self.arena.take((3 + BATCH) * radius, 4)
        self.prefixes = self.chosen + 3 * radius
        self.entries[0].weight = 1 << 30
        self.probing.chosen, self.stored.chosen = self.chosen, self.chosen + radius
        self.keys = <uint64_t*>self.arena.take(moves.count + 1, 8)
        self._hash_syndromes(control)

    cdef int _hash_syndromes(self, Control control) except -1:
        """Keep the first word of a syndrome, and add a random image of each later digit."""
        cdef const Layout* layout = &self.layout
        cdef Py_ssize_t words = self.moves.outside_start, row, k
        cdef Py_ssize_t offset_row = self.moves.variable_count * layout.m
        cdef int place, digit, bits = layout.digit_bits, digits = layout.symbols * layout.m
        cdef uint64_t rest, image, state = 0
        cdef const uint64_t* vector
        cdef Arena scratch = Arena()
        cdef uint64_t* images = <uint64_t*>scratch.take(words * digits, 8)
        cdef uint64_t* keys = <uint64_t*>scratch.take(offset_row + 1, 8)  # of the basis
        with nogil:
            for k in range(digits, words * digits):
                if layout.p == 2:
                    images[k] = dv_random(&state)
                    continue
                for place in range(digits):
                    images[k] |= <uint64_t>dv_random_below(&state, layout.p) << (place * bits)
            for row in range(offset_row + 1):
                if row % 256 == 255 and control.stopped():
                    break
                vector = self.moves.basis + row * self.moves.words
                keys[row] = vector[0] if words else 0
                for k in range(1, words):
                    rest = vector[k]
                    while rest:
                        place = dv_lowest_bit(rest) // bits
                        digit = <int>(rest >> (place * bits) & ((1 << bits) - 1))
                        rest ^= <uint64_t>digit << (place * bits)
                        image = packed_scale(layout, images[k * digits + place], digit)
                        keys[row] = packed_add(layout, keys[row], image)
        self.keys[self.moves.count] = keys[offset_row]
        return self.moves.extend(keys, 1, self.keys, control)

    cdef void _list_steps(self, Half* half, Step* steps, Py_ssize_t cut) noexcept nogil:
        """Half of a circle whose length is rounded up to even, from `cut`."""
        cdef Py_ssize_t length = (self.moves.positions + 1) // 2, index, position
        cdef int32_t move, following
        cdef Step* step
        half.steps, half.count = steps, 0
        for index in range(length):
            position = (cut + index) % (2 * length)
            if position == self.moves.positions:
                continue
            following = half.count + self.moves.starts[position + 1] - self.moves.starts[position]
            for move in range(self.moves.starts[position], self.moves.starts[position + 1]):
                step = steps + half.count
                step.key, step.move, step.following = self.keys[move], move, following
                step.sketch = self.moves.vectors[move * self.moves.words + self.moves.outside_start]
                if half == &self.stored:
                    step.key = packed_negate(&self.layout, step.key)
                    step.sketch = packed_negate(&self.layout, step.sketch)
                half.count += 1

    cdef inline bint _is_skipped(self, const Half* half, int weight, int32_t move) noexcept nogil:
        return (
            weight == 0 and half.is_normalised
            and move >= self.moves.leading_ends[self.moves.position_of[move]]
        )

    cdef inline bint _must_stop(self) noexcept nogil:
        return poll(self.control, self.work, &self.next_poll, POLL_INTERVAL)

    cdef int _store(self, uint64_t key, uint64_t sketch, int weight) except -1 nogil:
        cdef int status, index
        if self.size == self.capacity:
            # Equal syndromes can overfill any share of the hash values.
            status = self._match_table()
            if status:
                return status
        self.size += 1
        self.entries[self.size].key, self.entries[self.size].sketch = key, sketch
        self.entries[self.size].weight = weight
        for index in range(weight):
            self.entry_moves[<size_t>self.size * self.stored.radius + index] = (
                self.stored.chosen[index]
            )
        return GO_ON

    cdef int _fill(self, int32_t first, uint64_t key, uint64_t sketch, int weight) except -1 nogil:
        """Store every extension of a vector of this weight."""
        cdef const Step* step
        cdef int32_t index
        cdef uint64_t next_key, next_sketch
        cdef int status = GO_ON
        self.work += self.stored.count - first
        if self._must_stop():
            return STOPPED
        for index in range(first, self.stored.count):
            step = self.stored.steps + index
            if self._is_skipped(&self.stored, weight, step.move):
                continue
            self.stored.chosen[weight] = step.move
            next_key = packed_add(&self.layout, key, step.key)
            next_sketch = packed_add(&self.layout, sketch, step.sketch)
            if _part_of(next_key, self.parts) == self.part:
                status = self._store(next_key, next_sketch, weight + 1)
            if not status and weight + 1 < self.stored.radius:
                status = self._fill(step.following, next_key, next_sketch, weight + 1)
            if status:
                break
        return status

    cdef int _confirm(self, const Probe* probe, int stored_weight) except -1 nogil:
        cdef int32_t* chosen = self.chosen + 2 * self.radius
        memcpy(chosen, self.prefixes + probe.prefix * self.radius, 4 * probe.weight)
        if probe.weight:
            chosen[probe.weight - 1] = probe.move
        memcpy(
            chosen + probe.weight, self.entry_moves + <size_t>probe.entry * self.stored.radius,
            4 * stored_weight,
        )
        if self.finds.listing and self._is_repeat(chosen, probe.weight, stored_weight):
            return GO_ON
        return self.finds.confirm(chosen, probe.weight + stored_weight)

    cdef bint _is_repeat(self, const int32_t* moves, int probed, int stored) noexcept nogil:
        """Whether an earlier cut meets this word too, or this one a multiple that stands for it."""
        cdef Py_ssize_t half = (self.moves.positions + 1) // 2, cut, offset
        cdef int index, inside, weight = probed + stored
        # Where the half that may be scaled is empty, the other one is scaled instead.
        if not self.moves.has_syndrome and weight and (probed == 0 or stored == 0):
            if moves[0] >= self.moves.leading_ends[self.moves.position_of[moves[0]]]:
                return True
        for cut in range(self.cut):
            inside = 0
            for index in range(weight):
                offset = self.moves.position_of[moves[index]] - cut
                inside += 0 <= offset < half or offset < -half
            if inside <= self.stored.radius and weight - inside <= self.probing.radius:
                return True
        return False

    cdef int _look_up(self) except -1 nogil:
        """Walk the buckets of all queued probes in step, so that their cache misses overlap."""
        cdef Layout layout = self.layout
        cdef Probe* queue = self.queue
        cdef const Entry* entries = self.entries
        cdef const Entry* entry
        cdef Probe* probe
        cdef int32_t* active = self.active
        cdef int32_t index, kept, count = self.queued
        cdef int weight, limit = self.finds.limit, shift = 64 - self.bucket_bits
        self.queued = self.prefix_count = 0
        for index in range(count):
            # Entry 0 is a blank that is too heavy to match, and ends every chain.
            queue[index].entry = self.buckets[_scatter(queue[index].key) >> shift]
            active[index] = index
        while count:
            self.work += count
            if self._must_stop():
                return STOPPED
            for index in range(count):
                self.fetched[index] = entries[queue[active[index]].entry]
            kept = 0
            for index in range(count):
                probe, entry = queue + active[index], self.fetched + index
                weight = packed_weight(&layout, entry.sketch ^ probe.sketch)
                weight += probe.weight + entry.weight
                if (entry.key ^ probe.key) | (weight > limit) == 0:
                    if self._confirm(probe, entry.weight):
                        return FOUND
                probe.entry = entry.link
                active[kept] = active[index]
                kept += entry.link != 0
            count = kept
        return GO_ON

    cdef inline int _probe_next(
        self, int32_t first, uint64_t key, uint64_t sketch, int weight
    ) except -1 nogil:
        """Queue each extension by one move that the bit map does not rule out."""
        cdef Layout layout = self.layout
        cdef const Step* steps = self.probing.steps
        cdef const uint8_t* marks = self.marks
        cdef int32_t* marked = self.active
        cdef const Step* step
        cdef int32_t index, count, last
        cdef int status, shift = 64 - self.bucket_bits - MARK_BITS
        cdef uint64_t next_key, mark, part = self.part, parts = self.parts
        self.work += self.probing.count - first
        while first < self.probing.count:
            count, last = 0, min(first + BATCH, self.probing.count)
            if parts == 1:
                for index in range(first, last):
                    mark = _scatter(packed_add(&layout, key, steps[index].key)) >> shift
                    marked[count] = index
                    count += marks[mark >> 3] >> (mark & 7) & 1
            else:
                for index in range(first, last):
                    next_key = packed_add(&layout, key, steps[index].key)
                    marked[count] = index
                    count += _part_of(next_key, parts) == part
            first = last
            if count == 0:
                continue
            for index in range(weight):
                self.prefixes[self.prefix_count * self.radius + index] = self.chosen[index]
            for index in range(count):
                step = steps + marked[index]
                self.queue[self.queued] = Probe(
                    packed_add(&layout, key, step.key), packed_add(&layout, sketch, step.sketch),
                    step.move, self.prefix_count, weight + 1, 0,
                )
                self.queued += not self._is_skipped(&self.probing, weight, step.move)
            self.prefix_count += 1
            if self.queued >= BATCH or self.prefix_count == BATCH:
                status = self._look_up()
                if status:
                    return status
        return GO_ON

    cdef int _probe(self, int32_t first, uint64_t key, uint64_t sketch, int weight) except -1 nogil:
        """Look up every extension of a vector of this weight."""
        cdef const Step* step
        cdef int32_t index
        cdef uint64_t next_key, next_sketch
        cdef int status = self._probe_next(first, key, sketch, weight)
        if status or weight + 1 == self.probing.radius:
            return status
        for index in range(first, self.probing.count):
            step = self.probing.steps + index
            if self._is_skipped(&self.probing, weight, step.move):
                continue
            if self._must_stop():
                return STOPPED
            self.chosen[weight] = step.move
            next_key = packed_add(&self.layout, key, step.key)
            next_sketch = packed_add(&self.layout, sketch, step.sketch)
            if weight + 2 == self.probing.radius:
                status = self._probe_next(step.following, next_key, next_sketch, weight + 1)
            else:
                status = self._probe(step.following, next_key, next_sketch, weight + 1)
            if status:
                break
        return status

    cdef int _match_table(self) except -1 nogil:
        """Index the stored vectors, match the other half against them, and empty the table."""
        cdef uint64_t mark, key = self.keys[self.moves.count]
        cdef uint64_t sketch = self.moves.offset[self.moves.outside_start]
        cdef uint32_t index
        cdef int status = GO_ON
        memset(self.buckets, 0, (<size_t>4) << self.bucket_bits)
        memset(self.marks, 0, (<size_t>1) << (self.bucket_bits + MARK_BITS - 3))
        for index in range(1, self.size + 1):
            mark = _scatter(self.entries[index].key) >> (64 - self.bucket_bits - MARK_BITS)
            self.marks[mark >> 3] |= 1 << (mark & 7)
            self.entries[index].link = self.buckets[mark >> MARK_BITS]
            self.buckets[mark >> MARK_BITS] = index
            if index % POLL_INTERVAL == 0 and self.control.stopped():
                return STOPPED
        self.size = 0
        self.queue[0] = Probe(key, sketch, 0, 0, 0, 0)
        self.queued = self.prefix_count = 1
        if self.probing.radius:
            status = self._probe(0, key, sketch, 0)
        return status or self._look_up()

    cdef int _run(self, Py_ssize_t cut) except -1 nogil:
        cdef int status = GO_ON
        self._list_steps(&self.stored, self.steps, cut)
        self._list_steps(
            &self.probing, self.steps + self.stored.count, cut + (self.moves.positions + 1) // 2
        )
        self.size, self.cut = 0, cut
        if _part_of(0, self.parts) == self.part:
            self._store(0, 0, 0)
        if self.stored.radius:
            status = self._fill(0, 0, 0, 0)
        return status or self._match_table()

    def run(self, cuts, uint32_t part, uint32_t parts, int limit, sink, Control control not None):
        """Match the halves at each cut, on one share of the hash values; return (work, words)."""
        cdef int status = GO_ON
        cdef Py_ssize_t cut
        self.finds, self.control = Finds(self.moves, limit, sink), control
        self.part, self.parts, self.work, self.next_poll = part, parts, 0, 0
        for cut in cuts:
            with nogil:
                status = self._run(cut)
            if status == STOPPED:
                control.check()
            if status:
                break
        return self.work, self.finds.collect()
