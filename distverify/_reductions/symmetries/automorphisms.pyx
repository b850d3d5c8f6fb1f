"""Automorphisms of a graph with coloured vertices and labelled edges.

Individualise a vertex, refine the partition, and repeat until it is discrete. Another path that
leaves the same trace ends in a candidate map, which is then tested edge by edge.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control
from distverify._base.union_find cimport find_root
from distverify._base.primitives cimport dv_mix

import numpy as np

cdef enum:
    MAX_BASE = 200  # bounds the recursion


cdef struct Keyed:
    uint64_t key
    int32_t vertex


cdef int _compare(const void* left, const void* right) noexcept nogil:
    cdef uint64_t a = (<const Keyed*>left).key, b = (<const Keyed*>right).key
    return (a > b) - (a < b)


cdef void _sort(Keyed* items, int count) noexcept nogil:
    cdef int i = 1
    while i < count and items[i - 1].key <= items[i].key:
        i += 1
    if i < count:
        qsort(items, count, sizeof(Keyed), _compare)


cdef class GraphSearch:
    """Each search gives up, keeping what it has found, after `budget` visits of edges."""

    cdef Arena arena
    cdef Control control
    cdef const int32_t[::1] starts, neighbours
    cdef const uint8_t[::1] labels
    cdef int size
    cdef int64_t budget, work, next_poll
    cdef readonly bint is_complete  # whether the last search ran to its end
    cdef readonly list orbit_sizes
    # The partition: a cell is a run of `order`, named by where it starts.
    cdef int32_t* order
    cdef int32_t* place
    cdef int32_t* cell
    cdef int32_t* cell_end
    cdef int32_t* splits
    cdef int split_count
    # Refinement.
    cdef int32_t* queue
    cdef uint8_t* is_queued
    cdef int queue_head, queue_tail
    cdef uint64_t* key
    cdef int32_t* touched
    cdef int32_t* hits
    cdef Keyed* touched_cells
    cdef Keyed* members
    # The first path.
    cdef uint64_t* trace
    cdef int trace_length, base_length
    cdef bint is_recording
    cdef int32_t[MAX_BASE + 1] target, base, trace_start, split_start
    cdef int32_t* first_leaf
    cdef int32_t* image
    cdef int32_t* mark

    def __init__(self, starts, neighbours, labels, budget, Control control not None):
        self.starts, self.neighbours, self.labels = starts, neighbours, labels
        self.size, self.budget, self.control = len(starts) - 1, budget, control
        self.arena = Arena()
        self.order, self.place, self.cell = self._integers(), self._integers(), self._integers()
        self.cell_end, self.splits = self._integers(), self._integers()
        self.touched, self.hits, self.mark = self._integers(), self._integers(), self._integers()
        self.first_leaf, self.image = self._integers(), self._integers()
        # Each cell is queued once when it is made, and at most once more for each split.
        self.queue = <int32_t*>self.arena.take(3 * self.size + 2, sizeof(int32_t))
        self.trace = <uint64_t*>self.arena.take(3 * self.size + 2 * MAX_BASE, sizeof(uint64_t))
        self.is_queued = <uint8_t*>self.arena.take(self.size, 1)
        self.key = <uint64_t*>self.arena.take(self.size, sizeof(uint64_t))
        self.touched_cells = <Keyed*>self.arena.take(self.size, sizeof(Keyed))
        self.members = <Keyed*>self.arena.take(self.size, sizeof(Keyed))

    cdef int32_t* _integers(self) except NULL:
        return <int32_t*>self.arena.take(self.size + 1, sizeof(int32_t))

    cdef bint _is_spent(self) noexcept nogil:
        if self.work > self.next_poll:
            self.next_poll = self.work + 50000
            if self.control.stopped():
                self.budget = -1
        return self.work > self.budget

    cdef void _enqueue(self, int start) noexcept nogil:
        if not self.is_queued[start]:
            self.is_queued[start] = True
            self.queue[self.queue_tail] = start
            self.queue_tail += 1

    cdef void _move(self, int vertex, int position) noexcept nogil:
        cdef int other = self.order[position]
        self.order[self.place[vertex]], self.place[other] = other, self.place[vertex]
        self.order[position], self.place[vertex] = vertex, position

    cdef uint64_t _split(self, int start, int first, uint64_t summary) noexcept nogil:
        """Split a cell by the keys of its vertices from `first` on; the others have none."""
        cdef int end = self.cell_end[start], piece = start, largest = start, i
        cdef bint was_queued = self.is_queued[start]
        for i in range(first, end):
            self.members[i - first] = Keyed(self.key[self.order[i]], self.order[i])
        _sort(self.members, end - first)
        for i in range(first, end):
            if i == first or self.members[i - first].key != self.members[i - first - 1].key:
                summary = dv_mix(summary + self.members[i - first].key) + i
                if i > start:
                    self.cell_end[piece], self.cell_end[i], piece = i, end, i
                    self.splits[self.split_count] = i
                    self.split_count += 1
            self.order[i] = self.members[i - first].vertex
            self.place[self.order[i]], self.cell[self.order[i]] = i, piece
        piece = start
        while piece < end:
            if self.cell_end[piece] - piece > self.cell_end[largest] - largest:
                largest = piece
            piece = self.cell_end[piece]
        piece = start
        while piece < end:
            # Counts towards the largest piece follow from those towards the others.
            if piece != largest or was_queued:
                self._enqueue(piece)
            piece = self.cell_end[piece]
        return summary

    cdef uint64_t _split_by(self, int splitter) noexcept nogil:
        cdef int i, edge, vertex, start, touched = 0, cells = 0
        cdef uint64_t summary = splitter
        for i in range(splitter, self.cell_end[splitter]):
            vertex = self.order[i]
            self.work += 1 + self.starts[vertex + 1] - self.starts[vertex]
            for edge in range(self.starts[vertex], self.starts[vertex + 1]):
                self.touched[touched] = self.neighbours[edge]
                touched += self.key[self.neighbours[edge]] == 0
                self.key[self.neighbours[edge]] += (<uint64_t>1) << (20 * self.labels[edge])
        for i in range(touched):
            start = self.cell[self.touched[i]]
            if self.hits[start] == 0:
                self.touched_cells[cells] = Keyed(start, start)
                cells += 1
            self.hits[start] += 1
            self._move(self.touched[i], self.cell_end[start] - self.hits[start])
        _sort(self.touched_cells, cells)
        for i in range(cells):
            start = self.touched_cells[i].vertex
            summary = self._split(start, self.cell_end[start] - self.hits[start], summary)
            self.hits[start] = 0
        for i in range(touched):
            self.key[self.touched[i]] = 0
        return summary

    cdef bint _refine(self, int level) noexcept nogil:
        """False as soon as the trace departs from that of the first path."""
        cdef int step = self.trace_start[level], splitter
        cdef bint agrees = True
        cdef uint64_t summary
        while self.queue_head < self.queue_tail:
            splitter = self.queue[self.queue_head]
            self.queue_head += 1
            self.is_queued[splitter] = False
            agrees = agrees and not self._is_spent()
            if not agrees or self.split_count == self.size - 1:
                continue
            summary = self._split_by(splitter)
            if self.is_recording:
                self.trace[step] = summary
            else:
                agrees = step < self.trace_length and self.trace[step] == summary
            step += 1
        self.queue_head = self.queue_tail = 0
        if self.is_recording:
            self.trace_length = self.trace_start[level + 1] = step
            self.split_start[level] = self.split_count
        return agrees and self.split_count == self.split_start[level]

    cdef bint _colour(self, const int32_t[::1] colours) noexcept nogil:
        cdef int vertex
        for vertex in range(self.size):
            self.order[vertex] = self.place[vertex] = vertex
            self.cell[vertex], self.key[vertex] = 0, colours[vertex]
        self.cell_end[0], self.split_count = self.size, 0
        self._enqueue(0)
        self._split(0, 0, 0)
        for vertex in range(self.size):
            self.key[vertex] = 0
        return self._refine(0)

    cdef bint _individualise(self, int level, int vertex) noexcept nogil:
        cdef int start = self.cell[vertex]
        self._move(vertex, self.cell_end[start] - 1)
        self._split(start, self.cell_end[start] - 1, 0)
        return self._refine(level + 1)

    cdef void _undo(self, int level) noexcept nogil:
        cdef int start, merged, i
        while self.split_count > self.split_start[level]:
            self.split_count -= 1
            start = self.splits[self.split_count]
            merged = self.cell[self.order[start - 1]]
            self.cell_end[merged] = self.cell_end[start]
            self.work += self.cell_end[start] - start
            for i in range(start, self.cell_end[start]):
                self.cell[self.order[i]] = merged

    cdef bint _first_path(self, const int32_t[::1] colours) noexcept nogil:
        cdef int start, largest, level = 0
        self.is_recording, self.work, self.next_poll = True, 0, 0
        cdef bint is_alive = self._colour(colours)
        while is_alive and self.split_count < self.size - 1:
            if level == MAX_BASE - 1:
                return False
            start = largest = 0
            while start < self.size:
                if self.cell_end[start] - start > self.cell_end[largest] - largest:
                    largest = start
                start = self.cell_end[start]
            self.target[level], self.base[level] = largest, self.order[largest]
            is_alive = self._individualise(level, self.order[largest])
            level += 1
        self.is_recording, self.base_length = False, level
        memcpy(self.first_leaf, self.order, self.size * sizeof(int32_t))
        return is_alive

    cdef bint _keeps_edges(self) noexcept nogil:
        cdef int vertex, edge, moved
        cdef bint keeps = True
        for vertex in range(self.size):
            self.image[self.first_leaf[vertex]] = self.order[vertex]
        self.work += self.neighbours.shape[0]
        for vertex in range(self.size):
            moved = self.image[vertex]
            for edge in range(self.starts[moved], self.starts[moved + 1]):
                self.mark[self.neighbours[edge]] |= 1 << self.labels[edge]
            for edge in range(self.starts[vertex], self.starts[vertex + 1]):
                keeps &= self.mark[self.image[self.neighbours[edge]]] >> self.labels[edge] & 1
            for edge in range(self.starts[moved], self.starts[moved + 1]):
                self.mark[self.neighbours[edge]] = 0
            if not keeps:
                return False
        return True

    cdef bint _reach_leaf(self, int level) noexcept nogil:
        cdef int vertex
        if level == self.base_length:
            return self._keeps_edges()
        self.work += self.size // 8
        for vertex in range(self.size):
            if self.cell[vertex] == self.target[level]:
                if self._try(level, vertex):
                    return True
                if self._is_spent():
                    break
        return False

    cdef bint _try(self, int level, int vertex) noexcept nogil:
        cdef bint found = self._individualise(level, vertex) and self._reach_leaf(level + 1)
        self._undo(level)
        return found

    def generators(self, vertex_colours):
        """Generators of the group, or of a subgroup if the budget runs out.

        The product of `orbit_sizes` is then the group's order, or at most the subgroup's.
        """
        cdef const int32_t[::1] colours = np.ascontiguousarray(vertex_colours, np.int32)
        cdef int32_t[::1] orbit = np.arange(self.size, dtype=np.int32)
        cdef int32_t[::1] failed_at = np.full(self.size, -1, np.int32)
        cdef int level, vertex, other, root
        cdef int32_t[::1] sizes = np.zeros(MAX_BASE, np.int32)
        found = []
        with nogil:
            self.is_complete = self._first_path(colours)
            level = self.base_length if self.is_complete else 0
            while level > 0 and not self._is_spent():
                level -= 1
                self._undo(level)
                for vertex in range(self.size):
                    if self.cell[vertex] != self.target[level] or self._is_spent():
                        continue
                    root = find_root(&orbit[0], vertex)
                    if root == find_root(&orbit[0], self.base[level]) or failed_at[root] == level:
                        continue
                    if not self._try(level, vertex):
                        failed_at[root] = level
                        continue
                    for other in range(self.size):
                        root = find_root(&orbit[0], self.image[other])
                        orbit[find_root(&orbit[0], other)] = root
                    with gil:
                        found.append(np.array(<int32_t[:self.size]>self.image))
                root = find_root(&orbit[0], self.base[level])
                for vertex in range(self.size):
                    sizes[level] += find_root(&orbit[0], vertex) == root
        self.is_complete &= self.work <= self.budget
        self.orbit_sizes = [size for size in np.asarray(sizes).tolist() if size]
        self.control.check()
        return found

    def isomorphism(self, first, second):
        """An automorphism of the bare graph that takes one colouring to the other, or None."""
        cdef const int32_t[::1] colours = np.ascontiguousarray(first, np.int32)
        cdef const int32_t[::1] other_colours = np.ascontiguousarray(second, np.int32)
        cdef bint found
        with nogil:
            self.is_complete = self._first_path(colours)
            found = self.is_complete and self._colour(other_colours) and self._reach_leaf(0)
        self.is_complete &= self.work <= self.budget
        self.control.check()
        return np.array(<int32_t[:self.size]>self.image) if found else None
