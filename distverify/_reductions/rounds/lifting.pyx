"""Climbs from seeds to every summed word, and finds one real word above each, or all."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from distverify._base.arena cimport Arena, Rows, longest_row
from distverify._base.control cimport Control, poll
from distverify._base.primitives cimport dv_mix

cimport cython

import numpy as np

from distverify._base import UnsupportedError

cdef enum:
    NOTHING = 0
    FOUND = 1
    STOPPED = 2
    FULL = 3
    BATCH = 8192  # words


@cython.final
cdef class Lift:
    """The cluster search on the real errors, for a word that adds up to given columns."""

    cdef Arena arena
    cdef Control control
    cdef Rows checks, errors
    cdef const int32_t[::1] image, members, first_member
    cdef int limit, length, missing, stride
    # What an error of each column costs beyond the budget: 0 if the sum still misses that column,
    # and 2 if not. An error of no column, which is at -1, costs 1.
    cdef uint8_t* excess
    cdef uint8_t* is_unsatisfied
    cdef int32_t* unsatisfied  # a list for each depth
    cdef int32_t* banned_at  # one more than the depth; 0 if the error is free
    cdef int32_t* path
    # With less than 2 to spare, few errors can come at all. Each row of these checks has those of
    # no column, then from `silent_ends` those above the word, up to `near_ends`.
    cdef int32_t* near
    cdef int32_t* silent_ends
    cdef int32_t* near_ends
    cdef bint is_near
    cdef readonly int64_t steps
    cdef int64_t next_poll
    # Only while listing.
    cdef object sink, failure
    cdef const int32_t* word
    cdef int weight, lightest, listed
    cdef int32_t[:, ::1] batch  # each word as its weight, and then its errors

    def __init__(self, real, image, int columns, int limit):
        self.arena, self.limit, self.image = Arena(), limit, image
        self.checks, self.errors = self.arena.borrow(real), self.arena.borrow_transposed(real)
        self.members = order = image.argsort(kind="stable").astype(np.int32)
        self.first_member = image[order].searchsorted(np.arange(columns + 1)).astype(np.int32)
        cdef int64_t heaviest = longest_row(self.errors.starts, real.columns)
        self.stride = min(real.rows, limit * heaviest) + 1
        self.excess = <uint8_t*>self.arena.take(columns + 1, 1)
        self.excess[0] = 1
        self.excess += 1
        memset(self.excess, 2, columns)
        self.is_unsatisfied = <uint8_t*>self.arena.take(real.rows, 1)
        self.unsatisfied = <int32_t*>self.arena.take(<size_t>(limit + 1) * self.stride, 4)
        self.banned_at = <int32_t*>self.arena.take(real.columns, 4)
        self.path = <int32_t*>self.arena.take(limit, 4)
        self.near = <int32_t*>self.arena.take(len(real.indices), 4)
        self.silent_ends = <int32_t*>self.arena.take(real.rows, 4)
        self.near_ends = <int32_t*>self.arena.take(real.rows, 4)
        memcpy(self.near_ends, self.checks.starts, 4 * real.rows)
        self._move_near(0, self.first_member[0], 1)
        memcpy(self.silent_ends, self.near_ends, 4 * real.rows)

    cdef void _move_near(self, int first, int last, int change) noexcept nogil:
        """Put these members into the near rows, or with -1 take them out."""
        cdef int member, entry, error, check
        for member in range(first, last):
            error = self.members[member]
            for entry in range(self.errors.starts[error], self.errors.starts[error + 1]):
                check = self.errors.indices[entry]
                if change > 0:
                    self.near[self.near_ends[check]] = error
                self.near_ends[check] += change

    def list_above(
        self, const int32_t[:, ::1] words, int lightest, sink not None, Control control not None
    ):
        """Gives the sink each real solution above each word once, in batches that it must not keep.

        A row is a weight and then the errors. No solution may be lighter than `lightest`.
        """
        cdef int status = NOTHING
        cdef Py_ssize_t row
        self.batch = np.empty((BATCH, self.limit + 1), np.int32)
        self.sink, self.failure, self.control = sink, None, control
        self.lightest, self.listed = lightest, 0
        with nogil:
            for row in range(words.shape[0]):
                status = status or self.search(&words[row, 0], words.shape[1])
            status = status or self._flush()
        failure, self.sink, self.failure = self.failure, None, None
        if failure is not None:
            raise failure
        if status:
            control.check()

    cdef int _flush(self) noexcept with gil:
        count, self.listed = self.listed, 0
        try:
            self.sink(np.asarray(self.batch)[:count])
        except BaseException as failure:
            self.failure = failure
            return STOPPED
        return NOTHING

    cdef int search(self, const int32_t* word, int weight) noexcept nogil:
        cdef const int32_t* first = &self.first_member[0]
        cdef int i, status
        self.is_near = self.limit - weight < 2
        for i in range(weight):
            self.excess[word[i]] = 0
            if self.is_near:
                self._move_near(first[word[i]], first[word[i] + 1], 1)
        self.word, self.weight, self.missing = word, weight, weight
        status = self._start_cluster(0)
        for i in range(weight):
            self.excess[word[i]] = 2
            if self.is_near:
                self._move_near(first[word[i]], first[word[i] + 1], -1)
        return status

    cdef int _start_cluster(self, int depth) noexcept nogil:
        """From the missing column with the fewest errors: one of those is still to come."""
        cdef const int32_t* first = &self.first_member[0]
        cdef int i, column, start = 0, fewest = 0x7fffffff
        for i in range(self.weight + depth):
            column = self.word[i] if i < self.weight else self.image[self.path[i - self.weight]]
            if self.excess[column] == 0 and first[column + 1] - first[column] < fewest:
                start, fewest = column, first[column + 1] - first[column]
        return self._branch(depth, 0, &self.members[first[start]], fewest)

    cdef int _list_from_closed(self, int depth) noexcept nogil:
        if self.missing:
            return self._start_cluster(depth)
        self.batch[self.listed, 0] = depth
        memcpy(&self.batch[self.listed, 1], self.path, 4 * depth)
        self.listed += 1
        if self.listed == BATCH and self._flush():
            return STOPPED
        if self.limit - depth < self.lightest:
            return NOTHING
        return self._branch(depth, 0, &self.members[0], self.members.shape[0])

    cdef inline void _flip(self, int error) noexcept nogil:
        cdef int entry, column = self.image[error]
        for entry in range(self.errors.starts[error], self.errors.starts[error + 1]):
            self.is_unsatisfied[self.errors.indices[entry]] ^= 1
        if column >= 0:
            self.missing += self.excess[column] - 1
            self.excess[column] ^= 2

    cdef int _branch(self, int depth, int weight, const int32_t* errors, int count) noexcept nogil:
        cdef int i, error, status = NOTHING, spare = self.limit - depth - self.missing
        for i in range(count):
            error = errors[i]
            if not self.banned_at[error] and self.excess[self.image[error]] <= spare:
                self.path[depth], self.banned_at[error] = error, depth + 1
                self._flip(error)
                status = self._enter(depth + 1, weight, error)
                self._flip(error)
                if status:
                    break
        for i in range(count):
            if self.banned_at[errors[i]] == depth + 1:
                self.banned_at[errors[i]] = 0
        return status

    cdef int _enter(self, int depth, int weight_before, int error) noexcept nogil:
        cdef int32_t* now = self.unsatisfied + <size_t>depth * self.stride
        cdef const int32_t* before = now - self.stride
        cdef const int32_t* starts = self.checks.starts
        cdef const int32_t* ends = starts + 1
        cdef const int32_t* errors = self.checks.indices
        cdef const int32_t* image = &self.image[0]
        cdef int i, entry, count, weight = 0, fewest = 0x7fffffff, chosen = 0
        cdef int spare = self.limit - depth - self.missing
        self.steps += 1
        if poll(self.control, self.steps, &self.next_poll, 1024):
            return STOPPED
        for i in range(weight_before):
            now[weight] = before[i]
            weight += self.is_unsatisfied[before[i]]
        for entry in range(self.errors.starts[error], self.errors.starts[error + 1]):
            now[weight] = self.errors.indices[entry]
            weight += self.is_unsatisfied[now[weight]]
        if weight == 0:
            if self.sink is not None:
                return self._list_from_closed(depth)
            self.length = depth
            return FOUND if self.missing == 0 else NOTHING
        if self.is_near:
            errors, ends = self.near, self.near_ends
            if spare == 0:
                starts = self.silent_ends
        for i in range(weight - 1, -1, -1):
            count = 0
            for entry in range(starts[now[i]], ends[now[i]]):
                error = errors[entry]
                count += (self.banned_at[error] == 0) & (self.excess[image[error]] <= spare)
            if count < fewest:
                fewest, chosen = count, now[i]
                if count <= 1:
                    break
        if fewest == 0:
            return NOTHING
        count = ends[chosen] - starts[chosen]
        return self._branch(depth, weight, errors + starts[chosen], count)


@cython.final
cdef class Climber:
    """Remembers one image of each word that it has been through, for as long as it has room.

    With a lift it looks for a real word, and without one it gathers the orbits.
    """

    cdef Arena arena
    cdef Control control
    cdef Lift lift
    cdef Rows trivial, trivial_at, labels
    cdef const int32_t[:, ::1] images  # of each column, under each element of the real group
    cdef int limit, stride
    cdef int32_t* words  # each as its weight, and then its columns in order
    cdef int32_t* slots  # of a hash table: words, counted from 1
    cdef readonly int64_t count, visited  # of the words; it has climbed on from those visited
    cdef int64_t most
    cdef int failure  # without a lift it keeps its orbits, and so cannot go on
    cdef uint64_t* keys  # of each column
    cdef uint64_t* sums  # of the keys of each image of a word
    cdef uint8_t* is_held
    cdef uint8_t* label_sums
    cdef int32_t* scratch
    cdef readonly int64_t lifted

    def __init__(self, summed, int limit, group, int64_t most, Lift lift=None):
        cdef int column, n = summed.n
        self.arena, self.lift, self.images = Arena(), lift, np.ascontiguousarray(group.T)
        self.trivial = self.arena.borrow(summed.trivial)
        self.trivial_at = self.arena.borrow_transposed(summed.trivial)
        self.labels = self.arena.borrow_transposed(summed.logicals)
        self.limit, self.stride, self.most = limit, limit + 1, most
        self.words = <int32_t*>self.arena.take((most + 1) * self.stride, 4)
        self.slots = <int32_t*>self.arena.take(2 * most + 1, 4)
        self.keys = <uint64_t*>self.arena.take(n, 8)
        self.sums = <uint64_t*>self.arena.take(len(group), 8)
        self.is_held = <uint8_t*>self.arena.take(n, 1)
        self.label_sums = <uint8_t*>self.arena.take(summed.logicals.rows, 1)
        self.scratch = <int32_t*>self.arena.take(n, 4)
        for column in range(n):
            self.keys[column] = dv_mix(column + 1)

    cdef inline void _hash_images(self, const int32_t* columns, int weight) noexcept nogil:
        cdef Py_ssize_t i, element, order = self.images.shape[1]
        memset(self.sums, 0, 8 * order)
        for i in range(weight):
            for element in range(order):
                self.sums[element] += self.keys[self.images[columns[i], element]]

    cdef int32_t* _slot_of(self, const int32_t* columns, int weight) noexcept nogil:
        """For the image with the least hash, which it writes after the last word."""
        cdef int32_t* word = self.words + self.count * self.stride
        cdef Py_ssize_t element, best = 0, order = self.images.shape[1]
        cdef int i, j, column
        self._hash_images(columns, weight)
        for element in range(order):
            if self.sums[element] < self.sums[best]:
                best = element
        word[0] = weight
        for i in range(weight):
            column, j = self.images[columns[i], best], i
            while j and word[j] > column:
                word[j + 1] = word[j]
                j -= 1
            word[j + 1] = column
        cdef uint64_t size = 2 * self.most + 1, slot = dv_mix(self.sums[best]) % size
        while self.slots[slot]:
            if memcmp(self.words + (self.slots[slot] - 1) * <int64_t>self.stride, word,
                      4 * (weight + 1)) == 0:
                break
            slot = (slot + 1) % size
        return self.slots + slot

    cdef int _meet(self, const int32_t* columns, int weight) noexcept nogil:
        """Queue its orbit, unless that is known."""
        cdef int32_t* slot = self._slot_of(columns, weight)
        if slot[0]:
            return NOTHING
        if self.count == self.most:
            return FULL
        self.count += 1
        slot[0] = <int32_t>self.count
        return NOTHING

    cdef int _add(self, const int32_t* word, Rows moves, int move, bint is_apart) noexcept nogil:
        """Meet the sum, if it is no lighter; with `is_apart`, only if nothing cancels."""
        cdef int first = moves.starts[move], last = moves.starts[move + 1], entry, i, shared = 0
        for entry in range(first, last):
            shared += self.is_held[moves.indices[entry]]
        cdef int weight = word[0] + last - first - 2 * shared
        if not word[0] <= weight <= self.limit or is_apart and shared:
            return NOTHING
        weight = 0
        for entry in range(first, last):
            self.is_held[moves.indices[entry]] ^= 1
            if self.is_held[moves.indices[entry]]:
                self.scratch[weight] = moves.indices[entry]
                weight += 1
        for i in range(1, word[0] + 1):
            if self.is_held[word[i]]:
                self.scratch[weight] = word[i]
                weight += 1
        for entry in range(first, last):
            self.is_held[moves.indices[entry]] ^= 1
        return self._meet(self.scratch, weight)

    cdef bint _counts(self, const int32_t* word) noexcept nogil:
        cdef int i, entry, odd = 0, _round
        cdef bint result = False
        # The second round puts the sums back to zero.
        for _round in range(2):
            result = odd != 0
            for i in range(1, word[0] + 1):
                for entry in range(self.labels.starts[word[i]], self.labels.starts[word[i] + 1]):
                    self.label_sums[self.labels.indices[entry]] ^= 1
                    odd += 2 * self.label_sums[self.labels.indices[entry]] - 1
        return result

    cdef int _visit(self, const int32_t* word, Rows solutions, int count) noexcept nogil:
        cdef const int32_t* starts = self.trivial_at.starts
        cdef int i, entry, status = NOTHING
        if self.lift is not None and self._counts(word):
            self.lifted += 1
            status = self.lift.search(word + 1, word[0])
        for i in range(1, word[0] + 1):
            self.is_held[word[i]] = True
        for i in range(1, word[0] + 1):
            for entry in range(starts[word[i]], starts[word[i] + 1]):
                status = status or self._add(word, self.trivial, self.trivial_at.indices[entry], 0)
        for i in range(count):
            if status or word[0] + solutions.starts[i + 1] - solutions.starts[i] > self.limit:
                break
            status = self._add(word, solutions, i, True)
        for i in range(1, word[0] + 1):
            self.is_held[word[i]] = False
        return STOPPED if not status and self.control.stopped() else status

    cdef void _forget(self) noexcept nogil:
        self.count = self.visited = 0
        memset(self.slots, 0, 4 * (2 * self.most + 1))

    def climb(self, const int32_t[:, ::1] seeds, solutions, Control control not None,
              int64_t pause_at=-1):
        """The errors of a real word above one of the seeds, or None.

        `solutions` holds, lightest first, each irreducible one that fits beside a seed. Once it has
        visited `pause_at` words it returns, and the same seeds must be given again.
        """
        cdef Arena scratch = Arena()
        cdef Rows apart = scratch.borrow(solutions)
        cdef int count = solutions.rows, status = self.failure
        cdef int64_t seed
        self.control = control
        if self.lift is not None:
            self.lift.control = control
        with nogil:
            for seed in range(0 if status else seeds.shape[0]):
                if self.lift is not None and 2 * self.count > self.most:
                    self._forget()
                status = self._meet(&seeds[seed, 0], seeds.shape[1])
                while not status and self.visited < self.count and self.visited != pause_at:
                    status = self._visit(self.words + self.visited * self.stride, apart, count)
                    self.visited += 1
                if status:
                    if self.lift is None:
                        self.failure = FULL
                    else:
                        self._forget()  # or words that were only queued would pass for done
                    break
        if status == STOPPED:
            control.check()
        if status == FULL:
            raise UnsupportedError("there are too many light words to hold")
        return [self.lift.path[i] for i in range(self.lift.length)] if status == FOUND else None

    cdef int _orbit_size(self, const int32_t* word) noexcept nogil:
        """-1 if another image has the word's hash, as the orbit may then be held twice."""
        cdef int i, element, fixing = 0, order = self.images.shape[1]
        cdef bint clashes = False
        self._hash_images(word + 1, word[0])
        for i in range(1, word[0] + 1):
            self.is_held[word[i]] = True
        for element in range(order):
            if self.sums[element] == self.sums[0]:
                fixing += 1
                for i in range(1, word[0] + 1):
                    clashes |= not self.is_held[self.images[word[i], element]]
        for i in range(1, word[0] + 1):
            self.is_held[word[i]] = False
        return -1 if clashes else order // fixing

    def orbits(self, int64_t first, Control control not None):
        """From the `first`, a word of each as its weight and columns; its size, or 0 if no word.

        The words are a view, which is valid for as long as the climber lives.
        """
        sizes = np.zeros(self.count - first, np.int32)
        cdef int32_t[::1] size = sizes
        cdef int64_t index, next_poll = 0
        with nogil:
            for index in range(first, self.count):
                if poll(control, index, &next_poll, 1024):
                    break
                if self._counts(self.words + index * self.stride):
                    size[index - first] = self._orbit_size(self.words + index * self.stride)
        control.check()
        if (sizes < 0).any():
            raise UnsupportedError("two images of a word have one hash")
        words = np.asarray(<int32_t[:self.count + 1, :self.stride]>self.words)
        return words[first:self.count], sizes

    def places(self, words):
        """The number of each row's orbit, or -1. No row may be over the weight."""
        cdef Arena scratch = Arena()
        cdef Rows rows = scratch.borrow(words)
        places = np.empty(words.rows, np.int32)
        cdef int32_t[::1] place = places
        cdef Py_ssize_t row
        with nogil:
            for row in range(place.shape[0]):
                place[row] = self._slot_of(
                    rows.indices + rows.starts[row], rows.starts[row + 1] - rows.starts[row]
                )[0] - 1
        return places
