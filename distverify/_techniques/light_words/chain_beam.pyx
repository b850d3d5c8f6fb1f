"""A beam search for words of a code with accumulators; docs/upper-bounds.md describes it."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from distverify._base.primitives cimport dv_mix, dv_random_below
from distverify._techniques.light_words.walk cimport Walk

import numpy as np

cdef enum:
    FAR = 1 << 24  # the cost of what cannot be done; sums of two still fit
    MOST_DEFECTS = 96
    MOST_DEPTH = 24
    SCORES = 1024  # higher ones are lumped together
    ROOM = 3  # candidates for each place in the beam, between prunings
    ROOTS = 16  # tried for each place in the beam


cdef struct Place:
    int32_t chain
    int32_t exit_cost  # of clearing a defect here by a column that has one check


cdef struct Move:
    int32_t parent, column, score
    uint64_t key  # of the set of columns


cdef struct Syndrome:
    int32_t count
    int32_t defects[MOST_DEFECTS]


cdef class ChainBeam(Walk):
    """Grows sets of columns, judged by what it costs to cancel their checks along the chains.

    `checks` has a row for each place on the chains, in order, and the columns that are not part
    of them. A defect may also be left open, for `penalty`.
    """

    cdef const Place* places
    cdef Move* moves  # the beam of each depth
    cdef Move* candidates
    cdef Syndrome* syndromes  # of this depth's beam and the next
    cdef uint64_t* keys
    cdef int32_t chosen[MOST_DEPTH]
    cdef int chosen_count, place_count, columns, width, penalty, size, next_state, found, cutoff
    cdef int key_mask
    cdef object chains

    def __init__(self, chains, uint64_t seed, int width, int penalty):
        self.chains, self.width, self.penalty, self.cutoff = chains, width, penalty, FAR
        self.place_count, self.columns = chains.checks.shape
        self.prepare(chains.checks, min(chains.length, FAR - 1), seed, 0)
        cdef const int32_t[:, ::1] places = chains.places
        self.places = <const Place*>&places[0, 0]
        self.moves = <Move*>self.arena.take(MOST_DEPTH * width, sizeof(Move))
        self.candidates = <Move*>self.arena.take(ROOM * width, sizeof(Move))
        self.syndromes = <Syndrome*>self.arena.take(2 * width, sizeof(Syndrome))
        self.key_mask = (1 << int(4 * ROOM * width).bit_length()) - 1
        self.keys = <uint64_t*>self.arena.take(self.key_mask + 1, 8)
        self.size = 1

    cdef inline Syndrome* syndrome(self, int depth, int state) noexcept nogil:
        return self.syndromes + (depth & 1) * self.width + state

    cdef inline bint toggle(self, const Syndrome* old, int column, Syndrome* new) noexcept nogil:
        """Merge in the column's checks; false if they may not fit."""
        cdef const int32_t* added = self.checks_of.indices + self.checks_of.starts[column]
        cdef int i = 0, j = 0, count = 0, a, b
        cdef int degree = self.checks_of.starts[column + 1] - self.checks_of.starts[column]
        if old.count + degree > MOST_DEFECTS:
            return False
        while i < old.count or j < degree:
            a = old.defects[i] if i < old.count else 0x7fffffff
            b = added[j] if j < degree else 0x7fffffff
            new.defects[count] = min(a, b)
            count += a != b
            i += a <= b
            j += b <= a
        new.count = count
        return True

    cdef inline int gap(self, int low, int high) noexcept nogil:
        return high - low if self.places[low].chain == self.places[high].chain else FAR

    cdef inline int cost(self, const Syndrome* syndrome, int penalty) noexcept nogil:
        """Each defect takes its exit, pays the penalty, or is joined to a neighbour."""
        cdef int index, before = 0, last = 0, best
        cdef const int32_t* defects = &syndrome.defects[0]
        for index in range(syndrome.count):
            best = last + min(self.places[defects[index]].exit_cost, penalty)
            if index:
                best = min(best, before + self.gap(defects[index - 1], defects[index]))
            before, last = last, min(best, FAR)
        return last

    cdef void consider(self, int state, int column) noexcept nogil:
        cdef Syndrome after
        cdef Move move
        cdef int depth, weight, line = state
        self.work += 10
        if not self.toggle(self.syndrome(self.depth, state), column, &after):
            return
        self.work += 6 * after.count
        move.score = self.cost(&after, self.penalty)
        if move.score >= self.cutoff and move.score + self.depth + 1 >= self.weight:
            return
        weight = self.depth + 1 + self.cost(&after, FAR)
        if move.score >= self.cutoff and weight >= self.weight:
            return
        for depth in range(self.depth - 1, -1, -1):
            if self.moves[depth * self.width + line].column == column:
                return
            line = self.moves[depth * self.width + line].parent
        if weight < self.weight:
            self.keep(state, column, weight)
        if move.score < self.cutoff and after.count:
            move.parent, move.column, move.key = state, column, dv_mix(column + 1)
            if self.depth:
                move.key ^= self.moves[(self.depth - 1) * self.width + state].key
            if self.keys[move.key & self.key_mask] != move.key:
                self.keys[move.key & self.key_mask] = move.key
                self.candidates[self.found] = move
                self.found += 1
                if self.found == ROOM * self.width:
                    self.prune()

    cdef void keep(self, int state, int column, int weight) noexcept nogil:
        cdef int depth
        self.weight, self.chosen_count, self.chosen[self.depth] = weight, self.depth + 1, column
        for depth in range(self.depth - 1, -1, -1):
            self.chosen[depth] = self.moves[depth * self.width + state].column
            state = self.moves[depth * self.width + state].parent

    cdef void prune(self) noexcept nogil:
        """Keep the best candidates, as many as the beam holds."""
        cdef int32_t counts[SCORES]
        cdef int index, score = 0, kept = 0, room = self.width
        if self.found <= self.width:
            return
        memset(counts, 0, sizeof(counts))
        for index in range(self.found):
            counts[min(self.candidates[index].score, SCORES - 1)] += 1
        while counts[score] < room:
            room -= counts[score]
            score += 1
        for index in range(self.found):
            if self.candidates[index].score >= score:
                if room == 0 or min(self.candidates[index].score, SCORES - 1) > score:
                    continue
                room -= 1
            self.candidates[kept] = self.candidates[index]
            kept += 1
        self.work += SCORES // 4 + 4 * self.found
        self.found, self.cutoff = kept, score

    cdef int costliest_defect(self, const Syndrome* syndrome) noexcept nogil:
        """One at random of those that are farthest from being cleared."""
        cdef int index, place, distance, farthest = -1, ties = 0, chosen = 0
        for index in range(syndrome.count):
            place = syndrome.defects[index]
            distance = 2 * min(self.places[place].exit_cost, self.penalty)
            if index:
                distance = min(distance, self.gap(syndrome.defects[index - 1], place))
            if index + 1 < syndrome.count:
                distance = min(distance, self.gap(place, syndrome.defects[index + 1]))
            if distance > farthest:
                farthest, ties = distance, 0
            if distance == farthest:
                ties += 1
                if dv_random_below(&self.random, ties) == 0:
                    chosen = place
        return chosen

    cdef void expand(self, int state) noexcept nogil:
        cdef int place, entry, centre, reach = 2 * self.penalty
        if self.depth == 0:
            centre = dv_random_below(&self.random, self.columns)
            for entry in range(min(self.columns, ROOTS * self.width)):
                self.consider(state, (centre + <int64_t>entry * 1000003) % self.columns)
            return
        centre = self.costliest_defect(self.syndrome(self.depth, state))
        self.work += 50 + 2 * reach
        for place in range(max(centre - reach, 0), min(centre + reach + 1, self.place_count)):
            if self.places[place].chain != self.places[centre].chain:
                continue
            for entry in range(self.columns_of.starts[place], self.columns_of.starts[place + 1]):
                self.consider(state, self.columns_of.indices[entry])

    cdef void descend(self) noexcept nogil:
        cdef int state
        cdef Move move
        self.prune()
        for state in range(self.found):
            move = self.moves[self.depth * self.width + state] = self.candidates[state]
            self.toggle(
                self.syndrome(self.depth, move.parent), move.column,
                self.syndrome(self.depth + 1, state),
            )
        self.work += 100 * self.found
        self.size, self.found, self.next_state, self.cutoff = self.found, 0, 0, FAR
        self.depth += 1

    cdef void step(self) noexcept nogil:
        if self.next_state < self.size:
            self.expand(self.next_state)
            self.next_state += 1
        else:
            self.descend()
            self.is_placing = self.size > 0 and self.depth < min(MOST_DEPTH, self.weight)

    def word(self):
        """The lightest word met, or None."""
        if self.weight > self.length:
            return None
        columns = np.zeros(self.columns, np.uint8)
        cdef uint8_t[::1] view = columns
        cdef int index
        for index in range(self.chosen_count):
            view[self.chosen[index]] = 1
        return self.chains.completed(columns)


