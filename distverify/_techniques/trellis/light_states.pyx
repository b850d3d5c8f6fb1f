"""A sweep over GF(2) that holds only the light states, and matches them with the other side's.

A state's bits are the sums of the open rows. Its *key* is a linear hash of the sums of all rows,
and so is the same at every cut. States are told apart by their bits: a clash of keys loses nothing.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control, poll
from distverify._base.primitives cimport dv_prefetch

cimport cython

cpdef enum Task:
    COUNT
    STORE
    MATCH  # with what is stored
    FIND  # any state of the part

cpdef enum Ending:
    FINISHED
    FOUND
    TOO_MANY_STATES
    STORE_IS_FULL
    OUT_OF_STEPS
    STOPPED

cdef enum:
    GROUPS = 8  # of eight bits
    CHUNK = 64  # new states whose places are fetched together
    POLL_STEPS = 1 << 18

COST = 12  # of a column, in the tables of bounds
cdef int _COST = COST
LIVE_BYTES, STORED_BYTES = 20 + 16, 12  # a live one has up to four places in the index


cdef struct Goal:
    Task task
    int limit  # of this side's weight
    int total  # of a word's
    uint64_t part_mask, part, other_key


cdef inline int _rest(const uint8_t* bounds, uint64_t state) noexcept nogil:
    cdef int total = 0, group
    for group in range(GROUPS):
        total += bounds[256 * group + (state >> 8 * group & 255)]
    return total


@cython.final
cdef class LightStates:
    """A *tag* is 256 times one more than the column that made a state, plus its weight."""

    cdef Arena arena, store
    cdef uint64_t* states
    cdef uint64_t* keys
    cdef uint32_t* tags
    cdef uint32_t* index  # one more than a place in those three
    cdef uint64_t* stored_keys
    cdef uint32_t* stored_tags
    cdef int64_t count, capacity, stored, slots
    cdef int index_shift, store_shift, n
    cdef Goal goal
    cdef readonly int64_t steps, made, most_live
    cdef readonly uint64_t key
    cdef readonly uint32_t tag, other_tag

    def __init__(self, int64_t capacity):
        self.arena, self.capacity = Arena(), min(capacity, 1 << 30) + CHUNK
        self.states = <uint64_t*>self.arena.take(self.capacity, 8)
        self.keys = <uint64_t*>self.arena.take(self.capacity, 8)
        self.tags = <uint32_t*>self.arena.take(self.capacity, 4)
        self.index = <uint32_t*>self.arena.take(4 * self.capacity, 4)

    def clear_store(self, int bits):
        self.store, self.stored = Arena(), 0
        self.slots, self.store_shift = <int64_t>1 << bits, 64 - bits
        self.stored_keys = <uint64_t*>self.store.take(self.slots, 8)
        self.stored_tags = <uint32_t*>self.store.take(self.slots, 4)

    def run(
        self, side, Task task, int limit, int total, uint64_t part_mask, uint64_t part,
        Control control not None, int columns=-1, int64_t most_steps=1 << 62,
    ):
        """Make each state of up to `limit` columns that may lie on a word of up to `total`.

        The task sees those whose keys have these bits. FOUND leaves `key`, `tag` and `other_tag`.
        """
        cdef const uint64_t[::1] flips = side.flips, closing = side.closing, wanted = side.wanted
        cdef const uint64_t[::1] keys = side.keys
        cdef const uint8_t[:, :, ::1] bounds = side.bounds
        cdef int64_t next_poll = POLL_STEPS, first
        cdef Ending ending = FINISHED
        cdef int column
        self.goal, self.n = Goal(task, limit, total, part_mask, part, side.whole_key), len(flips)
        self.steps = self.made = self.most_live = 0
        self.states[0] = self.keys[0] = self.tags[0] = 0
        self.count = 1
        with nogil:
            self._reindex()
            if task == STORE and part == 0:
                self._store(0, 1)  # the empty word: a tag of 0 would mean no entry
            for column in range(0 if limit == 0 else self.n if columns < 0 else columns):
                first = self.count
                while first > 0 and ending == FINISHED:
                    ending = self._add_column(
                        &first, column, flips[column], keys[column], closing[column],
                        wanted[column], &bounds[column + 1, 0, 0],
                    )
                    if poll(control, self.steps, &next_poll, POLL_STEPS):
                        ending = STOPPED
                if ending == FINISHED and self.steps > most_steps:
                    ending = OUT_OF_STEPS
                if ending != FINISHED:
                    break
                self.most_live = max(self.most_live, self.count)
                if closing[column]:
                    self._close(closing[column], wanted[column], &bounds[column + 1, 0, 0])
        if ending == STOPPED:
            control.check()
        return ending

    cdef Ending _add_column(
        self, int64_t* end, int column, uint64_t flips, uint64_t column_key, uint64_t closing,
        uint64_t wanted, const uint8_t* bounds,
    ) noexcept nogil:
        """To the states below `end`, downwards, until it has a chunk of new ones."""
        cdef Goal goal = self.goal
        cdef uint64_t[CHUNK] states, keys
        cdef uint32_t[CHUNK] tags
        cdef uint32_t stamp = (column + 1) << 8, tag
        cdef uint64_t state, key
        cdef int64_t at = end[0], last = max(0, at - POLL_STEPS)
        cdef int count = 0, weight, i
        cdef Ending ending = FINISHED
        while at > last and count < CHUNK:
            at -= 1
            state, key, tag = self.states[at] ^ flips, self.keys[at] ^ column_key, self.tags[at]
            weight = (tag & 255) + 1
            if (state & closing != wanted) | (tag >= stamp) | (
                (weight == goal.limit) & (key & goal.part_mask != goal.part)
            ):
                continue
            states[count], keys[count], tags[count] = state, key, stamp + weight
            count += _rest(bounds, state & ~closing) <= _COST * (goal.total - weight)
        self.steps += end[0] - at
        self.made += count
        end[0] = at
        for i in range(count):
            if <int>(tags[i] & 255) < goal.limit:
                dv_prefetch(self.index + (keys[i] >> self.index_shift))
            if goal.task == STORE or goal.task == MATCH:
                key = keys[i] ^ (goal.other_key if goal.task == MATCH else 0)
                dv_prefetch(self.stored_tags + (key >> self.store_shift))
                dv_prefetch(self.stored_keys + (key >> self.store_shift))
        for i in range(count):
            # A return to zero is no new state, but it may be a word.
            key, tag = keys[i], tags[i]
            if <int>(tag & 255) == goal.limit or self._keep(states[i], key, tag) or key == 0:
                if key & goal.part_mask == goal.part:
                    ending = self._report(key, tag)
                    if ending != FINISHED:
                        return ending
        return TOO_MANY_STATES if self.count + CHUNK > self.capacity else FINISHED

    cdef inline bint _keep(self, uint64_t state, uint64_t key, uint32_t tag) noexcept nogil:
        """False if the state is known, and no heavier."""
        cdef uint64_t slot = key >> self.index_shift, last = ~<uint64_t>0 >> self.index_shift
        cdef int64_t at
        while self.index[slot]:
            at = self.index[slot] - 1
            if self.states[at] == state:
                if self.tags[at] & 255 <= tag & 255:
                    return False
                self.tags[at] = tag
                return True
            slot = (slot + 1) & last
        self.states[self.count], self.keys[self.count], self.tags[self.count] = state, key, tag
        self.count += 1
        self.index[slot] = <uint32_t>self.count
        if 2 * <uint64_t>self.count > last + 1:
            self._reindex()
        return True

    cdef void _close(self, uint64_t closing, uint64_t wanted, const uint8_t* bounds) noexcept nogil:
        cdef int64_t at, kept = 0
        cdef uint64_t state
        cdef uint32_t tag
        for at in range(self.count):
            state, tag = self.states[at], self.tags[at]
            if state & closing == wanted:
                state &= ~closing
                self.states[kept], self.keys[kept], self.tags[kept] = state, self.keys[at], tag
                kept += _rest(bounds, state) <= _COST * (self.goal.total - <int>(tag & 255))
        self.steps += self.count
        self.count = kept
        self._reindex()

    cdef void _reindex(self) noexcept nogil:
        cdef int bits = 4
        cdef int64_t at
        cdef uint64_t slot
        while <int64_t>1 << bits < 2 * self.count:
            bits += 1
        self.index_shift = 64 - bits
        memset(self.index, 0, <size_t>4 << bits)
        for at in range(self.count):
            dv_prefetch(self.index + (self.keys[min(at + 16, self.count - 1)] >> self.index_shift))
            slot = self.keys[at] >> self.index_shift
            while self.index[slot]:
                slot = (slot + 1) & ((<uint64_t>1 << bits) - 1)
            self.index[slot] = <uint32_t>(at + 1)

    cdef inline Ending _report(self, uint64_t key, uint32_t tag) noexcept nogil:
        self.key, self.tag = key, tag
        if self.goal.task == STORE:
            return FINISHED if self._store(key, tag + 1) else STORE_IS_FULL
        if self.goal.task == MATCH:
            return FOUND if self._match(key ^ self.goal.other_key, tag) else FINISHED
        return FOUND if self.goal.task == FIND else FINISHED

    cdef inline bint _store(self, uint64_t key, uint32_t entry) noexcept nogil:
        """An entry is a tag plus one. An earlier entry that is no heavier serves for it."""
        cdef uint64_t slot = key >> self.store_shift
        while self.stored_tags[slot]:
            if self.stored_keys[slot] == key and self.stored_tags[slot] & 255 <= entry & 255:
                return True
            slot = (slot + 1) & (self.slots - 1)
        self.stored_keys[slot], self.stored_tags[slot] = key, entry
        self.stored += 1
        return 3 * self.stored < 2 * self.slots

    cdef inline bint _match(self, uint64_t key, uint32_t tag) noexcept nogil:
        """With a stored state that is light enough, and whose columns all come later."""
        cdef uint64_t slot = key >> self.store_shift
        cdef uint32_t other
        while self.stored_tags[slot]:
            other = self.other_tag = self.stored_tags[slot] - 1
            if self.stored_keys[slot] == key and <int>((tag >> 8) + (other >> 8)) <= self.n:
                if <int>((tag & 255) + (other & 255)) <= self.goal.total:
                    return True
            slot = (slot + 1) & (self.slots - 1)
        return False


def rest_bounds(
    const uint64_t[::1] flips, const uint64_t[::1] closing, const uint64_t[::1] wanted,
    uint8_t[:, :, ::1] bounds,
):
    """For each cut and each group of bits: the least cost of meeting that group's rows alone.

    A column's cost is shared among the groups that it touches, so their bounds add up.
    """
    cdef int column, group, touched, share, flip, close, want, state, moved, without, with_it
    cdef const uint8_t* after
    with nogil:
        memset(&bounds[flips.shape[0], 0, 0], 0, 256 * GROUPS)
        for column in range(flips.shape[0] - 1, -1, -1):
            touched = 0
            for group in range(GROUPS):
                touched += flips[column] >> 8 * group & 255 != 0
            share = _COST // max(touched, 1)
            for group in range(GROUPS):
                flip, close = flips[column] >> 8 * group & 255, closing[column] >> 8 * group & 255
                want, after = wanted[column] >> 8 * group & 255, &bounds[column + 1, group, 0]
                for state in range(256):
                    moved = state ^ flip
                    without = after[state & ~close] if state & close == want else 255
                    with_it = after[moved & ~close] + share if moved & close == want else 255
                    bounds[column, group, state] = min(without, with_it)
