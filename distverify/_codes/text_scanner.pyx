"""Scanners of text: tables of whole numbers, and the error models that Stim prints."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport qsort
from libc.string cimport memchr

import numpy as np

cdef enum:
    # Numbers stop growing here, so that nothing overflows; no caller accepts one this large.
    SATURATED = 2000000000
    NUMBERS_BETWEEN_SIGNALS = 1 << 22


cdef inline bint is_digit(char letter) noexcept nogil:
    return c"0" <= letter <= c"9"


cdef inline bint is_space(char letter) noexcept nogil:
    return letter == c" " or letter == c"\t"


cdef inline bint ends_row(char letter) noexcept nogil:
    return letter == c"\n" or letter == c"#" or letter == c"%"


cdef inline const char* find(const char* at, const char* end, char letter) noexcept nogil:
    cdef const char* found = <const char*>memchr(at, letter, end - at)
    return found if found else end


cdef inline const char* read_digits(const char* at, int64_t* value) noexcept nogil:
    value[0] = 0
    while is_digit(at[0]):
        value[0] = min(10 * value[0] + (at[0] - c"0"), <int64_t>SATURATED)
        at += 1
    return at


cdef const char* read_whole(const char* at, int32_t* result) noexcept nogil:
    """Read a decimal exactly, with no rounding. NULL unless it is whole and below SATURATED."""
    cdef int64_t value = 0, zeros = 0, scale = 0, exponent, digits = 0
    cdef bint is_negative = at[0] == c"-", in_fraction = False, shrinks
    at += is_negative or at[0] == c"+"
    while is_digit(at[0]) or (at[0] == c"." and not in_fraction):
        if at[0] == c".":
            in_fraction = True
        else:
            digits += 1
            scale -= in_fraction
            zeros += 1
            if at[0] != c"0":
                while zeros and 0 < value < SATURATED:
                    value *= 10
                    zeros -= 1
                value += at[0] - c"0"
                zeros = 0
        at += 1
    if at[0] == c"e" or at[0] == c"E":
        shrinks = at[1] == c"-"
        at += 1 + (shrinks or at[1] == c"+")
        if not is_digit(at[0]):
            return NULL
        at = read_digits(at, &exponent)
        scale += -exponent if shrinks else exponent
    scale += zeros
    while scale > 0 and 0 < value < SATURATED:
        value *= 10
        scale -= 1
    if not digits or value >= SATURATED or (value and scale < 0):
        return NULL
    result[0] = <int32_t>(-value if is_negative else value)
    return at if is_space(at[0]) or ends_row(at[0]) else NULL


def scan_numbers(bytes text not None):
    """Split text that ends in a newline into rows of numbers, without blank lines and comments.

    Returns the values, where each row starts among them, each row's line (from 0), the number
    of lines that were read, and the offset of the first word that is no whole number, or -1.
    """
    if not text.endswith(b"\n"):
        raise ValueError("the text must end in a newline")
    line_count = text.count(b"\n")
    # Pages that are never written cost nothing.
    arrays = [np.empty(size, np.int32) for size in (len(text) // 2, line_count + 1, line_count)]
    cdef int32_t[::1] values = arrays[0], starts = arrays[1], lines = arrays[2]
    cdef const char* first = text
    cdef const char* end = first + len(text)
    cdef const char* at = first
    cdef const char* after
    cdef int32_t count = 0, rows = 0, line = 0, value = 0
    cdef Py_ssize_t bad = -1
    with nogil:
        starts[0] = 0
        while at < end:
            if is_space(at[0]):
                at += 1
            elif ends_row(at[0]):
                at = find(at, end, c"\n") + 1
                if count > starts[rows]:
                    lines[rows] = line
                    rows += 1
                    starts[rows] = count
                line += 1
            else:
                after = read_whole(at, &value)
                if after == NULL:
                    bad = at - first
                    break
                values[count] = value
                count += 1
                at = after
                if count % NUMBERS_BETWEEN_SIGNALS == 0:
                    with gil:
                        PyErr_CheckSignals()
    return arrays[0][:count], arrays[1][:rows + 1], arrays[2][:rows], line, bad


cdef inline const char* skip_indent(const char* at) noexcept nogil:
    while at[0] == c" ":
        at += 1
    return at


cdef const char* skip_name(const char* at, const char* end, bint* is_possible) noexcept nogil:
    """Pass an instruction's name, tag and arguments. Stim escapes "]" and newlines in tags."""
    while at[0] == c"_" or c"a" <= at[0] <= c"z":
        at += 1
    if at[0] == c"[":
        at = find(at, end, c"]")
        at += at < end
    if at[0] == c"(":
        is_possible[0] = not (at[1] == c"-" or (at[1] == c"0" and at[2] == c")"))
        at = find(at, end, c")")
    return at


