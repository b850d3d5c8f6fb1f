"""Walks the tree of clusters: in full, between two cuts, or by sampling.

A subclass defines the tree. `restart` goes to the root and `enter` makes a move; both write the
children of the new node and return their number. `leave` takes a move back, if it was made, and
marks it as finished for its later siblings. A node's state must depend only on its place in the
tree, not on which earlier subtrees were really walked: that lets units run anywhere.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free, realloc

from distverify._kernels.control cimport Arena, Control
from distverify._kernels.primitives cimport dv_random

import numpy as np

cdef enum:
    FINISHED = 0
    STOPPED = -1
    NO_MEMORY = -2
    POLL_MASK = 255
    SLACK_CLASSES = 32


cdef class Tree:
    def __init__(self, problem, goal, without, const int32_t[::1] roots,
                 const int32_t[::1] next_in_orbit):
        self.arena, self.problem = Arena(), problem
        self.limit = self.capacity = goal.weight
        self.is_listing, self.is_irreducible = goal.listing, goal.irreducible
        self.has_syndrome = problem.syndrome is not None
        self.rules = Rules(
            "siblings" not in without,
            "syndrome_weight" not in without,
            "cover_bound" not in without,
            "fewest_columns" not in without,
            # Dominance speaks of lightest words only.
            "dominance" not in without and not goal.listing and problem.trivial is not None,
            "ties" not in without,
            "lookup" not in without,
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

    cdef Rows rows_of(self, matrix) except *:
        cdef const int32_t[::1] starts = matrix.starts, indices = matrix.indices
        cdef const uint8_t[::1] values = matrix.values
        self.arena.blocks.append(matrix)
        if indices.shape[0] == 0:
            return Rows(&starts[0], NULL, NULL)
        return Rows(&starts[0], &indices[0], &values[0])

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

    cdef void _rewind(self) noexcept nogil:
        self.take_back_moves()
        self.found_length = self.nodes = 0
        self.is_word = False
        self.frames[0].count = self.restart(self.frames[0].children)
        self.frames[0].cursor = 0
        if self.limit == 0:
            self.frames[0].count = 0

    cdef bint _record(self, int length) noexcept nogil:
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
        return True

    cdef int walk(
        self, const int32_t* begin, int begin_length, const int32_t* end, int end_length,
        Control control,
    ) noexcept nogil:
        """Visit the nodes from `begin` up to `end` in depth-first order; both are child numbers."""
        cdef int depth = 0, matched = 0, status = FINISHED, count, move
        cdef int64_t nodes = 0
        cdef Frame* frame = self.frames
        self._rewind()
        if begin_length == 0 and self.is_word:
            if not self._record(0):
                return NO_MEMORY
            if not self.is_listing:
                return FINISHED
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
            nodes += 1
            if nodes & POLL_MASK == 0 and control.stopped():
                status = STOPPED
                break
            move = self.path[depth] = frame.children[frame.cursor]
            count = self.enter(depth, move, frame[1].children)
            if count == 0 and not self.is_word:
                self.leave(depth, move, True)
                frame.cursor += 1
                continue
            depth += 1
            frame += 1
            frame.count, frame.cursor = count, 0
            if self.is_word:
                if not self._record(depth):
                    status = NO_MEMORY
                if status or not self.is_listing:
                    break
        self.depth, self.nodes = depth, nodes
        return status

    def set_limit(self, int limit):
        if not 0 <= limit <= self.capacity:
            raise ValueError(f"the limit must be from 0 to {self.capacity}, not {limit}")
        self.take_back_moves()
        self.limit = limit

    def _words(self):
        cdef int64_t at = 0
        words = []
        while at < self.found_length:
            words.append([self.found[at + 1 + i] for i in range(self.found[at])])
            at += self.found[at] + 1
        return words

    def run(self, const int32_t[::1] begin, const int32_t[::1] end, Control control not None):
        """The number of nodes between two cuts, and the moves of each word. None is an end."""
        cdef const int32_t* first = NULL
        cdef const int32_t* last = NULL
        cdef int first_length = 0, last_length = 0, status
        if begin is not None:
            first, first_length = &begin[0], begin.shape[0]
        if end is not None:
            last, last_length = &end[0], end.shape[0]
        with nogil:
            status = self.walk(first, first_length, last, last_length, control)
        if status == NO_MEMORY:
            raise MemoryError("no memory is left for the words that were found")
        if status == STOPPED:
            control.check()
        return self.nodes, self._words()

    def new_classes(self):
        return np.zeros((self.limit + 1, SLACK_CLASSES))

    def sample(self, double[:, ::1] classes, double per_class, int64_t in_full, double cut_every,
               Control control not None):
        """Estimate the number of nodes, without bias, by Russian roulette.

        The first `in_full` nodes are all kept. After that, about `per_class` nodes are kept of each
        depth and slack; `classes` holds the sizes that an earlier call saw, and is updated.
        Returns the estimate, the nodes visited, a cut after each `cut_every` estimated nodes, and,
        if nothing was left out, the words.
        """
        cdef double[:, ::1] seen = self.new_classes()
        cdef double[::1] stands_for = np.ones(self.limit + 2)
        cdef double total = 0, next_cut = cut_every, share, chance
        cdef uint64_t state = 0
        cdef int64_t visited = 0
        cdef int depth = 0, count, slack, i
        cdef bint is_whole = True, is_stopped = False, is_done
        cdef Frame* frame = self.frames
        cuts = []
        with nogil:
            self._rewind()
            if self.is_word:
                is_whole = self._record(0)
            is_done = self.is_word and is_whole and not self.is_listing
            while not is_done:
                if frame.cursor == frame.count:
                    if depth == 0:
                        break
                    depth -= 1
                    frame -= 1
                    self.leave(depth, self.path[depth], True)
                    frame.cursor += 1
                    continue
                visited += 1
                if visited & POLL_MASK == 0 and control.stopped():
                    is_stopped = True
                    break
                if total >= next_cut:
                    next_cut = total + cut_every
                    with gil:
                        cuts.append(
                            np.array([self.frames[i].cursor for i in range(depth + 1)], np.int32)
                        )
                share = stands_for[depth]
                total += share
                self.path[depth] = frame.children[frame.cursor]
                count = self.enter(depth, self.path[depth], frame[1].children)
                depth += 1
                frame += 1
                if self.is_word and is_whole:
                    is_whole = visited <= in_full and self._record(depth)
                    is_done = is_whole and not self.is_listing
                if count:
                    slack = <int>min(self.slack // WHOLE, SLACK_CLASSES - 1)
                    seen[depth, slack] += share
                    chance = per_class * share / max(seen[depth, slack], classes[depth, slack])
                    if chance < 1 and visited > in_full:
                        is_whole = False
                        share /= chance
                        if (dv_random(&state) >> 11) >= chance * 9007199254740992.0:
                            count = 0
                frame.count, frame.cursor, stands_for[depth] = count, 0, share
            self.depth = depth
        if is_stopped:
            control.check()
        classes[:, :] = seen
        return total, visited, cuts, self._words() if is_whole else None
