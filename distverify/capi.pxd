# The supported Cython interface: `from distverify.capi cimport BoundedSearch, row_reduce`.
# Everything is over GF(2), and no function here takes the GIL. See docs/embedding.md.

from libc.stdint cimport int32_t, uint8_t, uint64_t

cdef enum:
    NOT_FOUND = -1
    OUT_OF_MEMORY = -2

# Brings `rows` rows of `words` words each to reduced echelon form, in place. Column c is bit c % 64
# of word c // 64. Writes the pivot columns, of which there are at most `rows`; returns the rank.
cdef Py_ssize_t row_reduce(
    uint64_t* matrix, Py_ssize_t rows, Py_ssize_t words, Py_ssize_t columns, int32_t* pivots
) noexcept nogil


# BoundedSearch(h, max_weight, logicals=None), for one thread at a time. Both methods write at most
# `max_weight` columns to `support`, and return their number or one of the codes above.
cdef class BoundedSearch:
    cdef object _state

    # A lightest x with h x = syndrome; the syndrome has one byte for each row of h.
    cdef int lightest_error(self, const uint8_t* syndrome, int32_t* support) noexcept nogil
    # A lightest x with h x = 0, and logicals x != 0 or, without logicals, x != 0.
    cdef int lightest_word(self, int32_t* support) noexcept nogil
