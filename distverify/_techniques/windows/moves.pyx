"""Packs an Encoding for the dense kernels, and confirms and collects the words that they find."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control, poll

import numpy as np

cdef Py_ssize_t BUFFERED_WORDS = 64, BATCH_BYTES = 1 << 18, POLL_WORDS = 1 << 16


cdef Layout _layout(int p, int m, int block):
    cdef Layout layout = Layout(p, m, block, 1, 0, 0, 0, 0, 0)
    cdef int index, width
    cdef uint64_t top
    if p > 2:
        layout.digit_bits = (<object>p).bit_length() + 1
    width = block * m * layout.digit_bits
    layout.symbols = 64 // width * block
    for index in range(layout.symbols * m):
        layout.ones |= (<uint64_t>1) << (index * layout.digit_bits)
    if p > 2:
        layout.bias = layout.ones * ((1 << (layout.digit_bits - 1)) - p)
    for index in range(64 // width):
        top = (<uint64_t>1) << (index * width + width - 1)
        layout.high |= top
        layout.low |= top - ((<uint64_t>1) << (index * width))
    return layout


def symbols_per_word(field, int block):
    return _layout(field.p, field.m, block).symbols


cdef void _pack(
    const Layout* layout, const uint64_t* spread, const uint8_t* symbols, Py_ssize_t count,
    uint64_t* vector,
) noexcept nogil:
    cdef Py_ssize_t first = 0, index
    cdef int symbol_bits = layout.m * layout.digit_bits
    cdef uint64_t word
    while first < count:
        word = 0
        for index in range(min(layout.symbols, count - first)):
            word |= spread[symbols[first + index]] << (index * symbol_bits)
        vector[0] = word
        vector += 1
        first += layout.symbols


cdef int32_t* _copy(Arena arena, const int32_t[::1] values) except NULL:
    cdef int32_t* copy = <int32_t*>arena.take(values.shape[0], sizeof(int32_t))
    if values.shape[0]:
        memcpy(copy, &values[0], values.shape[0] * sizeof(int32_t))
    return copy


cdef class Images:
    """The rows of an Encoding, packed. Read-only, so threads may share it."""

    def __init__(self, encoding):
        problem, field = encoding.problem, encoding.problem.field
        cdef const uint8_t[:, ::1] rows = encoding.images, multiply = field.multiply
        cdef Py_ssize_t counts[4]
        cdef Py_ssize_t starts[5]
        cdef uint64_t spread[8][256]
        cdef Py_ssize_t row, section, column
        cdef int degree, place, symbol, rest, power = 1
        self.arena = Arena()
        self.layout = _layout(field.p, field.m, problem.block)
        self.q, self.columns = field.q, problem.checks.columns
        self.has_syndrome = problem.syndrome is not None
        self.has_logicals = not self.has_syndrome and problem.logicals is not None
        self.variable_count, self.derived_count = len(encoding.variables), len(encoding.derived)
        self.outside_count = encoding.outside
        self.variables = _copy(self.arena, encoding.variables.astype(np.int32))
        self.derived = _copy(self.arena, encoding.derived.astype(np.int32))
        counts[0], counts[1] = encoding.checks, self.outside_count
        counts[2] = self.derived_count - self.outside_count
        counts[3] = rows.shape[1] - counts[0] - self.derived_count
        starts[0] = 0
        for section in range(4):
            # The kernels always read one word of the outside section.
            column = max(counts[section], section == 1) + self.layout.symbols - 1
            starts[section + 1] = starts[section] + column // self.layout.symbols
        self.outside_start, self.hidden_start = starts[1], starts[2]
        self.label_start, self.words = starts[3], starts[4]
        for degree in range(self.layout.m):
            for symbol in range(self.q):
                spread[degree][symbol], rest = 0, multiply[power, symbol]
                for place in range(self.layout.m):
                    spread[degree][symbol] |= (
                        <uint64_t>(rest % self.layout.p) << (place * self.layout.digit_bits)
                    )
                    rest //= self.layout.p
            power *= self.layout.p
        self.basis = <uint64_t*>self.arena.take(rows.shape[0] * self.layout.m * self.words, 8)
        self.offset = self.basis + self.variable_count * self.layout.m * self.words
        with nogil:
            for row in range(rows.shape[0] * self.layout.m):
                column = 0
                for section in range(4):
                    if counts[section]:
                        _pack(
                            &self.layout, spread[row % self.layout.m],
                            &rows[row // self.layout.m, column], counts[section],
                            self.basis + row * self.words + starts[section],
                        )
                    column += counts[section]


cdef void _add_image(
    const Layout* layout, const uint64_t* image, Py_ssize_t words, int symbol, uint64_t* vector
) noexcept nogil:
    """`image` is that of the first digit of a variable, and those of the others follow it."""
    cdef Py_ssize_t k
    cdef int digit
    while symbol:
        digit = symbol % layout.p
        if digit:
            for k in range(words):
                vector[k] = packed_add(layout, vector[k], packed_scale(layout, image[k], digit))
        symbol //= layout.p
        image += words


cdef class Moves(Images):
    """The image of every move: a position with one non-zero value of its variables."""

    def __init__(self, encoding, Control control not None):
        Images.__init__(self, encoding)
        cdef Py_ssize_t position, move = 0
        cdef int value, values, leading, width, q = self.q
        self.positions, self.count = len(encoding.widths), encoding.move_count
        self.starts = <int32_t*>self.arena.take(3 * self.positions + 2 + 2 * self.count, 4)
        self.first_variables = self.starts + self.positions + 1
        self.leading_ends = self.first_variables + self.positions + 1
        self.position_of = self.leading_ends + self.positions
        self.value_of = self.position_of + self.count
        for position, width in enumerate(encoding.widths):
            self.first_variables[position + 1] = self.first_variables[position] + width
            values = q if width == 1 else q * q
            for leading in range(1, -1, -1):
                for value in range(1, values):
                    if (value == 1 or value // q == 1) == leading:
                        self.position_of[move], self.value_of[move] = <int32_t>position, value
                        move += 1
                if leading:
                    self.leading_ends[position] = <int32_t>move
            self.starts[position + 1] = <int32_t>move
        self.vectors = <uint64_t*>self.arena.take(self.count * self.words, 8)
        self.extend(self.basis, self.words, self.vectors, control)

    cdef int extend(
        self, const uint64_t* basis, Py_ssize_t words, uint64_t* vectors, Control control
    ) except -1:
        """Extend a linear function from the digits of the variables to the moves."""
        cdef Py_ssize_t move, stride = self.layout.m * words
        cdef int64_t next_poll = POLL_WORDS
        cdef int value, q = self.q
        cdef const uint64_t* last
        cdef uint64_t* vector
        with nogil:
            for move in range(self.count):
                if poll(control, move * words, &next_poll, POLL_WORDS):
                    break
                value, vector = self.value_of[move], vectors + move * words
                last = basis + (self.first_variables[self.position_of[move] + 1] - 1) * stride
                _add_image(&self.layout, last, words, value % q, vector)
                if value >= q:
                    _add_image(&self.layout, last - stride, words, value // q, vector)
        control.check()
        return 0


cdef class Finds:
    """The words of one unit. A sink gets them all, in batches that start small.

    Without one, each word kept must be lighter than the last.
    """

    def __init__(self, Images images not None, int limit, sink):
        self.arena = Arena()
        self.images, self.limit, self.sink, self.listing = images, limit, sink, sink is not None
        self.total = <uint64_t*>self.arena.take(
            8 * images.words + BUFFERED_WORDS * images.columns, 1
        )
        self.buffer = <uint8_t*>(self.total + images.words)
        self.held = bytearray()

    cdef uint8_t* blank(self) noexcept nogil:
        """A zeroed word to fill in and then offer to `keep`."""
        cdef uint8_t* word = self.buffer + self.buffered * self.images.columns
        memset(word, 0, self.images.columns)
        return word

    cdef int keep(self) except -1 nogil:
        cdef const uint8_t* word = self.buffer + self.buffered * self.images.columns
        cdef Py_ssize_t position
        cdef int weight = 0, block = self.images.layout.block
        for position in range(self.images.columns // block):
            weight += (word[position * block] | word[position * block + block - 1]) != 0
        if weight > self.limit or (weight == 0 and not self.images.has_syndrome):
            return 0
        self.buffered += 1
        if self.buffered == BUFFERED_WORDS or self.listing and not self.delivered:
            with gil:
                self.flush()
        if not self.listing:
            self.limit = weight - 1
        return not self.listing

    cdef int confirm(self, const int32_t* chosen, int count) except -1 nogil:
        """Sum these moves in full, and keep the word if it counts."""
        cdef const Layout* layout = &self.images.layout
        cdef const uint64_t* vectors = (<Moves>self.images).vectors
        cdef Py_ssize_t k, variable, words = self.images.words
        cdef uint64_t total, labels = 0
        cdef int index, value, weight = count
        cdef uint8_t* word
        for k in range(words):
            total = self.images.offset[k]
            for index in range(count):
                total = packed_add(layout, total, vectors[chosen[index] * words + k])
            self.total[k] = total
            if k < self.images.outside_start:
                if total:
                    return 0
            elif k < self.images.hidden_start:
                weight += packed_weight(layout, total)
                if weight > self.limit:
                    return 0
            elif k >= self.images.label_start:
                labels |= total
        if self.images.has_logicals and not labels:
            return 0
        word = self.blank()
        for index in range(count):
            k = (<Moves>self.images).position_of[chosen[index]]
            variable = (<Moves>self.images).first_variables[k + 1] - 1
            value = (<Moves>self.images).value_of[chosen[index]]
            word[self.images.variables[variable]] = value % self.images.q
            if value >= self.images.q:
                word[self.images.variables[variable - 1]] = value // self.images.q
        for k in range(self.images.outside_count):
            word[self.images.derived[k]] = packed_symbol(
                layout, self.total + self.images.outside_start, k
            )
        for k in range(self.images.outside_count, self.images.derived_count):
            word[self.images.derived[k]] = packed_symbol(
                layout, self.total + self.images.hidden_start, k - self.images.outside_count
            )
        return self.keep()

    cdef int flush(self) except -1:
        self.held += self.buffer[: self.buffered * self.images.columns]
        self.buffered = 0
        if self.listing and len(self.held) >= min(self.delivered, BATCH_BYTES):
            self.deliver()
        return 0

    cdef int deliver(self) except -1:
        if self.held:
            batch, self.held = self.held, bytearray()
            self.delivered += len(batch)
            self.sink(np.frombuffer(batch, np.uint8).reshape(-1, self.images.columns))
        return 0

    cdef list collect(self):
        """The lightest word, unless a sink has had them."""
        self.flush()
        if self.listing:
            self.deliver()
        lightest = self.held[len(self.held) - self.images.columns :]
        return [np.frombuffer(lightest, np.uint8)] if lightest else []
