# distverify: every vector level
"""The cluster search over GF(2), with sets of columns as vectors of bits.

The rules and their proofs are in docs/clusters.md. They keep one invariant: a column that is not
free, and not in the cluster, lies in no wanted word that contains the cluster.
"""

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from distverify._base.arena cimport Rows
from distverify._techniques.clusters.binary_tree cimport (
    BinaryTree, Holding, add_column, flip_checks, let_go, most_useful_first,
)
from distverify._base.primitives cimport DV_LANE_WORDS, dv_lane, dv_popcount, dv_without
from distverify._techniques.clusters.tree cimport WHOLE
from distverify._techniques.clusters.column_sets cimport (
    AnySize, Cover, Lanes, Size1, Size2, Size3, Size4, cover_bound, get_lane, has_column, is_within,
    list_columns, put_lane, remove_all, set_column,
)
from distverify._techniques.clusters.refuted_patterns cimport (
    Patterns, completions, forget, new_patterns, refute,
)

cimport cython

cdef enum:
    PATTERN_SIZE = 3


@cython.final
cdef class BitsetTree(BinaryTree):
    """`elements` turns on refuted patterns."""

    cdef int words
    cdef Cover cover
    cdef uint64_t* free  # a set for each depth
    cdef uint64_t* everything
    cdef uint64_t* singles  # each column as a set
    cdef uint64_t* trivial_sets  # a set for each trivial word, after an empty one
    cdef Patterns patterns

    def __init__(self, problem, goal, without, roots, next_in_orbit, elements):
        super().__init__(problem, goal, without, roots, next_in_orbit)
        cdef int lanes = (self.n + 64 * DV_LANE_WORDS - 1) // (64 * DV_LANE_WORDS), column
        cdef int levels = max(3, self.heaviest_column + (self.heaviest_column == 5))
        self.words = lanes * DV_LANE_WORDS
        self.everything = self._sets(2 + self.capacity + self.n + levels)
        self.free = self.everything + self.words
        self.singles = self.free + (self.capacity + 1) * self.words
        self.cover = Cover(
            self._pack(self.checks, self.check_count), self.share, lanes, levels,
            self.singles + self.n * self.words,
            <int32_t*>self.arena.take(self.syndrome.stride, sizeof(int32_t)),
        )
        for column in range(self.n):
            set_column(self.everything, column)
            set_column(self.singles + column * self.words, column)
        if self.rules.dominance:
            self.trivial_sets = self._pack(self.trivial, problem.trivial.rows)
        self.arena.borrowed.append(elements)
        if elements is not None:
            self.patterns = new_patterns(self.arena, elements, self.words)

    cdef uint64_t* _sets(self, size_t count) except NULL:
        return <uint64_t*>self.arena.take(count * self.words, sizeof(uint64_t))

    cdef uint64_t* _pack(self, Rows rows, int count) except NULL:
        cdef uint64_t* sets = self._sets(count + 1)
        cdef int row, entry
        for row in range(count):
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                set_column(sets + <size_t>(row + 1) * self.words, rows.indices[entry])
        return sets

    cdef int restart(self, int32_t* children) noexcept nogil:
        memcpy(self.free, self.everything, 8 * self.words)
        if self.patterns.order:
            forget(&self.patterns)
        if self.has_syndrome:
            return _branch(<AnySize*>NULL, self, 0, children)
        return self.list_roots(children)

    cdef int enter(self, int depth, int move, int32_t* children) noexcept nogil:
        self.is_word = False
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
        cdef int lanes = self.cover.lanes, i, j, column = move
        cdef const int32_t* path = self.path
        cdef uint64_t* free = self.free + depth * self.words
        if was_entered:
            flip_checks(&self.syndrome, self.columns, move)
            if self.rules.dominance:
                let_go(self.holdings, self.trivial_at, move)
        if not self.rules.siblings:
            return
        remove_all(free, self.singles + move * self.words, lanes)
        if depth == 0 and not self.has_syndrome:
            while self.next_in_orbit[column] != move:
                column = self.next_in_orbit[column]
                remove_all(free, self.singles + column * self.words, lanes)
        elif depth < PATTERN_SIZE and self.patterns.order:
            refute(&self.patterns, self.path, depth, move)
            for i in range(depth):
                for j in range(i + 1):
                    remove_all(free, completions(&self.patterns, path[i], path[j]), lanes)


cdef inline int _enter(
    Lanes* size, BitsetTree tree, int depth, int move, int32_t* children
) noexcept nogil:
    return _branch(size, tree, depth + 1, children) if _add(size, tree, depth, move) else 0


