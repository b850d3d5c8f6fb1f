"""One share of the independent checker's work, on the calling thread."""

from distverify._base.control cimport Control


cdef extern from "embedded.h" nogil:
    ctypedef struct CheckerRun:
        int status
        char message[200]
        int (*must_stop)(void* context, double done) noexcept nogil
        void* context
        unsigned long long pieces "checker.pieces"
    void run_checker(CheckerRun* run, const char* text, int share, int shares)


cdef struct Watch:
    void* control
    double done
    int parts_done


cdef int _must_stop(void* context, double done) noexcept nogil:
    cdef Watch* watch = <Watch*>context
    if done > 0:
        watch.parts_done += done < watch.done / 2
        watch.done = done
    return (<Control>watch.control).stopped()


cdef class Share:
    """For one run."""

    cdef CheckerRun state
    cdef Watch watch

    def progress(self):
        """The searches done, and the fraction of the next. Any thread may ask."""
        return self.watch.parts_done, self.watch.done

    def run(self, bytes claim not None, int share, int shares, Control control not None):
        """The checker's status, its message, and the number of pieces in all shares."""
        cdef const char* text = claim
        self.watch.control = <void*>control
        self.state.must_stop, self.state.context = _must_stop, &self.watch
        with nogil:
            run_checker(&self.state, text, share, shares)
        control.check()
        return self.state.status, self.state.message.decode(), self.state.pieces
