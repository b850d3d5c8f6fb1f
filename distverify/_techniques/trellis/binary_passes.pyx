# distverify: every vector level
"""The passes of a binary trellis over its table: one byte for each state, whose index is its bits.

`binary_sweep.py` assigns the bits, and says what each column's step holds.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from distverify._base.control cimport Control, poll

from functools import partial


cdef extern from "byte_blocks.h" nogil:
    void dv_relax(uint8_t* a, uint8_t* b, int low)

cdef enum:
    BLOCK = 32
    PIECE = 1 << 15  # pairs of blocks between two looks at the control
    SHARED_SIZE = 1 << 23  # bytes: a smaller pass ends before threads have started


cdef void _add_column(uint8_t* table, int64_t first, int64_t last, int64_t flips) noexcept nogil:
    """To these pairs of blocks. A pair's number is its first block's, less the top flipped bit."""
    cdef int64_t pair, at, high = flips & ~(BLOCK - 1), top = high
    cdef int low = flips & (BLOCK - 1)
    while top & (top - 1):
        top &= top - 1
    for pair in range(first, last):
        at = pair * BLOCK
        at += at & -top
        dv_relax(table + at, table + (at ^ high), low)


cdef bint _pass(
    uint8_t* table, int64_t size, int64_t flips, int share, int shares, Control control
) noexcept nogil:
    """One share of a column's pass; false if it is stopped."""
    cdef int64_t pairs = size // BLOCK >> (flips >= BLOCK)
    cdef int64_t first = pairs * share // shares, last = pairs * (share + 1) // shares
    while last - first > PIECE:
        _add_column(table, first, first + PIECE, flips)
        first += PIECE
        if control.stopped():
            return False
    _add_column(table, first, last, flips)
    return True


def run_share(
    uint8_t[::1] weights, int64_t size, int64_t flips, int shares, int share,
    Control control not None,
):
    with nogil:
        _pass(&weights[0], size, flips, share, shares, control)
    control.check()


cdef void _close(uint8_t* table, int64_t size, int64_t bit, int64_t kept) noexcept nogil:
    """Keep the states where this bit is as in `kept`. The top bit replaces a high one."""
    cdef int64_t at, half = size >> 1
    cdef uint8_t[BLOCK] dropped
    cdef int i
    if bit < BLOCK:
        for i in range(BLOCK):
            dropped[i] = 0 if i & bit == kept else 255
        for at in range(size // BLOCK):
            for i in range(BLOCK):
                table[at * BLOCK + i] |= dropped[i]
    elif bit < half:
        for at in range(half // (2 * bit)):
            memcpy(table + 2 * bit * at + (kept ^ bit), table + half + 2 * bit * at + kept, bit)
    elif kept:
        memcpy(table, table + half, half)


def run_steps(
    uint8_t[::1] weights, const int64_t[:, ::1] steps, team, Control control not None
):
    """Each step is: the size before it, the size for its pass, the bits that its column flips, the
    bit that closes or 0, and the value kept there. Returns the lightest way back into state 0 by
    a column, and that step; 255 if there is none."""
    cdef uint8_t* table = &weights[0]
    cdef int64_t step, before, size, flips, work = 0, next_poll = PIECE, best_step = -1
    cdef int best = 255, threads = team.size
    cdef bint is_stopped = False
    with nogil:
        for step in range(steps.shape[0]):
            before, size, flips = steps[step, 0], steps[step, 1], steps[step, 2]
            memset(table + before, 255, size - before)
            if table[flips] + 1 < best:
                best, best_step = table[flips] + 1, step
            work += size
            if threads > 1 and size >= SHARED_SIZE:
                with gil:
                    task = partial(run_share, weights, size, flips, threads)
                    team.first_result(task, control)
            elif not _pass(table, size, flips, 0, 1, control):
                is_stopped = True
            if is_stopped or poll(control, work, &next_poll, BLOCK * PIECE):
                is_stopped = True
                break
            if steps[step, 3]:
                _close(table, size, steps[step, 3], steps[step, 4])
    if is_stopped:
        control.check()
    return best, best_step
