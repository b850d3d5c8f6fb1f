from libc.stdint cimport int64_t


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


cdef inline bint poll(
    Control control, int64_t work, int64_t* next_poll, int64_t interval
) noexcept nogil:
    """Whether to stop; the control is asked once in each interval of work."""
    if work < next_poll[0]:
        return False
    next_poll[0] = work + interval
    return control.stopped()
