# cython: language_level=3
"""A simulator whose inner loop calls distverify without the GIL."""

from libc.stdint cimport int32_t, uint8_t, uint64_t

from distverify.capi cimport BoundedSearch, row_reduce

import numpy as np


def rank(h):
    """For at most 64 columns."""
    cdef uint64_t[::1] rows = h.astype(np.uint64) @ (1 << np.arange(h.shape[1], dtype=np.uint64))
    cdef int32_t[::1] pivots = np.empty(len(h), np.int32)
    cdef Py_ssize_t columns = h.shape[1], result
    with nogil:
        result = row_reduce(&rows[0], rows.shape[0], 1, columns, &pivots[0])
    return result


def distance(h):
    cdef BoundedSearch search = BoundedSearch(h, h.shape[1])
    cdef int32_t[::1] support = np.empty(h.shape[1], np.int32)
    cdef int weight
    with nogil:
        weight = search.lightest_word(&support[0])
    return weight


def count_failures(h, const uint8_t[:, ::1] errors, int radius):
    cdef BoundedSearch search = BoundedSearch(h, radius)
    cdef const uint8_t[:, ::1] syndromes = np.asarray(errors) @ h.T % 2
    cdef const int32_t[::1] weights = np.sum(errors, axis=1, dtype=np.int32)
    cdef int32_t[::1] support = np.empty(radius + 1, np.int32)
    cdef Py_ssize_t shot
    cdef int failures = 0, weight, matches, i
    with nogil:
        for shot in range(errors.shape[0]):
            weight = search.lightest_error(&syndromes[shot, 0], &support[0])
            matches = 0
            for i in range(weight):
                matches += errors[shot, support[i]]
            failures += not matches == weight == weights[shot]
    return failures
