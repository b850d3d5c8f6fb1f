"""The memory that a kernel's pointers lead to."""

from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree
from libc.stdint cimport SIZE_MAX, int32_t, uint8_t


cdef class Arena:
    """Owns the scratch memory of one kernel object, and keeps its matrices alive."""

    def __cinit__(self):
        self.borrowed = []

    def __dealloc__(self):
        cdef void* block
        while self.last_block != NULL:
            block, self.last_block = self.last_block, (<void**>self.last_block)[0]
            PyMem_RawFree(block)

    cdef void* take(self, size_t count, size_t item_size) except NULL:
        cdef void** block = NULL
        if item_size == 0 or count <= (SIZE_MAX - 128) // item_size:
            block = <void**>PyMem_RawCalloc(count * item_size + 128, 1)
        if block == NULL:
            raise MemoryError(f"cannot allocate {count} x {item_size} bytes of scratch memory")
        block[0], self.last_block = self.last_block, block
        return <void*>((<size_t>block + 64) // 64 * 64)

    cdef Rows borrow(self, matrix) except *:
        cdef const int32_t[::1] starts = matrix.starts, indices = matrix.indices
        cdef const uint8_t[::1] values = matrix.values
        # Even a cached transpose needs this: another thread may replace it in the cache.
        self.borrowed.append(matrix)
        if indices.shape[0] == 0:
            return Rows(&starts[0], NULL, NULL)
        return Rows(&starts[0], &indices[0], &values[0])
