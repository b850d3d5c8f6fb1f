"""Ends a process that overstays its time limit or a Ctrl-C.

Stim and SciPy hold the GIL through long calls, in which no Python code runs. So this thread never
takes the GIL, and what it is to print is made beforehand.
"""

from cpython.pythread cimport (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_release_lock,
    PyThread_start_new_thread,
    PyThread_type_lock,
)
from cpython.ref cimport Py_INCREF
from libc.math cimport INFINITY
from libc.signal cimport SIG_DFL, SIG_IGN, SIGINT, sighandler_t
from libc.stdio cimport fflush, fputs, stderr, stdout


cdef extern from "Python.h" nogil:
    sighandler_t PyOS_getsig(int number)
    sighandler_t PyOS_setsig(int number, sighandler_t handler)
    int PyThread_acquire_lock_timed(PyThread_type_lock lock, long long microseconds, int wake)

cdef extern from "stdlib.h" nogil:
    void _Exit(int status)

cdef extern from "system.h" nogil:
    double dv_seconds()
    long dv_flag_get(long* flag)
    void dv_flag_set(long* flag)

cdef struct Ending:
    double due
    const char* out  # NULL while the process must not be ended
    const char* note
    int status

cdef enum:
    TIMEOUT, INTERRUPT

cdef long long NAP_MICROSECONDS = 20_000
# A signal handler has no argument, so these belong to the process.
cdef long is_interrupted = 0
cdef sighandler_t pythons_handler


cdef void note_interrupt(int number) noexcept nogil:
    dv_flag_set(&is_interrupted)
    pythons_handler(number)


cdef class Watchdog:
    """One for a process. It waits `grace` seconds for the command to end by itself."""

    cdef PyThread_type_lock lock, never_free
    cdef Ending endings[2]
    cdef double grace
    cdef object texts

    def __init__(self, double grace):
        global pythons_handler
        self.grace = grace
        self.endings[TIMEOUT].due = self.endings[INTERRUPT].due = INFINITY
        self.lock, self.never_free = PyThread_allocate_lock(), PyThread_allocate_lock()
        if not (self.lock and self.never_free):
            raise MemoryError
        PyThread_acquire_lock(self.never_free, WAIT_LOCK)
        pythons_handler = PyOS_getsig(SIGINT)
        if pythons_handler != SIG_IGN and pythons_handler != SIG_DFL:
            PyOS_setsig(SIGINT, note_interrupt)
        Py_INCREF(self)  # the thread outlives the interpreter
        PyThread_start_new_thread(watch, <void*>self)

    def prepare(self, double seconds_left, list endings):
        """Its output, note and status after the limit and after Ctrl-C. With none, it waits."""
        cdef Ending[2] new
        new[TIMEOUT].out = new[INTERRUPT].out = NULL
        for cause, (out, note, status) in enumerate(endings):
            new[cause] = Ending(0, out, note, status)
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        new[TIMEOUT].due = dv_seconds() + seconds_left + self.grace
        new[INTERRUPT].due = self.endings[INTERRUPT].due
        self.endings, self.texts = new, endings
        PyThread_release_lock(self.lock)

    cdef void look(self) noexcept nogil:
        cdef Ending ending
        cdef int cause
        PyThread_acquire_lock_timed(self.never_free, NAP_MICROSECONDS, 0)
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        if dv_flag_get(&is_interrupted) and self.endings[INTERRUPT].due == INFINITY:
            self.endings[INTERRUPT].due = dv_seconds() + self.grace
        for cause in range(2):
            ending = self.endings[cause]
            if ending.out != NULL and dv_seconds() >= ending.due:
                fputs(ending.out, stdout)
                fflush(stdout)
                fputs(ending.note, stderr)
                _Exit(ending.status)
        PyThread_release_lock(self.lock)


cdef void watch(void* watchdog) noexcept nogil:
    while True:
        (<Watchdog>watchdog).look()
