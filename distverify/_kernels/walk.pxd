from libc.stdint cimport int64_t, uint64_t


cdef class Walk:
    cdef uint64_t random
    cdef int length
    cdef int64_t patience
    cdef int64_t budget  # the work at which the walk ends; a lighter word moves it on
    cdef readonly int64_t work  # in units of a nanosecond or two
    cdef readonly int weight  # of the lightest word so far; more than `length` if there is none
    cdef readonly bint is_placing  # until the first information set is complete

    cdef void prepare(self, int length, uint64_t seed, int64_t patience) noexcept
    # A short piece of work. Once placing is over, it is called only if a word is known.
    cdef void step(self) noexcept nogil
