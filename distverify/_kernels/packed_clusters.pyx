# distverify: every vector level
"""The cluster search over GF(2), with sets of columns as vectors of bits.

The rules and their proofs are in docs/clusters.md. They keep one invariant: a column that is not
free, and not in the cluster, lies in no wanted word that contains the cluster.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from distverify._kernels.binary_tree cimport BinaryTree, Holding, add_column, flip_checks
from distverify._kernels.primitives cimport (
    DV_LANE_WORDS, dv_and, dv_broadcast, dv_lane, dv_load, dv_lowest_bit, dv_meets, dv_or,
    dv_popcount, dv_store, dv_without,
)
from distverify._kernels.tree cimport WHOLE, Rows

cimport cython

import os

# Sizes that are known when compiling, so that the counters of `_cover` stay in registers.
cdef struct Size1:
    char size[1]
cdef struct Size2:
    char size[2]
cdef struct Size3:
    char size[3]
cdef struct Size4:
    char size[4]
cdef struct Size6:
    char size[6]
cdef struct AnySize:
    char size[5]

ctypedef fused Lanes:
    Size1
    Size2
    Size3
    Size4
    AnySize

ctypedef fused Levels:
    Size3
    Size4
    Size6
    AnySize


cdef inline dv_lane _get(const uint64_t* bits, int lane) noexcept nogil:
    return dv_load(bits + lane * DV_LANE_WORDS)


cdef inline void _put(uint64_t* bits, int lane, dv_lane value) noexcept nogil:
    dv_store(bits + lane * DV_LANE_WORDS, value)


cdef struct Cover:
    const uint64_t* rows
    const int64_t* share
    int lanes
    int levels  # the heaviest column
    uint64_t* at_least  # set t: the free columns that touch more than t unsatisfied checks
    int32_t* best  # for each unsatisfied check, the most that one of its free columns touches


cdef inline int64_t _cover(
    Lanes* _lanes, Levels* _levels, Cover* cover, const int32_t* checks, int weight,
    const uint64_t* free,
) noexcept nogil:
    """The cover bound, in parts of WHOLE."""
    cdef int lanes = cover.lanes if Lanes is AnySize else <int>sizeof(Lanes)
    cdef int levels = cover.levels if Levels is AnySize else <int>sizeof(Levels)
    cdef int words = lanes * DV_LANE_WORDS, i, lane, level, best
    cdef dv_lane[24] registers
    cdef dv_lane* at_least = registers
    cdef dv_lane row, common
    cdef const uint64_t* bits
    cdef int64_t bound = 0
    if Lanes is AnySize or Levels is AnySize:
        at_least = <dv_lane*>cover.at_least
    for i in range(levels * lanes):
        at_least[i] = dv_broadcast(0)
    for i in range(weight):
        bits = cover.rows + <size_t>checks[i] * words
        for lane in range(lanes):
            row = _get(bits, lane)
            for level in range(levels - 1, 0, -1):
                at_least[level * lanes + lane] = dv_or(
                    at_least[level * lanes + lane],
                    dv_and(at_least[(level - 1) * lanes + lane], row),
                )
            at_least[lane] = dv_or(at_least[lane], row)
    for level in range(levels):
        for lane in range(lanes):
            at_least[level * lanes + lane] = dv_and(
                at_least[level * lanes + lane], _get(free, lane)
            )
            dv_store(
                cover.at_least + level * words + lane * DV_LANE_WORDS,
                at_least[level * lanes + lane],
            )
    if Levels is AnySize:
        while levels > 1 and not _any(cover.at_least + (levels - 1) * words, lanes):
            levels -= 1
    for i in range(weight):
        bits = cover.rows + <size_t>checks[i] * words
        best = 1
        for level in range(1, levels):
            common = dv_broadcast(0)
            for lane in range(lanes - 1):
                row = _get(bits, lane)
                common = dv_or(common, dv_and(row, at_least[level * lanes + lane]))
            row = _get(bits, lanes - 1)
            if Lanes is Size1:
                best += dv_meets(row, at_least[level])
            else:
                common = dv_or(common, dv_and(row, at_least[level * lanes + lanes - 1]))
                best += dv_meets(common, common)
        cover.best[i] = best
        bound += cover.share[best]
    return bound


cdef inline int64_t _cover_by_levels(
    Lanes* lanes, Cover* cover, const int32_t* checks, int weight, const uint64_t* free
) noexcept nogil:
    if cover.levels == 3:
        return _cover(lanes, <Size3*>NULL, cover, checks, weight, free)
    if cover.levels == 4:
        return _cover(lanes, <Size4*>NULL, cover, checks, weight, free)
    if cover.levels == 6:
        return _cover(lanes, <Size6*>NULL, cover, checks, weight, free)
    return _cover(lanes, <AnySize*>NULL, cover, checks, weight, free)


cdef inline bint _any(const uint64_t* bits, int lanes) noexcept nogil:
    cdef dv_lane total = dv_broadcast(0)
    cdef int lane
    for lane in range(lanes):
        total = dv_or(total, _get(bits, lane))
    return dv_meets(total, total)


cdef inline void _remove(uint64_t* bits, const uint64_t* removed, int words) noexcept nogil:
    cdef int at
    for at in range(words // DV_LANE_WORDS):
        _put(bits, at, dv_without(_get(bits, at), _get(removed, at)))


cdef inline bint _has(const uint64_t* bits, int column) noexcept nogil:
    return bits[column >> 6] >> (column & 63) & 1


cdef inline void _set(uint64_t* bits, int column) noexcept nogil:
    bits[column >> 6] |= (<uint64_t>1) << (column & 63)


cdef enum:
    PATTERN_SIZE = 3


@cython.final
cdef class PackedTree(BinaryTree):
    cdef int words
    cdef Cover cover
    cdef uint64_t* free  # a set for each depth
    cdef uint64_t* everything
    cdef uint64_t* singles  # each column as a set
    cdef uint64_t* trivial_bits  # one empty set, then a set for each trivial word
    # Refuted patterns. Set `slot[u * n + v]` holds the columns that complete one with u and v,
    # or with u alone where v is u. Set 0 is empty.
    cdef const int32_t[:, ::1] elements
    cdef bint has_patterns
    cdef int32_t* slot
    cdef uint64_t* completions
    cdef int64_t* slot_owner
    cdef int slots_used
    cdef int[8] tune

    def __init__(self, problem, goal, without, roots, next_in_orbit, elements):
        super().__init__(problem, goal, without, roots, next_in_orbit)
        self.tune = [int(x) for x in os.environ.get("TUNE", "4,0,0,0,0,0,0,0").split(",")]
        cdef int lanes = (self.n + 64 * DV_LANE_WORDS - 1) // (64 * DV_LANE_WORDS), column
        cdef int levels = max(3, self.heaviest_column + (self.heaviest_column == 5))
        self.words = lanes * DV_LANE_WORDS
        self.cover = Cover(
            self._pack(self.checks, self.check_count) + self.words, self.share, lanes, levels,
            self._sets(levels), <int32_t*>self.arena.take(self.syndrome.stride, sizeof(int32_t)),
        )
        self.everything = self._sets(self.capacity + 2)
        self.free = self.everything + self.words
        if self.rules.dominance:
            self.trivial_bits = self._pack(self.trivial, problem.trivial.rows)
        self.has_patterns = elements is not None
        self.slots_used = 1
        if self.has_patterns:
            self.elements = elements
            self.slot = <int32_t*>self.arena.take(self.n * self.n, sizeof(int32_t))
            slots = 1 + self.n * (self.n + 1) // 2
            self.slot_owner = <int64_t*>self.arena.take(slots, sizeof(int64_t))
            self.completions = self._sets(slots)
        self.singles = self._sets(self.n)
        for column in range(self.n):
            _set(self.everything, column)
            _set(self.singles + column * self.words, column)

    cdef uint64_t* _sets(self, size_t count) except NULL:
        return <uint64_t*>self.arena.take(count * self.words, sizeof(uint64_t))

    cdef uint64_t* _pack(self, Rows rows, int count) except NULL:
        """An empty set, then one for each row."""
        cdef uint64_t* sets = self._sets(count + 1)
        cdef int row, entry
        for row in range(count):
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                _set(sets + <size_t>(row + 1) * self.words, rows.indices[entry])
        return sets

    cdef int restart(self, int32_t* children) noexcept nogil:
        memcpy(self.free, self.everything, 8 * self.words)
        if self.has_patterns:
            self._forget_patterns()
        if self.has_syndrome:
            return _branch(<AnySize*>NULL, self, 0, children)
        memcpy(children, self.roots, self.root_count * sizeof(int32_t))
        return self.root_count

    cdef int enter(self, int depth, int move, int32_t* children) noexcept nogil:
        if self.cover.lanes == 1:
            return _enter(<Size1*>NULL, self, depth, move, children)
        if self.cover.lanes == 2:
            return _enter(<Size2*>NULL, self, depth, move, children)
        if self.cover.lanes == 3:
            return _enter(<Size3*>NULL, self, depth, move, children)
        if self.cover.lanes == 4:
            return _enter(<Size4*>NULL, self, depth, move, children)
        return _enter(<AnySize*>NULL, self, depth, move, children)

    cdef void leave(self, int depth, int move, bint was_entered) noexcept nogil:
        cdef int entry, column = move
        cdef uint64_t* free = self.free + depth * self.words
        if was_entered:
            flip_checks(&self.syndrome, self.columns, move)
            if self.rules.dominance:
                for entry in range(self.trivial_at.starts[move], self.trivial_at.starts[move + 1]):
                    self.holdings[self.trivial_at.indices[entry]].held -= 1
        if not self.rules.siblings:
            return
        _remove(free, self.singles + move * self.words, self.words)
        if depth == 0 and not self.has_syndrome:
            while self.next_in_orbit[column] != move:
                column = self.next_in_orbit[column]
                _remove(free, self.singles + column * self.words, self.words)
        elif depth < PATTERN_SIZE and self.has_patterns:
            self._learn_pattern(depth, move)

    cdef void _forget_patterns(self) noexcept nogil:
        cdef int64_t u, v
        while self.slots_used > 1:
            self.slots_used -= 1
            u, v = self.slot_owner[self.slots_used] // self.n, self.slot_owner[self.slots_used] % self.n
            self.slot[u * self.n + v] = self.slot[v * self.n + u] = 0
            memset(self.completions + <size_t>self.slots_used * self.words, 0, 8 * self.words)

    cdef void _add_completion(self, int u, int v, int column) noexcept nogil:
        if self.slot[u * self.n + v] == 0:
            self.slot[u * self.n + v] = self.slot[v * self.n + u] = self.slots_used
            self.slot_owner[self.slots_used] = u * self.n + v
            self.slots_used += 1
        _set(self.completions + <size_t>self.slot[u * self.n + v] * self.words, column)

    cdef void _learn_pattern(self, int depth, int move) noexcept nogil:
        """The first `depth` columns with `move` are refuted, and so is each image of them."""
        cdef Py_ssize_t element
        cdef int a, b, c, i, j
        for element in range(self.elements.shape[0]):
            a, b = self.elements[element, self.path[0]], self.elements[element, move]
            if depth == 1:
                self._add_completion(a, a, b)
                self._add_completion(b, b, a)
            else:
                c = self.elements[element, self.path[1]]
                self._add_completion(a, b, c)
                self._add_completion(a, c, b)
                self._add_completion(b, c, a)
        for i in range(depth):
            for j in range(i + 1):
                a = self.slot[self.path[i] * self.n + self.path[j]]
                _remove(
                    self.free + depth * self.words, self.completions + <size_t>a * self.words,
                    self.words,
                )


cdef inline int _enter(
    Lanes* size, PackedTree tree, int depth, int move, int32_t* children
) noexcept nogil:
    cdef int words = tree.words if Lanes is AnySize else <int>sizeof(Lanes) * DV_LANE_WORDS
    cdef const uint64_t* before = tree.free + depth * words
    cdef uint64_t* free = tree.free + (depth + 1) * words
    cdef const uint64_t* bits
    cdef const int32_t* slots
    cdef int at, entry, word, length, i
    cdef bint is_allowed = _has(before, move), is_tie_lost
    cdef dv_lane lane, missing
    cdef Holding* holding
    add_column(&tree.syndrome, tree.columns, depth, move)
    for at in range(words // DV_LANE_WORDS):
        lane = dv_without(_get(before, at), _get(tree.singles + move * words, at))
        if tree.has_patterns:
            slots = tree.slot + move * tree.n
            for i in range(depth + 1):
                bits = tree.completions + <size_t>slots[tree.path[i]] * words
                lane = dv_without(lane, _get(bits, at))
        _put(free, at, lane)
    if tree.rules.dominance:
        for entry in range(tree.trivial_at.starts[move], tree.trivial_at.starts[move + 1]):
            word = tree.trivial_at.indices[entry]
            holding = tree.holdings + word
            bits = tree.trivial_bits + <size_t>(word + 1) * words
            missing = dv_broadcast(0)
            for at in range(words // DV_LANE_WORDS):
                missing = dv_or(missing, dv_without(_get(bits, at), _get(before, at)))
            is_tie_lost = dv_meets(missing, missing) & tree.rules.ties
            length = tree.trivial.starts[word + 1] - tree.trivial.starts[word]
            i = (length - is_tie_lost) >> 1
            holding.allowed += (i - holding.allowed) & -<int>(holding.held == 0)
            holding.held += 1
            is_allowed &= holding.held <= holding.allowed
            word = (word + 1) & -<int>(holding.held == holding.allowed)
            _remove(free, tree.trivial_bits + <size_t>word * words, words)
    tree.is_word = False
    return _branch(size, tree, depth + 1, children) if is_allowed else 0


cdef inline int _list_columns(
    const uint64_t* bits, const uint64_t* free, int words, int32_t* children
) noexcept nogil:
    cdef int count = 0, at
    cdef uint64_t word
    for at in range(words):
        word = bits[at] & free[at]
        while word:
            children[count] = 64 * at + dv_lowest_bit(word)
            count += 1
            word &= word - 1
    return count


cdef inline int _branch(Lanes* size, PackedTree tree, int depth, int32_t* children) noexcept nogil:
    cdef int words = tree.words if Lanes is AnySize else <int>sizeof(Lanes) * DV_LANE_WORDS
    cdef int weight = tree.syndrome.weights[depth], remaining = tree.limit - depth
    cdef const int32_t* checks = tree.syndrome.lists + depth * tree.syndrome.stride
    cdef uint64_t* free = tree.free + depth * words
    cdef const uint64_t* touched = tree.cover.at_least
    cdef const uint64_t* touched_twice = touched + words
    cdef const uint64_t* bits
    cdef int i, at, entry, count, score, column, used = (tree.n + 63) >> 6
    cdef int64_t slack = <int64_t>remaining * WHOLE, best = 0x7fffffffffffffff
    tree.slack = slack
    if weight == 0:
        tree.is_word = tree.counts(depth)
        if remaining and tree.is_listing and not tree.is_irreducible:
            return _list_columns(free, free, words, children)
        return 0
    if remaining == 0:
        return 0
    if tree.rules.syndrome_weight and weight > <int64_t>remaining * tree.heaviest_column:
        return 0
    if tree.rules.cover_bound:
        slack -= _cover_by_levels(size, &tree.cover, checks, weight, free)
        if slack < 0:
            return 0
        tree.slack = slack
        if slack < WHOLE:
            # A column wastes what its checks' shares leave of WHOLE, and little may be wasted.
            for at in range(words // DV_LANE_WORDS):
                _put(free, at, _get(touched, at))
            for i in range(weight):
                entry = (checks[i] + 1) & -<int>(tree.share[tree.cover.best[i]] + slack < WHOLE)
                bits = tree.cover.rows + <Py_ssize_t>(entry - 1) * words
                for at in range(words // DV_LANE_WORDS):
                    _put(free, at, dv_without(
                        _get(free, at),
                        dv_without(_get(bits, at), _get(touched_twice, at)),
                    ))
    best = 0
    if tree.rules.fewest_columns:
        best = 0x7fffffffffffffff
        for i in range(weight):
            bits = tree.cover.rows + <size_t>checks[i] * words
            count = 0
            score = 0
            for at in range(used):
                count += dv_popcount(bits[at] & free[at])
                score += dv_popcount(bits[at] & touched_twice[at])
            if count == 0:
                return 0
            score = 1000 + tree.tune[0] * count + tree.tune[1] * score + tree.tune[2] * tree.cover.best[i]
            best = min(best, <int64_t>score << 32 | (i if tree.tune[3] == 0 else weight - 1 - i))
        if tree.tune[3]:
            best = weight - 1 - (best & <int64_t>0xffffff)
    i = checks[best & <int64_t>0xffffff]
    count = 0
    if tree.tune[4]:
        for entry in range(tree.checks.starts[i], tree.checks.starts[i + 1]):
            column = children[count] = tree.checks.indices[entry]
            count += _has(free, column) & (_has(touched_twice, column) == (tree.tune[4] == 1))
        for entry in range(tree.checks.starts[i], tree.checks.starts[i + 1]):
            column = children[count] = tree.checks.indices[entry]
            count += _has(free, column) & (_has(touched_twice, column) != (tree.tune[4] == 1))
        return count
    for entry in range(tree.checks.starts[i], tree.checks.starts[i + 1]):
        column = children[count] = tree.checks.indices[entry]
        count += _has(free, column)
    return count
