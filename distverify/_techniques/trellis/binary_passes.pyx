# distverify: every vector level
"""The passes of a binary trellis over its table: one byte for each state, whose index is its bits.

`binary_sweep.py` assigns the bits, and says what each column's step holds.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from distverify._base.control cimport Control, poll


cdef extern from "byte_blocks.h" nogil:
    void dv_relax(uint8_t* a, uint8_t* b, int low)

cdef enum:
    BLOCK = 32
    PIECE = 1 << 20  # bytes between two looks at the control


cdef void _add_column(uint8_t* table, int64_t first, int64_t last, int64_t flips) noexcept nogil:
    """Each pair of blocks once, from the one that comes first."""
    cdef int64_t block, at, high = flips & ~(BLOCK - 1)
    cdef int low = flips & (BLOCK - 1)
    for block in range(first // BLOCK, last // BLOCK):
        at = block * BLOCK
        if at ^ high >= at:
            dv_relax(table + at, table + (at ^ high), low)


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


def run_steps(uint8_t[::1] weights, const int64_t[:, ::1] steps, Control control not None):
    """Each step is: the size before it, the size for its pass, the bits that its column flips, the
    bit that closes or 0, and the value kept there. Returns the lightest way back into state 0 by
    a column, and that step; 255 if there is none."""
    cdef uint8_t* table = &weights[0]
    cdef int64_t step, piece, before, size, flips, work = 0, next_poll = PIECE, best_step = -1
    cdef int best = 255
    cdef bint is_stopped = False
    with nogil:
        for step in range(steps.shape[0]):
            before, size, flips = steps[step, 0], steps[step, 1], steps[step, 2]
            memset(table + before, 255, size - before)
            if table[flips] + 1 < best:
                best, best_step = table[flips] + 1, step
            for piece in range((size + PIECE - 1) // PIECE):
                _add_column(table, piece * PIECE, min((piece + 1) * PIECE, size), flips)
                work += min(PIECE, size)
                is_stopped = poll(control, work, &next_poll, PIECE)
                if is_stopped:
                    break
            if is_stopped:
                break
            if steps[step, 3]:
                _close(table, size, steps[step, 3], steps[step, 4])
    if is_stopped:
        control.check()
    return best, best_step
