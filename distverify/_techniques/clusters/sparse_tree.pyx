"""The cluster search over GF(2), at a cost for each node that does not grow with the length.

Each column keeps a count of the unsatisfied checks that it touches. The last two columns of a
word are looked up by a hash of the syndrome. The rules are those of docs/clusters.md.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from distverify._techniques.clusters.binary_tree cimport (
    BinaryTree, Holding, add_column, flip_checks, let_go, most_useful_first,
)
from distverify._base.primitives cimport dv_mix
from distverify._techniques.clusters.opening cimport Link, Opening, Orbit, Place
from distverify._techniques.clusters.tree cimport WHOLE

cimport cython

cdef enum:
    # Subtracted from the count of a column that is not free.
    FORBIDDEN = 1 << 30
    LOOKED_UP = 2


@cython.final
cdef class SparseTree(BinaryTree):
    cdef int32_t* touches
    cdef int32_t* trail  # the forbidden columns, in order
    cdef int trail_length
    cdef int32_t* trail_start  # for each depth
    cdef uint8_t* is_counted  # for each depth: whether `touches` took in the move to it
    cdef int32_t* best  # for each unsatisfied check, the most that one of its free columns touches
    cdef uint64_t* hashes  # of the syndrome at each depth
    cdef uint64_t* column_hashes
    cdef uint64_t* entry_hashes  # beside `checks.indices`
    cdef uint64_t* known  # a bit for the hash of each column, and for zero
    cdef int known_shift
    cdef Opening opening
    cdef int32_t* places  # for each depth: in the opening, or -1
    cdef int32_t* epochs

    def __init__(self, problem, goal, without, roots, next_in_orbit, Opening opening):
        """An opening, for the same roots, turns on refuted patterns."""
        super().__init__(problem, goal, without, roots, next_in_orbit)
        self.opening = opening if opening is not None and opening.orbits != NULL else None
        self.places = <int32_t*>self.arena.take(2 * (self.capacity + 2), sizeof(int32_t))
        self.epochs = self.places + self.capacity + 2
        cdef int entries = self.checks.starts[self.check_count], column, entry, bits = 12
        while bits < 26 and (1 << bits) < 32 * <int64_t>self.n:
            bits += 1
        self.known_shift = 64 - bits
        self.touches = <int32_t*>self.arena.take(self.n, sizeof(int32_t))
        self.trail = <int32_t*>self.arena.take(self.n + 1, sizeof(int32_t))
        self.trail_start = <int32_t*>self.arena.take(self.capacity + 2, sizeof(int32_t))
        self.is_counted = <uint8_t*>self.arena.take(self.capacity + 2, 1)
        self.best = <int32_t*>self.arena.take(self.check_count, sizeof(int32_t))
        self.hashes = <uint64_t*>self.arena.take(self.capacity + 2, sizeof(uint64_t))
        self.column_hashes = <uint64_t*>self.arena.take(self.n, sizeof(uint64_t))
        self.entry_hashes = <uint64_t*>self.arena.take(entries, sizeof(uint64_t))
        self.known = <uint64_t*>self.arena.take(1 << (bits - 6), sizeof(uint64_t))
        cdef uint64_t bit
        with nogil:
            self.known[0] = 1
            for column in range(self.n):
                for entry in range(self.columns.starts[column], self.columns.starts[column + 1]):
                    self.column_hashes[column] ^= dv_mix(self.columns.indices[entry] + 1)
                bit = self.column_hashes[column] >> self.known_shift
                self.known[bit >> 6] |= (<uint64_t>1) << (bit & 63)
            for entry in range(entries):
                self.entry_hashes[entry] = self.column_hashes[self.checks.indices[entry]]

    cdef inline void _forbid(self, int column) noexcept nogil:
        if self.touches[column] >= 0:
            self.touches[column] -= FORBIDDEN
            self.trail[self.trail_length] = column
            self.trail_length += 1

    cdef inline void _count_check(self, int check, int change) noexcept nogil:
        cdef int32_t* touches = self.touches
        cdef const int32_t* columns = self.checks.indices
        cdef int entry
        for entry in range(self.checks.starts[check], self.checks.starts[check + 1]):
            touches[columns[entry]] += change

    cdef inline void _count_flips(self, int move) noexcept nogil:
        cdef int entry, check
        for entry in range(self.columns.starts[move], self.columns.starts[move + 1]):
            check = self.columns.indices[entry]
            self._count_check(check, 2 * self.syndrome.is_unsatisfied[check] - 1)

    cdef int restart(self, int32_t* children) noexcept nogil:
        cdef int i
        memset(self.touches, 0, self.n * sizeof(int32_t))
        self.trail_length = self.hashes[0] = 0
        if not self.has_syndrome:
            return self.list_roots(children)
        for i in range(self.syndrome.weights[0]):
            self._count_check(self.syndrome.lists[i], 1)
            self.hashes[0] ^= dv_mix(self.syndrome.lists[i] + 1)
        self.is_counted[0] = not (self.rules.lookup and self.limit <= LOOKED_UP)
        return self._branch(0, children)

    cdef int enter(self, int depth, int move, int32_t* children) noexcept nogil:
        cdef int remaining = self.limit - depth - 1
        cdef int weight = add_column(&self.syndrome, self.columns, depth, move)
        self.is_word = False
        self.trail_start[depth + 1] = self.trail_length
        if self.opening is not None:
            self._follow_opening(depth)
        cdef bint is_allowed = self.touches[move] >= 0
        self.hashes[depth + 1] = self.hashes[depth] ^ self.column_hashes[move]
        if self.rules.syndrome_weight and weight > <int64_t>remaining * self.heaviest_column:
            is_allowed = False
        self.is_counted[depth + 1] = is_allowed and not (
            self.rules.lookup and remaining <= LOOKED_UP
        )
        if self.is_counted[depth + 1]:
            self._count_flips(move)
            if self.rules.dominance:
                is_allowed = self._hold(move)
        self._forbid(move)
        if self.opening is not None and is_allowed and self.is_counted[depth + 1]:
            self._apply_patterns(depth, self.epochs[depth + 1])
        return self._branch(depth + 1, children) if is_allowed else 0

    cdef void _follow_opening(self, int depth) noexcept nogil:
        cdef int place = self.places[depth], i
        self.places[depth + 1], self.epochs[depth + 1] = -1, self.epochs[depth]
        if place >= 0:
            place = self.opening.places[place].first_child + self.frames[depth].cursor
            self.epochs[depth + 1] = self.opening.places[place].epoch
            if self.opening.places[place].child_count >= 0:
                self.places[depth + 1] = place
            for i in range(depth):
                self._apply_patterns(i, self.epochs[depth + 1])

    cdef inline void _apply_patterns(self, int last, int epoch) noexcept nogil:
        """Those that hold this column of the path, and no later one."""
        cdef const Link* links = self.opening.links
        cdef const Orbit* orbit
        cdef int i, link
        for i in range(last + 1):
            orbit = self.opening.orbits + self.path[i]
            link = orbit.heads[orbit.there[self.path[last]]]
            while links[link].epoch < epoch:
                self._forbid(orbit.back[links[link].column])
                link = links[link].next

    cdef bint _hold(self, int move) noexcept nogil:
        """Apply dominance; false if the cluster now holds too much of a trivial word."""
        cdef int entry, word, other, first, last, signs
        cdef bint is_allowed = True
        cdef Holding* holding
        for entry in range(self.trivial_at.starts[move], self.trivial_at.starts[move + 1]):
            word = self.trivial_at.indices[entry]
            holding = self.holdings + word
            if holding.held == 0:
                first, last, signs = self.trivial.starts[word], self.trivial.starts[word + 1], 0
                if self.rules.ties and (last - first) % 2 == 0:
                    for other in range(first, last):
                        signs |= self.touches[self.trivial.indices[other]]
                holding.allowed = (last - first - (signs < 0)) >> 1
            holding.held += 1
            is_allowed &= holding.held <= holding.allowed
        # Only now, since ties are judged by what was forbidden before this move.
        for entry in range(self.trivial_at.starts[move], self.trivial_at.starts[move + 1]):
            word = self.trivial_at.indices[entry]
            if self.holdings[word].held == self.holdings[word].allowed:
                for other in range(self.trivial.starts[word], self.trivial.starts[word + 1]):
                    self._forbid(self.trivial.indices[other])
        return is_allowed

    cdef void leave(self, int depth, int move, bint was_entered) noexcept nogil:
        cdef int column = move
        if was_entered:
            flip_checks(&self.syndrome, self.columns, move)
            while self.trail_length > self.trail_start[depth + 1]:
                self.trail_length -= 1
                self.touches[self.trail[self.trail_length]] += FORBIDDEN
        if was_entered and self.is_counted[depth + 1]:
            self._count_flips(move)
            if self.rules.dominance:
                let_go(self.holdings, self.trivial_at, move)
        if not self.rules.siblings:
            return
        self._forbid(move)
        if depth == 0 and not self.has_syndrome:
            while self.next_in_orbit[column] != move:
                column = self.next_in_orbit[column]
                self._forbid(column)

    cdef int _branch(self, int depth, int32_t* children) noexcept nogil:
        cdef int weight = self.syndrome.weights[depth], remaining = self.limit - depth
        cdef const int32_t* checks = self.syndrome.lists + depth * self.syndrome.stride
        cdef const int32_t* touches = self.touches
        cdef const int32_t* columns = self.checks.indices
        cdef int i, entry, column, most, count = 0, fewest = FORBIDDEN, chosen = 0
        cdef int64_t slack = <int64_t>remaining * WHOLE
        cdef Place place
        self.slack = slack
        if weight == 0:
            self.is_word = self.counts(depth)
            if remaining and self.is_listing and not self.is_irreducible:
                for column in range(self.n):
                    children[count] = column
                    count += touches[column] >= 0
            return count
        if remaining == 0:
            return 0
        if not self.is_counted[depth]:
            self.places[depth] = -1
            return self._look_up(depth, checks, weight, children)
        for i in range(weight):
            most = count = 0
            for entry in range(self.checks.starts[checks[i]], self.checks.starts[checks[i] + 1]):
                most = max(most, touches[columns[entry]])
                count += touches[columns[entry]] >= 0
            if self.rules.cover_bound:
                slack -= self.share[most]
                if slack < 0 or count == 0:
                    return 0
                self.best[checks[i]] = most
            if count and self.rules.ordering:
                count = 4 * count + 3 * (self.heaviest_column - most)
            if count <= fewest and self.rules.fewest_columns:
                fewest, chosen = count, checks[i]
        if not self.rules.fewest_columns:
            chosen = checks[weight - 1]
        self.slack, count = slack, 0
        if self.opening is not None and self.places[depth] >= 0:
            place = self.opening.places[self.places[depth]]
            memcpy(children, self.opening.moves + place.first_child, 4 * place.child_count)
            return place.child_count
        for entry in range(self.checks.starts[chosen], self.checks.starts[chosen + 1]):
            column = children[count] = columns[entry]
            if touches[column] >= 0 and self.rules.cover_bound and slack < WHOLE:
                if self._share_of(column) + slack < WHOLE:
                    self._forbid(column)
            count += touches[column] >= 0
        if self.rules.ordering:
            most_useful_first(&self.syndrome, self.columns, children, count)
        return count

    cdef inline int64_t _share_of(self, int column) noexcept nogil:
        cdef int64_t total = 0
        cdef int entry, check
        for entry in range(self.columns.starts[column], self.columns.starts[column + 1]):
            check = self.columns.indices[entry]
            total += self.share[self.best[check]] * self.syndrome.is_unsatisfied[check]
        return total

    cdef int _look_up(
        self, int depth, const int32_t* checks, int weight, int32_t* children
    ) noexcept nogil:
        """The columns of a short check that leave no syndrome, or perhaps that of one column."""
        cdef const int32_t* starts = self.checks.starts
        cdef int i, entry, chosen = checks[0], count = 0
        cdef uint64_t rest, bit, wanted = self.hashes[depth]
        cdef bint is_last = depth + 1 == self.limit
        for i in range(1, weight):
            if starts[checks[i] + 1] - starts[checks[i]] < starts[chosen + 1] - starts[chosen]:
                chosen = checks[i]
        for entry in range(starts[chosen], starts[chosen + 1]):
            rest = wanted ^ self.entry_hashes[entry]
            bit = rest >> self.known_shift
            if self.known[bit >> 6] >> (bit & 63) & 1 and (rest == 0 or not is_last):
                children[count] = self.checks.indices[entry]
                count += self.touches[children[count]] >= 0
        return count
