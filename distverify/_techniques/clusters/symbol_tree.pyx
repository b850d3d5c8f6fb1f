"""The cluster search over any field, for blocks of one or two symbols.

A move gives one position a non-zero value. The moves that follow the choice of a check make up
an additively irreducible selection: they satisfy the check, and no subset of them sums to zero.
A word can hold several selections. So where each must be met once, every move stands alone.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from distverify._base.arena cimport Rows, longest_row
from distverify._techniques.clusters.tree cimport WHOLE, Tree

cimport cython

cdef enum:
    NO_CHECK = -1


cdef struct Link:
    # A check seen from a position, or a position seen from a check.
    int32_t other
    uint8_t[2] coefficients


cdef struct Links:
    int32_t* starts
    Link* items


cdef struct Node:
    int32_t check  # the one that its children work on
    int32_t weight  # of the syndrome
    int32_t trail_start
    bint is_fresh  # no selection is under way
    uint8_t[256] is_sum  # of some subset of the selection so far


@cython.final
cdef class SymbolTree(Tree):
    cdef int n, q, block, values, check_count, label_count, heaviest_position
    cdef const uint8_t[:, ::1] add, multiply
    cdef const uint8_t[::1] negate
    cdef Links by_check, by_position, labels
    cdef Node* nodes_on_path
    cdef uint8_t* sums  # checks . cluster - syndrome
    cdef uint8_t* label_sums
    cdef int32_t* lists  # of the unsatisfied checks, for each depth
    cdef int64_t stride
    cdef uint8_t* is_taken  # a position in the cluster, or in a finished orbit
    cdef uint8_t* is_banned  # a finished move
    cdef int32_t* trail
    cdef int64_t trail_length
    cdef int32_t* touches
    cdef readonly int64_t full_runs  # nodes at the weight limit

    def __init__(self, problem, goal, without, roots, next_in_orbit):
        super().__init__(problem, goal, without, roots, next_in_orbit)
        field = problem.field
        self.n, self.q, self.block = problem.n, field.q, problem.block
        self.values, self.check_count = field.q ** problem.block, problem.checks.rows
        self.add, self.multiply, self.negate = field.add, field.multiply, field.negate
        self.by_check = self._links(problem.checks)
        self.by_position = self._turned(self.by_check, self.check_count)
        self.label_count = -1
        if problem.logicals is not None and not self.has_syndrome:
            self.label_count = problem.logicals.rows
            self.labels = self._turned(self._links(problem.logicals), self.label_count)
            self.label_sums = <uint8_t*>self.arena.take(self.label_count, 1)
        cdef int64_t widest = self.n
        if self.is_irreducible or not self.is_listing:
            widest = longest_row(self.by_check.starts, self.check_count)
        self.reserve_children(self.root_count, widest * self.values)
        self.heaviest_position = longest_row(self.by_position.starts, self.n)
        self.stride = self.check_count + 1
        self.nodes_on_path = <Node*>self.arena.take(self.capacity + 1, sizeof(Node))
        self.sums = <uint8_t*>self.arena.take(self.check_count, 1)
        self.lists = <int32_t*>self.arena.take((self.capacity + 1) * self.stride, sizeof(int32_t))
        self.is_taken = <uint8_t*>self.arena.take(self.n, 1)
        self.is_banned = <uint8_t*>self.arena.take(self.n, self.values)
        self.trail = <int32_t*>self.arena.take(<size_t>self.n * self.values, sizeof(int32_t))
        self.touches = <int32_t*>self.arena.take(self.n, sizeof(int32_t))
        if self.has_syndrome:
            self.pose(problem.syndrome)

    cdef Links _new_links(self, Py_ssize_t rows, Py_ssize_t entries) except *:
        return Links(
            <int32_t*>self.arena.take(rows + 2, sizeof(int32_t)),
            <Link*>self.arena.take(entries, sizeof(Link)),
        )

    cdef Links _links(self, matrix) except *:
        cdef Rows rows = self.arena.borrow(matrix)
        cdef Links links = self._new_links(matrix.rows, len(matrix.indices))
        cdef int row, entry, position, used = 0
        for row in range(matrix.rows):
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                position = rows.indices[entry] // self.block
                if used == links.starts[row] or links.items[used - 1].other != position:
                    links.items[used].other = position
                    used += 1
                links.items[used - 1].coefficients[rows.indices[entry] % self.block] = (
                    rows.values[entry]
                )
            links.starts[row + 1] = used
        return links

    cdef Links _turned(self, Links links, int rows) except *:
        cdef Links turned = self._new_links(self.n, links.starts[rows])
        cdef int row, entry, slot
        for entry in range(links.starts[rows]):
            turned.starts[links.items[entry].other + 2] += 1
        for slot in range(2, self.n + 2):
            turned.starts[slot] += turned.starts[slot - 1]
        for row in range(rows):
            for entry in range(links.starts[row], links.starts[row + 1]):
                slot = turned.starts[links.items[entry].other + 1]
                turned.starts[links.items[entry].other + 1] += 1
                turned.items[slot] = links.items[entry]
                turned.items[slot].other = row
        return turned

    def pose(self, const uint8_t[::1] syndrome):
        """Pose another syndrome to a tree that was built with one."""
        cdef int check, weight = 0
        if not self.has_syndrome or syndrome.shape[0] != self.check_count:
            raise ValueError("the syndrome does not fit this tree")
        self.take_back_moves()
        for check in range(self.check_count):
            self.sums[check] = self.negate[syndrome[check]]
            self.lists[weight] = check
            weight += syndrome[check] != 0
        self.nodes_on_path[0].weight = weight

    cdef inline uint8_t _effect(self, const Link* link, int value) noexcept nogil:
        if self.block == 1:
            return self.multiply[link.coefficients[0], value]
        return self.add[
            self.multiply[link.coefficients[0], value % self.q],
            self.multiply[link.coefficients[1], value // self.q],
        ]

    cdef inline void _apply(self, Links links, uint8_t* sums, int move, bint undo) noexcept nogil:
        cdef int position = move // self.values, value = move % self.values, entry, row
        cdef uint8_t effect
        for entry in range(links.starts[position], links.starts[position + 1]):
            row, effect = links.items[entry].other, self._effect(links.items + entry, value)
            sums[row] = self.add[sums[row], self.negate[effect] if undo else effect]

    cdef bint _counts(self, int length) noexcept nogil:
        cdef int i
        if self.label_count < 0:
            return True
        memset(self.label_sums, 0, self.label_count)
        for i in range(length):
            self._apply(self.labels, self.label_sums, self.path[i], False)
        for i in range(self.label_count):
            if self.label_sums[i]:
                return True
        return False

    cdef void _lift_bans(self, int64_t kept) noexcept nogil:
        while self.trail_length > kept:
            self.trail_length -= 1
            self.is_banned[self.trail[self.trail_length]] = False

    cdef int restart(self, int32_t* children) noexcept nogil:
        self._lift_bans(0)
        memset(self.is_taken, 0, self.n)
        self.full_runs = 0
        self.nodes_on_path[0].check, self.nodes_on_path[0].is_fresh = NO_CHECK, True
        if self.has_syndrome:
            return self._branch(0, children)
        return self.list_roots(children)

    cdef int enter(self, int depth, int move, int32_t* children) noexcept nogil:
        cdef Node* parent = self.nodes_on_path + depth
        cdef Node* node = parent + 1
        cdef int position = move // self.values, i, check, weight = 0
        cdef const int32_t* before = self.lists + depth * self.stride
        cdef int32_t* after = self.lists + (depth + 1) * self.stride
        cdef int first = self.by_position.starts[position]
        cdef int last = self.by_position.starts[position + 1], newly, effect = 0
        # Checks that are satisfied now and may not be after the move come first, as candidates.
        for i in range(first, last):
            check = after[weight] = self.by_position.items[i].other
            weight += self.sums[check] == 0
            if check == parent.check:
                effect = self._effect(self.by_position.items + i, move % self.values)
        self._apply(self.by_position, self.sums, move, False)
        newly, weight = weight, 0
        for i in range(newly):
            check = after[weight] = after[i]
            weight += self.sums[check] != 0
        for i in range(parent.weight):
            check = after[weight] = before[i]
            weight += self.sums[check] != 0
        node.weight, node.trail_start = weight, <int32_t>self.trail_length
        node.is_fresh = self.is_once or parent.check == NO_CHECK or self.sums[parent.check] == 0
        node.check = NO_CHECK if node.is_fresh else parent.check
        if not node.is_fresh:
            memcpy(node.is_sum, parent.is_sum, self.q)
            node.is_sum[effect] = True
            for i in range(self.q):
                node.is_sum[self.add[effect, i]] |= parent.is_sum[i]
        self.is_taken[position] = True
        self.is_word = False
        self.full_runs += depth + 1 == self.limit
        return self._branch(depth + 1, children)

    cdef void leave(self, int depth, int move, bint was_entered) noexcept nogil:
        cdef Node* parent = self.nodes_on_path + depth
        cdef int position = move // self.values, other = position
        if was_entered:
            self._apply(self.by_position, self.sums, move, True)
            self._lift_bans(parent[1].trail_start)
            self.is_taken[position] = False
        if not self.rules.siblings or not parent.is_fresh:
            return
        if depth == 0 and not self.has_syndrome:
            # A position's last root value is 1, whatever the block.
            if move % self.values == 1:
                self.is_taken[position] = True
                while self.next_in_orbit[other] != position:
                    other = self.next_in_orbit[other]
                    self.is_taken[other] = True
        elif self.is_once or parent.check == NO_CHECK or self._satisfies(parent.check, move):
            # Only a selection of one symbol refutes that symbol.
            self.is_banned[move] = True
            self.trail[self.trail_length] = move
            self.trail_length += 1

    cdef bint _satisfies(self, int check, int move) noexcept nogil:
        cdef int position = move // self.values
        cdef const Link* link = self.by_position.items + self.by_position.starts[position]
        while link.other != check:
            link += 1
        return self.add[self.sums[check], self._effect(link, move % self.values)] == 0

    cdef int _branch(self, int depth, int32_t* children) noexcept nogil:
        cdef Node* node = self.nodes_on_path + depth
        cdef int remaining = self.limit - depth, count = 0, move, chosen, after = -1
        cdef int64_t most = <int64_t>remaining * self.heaviest_position
        self.slack = <int64_t>remaining * WHOLE
        if node.weight == 0:
            self.is_word = self._counts(depth)
            if remaining and self.is_listing and not self.is_irreducible:
                for move in range(self.n * self.values):
                    children[count] = move
                    count += move % self.values != 0 and not (
                        self.is_taken[move // self.values] or self.is_banned[move]
                    )
            return count
        if remaining == 0 or self.rules.syndrome_weight and node.weight > most:
            return 0
        chosen = self._choose_check(self.lists + depth * self.stride, node.weight)
        if chosen == NO_CHECK:
            return 0
        if node.is_fresh:
            node.check = chosen
            memset(node.is_sum, 0, self.q)
        else:
            after = self.path[depth - 1] // self.values
        count = self._select(node, after, True, children)
        if remaining > 1 and self.q > 2:
            count += self._select(node, after, False, children + count)
        return count

    cdef int _choose_check(self, const int32_t* checks, int weight) noexcept nogil:
        """The check with the fewest free positions, or none if the cover bound prunes."""
        cdef const int32_t* starts = self.by_check.starts
        cdef const Link* links = self.by_check.items
        cdef int i, entry, most, count, fewest = self.n + 1, chosen = checks[weight - 1]
        for i in range(weight):
            for entry in range(starts[checks[i]], starts[checks[i] + 1]):
                self.touches[links[entry].other] += not self.is_taken[links[entry].other]
        for i in range(weight):
            most = count = 0
            for entry in range(starts[checks[i]], starts[checks[i] + 1]):
                most = max(most, self.touches[links[entry].other])
                count += self.touches[links[entry].other] != 0
            if self.rules.cover_bound:
                self.slack -= WHOLE // most if most else self.slack + 1
                if self.slack < 0:
                    chosen = NO_CHECK
                    break
            if self.rules.fewest_columns and count <= fewest:
                fewest, chosen = count, checks[i]
        for i in range(weight):
            for entry in range(starts[checks[i]], starts[checks[i] + 1]):
                self.touches[links[entry].other] = 0
        return chosen

    cdef int _select(
        self, const Node* node, int after, bint completing, int32_t* children
    ) noexcept nogil:
        """The moves past position `after` that extend the selection, and complete it or not."""
        cdef uint8_t needed = self.negate[self.sums[node.check]], effect
        cdef int entry, value, move, count = 0
        cdef const Link* link
        for entry in range(self.by_check.starts[node.check], self.by_check.starts[node.check + 1]):
            link = self.by_check.items + entry
            if link.other <= after or self.is_taken[link.other]:
                continue
            for value in range(1, self.values):
                effect = self._effect(link, value)
                move = children[count] = link.other * self.values + value
                count += (
                    effect != 0 and (effect == needed) == completing
                    and not node.is_sum[self.negate[effect]] and not self.is_banned[move]
                )
        return count
