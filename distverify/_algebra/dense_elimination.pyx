# distverify: every vector level
"""Dense row reduction: 64 symbols a word over GF(2), one a byte over larger fields."""

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.stdlib cimport calloc, free as release
from libc.string cimport memcpy, memset

from distverify._base.arena cimport Arena, Rows
from distverify._base.control cimport Control
from distverify._base.primitives cimport dv_lowest_bit

import numpy as np


cdef enum:
    ROWS_WORTH_A_TABLE = 1024


cdef int _pivot_strip(
    uint64_t* matrix, Py_ssize_t rows, Py_ssize_t words, Py_ssize_t start, Py_ssize_t stop,
    Py_ssize_t rank, int32_t* pivots, uint8_t* strip, uint8_t* sums,
) noexcept nogil:
    """Find the pivots of up to eight columns, and move their rows up. `sums` then says which of
    those rows to add to each row."""
    cdef Py_ssize_t row, k, column, top = rank
    cdef uint8_t bit, bits, addends, mask
    for row in range(rows):
        strip[row], sums[row] = <uint8_t>(matrix[row * words + (start >> 6)] >> (start & 63)), 0
    for column in range(start, stop):
        bit, row = 1 << (column - start), top
        while row < rows and not strip[row] & bit:
            row += 1
        if row == rows:
            continue
        for k in range(start >> 6, words):
            matrix[top * words + k], matrix[row * words + k] = (
                matrix[row * words + k], matrix[top * words + k]
            )
        bits, addends = strip[row], sums[row] ^ 1 << (top - rank)
        strip[row], sums[row] = strip[top], sums[top]
        for row in range(rows):
            mask = 255 if strip[row] & bit else 0
            strip[row] ^= bits & mask
            sums[row] ^= addends & mask
        strip[top], sums[top], pivots[top] = bits, addends ^ 1 << (top - rank), <int32_t>column
        top += 1
    return <int>(top - rank)


cdef Py_ssize_t _reduce_by_tables(
    uint64_t* matrix, Py_ssize_t rows, Py_ssize_t words, Py_ssize_t columns, int32_t* pivots,
    Control control, uint64_t* table,
) noexcept nogil:
    """The method of the four Russians. It chooses the pivots that the plain loop would."""
    cdef uint8_t* strip = <uint8_t*>(table + 256 * words)
    cdef uint8_t* sums = strip + rows
    cdef Py_ssize_t rank = 0, start = 0, row, first, last, k, entry, count
    cdef uint64_t* target
    cdef const uint64_t* source
    while start < columns and rank < rows:
        if control is not None and control.stopped():
            return -1
        count = _pivot_strip(
            matrix, rows, words, start, min(start + 8, columns), rank, pivots, strip, sums
        )
        first = last = start >> 6
        for row in range(rank, rank + count):
            for k in range(last, words):
                last = k + 1 if matrix[row * words + k] else last
        for entry in range(1, 1 << count):
            source = matrix + (rank + dv_lowest_bit(entry)) * words
            for k in range(first, last):
                table[entry * words + k] = table[(entry & entry - 1) * words + k] ^ source[k]
        for row in range(rows):
            if sums[row]:
                target, source = matrix + row * words, table + sums[row] * words
                for k in range(first, last):
                    target[k] ^= source[k]
        rank, start = rank + count, start + 8
    return rank


