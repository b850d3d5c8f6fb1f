"""The orbits and the elements of a group of permutations."""

from libc.stdint cimport int32_t

from distverify._base.union_find cimport find_root

import numpy as np


def components(Py_ssize_t size, const int32_t[::1] left, const int32_t[::1] right):
    """For each of `size` points, the smallest point that the pairs connect it to."""
    result = np.arange(size, dtype=np.int32)
    cdef int32_t[::1] parent = result
    cdef Py_ssize_t i
    cdef int a, b
    with nogil:
        for i in range(left.shape[0]):
            a, b = find_root(&parent[0], left[i]), find_root(&parent[0], right[i])
            parent[max(a, b)] = min(a, b)
        for i in range(size):
            parent[i] = parent[parent[i]]
    return result


def group_elements(const int32_t[:, ::1] generators, Py_ssize_t limit):
    """The group's elements as rows, the identity first; only `limit` of them if there are more."""
    cdef Py_ssize_t size = generators.shape[1], count = 1, done = 0, generator, point
    result = np.empty((limit + 1, size), np.int32)
    result[0] = np.arange(size)
    cdef int32_t[:, ::1] elements = result
    seen = {result[0].tobytes()}
    while done < count < limit:
        for generator in range(generators.shape[0]):
            for point in range(size):
                elements[count, point] = elements[done, generators[generator, point]]
            key = (<char*>&elements[count, 0])[:size * sizeof(int32_t)]
            if count < limit and key not in seen:
                seen.add(key)
                count += 1
        done += 1
    return result[:count].copy()
