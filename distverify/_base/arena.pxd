from libc.stdint cimport int32_t, uint8_t


cdef struct Rows:
    # A SparseMatrix, as a kernel reads it.
    const int32_t* starts
    const int32_t* indices
    const uint8_t* values


cdef inline int longest_row(const int32_t* starts, int count) noexcept nogil:
    cdef int longest = 0, row
    for row in range(count):
        longest = max(longest, starts[row + 1] - starts[row])
    return longest


# Into zeroed `starts` with room for `columns + 2`; the first `columns + 1` are the result.
cdef void transpose_rows(
    Rows matrix, Py_ssize_t rows, Py_ssize_t columns, int32_t* starts, int32_t* indices,
    uint8_t* values,
) noexcept nogil


cdef class Arena:
    cdef void* last_block  # each block starts with the address of the one before
    cdef list borrowed

    # Zeroed and aligned to 64 bytes; freed with the arena.
    cdef void* take(self, size_t count, size_t item_size) except NULL
    # Valid for as long as the arena lives.
    cdef Rows borrow(self, matrix) except *
    cdef Rows borrow_transposed(self, matrix) except *
