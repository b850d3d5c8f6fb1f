from libc.stdint cimport int32_t, int64_t, uint64_t


cdef enum:
    SWAPS_PER_MOVE = 3


cdef struct Graph:
    const int32_t* starts
    const int32_t* indices


# Valid for as long as the sparse matrix lives.
cdef Graph graph_of(matrix) except *


cdef class Walk:
    cdef uint64_t random
    cdef object checks
    cdef Graph columns_of, checks_of
    cdef int length, depth
    cdef double temperature
    cdef int64_t patience
    cdef int64_t budget  # the work at which the walk ends; a lighter word moves it on
    cdef readonly int64_t work  # in units of a nanosecond or two
    cdef readonly int weight  # of the lightest word so far; more than `length` if there is none
    cdef readonly bint is_placing  # until the first information set is complete

    cdef int prepare(
        self, checks, int length, uint64_t seed, int64_t patience, int depth, double temperature
    ) except -1
    cdef int neighbour(self, int column) noexcept nogil
    cdef bint stays_near(self) noexcept nogil
    cdef bint moves_anchor(self) noexcept nogil
    cdef int slack(self) noexcept nogil
    # A short piece of work. Once placing is over, it is called only if a word is known.
    cdef void step(self) noexcept nogil
