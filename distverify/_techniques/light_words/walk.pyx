"""What the walks over information sets share: they can pause after any step."""

from libc.math cimport log
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from distverify._base.arena cimport Arena, Rows
from distverify._base.control cimport Control
from distverify._base.primitives cimport dv_mix, dv_random, dv_random_below


cdef extern from "system.h" nogil:
    double dv_seconds()

cdef enum:
    WORK_BETWEEN_POLLS = 20000  # it outweighs a pause, and gives a small code its first word


cdef inline int _follow_edge(Rows graph, int node, uint64_t* random) noexcept nogil:
    cdef int degree = graph.starts[node + 1] - graph.starts[node]
    return graph.indices[graph.starts[node] + dv_random_below(random, degree)]


cdef class Walk:
    """A search for light words, which ends after `patience` work without a lighter one.

    Its course depends on the seed alone, and not on where it pauses.
    """

    cdef int prepare(self, checks, int length, uint64_t seed, int64_t patience) except -1:
        self.arena = Arena()
        self.columns_of = self.arena.borrow(checks)
        self.checks_of = self.arena.borrow_transposed(checks)
        self.length, self.weight = length, length + 1
        self.random, self.patience = dv_mix(seed), patience
        self.is_placing = length > 0
        return 0

    cdef int neighbour(self, int column) noexcept nogil:
        """A random column of a random check on this one; itself if it has no check."""
        if self.checks_of.starts[column] == self.checks_of.starts[column + 1]:
            return column
        cdef int check = _follow_edge(self.checks_of, column, &self.random)
        return _follow_edge(self.columns_of, check, &self.random)

    cdef bint stays_near(self) noexcept nogil:
        """Whether the next swap should be beside the current word, as most are."""
        return dv_random_below(&self.random, 10) != 0

    cdef bint moves_anchor(self) noexcept nogil:
        """No row can remove the word's own information column, so at times that role moves on."""
        return dv_random_below(&self.random, 8) == 0

    cdef int slack(self) noexcept nogil:
        """How much heavier the next word may be, by Metropolis's rule."""
        cdef double uniform = ((dv_random(&self.random) >> 11) + 1) / 9007199254740992.0
        return <int>(-self.temperature * log(uniform))

    cdef void step(self) noexcept nogil:
        pass

    def word(self):
        """The lightest word met, or None."""
        raise NotImplementedError

    def advance(self, double seconds, Control control not None, int64_t until=INT64_MAX):
        """Work for about this long, or `until` so much work; return whether the walk has ended."""
        cdef double deadline = dv_seconds() + seconds
        cdef int64_t next_poll = self.work + WORK_BETWEEN_POLLS
        cdef bint is_over = True
        with nogil:
            while self.is_placing or (self.work < self.budget and self.weight <= self.length):
                if self.work >= until:
                    is_over = False
                    break
                if self.work >= next_poll:
                    if control.stopped() or dv_seconds() >= deadline:
                        is_over = False
                        break
                    next_poll = self.work + WORK_BETWEEN_POLLS
                self.step()
        control.check()
        return is_over
