"""Walks the tree of clusters: in full, or between two cuts.

A subclass defines the tree. `restart` goes to the root and `enter` makes a move; both write the
children of the new node and return their number. `leave` takes a move back, if it was made, and
marks it as finished for its later siblings.

A node's state must depend only on its place in the tree, not on which earlier subtrees were really
walked: that lets units run anywhere.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control

import numpy as np


cdef _raise_for(int status, Control control):
    if status == NO_MEMORY:
        raise MemoryError("no memory is left for the words that were found")
    if status == STOPPED:
        control.check()


cdef class Tree:
    def __init__(self, problem, goal, without, const int32_t[::1] roots,
                 const int32_t[::1] next_in_orbit):
        self.arena = Arena()
        self.limit = self.capacity = goal.weight
        self.is_listing, self.is_irreducible = goal.listing, goal.irreducible
        self.is_once = goal.once
        self.has_syndrome = problem.syndrome is not None
        self.rules = Rules(
            "siblings" not in without,
            "syndrome_weight" not in without,
            "cover_bound" not in without,
            "fewest_columns" not in without,
            # Dominance leaves out words that a reader would want.
            "dominance" not in without and not goal.is_for_a_reader and problem.trivial is not None,
            "ties" not in without,
            "lookup" not in without,
            "ordering" not in without and "fewest_columns" not in without,
        )
        self.frames = <Frame*>self.arena.take(self.capacity + 2, sizeof(Frame))
        self.root_count = roots.shape[0]
        self.path = <int32_t*>self.arena.take(
            self.capacity + 2 + roots.shape[0] + next_in_orbit.shape[0], sizeof(int32_t)
        )
        self.roots = self.path + self.capacity + 2
        self.next_in_orbit = self.roots + self.root_count
        cdef Py_ssize_t i
        for i in range(roots.shape[0]):
            self.roots[i] = roots[i]
        for i in range(next_in_orbit.shape[0]):
            self.next_in_orbit[i] = next_in_orbit[i]

    def __dealloc__(self):
        free(self.found)

    cdef void reserve_children(self, int64_t at_root, int64_t elsewhere) except *:
        # One spare slot a depth lets a subclass write a child before it decides to keep it.
        cdef int64_t first = max(at_root, elsewhere) + 1
        self.frames[0].children = <int32_t*>self.arena.take(
            first + (self.capacity + 1) * (elsewhere + 1), sizeof(int32_t)
        )
        cdef int depth
        for depth in range(self.capacity + 1):
            self.frames[depth + 1].children = (
                self.frames[0].children + first + depth * (elsewhere + 1)
            )

    cdef int list_roots(self, int32_t* children) noexcept nogil:
        memcpy(children, self.roots, self.root_count * sizeof(int32_t))
        return self.root_count

    cdef int restart(self, int32_t* children) noexcept nogil:
        return 0

    cdef int enter(self, int depth, int move, int32_t* children) noexcept nogil:
        return 0

    cdef void leave(self, int depth, int move, bint was_entered) noexcept nogil:
        pass

    cdef void take_back_moves(self) noexcept nogil:
        while self.depth > 0:
            self.depth -= 1
            self.leave(self.depth, self.path[self.depth], True)

    cdef void rewind(self) noexcept nogil:
        self.take_back_moves()
        self.found_length = self.steps = self.owed = self.delivered = 0
        self.is_word = False
        self.frames[0].count = self.restart(self.frames[0].children)
        self.frames[0].cursor = 0
        if self.limit == 0:
            self.frames[0].count = 0

    cdef bint record(self, int length) noexcept nogil:
        cdef int64_t needed = self.found_length + length + 1
        cdef int32_t* grown
        cdef int i
        if needed > self.found_capacity:
            grown = <int32_t*>realloc(self.found, 2 * needed * sizeof(int32_t))
            if grown == NULL:
                return False
            self.found, self.found_capacity = grown, 2 * needed
        self.found[self.found_length] = length
        for i in range(length):
            self.found[self.found_length + 1 + i] = self.path[i]
        self.found_length = needed
        self.owed += 1
        if self.sink is not None and self.owed >= min(self.delivered, self.largest_batch):
            with gil:
                return self.deliver()
        return True

    cdef bint deliver(self) noexcept:
        """Hand the words over, as rows of moves that are padded with -1."""
        cdef int32_t[:, ::1] rows
        cdef int64_t row, at = 0
        try:
            rows = batch = np.full((self.owed, self.limit + 1), -1, np.int32)
            for row in range(self.owed):
                memcpy(&rows[row, 0], self.found + at + 1, self.found[at] * sizeof(int32_t))
                at += self.found[at] + 1
            self.delivered += self.owed
            self.owed = self.found_length = 0
            self.sink(batch)
        except BaseException as failure:
            self.failure = failure
        return self.failure is None

    cdef int walk(
        self, const int32_t* begin, int begin_length, const int32_t* end, int end_length,
        int64_t most_steps, Control control,
    ) noexcept nogil:
        """Visit the nodes from `begin` up to `end` in depth-first order; both are child numbers.

        `matched` is the number of leading moves that the path has had in common with `end`.
        """
        cdef int depth = 0, matched = 0, status = FINISHED, count, move
        cdef int64_t steps = 0, next_poll = POLL_STEPS
        cdef Frame* frame = self.frames
        self.rewind()
        if begin_length == 0 and self.is_word:
            if not self.record(0):
                return NO_MEMORY
            if not self.is_listing:
                return FINISHED
        # Go down to `begin`, marking all that lies before it as finished.
        while depth < begin_length:
            while frame.cursor < begin[depth]:
                self.leave(depth, frame.children[frame.cursor], False)
                frame.cursor += 1
            if depth == begin_length - 1:
                break
            if matched == depth and depth < end_length and end[depth] == frame.cursor:
                matched += 1
            self.path[depth] = frame.children[frame.cursor]
            frame[1].count = self.enter(depth, self.path[depth], frame[1].children)
            frame[1].cursor = 0
            depth += 1
            frame += 1
        if end_length == 0:
            matched = -1

        while True:
            if frame.cursor == frame.count:
                if depth == 0:
                    break
                depth -= 1
                frame -= 1
                self.leave(depth, self.path[depth], True)
                frame.cursor += 1
                continue
            if matched == depth and end[depth] == frame.cursor:
                matched += 1
                if matched == end_length:
                    break
            steps += 1
            if steps > next_poll:
                next_poll = steps + POLL_STEPS
                if steps > most_steps or control is not None and control.stopped():
                    status = OUT_OF_STEPS if steps > most_steps else STOPPED
                    break
            move = self.path[depth] = frame.children[frame.cursor]
            count = self.enter(depth, move, frame[1].children)
            if count == 0 and not self.is_word:
                self.leave(depth, move, True)
                frame.cursor += 1
                continue
            next_poll -= count >> 10  # so many children took long to list
            depth += 1
            frame += 1
            frame.count, frame.cursor = count, 0
            if self.is_word:
                if not self.record(depth):
                    status = NO_MEMORY
                if status or not self.is_listing:
                    break
        self.depth, self.steps = depth, steps
        return status

    def set_limit(self, int limit):
        if not 0 <= limit <= self.capacity:
            raise ValueError(f"the limit must be from 0 to {self.capacity}, not {limit}")
        self.take_back_moves()
        self.limit = limit

    cdef list found_words(self):
        """Each as a list of its moves."""
        cdef int64_t at = 0
        words = []
        while at < self.found_length:
            words.append([self.found[at + 1 + i] for i in range(self.found[at])])
            at += self.found[at] + 1
        return words

    def run(self, const int32_t[::1] begin, const int32_t[::1] end, Control control not None,
            sink=None, int64_t largest_batch=1):
        """The steps between two cuts, and the moves of each word. None is an end.

        A sink gets the words instead, as they come, in batches that start small.
        """
        cdef const int32_t* first = NULL
        cdef const int32_t* last = NULL
        cdef int first_length = 0, last_length = 0, status
        if begin is not None:
            first, first_length = &begin[0], begin.shape[0]
        if end is not None:
            last, last_length = &end[0], end.shape[0]
        self.sink, self.largest_batch = sink, largest_batch
        with nogil:
            status = self.walk(first, first_length, last, last_length, INT64_MAX, control)
        if sink is not None and status == FINISHED and self.owed:
            self.deliver()
        failure, self.sink, self.failure = self.failure, None, None
        if failure is not None:
            raise failure
        _raise_for(status, control)
        return self.steps, self.found_words()

    def deepen(self, int limit, int step, int last, int64_t most_steps, int growth,
               Control control not None):
        """Walk to `limit`, `limit + step`, .. `last`, while `most_steps` seem enough for each.

        Returns the last limit with no word, or 0, and the moves of the first word found, or None.
        """
        cdef int cleared = 0, status = FINISHED
        with nogil:
            self.rewind()
            while limit <= min(last, self.capacity) and self.steps * growth <= most_steps:
                self.take_back_moves()
                self.limit = limit
                status = self.walk(NULL, 0, NULL, 0, most_steps, control)
                if status != FINISHED or self.found_length:
                    break
                cleared, limit = limit, limit + step
        _raise_for(status, control)
        return cleared, self.found_words()[0] if self.found_length else None
