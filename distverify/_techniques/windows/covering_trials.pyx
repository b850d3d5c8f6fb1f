# distverify: every vector level
"""Trials of the covering set: eliminate a random window, then combine its dependent columns.

The work is done over the prime field, with a column for each digit of each position. A vector is
a column's syndrome, its logical labels, and a record of the window's columns that it combines.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control, poll
from distverify._techniques.windows.moves cimport (
    Finds, Images, Layout, packed_add, packed_scale, packed_symbol, packed_weight,
)
from distverify._base.primitives cimport dv_lowest_bit, dv_random_below

import numpy as np

cdef enum:
    POLL_INTERVAL = 1 << 14


cdef inline void _add_multiple(
    const Layout* layout, uint64_t* target, const uint64_t* source, int digit, Py_ssize_t words
) noexcept nogil:
    cdef Py_ssize_t k
    if layout.p == 2:
        for k in range(words):
            target[k] ^= source[k]
    else:
        for k in range(words):
            target[k] = packed_add(layout, target[k], packed_scale(layout, source[k], digit))


cdef class Coverer:
    """Trials on windows of `window` positions. For one thread."""

    cdef Arena arena
    cdef Images images
    cdef Finds finds
    cdef Control control
    cdef Layout layout
    cdef Py_ssize_t n, window, check_words, record_start, words, dependent_count
    cdef int digits  # in one position
    cdef int inverse[256]
    cdef int32_t* order
    cdef int32_t* pivot_at  # for the lowest bit of each digit of a syndrome; -1 if none
    cdef int32_t* dependent
    cdef uint64_t* vectors
    cdef uint64_t* total
    cdef int64_t work, next_poll

    def __init__(self, Images images not None, Py_ssize_t window):
        cdef int digit
        self.arena = Arena()
        self.images, self.layout, self.window = images, images.layout, window
        self.n = images.columns // self.layout.block
        if not 0 <= window <= self.n:
            raise ValueError(f"a window of {window} does not fit {self.n} positions")
        self.digits = self.layout.block * self.layout.m
        self.check_words = images.outside_start
        self.record_start = self.check_words + images.words - images.label_start
        self.words = self.record_start + window * self.layout.block // self.layout.symbols + 1
        for digit in range(1, self.layout.p):
            self.inverse[digit] = pow(<object>digit, -1, <object>self.layout.p)
        self.order = <int32_t*>self.arena.take(self.n, 4)
        self.pivot_at = <int32_t*>self.arena.take(64 * self.check_words, 4)
        self.dependent = <int32_t*>self.arena.take(window * self.digits, 4)
        self.vectors = <uint64_t*>self.arena.take((window * self.digits + 1) * self.words, 8)
        self.total = self.vectors + window * self.digits * self.words

    cdef inline bint _must_stop(self) noexcept nogil:
        return poll(self.control, self.work, &self.next_poll, POLL_INTERVAL)

    cdef inline void _load(self, uint64_t* vector, const uint64_t* image) noexcept nogil:
        memcpy(vector, image, 8 * self.check_words)
        memcpy(
            vector + self.check_words, image + self.images.label_start,
            8 * (self.record_start - self.check_words),
        )
        memset(vector + self.record_start, 0, 8 * (self.words - self.record_start))

    cdef inline Py_ssize_t _reduce(self, uint64_t* vector, Py_ssize_t words) noexcept nogil:
        """Clear the syndrome from its low end; return the bit that has no pivot, or -1."""
        cdef Layout layout = self.layout
        cdef Py_ssize_t k
        cdef int bit, digit = 1, pivot, mask = (1 << layout.digit_bits) - 1
        cdef int64_t steps = 1
        cdef const uint64_t* source
        for k in range(self.check_words):
            while vector[k]:
                bit = dv_lowest_bit(vector[k])
                if layout.p > 2:
                    bit -= bit % layout.digit_bits
                pivot = self.pivot_at[64 * k + bit]
                if pivot < 0:
                    self.work += steps
                    return 64 * k + bit
                source = self.vectors + pivot * self.words + k
                if layout.p > 2:
                    digit = layout.p - <int>(vector[k] >> bit & mask)
                    digit = digit * self.inverse[source[0] >> bit & mask] % layout.p
                _add_multiple(&layout, vector + k, source, digit, words - k)
                steps += 1
        self.work += steps
        return -1

    cdef bint _eliminate(self, uint64_t* state) noexcept nogil:
        """Draw a window, and find a basis of the solutions inside it. True if stopped."""
        cdef Py_ssize_t index, other, column, bit, last
        cdef int digit, word_digits = self.layout.symbols * self.layout.m
        cdef uint64_t* vector
        memset(self.pivot_at, 255, 4 * 64 * self.check_words)
        self.dependent_count = 0
        for index in range(self.window):
            other = index + dv_random_below(state, self.n - index)
            self.order[index], self.order[other] = self.order[other], self.order[index]
            for digit in range(self.digits):
                column = index * self.digits + digit
                vector = self.vectors + column * self.words
                other = <Py_ssize_t>self.order[index] * self.digits + digit
                self._load(vector, self.images.basis + other * self.images.words)
                last = self.record_start + <int>column // word_digits
                vector[last] = (<uint64_t>1) << (<int>column % word_digits * self.layout.digit_bits)
                bit = self._reduce(vector, last + 1)
                if bit >= 0:
                    self.pivot_at[bit] = <int32_t>column
                else:
                    self.dependent[self.dependent_count] = <int32_t>column
                    self.dependent_count += 1
            if self._must_stop():
                return True
        return False

    cdef inline bint _is_logical(self, const uint64_t* vector) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.check_words, self.record_start):
            if vector[k]:
                return True
        return not self.images.has_logicals

    cdef inline int _offer(self) except -1 nogil:
        cdef Py_ssize_t k, block = self.layout.block
        cdef int weight = 0
        cdef uint8_t* word
        for k in range(self.record_start, self.words):
            weight += packed_weight(&self.layout, self.total[k])
        if weight > self.finds.limit or not self._is_logical(self.total):
            return 0
        word = self.finds.blank()
        for k in range(self.window * block):
            word[self.order[k // block] * block + k % block] = packed_symbol(
                &self.layout, self.total + self.record_start, k
            )
        return self.finds.keep()

    cdef int _combine(self, Py_ssize_t first, int32_t last_position, int used) except -1 nogil:
        """Add later dependent columns in every way, and leave the total as it was.

        Each is non-zero in the record of its own vector only, so `used` bounds the weight.
        Returns 1 if stopped.
        """
        cdef Py_ssize_t index, skipped = self.check_words
        cdef int32_t position
        cdef int multiple, weight
        cdef const uint64_t* vector
        if self._must_stop():
            return 1
        for index in range(first, self.dependent_count):
            position = self.dependent[index] // self.digits
            weight = used + (position != last_position)
            if weight > self.finds.limit:
                break
            vector = self.vectors + self.dependent[index] * self.words + skipped
            self.work += self.layout.p - 1
            for multiple in range(1, self.layout.p + 1):
                _add_multiple(&self.layout, self.total + skipped, vector, 1, self.words - skipped)
                if multiple == self.layout.p:
                    break
                self._offer()
                if index + 1 < self.dependent_count and self._combine(index + 1, position, weight):
                    return 1
        return 0

    cdef int _trial(self, uint64_t* state) except -1 nogil:
        """Returns 1 if stopped."""
        cdef Py_ssize_t index
        if self._eliminate(state):
            return 1
        self._load(self.total, self.images.offset)
        if self.images.has_syndrome:
            if self._reduce(self.total, self.words) >= 0:
                return 0
            self._offer()
            return self._combine(0, -1, 0)
        for index in range(self.dependent_count):
            if self._is_logical(self.vectors + self.dependent[index] * self.words):
                return self._combine(0, -1, 0)
        return 0

    cdef void _begin(self, Control control) noexcept:
        cdef Py_ssize_t index
        self.control, self.work, self.next_poll = control, 0, 0
        for index in range(self.n):
            self.order[index] = <int32_t>index

    def run(self, uint64_t state, int64_t trials, int limit, sink, Control control not None):
        """Return (work, words): the lightest word, unless a sink takes all that are met."""
        cdef int stopped = 0
        self.finds = Finds(self.images, limit, sink)
        self._begin(control)
        with nogil:
            while trials > 0 and not stopped and self.finds.limit >= 0:
                stopped = self._trial(&state)
                trials -= 1
        if stopped:
            control.check()
        return self.work, self.finds.collect()

    def sample(self, uint64_t state, Control control not None):
        """For one random window: (elimination steps, the place in it of each dependent column)."""
        cdef bint stopped
        self._begin(control)
        with nogil:
            stopped = self._eliminate(&state)
        if stopped:
            control.check()
        places = [self.dependent[index] // self.digits for index in range(self.dependent_count)]
        return self.work, np.array(places, np.int64)
