"""The least syndrome weight of the clusters of one size; docs/structure.md defines them."""

from libc.stdint cimport int32_t, int64_t, uint8_t

from distverify._base.arena cimport Arena, Rows, longest_row
from distverify._base.control cimport Control, poll

cimport cython

cdef enum:
    POLL_INTERVAL = 4096
    WHOLE = 1 << 16  # one column, in shares


@cython.final
cdef class ConfinementSearch:
    """For one thread, and for a binary matrix."""

    cdef Arena arena
    cdef Control control
    cdef Rows checks, columns
    cdef uint8_t* is_taken
    cdef uint8_t* is_unsatisfied
    cdef int32_t* overlap  # of each column with the unsatisfied checks
    cdef int32_t* unsatisfied  # a list for each number of columns left
    cdef int32_t* counts
    cdef int size, stride, heaviest, root, least, floor
    cdef int64_t steps, next_poll

    def __init__(self, checks, int size, int floor):
        """No cluster has a lighter non-zero syndrome than `floor`."""
        self.arena, self.size, self.floor = Arena(), size, floor
        self.checks, self.columns = self.arena.borrow(checks), self.arena.borrow_transposed(checks)
        self.heaviest = longest_row(self.columns.starts, checks.columns)
        self.stride = min(checks.rows, <int64_t>size * self.heaviest) + 1
        self.is_taken = <uint8_t*>self.arena.take(checks.columns, 1)
        self.is_unsatisfied = <uint8_t*>self.arena.take(checks.rows, 1)
        self.overlap = <int32_t*>self.arena.take(checks.columns, 4)
        self.unsatisfied = <int32_t*>self.arena.take(<size_t>(size + 1) * self.stride, 4)
        self.counts = <int32_t*>self.arena.take(self.heaviest + 1, 4)

    cdef void flip(self, int column) noexcept nogil:
        cdef int entry, other, check, change
        self.is_taken[column] ^= 1
        for entry in range(self.columns.starts[column], self.columns.starts[column + 1]):
            check = self.columns.indices[entry]
            self.is_unsatisfied[check] ^= 1
            change = 2 * self.is_unsatisfied[check] - 1
            for other in range(self.checks.starts[check], self.checks.starts[check + 1]):
                self.overlap[self.checks.indices[other]] += change

    cdef bint can_improve(self, const int32_t* now, int weight, int left) noexcept nogil:
        """The cover bound, for the checks that are cheapest to satisfy."""
        cdef int index, entry, column, most, taken, needed = weight - self.least + 1
        cdef int64_t shares = 0
        if needed <= 0:
            return True
        for most in range(self.heaviest + 1):
            self.counts[most] = 0
        for index in range(weight):
            most = 0
            for entry in range(self.checks.starts[now[index]], self.checks.starts[now[index] + 1]):
                column = self.checks.indices[entry]
                if column > self.root and not self.is_taken[column]:
                    most = max(most, self.overlap[column])
            self.counts[most] += 1
        for most in range(self.heaviest, 0, -1):
            taken = min(needed, self.counts[most])
            shares += <int64_t>taken * (WHOLE // most)
            needed -= taken
        return needed == 0 and shares <= <int64_t>left * WHOLE

    cdef bint offer(self, int column, int before, int left) noexcept nogil:
        """Take a column, after which `left` are to come. True once the search must end."""
        cdef int first = self.columns.starts[column], stop = self.columns.starts[column + 1]
        cdef int weight = before + stop - first - 2 * self.overlap[column]
        cdef int index, count = 0, lowest = 0x7fffffff
        cdef int32_t* now = self.unsatisfied + <size_t>left * self.stride
        cdef bint is_over = False
        if weight == 0 or weight - <int64_t>left * self.heaviest >= self.least:
            return False
        if left == 0:
            self.least = weight
            return weight <= self.floor
        self.steps += 1
        if poll(self.control, self.steps, &self.next_poll, POLL_INTERVAL):
            return True
        self.flip(column)
        for index in range(before):
            now[count] = now[self.stride + index]
            count += self.is_unsatisfied[now[count]]
        for index in range(first, stop):
            now[count] = self.columns.indices[index]
            count += self.is_unsatisfied[now[count]]
        if left == 1 or self.can_improve(now, weight, left):
            for index in range(weight):
                lowest = min(lowest, now[index])
            for index in range(self.checks.starts[lowest], self.checks.starts[lowest + 1]):
                first = self.checks.indices[index]
                if first > self.root and not self.is_taken[first] and not is_over:
                    is_over = self.offer(first, weight, left - 1)
        self.flip(column)
        return is_over

    def search(self, int first, int stop, int least, Control control not None):
        """The least weight from these roots, or `least` if there is none below it."""
        cdef int root
        self.control, self.least = control, least
        with nogil:
            for root in range(first, stop):
                self.root = root
                if self.least <= self.floor or self.offer(root, 0, self.size - 1):
                    break
        control.check()
        return self.least