def lay_out(int checks, const int32_t[:, ::1] ends):
    """Take links, in order, wherever they extend paths. Return the checks path by path, and for
    each the link to the next, or -1 at the end of a path."""
    cdef int32_t[:, ::1] links = np.full((checks, 2), -1, np.int32)
    cdef int32_t[::1] far_end = np.arange(checks, dtype=np.int32)
    result = np.empty(checks, np.int32), np.empty(checks, np.int32)
    cdef int32_t[::1] order = result[0], onward = result[1]
    cdef int link, a, b, first, last, start, count = 0
    with nogil:
        for link in range(ends.shape[0]):
            a, b = ends[link, 0], ends[link, 1]
            if links[a, 1] < 0 and links[b, 1] < 0 and far_end[a] != b:
                links[a, <int>(links[a, 0] >= 0)] = link
                links[b, <int>(links[b, 0] >= 0)] = link
                first, last = far_end[a], far_end[b]
                far_end[first], far_end[last] = last, first
        for start in range(checks):
            if links[start, 1] < 0 and far_end[start] >= start:
                a, link = start, links[start, 0]
                while True:
                    order[count], onward[count] = a, link
                    count += 1
                    if link < 0:
                        break
                    a ^= ends[link, 0] ^ ends[link, 1]
                    link ^= links[a, 0] ^ links[a, 1]
    return result