cdef inline bint _add(Lanes* _size, BitsetTree tree, int depth, int move) noexcept nogil:
    """Add a column, and forbid what then follows; false if the column itself is ruled out."""
    cdef int lanes = tree.cover.lanes if Lanes is AnySize else <int>sizeof(Lanes)
    cdef int words = lanes * DV_LANE_WORDS, lane, entry, word, allowed, i
    cdef const uint64_t* before = tree.free + depth * words
    cdef uint64_t* free = tree.free + (depth + 1) * words
    cdef const uint64_t* bits
    cdef bint is_allowed = has_column(before, move), is_tie_lost
    cdef dv_lane kept
    cdef Holding* holding
    add_column(&tree.syndrome, tree.columns, depth, move)
    for lane in range(lanes):
        kept = dv_without(get_lane(before, lane), get_lane(tree.singles + move * words, lane))
        if tree.patterns.order:
            for i in range(depth + 1):
                bits = completions(&tree.patterns, move, tree.path[i])
                kept = dv_without(kept, get_lane(bits, lane))
        put_lane(free, lane, kept)
    if not tree.rules.dominance:
        return is_allowed
    # Written without branches, which could not be predicted.
    for entry in range(tree.trivial_at.starts[move], tree.trivial_at.starts[move + 1]):
        word = tree.trivial_at.indices[entry]
        holding = tree.holdings + word
        bits = tree.trivial_sets + <size_t>(word + 1) * words
        is_tie_lost = tree.rules.ties & (not is_within(bits, before, lanes))
        allowed = (tree.trivial.starts[word + 1] - tree.trivial.starts[word] - is_tie_lost) >> 1
        holding.allowed += (allowed - holding.allowed) & -<int>(holding.held == 0)
        holding.held += 1
        is_allowed &= holding.held <= holding.allowed
        word = (word + 1) & -<int>(holding.held == holding.allowed)
        remove_all(free, tree.trivial_sets + <size_t>word * words, lanes)
    return is_allowed


cdef inline int _branch(Lanes* size, BitsetTree tree, int depth, int32_t* children) noexcept nogil:
    cdef int lanes = tree.cover.lanes if Lanes is AnySize else <int>sizeof(Lanes)
    cdef int words = lanes * DV_LANE_WORDS, used = (tree.n + 63) >> 6
    cdef int weight = tree.syndrome.weights[depth], remaining = tree.limit - depth
    cdef const int32_t* checks = tree.syndrome.lists + depth * tree.syndrome.stride
    cdef uint64_t* free = tree.free + depth * words
    cdef const uint64_t* bits
    cdef int i, at, count, column, chosen
    cdef int64_t fewest = <int64_t>INT32_MAX << 32
    tree.slack = <int64_t>remaining * WHOLE
    if weight == 0:
        tree.is_word = tree.counts(depth)
        if remaining and tree.is_listing and not tree.is_irreducible:
            return list_columns(free, words, children)
        return 0
    if remaining == 0:
        return 0
    if tree.rules.syndrome_weight and weight > <int64_t>remaining * tree.heaviest_column:
        return 0
    if tree.rules.cover_bound:
        tree.slack -= cover_bound(size, &tree.cover, checks, weight, free)
        if tree.slack < 0:
            return 0
        if tree.slack < WHOLE:
            _forbid_wasteful(tree, checks, weight, free, lanes)
    # A check that shares a column with many others wins, as its later children lose that column.
    # Among equals the newest wins, which keeps a cluster compact.
    for i in range(weight if tree.rules.fewest_columns else 0):
        bits = tree.cover.rows + <size_t>(checks[weight - 1 - i] + 1) * words
        count = 0
        for at in range(used):
            count += dv_popcount(bits[at] & free[at])
        if count and tree.rules.ordering:
            count = 4 * count + 3 * (tree.heaviest_column - tree.cover.best[weight - 1 - i])
        fewest = min(fewest, <int64_t>count << 32 | i)
    chosen, count = checks[weight - 1 - <int32_t>fewest], 0
    for i in range(tree.checks.starts[chosen], tree.checks.starts[chosen + 1]):
        column = children[count] = tree.checks.indices[i]
        count += has_column(free, column)
    if tree.rules.ordering:
        most_useful_first(&tree.syndrome, tree.columns, children, count)
    return count


cdef inline void _forbid_wasteful(
    BitsetTree tree, const int32_t* checks, int weight, uint64_t* free, int lanes
) noexcept nogil:
    """A column wastes what its checks' shares leave of WHOLE, and only the slack may be wasted."""
    cdef int words = lanes * DV_LANE_WORDS, i, lane, row
    cdef const uint64_t* touched_twice = tree.cover.at_least + words
    cdef dv_lane wasteful
    for lane in range(lanes):
        put_lane(free, lane, get_lane(tree.cover.at_least, lane))
    for i in range(weight):
        row = (checks[i] + 1) & -<int>(tree.share[tree.cover.best[i]] + tree.slack < WHOLE)
        for lane in range(lanes):
            wasteful = dv_without(
                get_lane(tree.cover.rows + <size_t>row * words, lane), get_lane(touched_twice, lane)
            )
            put_lane(free, lane, dv_without(get_lane(free, lane), wasteful))
