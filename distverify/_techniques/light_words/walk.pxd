from libc.stdint cimport int64_t, uint64_t

from distverify._base.arena cimport Arena, Rows

cdef enum:
    SWAPS_PER_MOVE = 3


cdef class Walk:
    cdef Arena arena
    cdef uint64_t random
    cdef Rows columns_of, checks_of
    cdef int length, depth
    cdef double temperature
    cdef int64_t patience
    cdef int64_t budget  # the work at which the walk ends; a lighter word moves it on
    cdef readonly int64_t work  # in units of a nanosecond or two
    cdef readonly int weight  # of the lightest word so far; more than `length` if there is none
    cdef readonly bint is_placing  # until the first information set is complete

    cdef int prepare(self, checks, int length, uint64_t seed, int64_t patience) except -1
    cdef int neighbour(self, int column) noexcept nogil
    cdef bint stays_near(self) noexcept nogil
    cdef bint moves_anchor(self) noexcept nogil
    cdef int slack(self) noexcept nogil
    # A short piece of work. Once placing is over, it is called only if a word is known.
    cdef void step(self) noexcept nogil
