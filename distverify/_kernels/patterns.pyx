# distverify: included by another kernel
"""Refuted pairs and triples of columns, with all their images under a group."""

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from distverify._kernels.arena cimport Arena

cimport cython


@cython.final
cdef class Patterns:
    """Set `slot[u * n + v]` holds the columns that complete a refuted pattern with u and v, or
    with u alone where v is u. Set 0 is empty."""

    cdef Arena arena
    cdef const int32_t[:, ::1] elements
    cdef int n, words, used
    cdef int32_t* slot
    cdef int32_t* owner
    cdef uint64_t* sets

    def __init__(self, elements, int words):
        self.arena, self.elements, self.words, self.used = Arena(), elements, words, 1
        self.n = elements.shape[1]
        most = 1 + self.n * (self.n + 1) // 2
        self.slot = <int32_t*>self.arena.take(self.n * self.n, sizeof(int32_t))
        self.owner = <int32_t*>self.arena.take(most, sizeof(int32_t))
        self.sets = <uint64_t*>self.arena.take(most * words, sizeof(uint64_t))

    cdef inline const uint64_t* completions(self, int u, int v) noexcept nogil:
        return self.sets + <size_t>self.slot[u * self.n + v] * self.words

    cdef void forget(self) noexcept nogil:
        cdef int u, v
        while self.used > 1:
            self.used -= 1
            u, v = self.owner[self.used] // self.n, self.owner[self.used] % self.n
            self.slot[u * self.n + v] = self.slot[v * self.n + u] = 0
            memset(self.sets + <size_t>self.used * self.words, 0, 8 * self.words)

    cdef inline void _add(self, int u, int v, int column) noexcept nogil:
        if self.slot[u * self.n + v] == 0:
            self.slot[u * self.n + v] = self.slot[v * self.n + u] = self.used
            self.owner[self.used] = u * self.n + v
            self.used += 1
        set_column(<uint64_t*>self.completions(u, v), column)

    cdef void refute(self, const int32_t* prefix, int length, int last) noexcept nogil:
        """Record the pattern of one or two columns of the prefix, and the last."""
        cdef Py_ssize_t element
        cdef int a, b, c
        for element in range(self.elements.shape[0]):
            a, b = self.elements[element, prefix[0]], self.elements[element, last]
            if length == 1:
                self._add(a, a, b)
                self._add(b, b, a)
            else:
                c = self.elements[element, prefix[1]]
                self._add(a, b, c)
                self._add(a, c, b)
                self._add(b, c, a)
