# distverify: every vector level
"""Re-encodes every combination of a given number of moves: the inner loop of SW and BZ.

A combination is a prefix and a tail. Tails are summed in advance, in the order of their first
position, so those that may follow a prefix are a contiguous end of the table. A sketch (the first
words of the outside section) bounds the weight from below; what passes is confirmed in full.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control
from distverify._techniques.windows.moves cimport (
    Finds, Layout, Moves, packed_add, packed_negate, packed_weight,
)
from distverify._base.primitives cimport (
    DV_LANE_WORDS, dv_add, dv_and, dv_any_less, dv_broadcast, dv_count_bits, dv_lane, dv_load,
    dv_or, dv_xor,
)

cdef enum:
    STEP = 2 * DV_LANE_WORDS
    POLL_INTERVAL = 1 << 20


cdef struct Tails:
    Py_ssize_t count
    Py_ssize_t stride
    uint64_t* sketches  # negated, word k of tail i at k * stride + i
    int32_t* starts  # the first tail that lies wholly at or after each position
    int32_t* first_move
    int32_t* rest  # an index among the tails that are one move shorter


cdef inline dv_lane _differences(
    const uint64_t* tails, dv_lane prefix, dv_lane low, dv_lane high, bint is_binary
) noexcept nogil:
    cdef dv_lane bits = dv_xor(dv_load(tails), prefix)
    if not is_binary:
        bits = dv_and(dv_or(dv_add(dv_and(bits, low), low), bits), high)
    return dv_count_bits(bits)


cdef inline Py_ssize_t _skip_heavy(
    const Layout* layout, const Tails* tails, const uint64_t* prefix, Py_ssize_t index,
    int allowed, int words, bint is_binary,
) noexcept nogil:
    """The next step that may hold a tail within `allowed` of the prefix."""
    cdef dv_lane low = dv_broadcast(layout.low), high = dv_broadcast(layout.high)
    cdef dv_lane start = dv_broadcast(<uint64_t>(-1 - <int64_t>allowed)), zero = dv_broadcast(0)
    cdef dv_lane first, second, word
    cdef const uint64_t* sketch
    cdef int k
    while index < tails.count:
        first = second = start
        for k in range(words):
            word = dv_broadcast(prefix[k])
            sketch = tails.sketches + k * tails.stride + index
            first = dv_add(first, _differences(sketch, word, low, high, is_binary))
            sketch += DV_LANE_WORDS
            second = dv_add(second, _differences(sketch, word, low, high, is_binary))
        if dv_any_less(dv_or(first, second), zero):
            break
        index += STEP
    return index


cdef class Combinations:
    """The combinations of `weight` moves, with tails of `depth` moves. For one thread."""

    cdef Arena arena
    cdef Moves moves
    cdef int weight, depth, words
    cdef Tails* tails
    cdef int32_t* chosen
    cdef uint64_t* sums
    cdef int64_t work

    def __init__(self, Moves moves not None, int weight, int depth, int sketch_words):
        cdef int level
        if not 0 <= depth <= weight <= moves.positions:
            raise ValueError(f"no combinations of weight {weight} with tails of {depth}")
        self.arena = Arena()
        self.moves, self.weight, self.depth = moves, weight, depth
        self.words = max(1, min(sketch_words, moves.hidden_start - moves.outside_start))
        self.chosen = <int32_t*>self.arena.take(weight, sizeof(int32_t))
        self.sums = <uint64_t*>self.arena.take((weight + 1) * self.words, 8)
        self.tails = <Tails*>self.arena.take(depth + 1, sizeof(Tails))
        self._allocate(self.tails, 1)
        for level in range(depth):
            self._extend(self.tails + level, self.tails + level + 1)

    cdef int _allocate(self, Tails* tails, Py_ssize_t count) except -1:
        # A scan may read one step past the end.
        tails.count, tails.stride = count, (count // STEP + 2) * STEP
        tails.sketches = <uint64_t*>self.arena.take(
            tails.stride * self.words + count + self.moves.positions + 1, 8
        )
        tails.first_move = <int32_t*>(tails.sketches + tails.stride * self.words)
        tails.rest = tails.first_move + count
        tails.starts = tails.rest + count
        return 0

    cdef int _extend(self, const Tails* shorter, Tails* longer) except -1:
        cdef Moves moves = self.moves
        cdef Layout layout = moves.layout
        cdef Py_ssize_t move, first, length, index, k, count = 0
        cdef uint64_t word
        for move in range(moves.count):
            count += shorter.count - shorter.starts[moves.position_of[move] + 1]
        self._allocate(longer, count)
        count = 0
        with nogil:
            for move in range(moves.count):
                first = shorter.starts[moves.position_of[move] + 1]
                length = shorter.count - first
                for k in range(self.words):
                    word = moves.vectors[move * moves.words + moves.outside_start + k]
                    word = packed_negate(&layout, word)
                    for index in range(length):
                        longer.sketches[k * longer.stride + count + index] = packed_add(
                            &layout, word, shorter.sketches[k * shorter.stride + first + index]
                        )
                for index in range(length):
                    longer.first_move[count + index] = <int32_t>move
                    longer.rest[count + index] = <int32_t>(first + index)
                count += length
                longer.starts[moves.position_of[move] + 1] = <int32_t>count
        return 0

    cdef int _scan(self, const uint64_t* prefix, Py_ssize_t index, Finds finds) except -1 nogil:
        cdef const Layout* layout = &self.moves.layout
        cdef const Tails* tails = self.tails + self.depth
        cdef int k, weight, allowed = finds.limit - self.weight
        cdef Py_ssize_t tail, rest
        while True:
            # Constant arguments let the compiler unroll the common cases.
            if layout.low == 0 and self.words == 1:
                index = _skip_heavy(layout, tails, prefix, index, allowed, 1, True)
            elif layout.low == 0 and self.words == 2:
                index = _skip_heavy(layout, tails, prefix, index, allowed, 2, True)
            elif layout.low == 0:
                index = _skip_heavy(layout, tails, prefix, index, allowed, self.words, True)
            elif self.words == 1:
                index = _skip_heavy(layout, tails, prefix, index, allowed, 1, False)
            else:
                index = _skip_heavy(layout, tails, prefix, index, allowed, self.words, False)
            if index >= tails.count:
                return 0
            for tail in range(index, min(index + STEP, tails.count)):
                weight = 0
                for k in range(self.words):
                    weight += packed_weight(
                        layout, tails.sketches[k * tails.stride + tail] ^ prefix[k]
                    )
                if weight > allowed:
                    continue
                rest = tail
                for k in range(self.depth, 0, -1):
                    self.chosen[self.weight - k] = self.tails[k].first_move[rest]
                    rest = self.tails[k].rest[rest]
                if finds.confirm(self.chosen, self.weight):
                    allowed = finds.limit - self.weight
                    if allowed < 0:
                        return 1
            index += STEP

    cdef inline int _advance(self) noexcept nogil:
        """Step to the next prefix; return the first level that changed, or -1 at the end."""
        cdef const int32_t* starts = self.moves.starts
        cdef const int32_t* position_of = self.moves.position_of
        cdef int32_t* chosen = self.chosen
        cdef int later, position, length = self.weight - self.depth, level = length - 1
        while level >= 0:
            position = position_of[chosen[level]]
            chosen[level] += 1
            if level == 0 and not self.moves.has_syndrome:
                if chosen[0] == self.moves.leading_ends[position]:
                    chosen[0] = starts[position + 1]
            if chosen[level] < starts[self.moves.positions - (self.weight - level) + 1]:
                for later in range(level + 1, length):
                    chosen[later] = starts[position_of[chosen[later - 1]] + 1]
                break
            level -= 1
        return level

    cdef int _run(self, int64_t count, Finds finds, Control control) except -1 nogil:
        """Returns 1 if the control stopped it."""
        cdef const Layout* layout = &self.moves.layout
        cdef const Tails* tails = self.tails + self.depth
        cdef const uint64_t* outside = self.moves.vectors + self.moves.outside_start
        cdef int k, level, changed = 0, words = self.words, length = self.weight - self.depth
        cdef Py_ssize_t first = 0
        cdef int64_t next_poll = 0
        for k in range(words):
            self.sums[k] = self.moves.offset[self.moves.outside_start + k]
        self.work = 0
        while changed >= 0 and self.work < count:
            if self.work >= next_poll:
                next_poll = self.work + POLL_INTERVAL
                if control.stopped():
                    return 1
            for level in range(changed, length):
                for k in range(words):
                    self.sums[(level + 1) * words + k] = packed_add(
                        layout, self.sums[level * words + k],
                        outside[self.chosen[level] * self.moves.words + k],
                    )
            if length:
                first = tails.starts[self.moves.position_of[self.chosen[length - 1]] + 1]
            self.work += tails.count - first
            if self._scan(self.sums + length * words, first, finds):
                break
            changed = self._advance()
        return 0

    def run(self, prefix, int64_t count, int limit, sink, Control control not None):
        """Try `count` combinations, from the first with this prefix; return (work, words).

        The words go to the sink; without one, the lightest is returned.
        """
        cdef Finds finds = Finds(self.moves, limit, sink)
        cdef int level, stopped
        for level in range(self.weight - self.depth):
            self.chosen[level] = prefix[level]
        with nogil:
            stopped = self._run(count, finds, control)
        if stopped:
            control.check()
        return self.work, finds.collect()
