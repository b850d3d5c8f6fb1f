"""How a kernel is stopped: by a time limit, a cancellation or Ctrl-C."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from distverify._base.errors import Stopped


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

    A kernel that runs on the thread which owns the outermost control also lets Python's signal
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

    def take_over(self):
        """Make this thread the owner, for work that was begun on another."""
        self.owner = PyThread_get_thread_ident()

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
