"""What the walks over information sets share: they can pause after any step."""

from libc.stdint cimport int64_t, uint64_t

from distverify._kernels.control cimport Control
from distverify._kernels.primitives cimport dv_mix


cdef extern from "system.h" nogil:
    double dv_seconds()

cdef enum:
    WORK_BETWEEN_POLLS = 10000


cdef class Walk:
    """A search for light words, which ends after `patience` work without a lighter one.

    Its course depends on the seed alone, and not on where it pauses.
    """

    cdef void prepare(self, int length, uint64_t seed, int64_t patience) noexcept:
        self.length, self.weight = length, length + 1
        self.random = dv_mix(seed)
        self.patience = patience
        self.is_placing = length > 0

    cdef void step(self) noexcept nogil:
        pass

    def word(self):
        """The lightest word met, or None."""
        raise NotImplementedError

    def advance(self, double seconds, Control control not None):
        """Work for about this long; return whether the walk has ended."""
        cdef double deadline = dv_seconds() + seconds
        cdef int64_t next_poll = self.work + WORK_BETWEEN_POLLS
        cdef bint is_over = True
        with nogil:
            while self.is_placing or (self.work < self.budget and self.weight <= self.length):
                if self.work >= next_poll:
                    if control.stopped() or dv_seconds() >= deadline:
                        is_over = False
                        break
                    next_poll = self.work + WORK_BETWEEN_POLLS
                self.step()
        control.check()
        return is_over
