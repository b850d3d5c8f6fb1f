"""The scanner of Pauli strings."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, uint8_t

import numpy as np

cdef enum:
    NO_LETTER = 4
    MOST_DIGITS = 9
    FACTORS_BETWEEN_SIGNALS = 1 << 22


cdef inline bint is_digit(char letter) noexcept nogil:
    return c"0" <= letter <= c"9"


cdef inline uint8_t code_of(char letter) noexcept nogil:
    """x + 2 z, for a letter of either case."""
    letter |= 32
    if letter == c"i":
        return 0
    return 1 if letter == c"x" else 2 if letter == c"z" else 3 if letter == c"y" else NO_LETTER


cdef inline const char* skip_spaces(const char* at) noexcept nogil:
    while at[0] == c" " or at[0] == c"\t":
        at += 1
    return at


cdef inline const char* skip_phase(const char* at) noexcept nogil:
    """A lower-case i is a phase only before upper-case letters, as Stim and Qiskit print it."""
    cdef const char* after
    at = skip_spaces(at)
    if at[0] == c"+" or at[0] == c"-":
        at = skip_spaces(at + 1)
    if at[0] == c"1":
        after = skip_spaces(at + 1)
        if after[0] == c"*":
            at = skip_spaces(after + 1)
    if at[0] == c"i":
        after = at + 1 + (at[1] == c"*")
        if after[0] == c"_" or (after[0] < c"a" and code_of(after[0]) != NO_LETTER):
            return after
    return at


def scan_paulis(bytes text not None):
    """Read a string from each line, up to the first that is none.

    Returns the qubit and the code (x + 2 z) of each factor, where each string starts among them,
    and each string's number of letters if it is dense, or else 0. Only sparse strings keep their I.
    """
    if not text.endswith(b"\n") or len(text) >= 1 << 31:
        raise ValueError("the text must end in a newline, and be shorter than 2 GiB")
    line_count = text.count(b"\n")
    room = len(text) - line_count - text.count(b"_")
    # Pages that are never written cost nothing.
    arrays = [
        np.empty(room, np.int32), np.empty(room, np.uint8),
        np.zeros(line_count + 1, np.int32), np.empty(line_count, np.int32),
    ]
    cdef int32_t[::1] qubits = arrays[0], starts = arrays[2], sizes = arrays[3]
    cdef uint8_t[::1] codes = arrays[1]
    cdef const char* at = text
    cdef const char* end = at + len(text)
    cdef int32_t rows = 0, count = 0, letters, qubit, digits
    cdef uint8_t code
    cdef bint is_sparse
    with nogil:
        while at < end:
            at, letters, is_sparse = skip_phase(at), 0, False
            while at[0] != c"\n":
                if at[0] == c" " or at[0] == c"\t" or at[0] == c"*":
                    at += 1
                    continue
                if at[0] == c"_" or at[0] == c".":
                    at, letters = at + 1, letters + 1
                    continue
                code = code_of(at[0])
                if code == NO_LETTER:
                    break
                at += 1 + (at[1] == c"_" and is_digit(at[2]))
                if is_digit(at[0]):
                    is_sparse, qubit, digits = True, 0, 0
                    while is_digit(at[0]) and digits < MOST_DIGITS:
                        at, qubit, digits = at + 1, 10 * qubit + (at[0] - c"0"), digits + 1
                else:
                    qubit, letters = letters, letters + 1
                    if not code:
                        continue
                qubits[count], codes[count] = qubit, code
                count += 1
                if count % FACTORS_BETWEEN_SIGNALS == 0:
                    with gil:
                        PyErr_CheckSignals()
            if at[0] != c"\n" or is_sparse == (letters > 0):
                count = starts[rows]
                break
            sizes[rows] = letters
            rows += 1
            starts[rows] = count
            at += 1
    return arrays[0][:count], arrays[1][:count], arrays[2][:rows + 1], arrays[3][:rows]
