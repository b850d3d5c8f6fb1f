cdef class Control:
    cdef Control parent
    cdef long flag
    cdef double deadline
    cdef unsigned long owner
    cdef double next_signal_check
    cdef object signal_error

    # About 30 ns a call. Kernels ask every millisecond or so, and then call check().
    cdef bint stopped(self) noexcept nogil
    cdef void run_signal_handlers(self) noexcept


cdef class Arena:
    cdef void* last_block  # each block starts with the address of the one before

    # Zeroed and aligned to 64 bytes; freed with the arena.
    cdef void* take(self, size_t count, size_t item_size) except NULL
