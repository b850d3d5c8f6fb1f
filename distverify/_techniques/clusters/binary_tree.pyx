"""What the two cluster searches over GF(2) share. A move adds one column."""

from libc.stdint cimport int32_t, int64_t, uint8_t

from distverify._base.arena cimport longest_row
from distverify._techniques.clusters.tree cimport WHOLE, Tree

from distverify._algebra.repeated_columns import shared_columns


cdef class BinaryTree(Tree):
    def __init__(self, problem, goal, without, roots, next_in_orbit):
        super().__init__(problem, goal, without, roots, next_in_orbit)
        self.check_count, self.n = problem.checks.shape
        self.checks = self.arena.borrow(problem.checks)
        self.columns = self.arena.borrow_transposed(problem.checks)
        self.heaviest_column = longest_row(self.columns.starts, self.n)
        self.has_labels = problem.logicals is not None and not self.has_syndrome
        if self.has_labels:
            table, self.label_rows = shared_columns(problem.logicals)
            self.labels = self.arena.borrow_transposed(table)
            self.label_sums = <uint8_t*>self.arena.take(problem.logicals.rows, 1)
        if self.rules.dominance:
            self.trivial = self.arena.borrow(problem.trivial)
            self.trivial_at = self.arena.borrow_transposed(problem.trivial)
            self.holdings = <Holding*>self.arena.take(problem.trivial.rows, sizeof(Holding))
        self.share = <int64_t*>self.arena.take(self.heaviest_column + 2, sizeof(int64_t))
        cdef int count
        for count in range(1, self.heaviest_column + 2):
            self.share[count] = WHOLE // count

        cdef int64_t most = self.check_count
        if not self.has_syndrome:
            most = min(most, <int64_t>self.capacity * self.heaviest_column)
        self.syndrome.stride = most + 1
        self.syndrome.is_unsatisfied = <uint8_t*>self.arena.take(self.check_count, 1)
        self.syndrome.weights = <int32_t*>self.arena.take((self.capacity + 1) * (most + 2), 4)
        self.syndrome.lists = self.syndrome.weights + self.capacity + 1
        cdef const uint8_t[::1] wanted
        if self.has_syndrome and self.check_count:
            wanted = problem.syndrome
            self.set_syndrome(&wanted[0])
        cdef bint goes_on = self.is_listing and not self.is_irreducible
        cdef int widest = self.n if goes_on else longest_row(self.checks.starts, self.check_count)
        self.reserve_children(self.root_count, widest)

    cdef void set_syndrome(self, const uint8_t* bits) noexcept nogil:
        """Pose another syndrome to a tree that was built with one."""
        cdef int check, weight = 0
        self.take_back_moves()
        for check in range(self.check_count):
            self.syndrome.is_unsatisfied[check] = bits[check] != 0
            self.syndrome.lists[weight] = check
            weight += bits[check] != 0
        self.syndrome.weights[0] = weight

    def pose(self, const uint8_t[::1] bits):
        if not self.has_syndrome or bits.shape[0] != self.check_count:
            raise ValueError("the syndrome does not fit this tree")
        if self.check_count:
            self.set_syndrome(&bits[0])

    cdef bint counts(self, int length) noexcept nogil:
        """Whether the closed cluster on the path is a word that counts."""
        cdef int i, entry, row, _round
        cdef int odd_labels = 0
        cdef bint result = True
        if self.has_labels:
            # The second round puts the sums back to zero.
            for _round in range(2):
                result = odd_labels != 0
                for i in range(length):
                    row = self.path[i] if self.label_rows is None else self.label_rows[self.path[i]]
                    for entry in range(self.labels.starts[row], self.labels.starts[row + 1]):
                        self.label_sums[self.labels.indices[entry]] ^= 1
                        odd_labels += 2 * self.label_sums[self.labels.indices[entry]] - 1
        return result