cdef int compare(const void* left, const void* right) noexcept nogil:
    return (<const int32_t*>left)[0] - (<const int32_t*>right)[0]


cdef inline int32_t sort_and_cancel(int32_t* targets, int32_t count) noexcept nogil:
    """Keep, in order, the targets that occur an odd number of times. Returns how many."""
    cdef int32_t kept = 0, index, place, target
    if count > 16:
        qsort(targets, count, sizeof(int32_t), compare)
    for index in range(1, count):
        place, target = index, targets[index]
        while place and targets[place - 1] > target:
            targets[place] = targets[place - 1]
            place -= 1
        targets[place] = target
    for index in range(count):
        if kept and targets[kept - 1] == targets[index]:
            kept -= 1
        else:
            targets[kept] = targets[index]
            kept += 1
    return kept


def scan_errors(bytes text not None, Py_ssize_t offset):
    """Read a detector error model, as Stim prints it, up to the next edge of a repeat block.

    Returns the offset of that edge, the detector shift so far, and for detectors and then for
    observables the number that each error flips with their sorted indices.
    """
    cdef const char* first = text
    cdef const char* end = first + len(text)
    cdef const char* edge = first + min(max(offset, 0), len(text))
    cdef const char* at = edge
    cdef const char* line_end
    cdef Py_ssize_t errors = 0, error = 0, part, room = 1
    with nogil:
        while edge < end:
            edge = skip_indent(edge)
            if edge[0] == c"r" or edge[0] == c"}":
                break
            line_end = find(edge, end, c"\n")
            if edge[0] == c"e":
                errors += 1
                room += (line_end - edge) // 3
            edge = line_end + (line_end < end)
    all_weights, all_targets = np.zeros((2, errors), np.int32), np.empty((2, room), np.int32)
    cdef int32_t[:, ::1] weights = all_weights, targets = all_targets
    cdef Py_ssize_t[2] used = [0, 0]
    cdef int64_t shift = 0, number = 0
    cdef bint is_possible
    with nogil:
        while at < edge:
            at = skip_indent(at)
            if at == edge:
                break
            line_end = find(at, end, c"\n")
            is_possible = True
            if at[0] == c"s":
                at = skip_name(at, line_end, &is_possible)
                read_digits(skip_indent(at + (at[0] == c")")), &number)
                shift = min(shift + number, <int64_t>SATURATED)
            elif at[0] == c"e":
                at = skip_name(at, line_end, &is_possible)
                while is_possible and at < line_end:
                    if at[0] == c" " and (at[1] == c"D" or at[1] == c"L") and is_digit(at[2]):
                        part = at[1] == c"L"
                        at = read_digits(at + 2, &number)
                        number = min(number + (0 if part else shift), <int64_t>SATURATED)
                        targets[part, used[part] + weights[part, error]] = <int32_t>number
                        weights[part, error] += 1
                    else:
                        at += 1
                for part in range(2):
                    weights[part, error] = sort_and_cancel(
                        &targets[part, used[part]], weights[part, error]
                    )
                    used[part] += weights[part, error]
                error += 1
            at = line_end + (line_end < end)
    return edge - first, shift, [
        (all_weights[part], all_targets[part, :used[part]]) for part in range(2)
    ]
