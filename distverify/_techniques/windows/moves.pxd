"""Vectors over GF(p^m) as base-p digits packed into 64-bit words, whole positions to a word."""

from libc.stdint cimport int32_t, uint8_t, uint64_t

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control
from distverify._base.primitives cimport dv_popcount


cdef struct Layout:
    int p
    int m
    int block
    int digit_bits  # for odd p, one more than a digit needs, so that a sum of two fits
    int symbols  # in one word
    uint64_t ones  # the lowest bit of each digit
    uint64_t bias  # carries a digit into its top bit if it is at least p
    uint64_t high  # the top bit of each position
    uint64_t low  # its other bits


cdef inline uint64_t packed_add(const Layout* layout, uint64_t a, uint64_t b) noexcept nogil:
    if layout.p == 2:
        return a ^ b
    a += b
    return a - ((a + layout.bias) >> (layout.digit_bits - 1) & layout.ones) * layout.p


cdef inline uint64_t packed_negate(const Layout* layout, uint64_t a) noexcept nogil:
    return a if layout.p == 2 else packed_add(layout, layout.ones * layout.p - a, 0)


cdef inline uint64_t packed_scale(const Layout* layout, uint64_t a, int digit) noexcept nogil:
    cdef uint64_t total = a if digit & 1 else 0
    while digit > 1:
        digit >>= 1
        a = packed_add(layout, a, a)
        if digit & 1:
            total = packed_add(layout, total, a)
    return total


cdef inline int packed_weight(const Layout* layout, uint64_t a) noexcept nogil:
    """The non-zero positions. Those of a XOR b are where a and b differ, in every field."""
    return dv_popcount((((a & layout.low) + layout.low) | a) & layout.high)


cdef inline uint8_t packed_symbol(
    const Layout* layout, const uint64_t* vector, Py_ssize_t index
) noexcept nogil:
    cdef uint64_t bits = vector[index // layout.symbols]
    cdef int degree, symbol = 0, mask = (1 << layout.digit_bits) - 1
    bits >>= index % layout.symbols * layout.m * layout.digit_bits
    for degree in range(layout.m - 1, -1, -1):
        symbol = symbol * layout.p + <int>(bits >> (degree * layout.digit_bits) & mask)
    return <uint8_t>symbol


cdef class Images:
    cdef Arena arena
    cdef Layout layout
    cdef int q
    cdef Py_ssize_t columns, variable_count, derived_count, outside_count
    cdef int32_t* variables
    cdef int32_t* derived
    cdef bint has_syndrome, has_logicals
    # A vector's sections, in words: checks from 0, then outside, hidden and labels.
    cdef Py_ssize_t outside_start, hidden_start, label_start, words
    cdef uint64_t* basis  # the image of each digit of each variable
    cdef uint64_t* offset


cdef class Moves(Images):
    cdef readonly Py_ssize_t positions
    cdef Py_ssize_t count
    cdef int32_t* starts  # the first move of each position; those whose first symbol is 1 lead
    cdef int32_t* leading_ends
    cdef int32_t* first_variables
    cdef int32_t* position_of
    cdef int32_t* value_of
    cdef uint64_t* vectors

    cdef int extend(
        self, const uint64_t* basis, Py_ssize_t words, uint64_t* vectors, Control control
    ) except -1


cdef class Finds:
    cdef Arena arena
    cdef Images images
    cdef int limit
    cdef bint listing
    cdef object sink
    cdef uint8_t* buffer
    cdef uint64_t* total
    cdef Py_ssize_t buffered, delivered
    cdef bytearray held

    cdef uint8_t* blank(self) noexcept nogil
    # These two return 1 once an existence goal is met.
    cdef int keep(self) except -1 nogil
    cdef int confirm(self, const int32_t* chosen, int count) except -1 nogil
    cdef int flush(self) except -1
    cdef int deliver(self) except -1
    cdef list collect(self)
