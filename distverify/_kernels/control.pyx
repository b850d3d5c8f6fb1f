"""What every kernel shares: a way to be stopped, and checked scratch memory."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree
from libc.math cimport INFINITY
from libc.stdint cimport SIZE_MAX

from distverify._errors import Stopped


cdef extern from "pythread.h" nogil:
    unsigned long PyThread_get_thread_ident()

cdef extern from "system.h" nogil:
    double dv_seconds()
    long dv_flag_get(long* flag)
    void dv_flag_set(long* flag)
    int dv_vector_level()

cdef double SIGNAL_INTERVAL = 0.02


def best_vector_level():
    return dv_vector_level()


cdef class Control:
    """Stops work at a deadline, on request from any thread, or when its parent stops.

    A kernel that runs on the thread which made the outermost control also lets Python's signal
    handlers run, so Ctrl-C works without a handler of our own.
    """

    def __init__(self, timeout=None, Control parent=None):
        cdef double now = dv_seconds()
        self.parent = parent
        self.deadline = INFINITY if timeout is None else now + timeout
        self.owner = PyThread_get_thread_ident()
        self.next_signal_check = now + SIGNAL_INTERVAL

    cdef bint stopped(self) noexcept nogil:
        if dv_flag_get(&self.flag):
            return True
        if self.deadline != INFINITY and dv_seconds() >= self.deadline:
            return True
        if self.parent is not None:
            return self.parent.stopped()
        if PyThread_get_thread_ident() == self.owner and dv_seconds() >= self.next_signal_check:
            with gil:
                self.run_signal_handlers()
            self.next_signal_check = dv_seconds() + SIGNAL_INTERVAL
        return dv_flag_get(&self.flag)

    cdef void run_signal_handlers(self) noexcept:
        try:
            PyErr_CheckSignals()
        except BaseException as error:
            self.signal_error = error
            dv_flag_set(&self.flag)

    def stop(self):
        dv_flag_set(&self.flag)

    def check(self):
        """Raise Stopped, or what a signal handler raised, if work must end."""
        cdef Control root = self
        if not self.stopped():
            return
        while root.parent is not None:
            root = root.parent
        if root.signal_error is not None and PyThread_get_thread_ident() == root.owner:
            error, root.signal_error = root.signal_error, None
            raise error
        raise Stopped

    def seconds_left(self):
        left = max(self.deadline - dv_seconds(), 0.0)
        return left if self.parent is None else min(left, self.parent.seconds_left())


cdef class EventControl(Control):
    """An outermost control that also stops once a `threading.Event` is set."""

    cdef object event

    def __init__(self, timeout, event):
        super().__init__(timeout)
        self.event, self.next_signal_check = event, 0

    cdef void run_signal_handlers(self) noexcept:
        Control.run_signal_handlers(self)
        if self.event.is_set():
            dv_flag_set(&self.flag)


cdef class Arena:
    """Owns the scratch memory of one kernel object."""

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