cdef Py_ssize_t _reduce_packed(
    uint64_t* matrix, Py_ssize_t rows, Py_ssize_t words, Py_ssize_t columns, int32_t* pivots,
    Control control,
) noexcept nogil:
    cdef Py_ssize_t rank = 0, column, row, first, last, k
    cdef uint64_t bit
    cdef uint64_t* pivot
    cdef uint64_t* other
    cdef uint64_t* table = NULL
    if rows >= ROWS_WORTH_A_TABLE:
        table = <uint64_t*>calloc(256 * words + rows // 4 + 1, 8)
    if table:
        rank = _reduce_by_tables(matrix, rows, words, columns, pivots, control, table)
        release(table)
        return rank
    for column in range(columns):
        if rank == rows:
            break
        if column % 16 == 15 and control is not None and control.stopped():
            return -1
        first = column >> 6
        bit = (<uint64_t>1) << (column & 63)
        row = rank
        while row < rows and not matrix[row * words + first] & bit:
            row += 1
        if row == rows:
            continue
        pivot = matrix + rank * words
        other = matrix + row * words
        for k in range(first, words):
            pivot[k], other[k] = other[k], pivot[k]
        last = words
        while pivot[last - 1] == 0:
            last -= 1
        for row in range(rows):
            other = matrix + row * words
            if other[first] & bit and row != rank:
                for k in range(first, last):
                    other[k] ^= pivot[k]
        pivots[rank] = <int32_t>column
        rank += 1
    return rank


# For `capi`, which cannot know when it is compiled which build it will call.
REDUCE_PACKED = PyCapsule_New(<void*>_reduce_packed, NULL, NULL)


cdef int _set_bits(matrix, uint64_t* packed, Py_ssize_t words, Control control) except -1:
    cdef Arena arena = Arena()
    cdef Rows rows = arena.borrow(matrix)
    cdef Py_ssize_t count = matrix.rows, row, entry, column
    with nogil:
        for row in range(count):
            # Touching much fresh memory takes long enough to need a time limit.
            if row % 256 == 255 and control.stopped():
                break
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                column = rows.indices[entry]
                packed[row * words + (column >> 6)] |= (<uint64_t>1) << (column & 63)
    control.check()
    return 0


def pack_rows(matrix, Control control not None):
    """As `linear.pack_bits`, for a sparse matrix."""
    result = np.zeros((matrix.rows, (matrix.columns + 63) // 64), np.uint64)
    cdef uint64_t[:, ::1] packed = result
    if result.size:
        _set_bits(matrix, &packed[0, 0], packed.shape[1], control)
    return result


def null_space_modulo(matrix, known, Control control not None):
    """As `linear.null_space_modulo` over GF(2), in one call; returns row starts and columns."""
    cdef Py_ssize_t columns = matrix.columns, rows = matrix.rows, known_rows = known.rows
    cdef Py_ssize_t words = (columns + 63) // 64, known_rank, rank = -1, row, column, count = 0
    cdef Arena arena = Arena()
    cdef uint64_t* packed = <uint64_t*>arena.take((rows + known_rows) * words, sizeof(uint64_t))
    cdef uint64_t* packed_known = packed + rows * words
    cdef uint64_t* taken = <uint64_t*>arena.take(words, sizeof(uint64_t))
    cdef int32_t* pivots = <int32_t*>arena.take(columns, sizeof(int32_t))
    _set_bits(matrix, packed, words, control)
    _set_bits(known, packed_known, words, control)
    with nogil:
        known_rank = _reduce_packed(packed_known, known_rows, words, columns, pivots, control)
        for row in range(known_rank):
            taken[pivots[row] >> 6] |= (<uint64_t>1) << (pivots[row] & 63)
        for row in range(rows):
            for column in range(words):
                packed[row * words + column] &= ~taken[column]
        if known_rank >= 0:
            rank = _reduce_packed(packed, rows, words, columns, pivots, control)
        for row in range(rank):
            taken[pivots[row] >> 6] |= (<uint64_t>1) << (pivots[row] & 63)
    if rank < 0:
        control.check()
    cdef Py_ssize_t free = columns - known_rank - rank
    result = np.empty(free + 1 + free * (rank + 1), np.int32)
    cdef int32_t[::1] out = result
    cdef Py_ssize_t used = free + 1
    with nogil:
        out[0] = 0
        for column in range(columns):
            if taken[column >> 6] >> (column & 63) & 1:
                continue
            # A reduced row is zero before its pivot, so these come in order.
            for row in range(rank):
                out[used] = pivots[row]
                used += packed[row * words + (column >> 6)] >> (column & 63) & 1
            out[used] = <int32_t>column
            used += 1
            count += 1
            out[count] = <int32_t>(used - free - 1)
    return result[:free + 1], result[free + 1:used]


cdef struct Arithmetic:
    int q
    int p
    uint8_t overflow  # x^m, reduced, in characteristic 2
    const uint8_t* add
    const uint8_t* multiply
    const uint8_t* negate
    const uint8_t* invert


cdef Arithmetic _arithmetic(field) except *:
    cdef const uint8_t[:, ::1] add = field.add, multiply = field.multiply
    cdef const uint8_t[::1] negate = field.negate, invert = field.invert
    return Arithmetic(
        field.q, field.p, field.polynomial % field.q,
        &add[0, 0], &multiply[0, 0], &negate[0], &invert[0],
    )


cdef void _tabulate_nibbles(
    const Arithmetic* field, const uint8_t* row, Py_ssize_t length, uint8_t* multiples
) noexcept nogil:
    """Fill in the row times 0..15, then times 0, 16, .. 240, by shifts and XORs alone."""
    cdef int bit = 0, low
    cdef Py_ssize_t k
    cdef uint8_t top = field.q >> 1, mask = field.q - 1, overflow = field.overflow
    cdef uint8_t* table
    cdef uint8_t* power
    cdef const uint8_t* previous = row
    memset(multiples, 0, length)
    memset(multiples + 16 * length, 0, length)
    while (1 << bit) < field.q:
        table = multiples + (bit // 4) * 16 * length
        power = table + (1 << (bit % 4)) * length
        if bit == 0:
            memcpy(power, row, length)
        else:
            for k in range(length):
                power[k] = ((previous[k] << 1) & mask) ^ (overflow if previous[k] & top else 0)
        for low in range(1, 1 << (bit % 4)):
            for k in range(length):
                power[low * length + k] = power[k] ^ table[low * length + k]
        previous = power
        bit += 1


cdef void _subtract_multiple(
    const Arithmetic* field, uint8_t* target, const uint8_t* pivot, Py_ssize_t length,
    uint8_t* multiples, uint8_t* is_tabulated,
) noexcept nogil:
    """Clear target[0] with the pivot row, whose multiples are each computed once."""
    cdef int factor = target[0]
    cdef Py_ssize_t k
    cdef uint8_t p = field.p
    cdef uint8_t* low
    cdef uint8_t* high
    if field.p == 2:
        low = multiples + (factor & 15) * length
        high = multiples + (16 + (factor >> 4)) * length
        for k in range(length):
            target[k] ^= low[k] ^ high[k]
        return
    low = multiples + factor * length
    if not is_tabulated[factor]:
        is_tabulated[factor] = True
        for k in range(length):
            low[k] = field.multiply[factor * field.q + pivot[k]]
    if field.p == field.q:
        for k in range(length):
            target[k] = target[k] - low[k] + (p if target[k] < low[k] else 0)
    else:
        for k in range(length):
            target[k] = field.add[target[k] * field.q + field.negate[low[k]]]


cdef Py_ssize_t _reduce_bytes(
    const Arithmetic* field, uint8_t* matrix, Py_ssize_t rows, Py_ssize_t width,
    Py_ssize_t columns, int32_t* pivots, uint8_t* multiples, Control control,
) noexcept nogil:
    cdef Py_ssize_t rank = 0, column, row, length, k
    cdef uint8_t is_tabulated[256]
    cdef uint8_t* pivot
    cdef uint8_t* other
    cdef const uint8_t* scale
    for column in range(columns):
        if rank == rows:
            break
        if control.stopped():
            return -1
        row = rank
        while row < rows and matrix[row * width + column] == 0:
            row += 1
        if row == rows:
            continue
        length = width - column
        pivot = matrix + rank * width + column
        other = matrix + row * width + column
        scale = field.multiply + field.invert[other[0]] * field.q
        for k in range(length):
            other[k], pivot[k] = pivot[k], scale[other[k]]
        if field.p == 2:
            _tabulate_nibbles(field, pivot, length, multiples)
        else:
            memset(is_tabulated, 0, field.q)
        for row in range(rows):
            other = matrix + row * width + column
            if other[0] and row != rank:
                _subtract_multiple(field, other, pivot, length, multiples, is_tabulated)
        pivots[rank] = <int32_t>column
        rank += 1
    return rank


def reduce(rows, Py_ssize_t columns, field, Control control not None):
    """Reduce in place, with pivots among the first `columns` columns; return the pivots.

    Over GF(2) the rows are packed, in whole words.
    """
    result = np.empty(min(len(rows), columns), np.int32)
    if not len(result):
        return result
    cdef uint8_t[:, ::1] matrix = rows.view(np.uint8)
    cdef int32_t[::1] pivots = result
    cdef Py_ssize_t rank, count = matrix.shape[0], width = matrix.shape[1]
    cdef Arena arena = Arena()
    cdef Arithmetic arithmetic
    if field.q == 2:
        with nogil:
            rank = _reduce_packed(
                <uint64_t*>&matrix[0, 0], count, width // 8, columns, &pivots[0], control
            )
    else:
        arithmetic = _arithmetic(field)
        multiples = <uint8_t*>arena.take(max(32, field.q), width)
        with nogil:
            rank = _reduce_bytes(
                &arithmetic, &matrix[0, 0], count, width, columns, &pivots[0], multiples, control
            )
    if rank < 0:
        control.check()
    return result[:rank]
