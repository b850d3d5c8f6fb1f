"""The memory that a kernel's pointers lead to."""

from cpython.buffer cimport PyBUF_ND, PyBuffer_Release, PyObject_GetBuffer
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree
from libc.stdint cimport SIZE_MAX, int32_t, uint8_t

cdef enum:
    # Up to this size, transposing again is quicker than making the arrays that a matrix caches.
    LARGEST_OWN_TRANSPOSE = 1024


cdef void* _address(array, Py_ssize_t item_size) except? NULL:
    """Of a contiguous array's data; several times quicker than a memory view."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_ND)
    cdef void* address = view.buf
    cdef Py_ssize_t found_size = view.itemsize
    PyBuffer_Release(&view)
    if found_size != item_size or <size_t>address % item_size:
        raise TypeError(f"expected aligned items of {item_size} bytes")
    return address


cdef void transpose_rows(
    Rows matrix, Py_ssize_t rows, Py_ssize_t columns, int32_t* starts, int32_t* indices,
    uint8_t* values,
) noexcept nogil:
    cdef Py_ssize_t row, entry, slot
    for entry in range(matrix.starts[rows]):
        starts[matrix.indices[entry] + 2] += 1
    for slot in range(2, columns + 2):
        starts[slot] += starts[slot - 1]
    for row in range(rows):
        for entry in range(matrix.starts[row], matrix.starts[row + 1]):
            slot = starts[matrix.indices[entry] + 1]
            starts[matrix.indices[entry] + 1] += 1
            indices[slot], values[slot] = <int32_t>row, matrix.values[entry]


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
        starts, indices, values = arrays = matrix.starts, matrix.indices, matrix.values
        # Even a cached transpose needs this: another thread may replace it in the cache.
        self.borrowed.append(arrays)
        return Rows(
            <int32_t*>_address(starts, 4), <int32_t*>_address(indices, 4),
            <uint8_t*>_address(values, 1),
        )

    cdef Rows borrow_transposed(self, matrix) except *:
        cdef Rows rows = self.borrow(matrix)
        cdef Py_ssize_t count = matrix.rows, columns = matrix.columns, entries = rows.starts[count]
        if entries + columns > LARGEST_OWN_TRANSPOSE:
            return self.borrow(matrix.transposed)
        cdef int32_t* starts = <int32_t*>self.take(columns + 2 + 2 * entries, sizeof(int32_t))
        cdef int32_t* indices = starts + columns + 2
        transpose_rows(rows, count, columns, starts, indices, <uint8_t*>(indices + entries))
        return Rows(starts, indices, <uint8_t*>(indices + entries))
