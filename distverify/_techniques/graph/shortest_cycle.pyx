"""The shortest cycle with a non-zero label.

A breadth-first search from a vertex of that cycle meets an edge that closes a labelled walk of at
most its length.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcmp, memcpy, memset

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control, poll
from distverify._base.primitives cimport dv_prefetch
from distverify._techniques.graph.incidence cimport BOUNDARY, Arc, Incidence

cimport cython

import numpy as np

cdef enum:
    UNSEEN = -1
    REMOVED = -2
    POLL_STEPS = 100_000
    LOOK_AHEAD = 12  # vertices of the queue: their arcs then arrive in time


cdef struct Visit:
    int32_t depth
    uint32_t label  # of the tree path, in the quick search


@cython.final
cdef class CycleSearch:
    """The scratch of one thread. `work` counts the arcs that it has followed."""

    cdef Arena arena
    cdef Incidence graph
    cdef Visit* visits
    cdef int32_t* parent
    cdef int32_t* parent_arc
    cdef int32_t* queue
    cdef uint8_t* potential  # the label of the tree path to each vertex, then one spare
    cdef uint8_t* word
    cdef uint8_t* is_root
    cdef int64_t best
    cdef readonly int64_t work

    def __init__(self, Incidence graph not None):
        cdef size_t count = graph.vertex_count + 1, vertex
        self.arena, self.graph = Arena(), graph
        self.visits = <Visit*>self.arena.take(count, sizeof(Visit))
        self.parent = <int32_t*>self.arena.take(3 * count, sizeof(int32_t))
        self.parent_arc, self.queue = self.parent + count, self.parent + 2 * count
        self.potential = <uint8_t*>self.arena.take(count, graph.label_bytes)
        for vertex in range(count):
            self.visits[vertex].depth = UNSEEN

    cdef inline uint8_t* _label(self, int slot) noexcept nogil:
        return self.potential + <size_t>slot * self.graph.label_bytes

    cdef inline void _extend(self, int vertex, int arc, int slot) noexcept nogil:
        """Write the label of the tree path to the vertex, and on along the arc, into a slot."""
        cdef uint8_t* label = self._label(slot)
        cdef int entry, row, edge = self.graph.arc_edge[arc]
        cdef uint8_t step
        if not self.graph.has_labels:
            return
        memcpy(label, self._label(vertex), self.graph.label_bytes)
        for entry in range(self.graph.labels.starts[edge], self.graph.labels.starts[edge + 1]):
            row, step = self.graph.labels.indices[entry], self.graph.labels.values[entry]
            if self.graph.is_binary:
                label[row >> 3] ^= 1 << (row & 7)
            else:
                step = self.graph.multiply[self.graph.arc_symbol[arc], step]
                label[row] = self.graph.add[label[row], step]

    cdef inline bint _closes_labelled_walk(self, int vertex, int arc, int other) noexcept nogil:
        cdef int spare = self.graph.vertex_count
        self._extend(vertex, arc, spare)
        return not self.graph.has_labels or memcmp(
            self._label(spare), self._label(other), self.graph.label_bytes
        ) != 0

    cdef void _keep(self, int vertex, int arc, int other) noexcept nogil:
        cdef int side, at, edge
        cdef uint8_t symbol
        self.best = self.visits[vertex].depth + self.visits[other].depth + 1
        memset(self.word, 0, self.graph.edge_count)
        self.word[self.graph.arc_edge[arc]] = self.graph.arc_symbol[arc]
        for side in range(2):
            at = other if side else vertex
            while self.visits[at].depth:
                edge = self.graph.arc_edge[self.parent_arc[at]]
                symbol = self.graph.arc_symbol[self.parent_arc[at]]
                if side:
                    symbol = self.graph.negate[symbol]
                self.word[edge] = self.graph.add[self.word[edge], symbol]
                at = self.parent[at]

    cdef int _explore(self, int root, bint marks_seams) noexcept nogil:
        """Search from the root, and return how many vertices the queue holds.

        With `marks_seams`, span its whole component, and mark each edge that closes a labelled
        walk, and an end of it.
        """
        cdef int read = 0, count = 1, vertex, depth, arc, other
        cdef const int32_t* starts = self.graph.starts
        cdef Visit* visits = self.visits
        self.queue[0], visits[root].depth = root, 0
        memset(self._label(root), 0, self.graph.label_bytes)
        while read < count:
            vertex = self.queue[read]
            depth = visits[vertex].depth
            read += 1
            if 2 * depth + 1 >= self.best and not marks_seams:
                break
            self.work += starts[vertex + 1] - starts[vertex]
            for arc in range(starts[vertex], starts[vertex + 1]):
                other = self.graph.arcs[arc].other
                if visits[other].depth == UNSEEN:
                    visits[other].depth = depth + 1
                    self.parent[other], self.parent_arc[other] = vertex, arc
                    self._extend(vertex, arc, other)
                    self.queue[count] = other
                    count += 1
                elif visits[other].depth < depth:
                    continue  # removed, or already seen from its other end
                elif marks_seams:
                    if self._closes_labelled_walk(vertex, arc, other):
                        self.word[self.graph.arc_edge[arc]] = True
                        self.is_root[vertex] |= not self.is_root[other]
                elif depth + visits[other].depth + 1 < self.best:
                    if self._closes_labelled_walk(vertex, arc, other):
                        self._keep(vertex, arc, other)
        return count

    cdef bint _has_shorter_walk(self, int root) noexcept nogil:
        """As `_explore`, for short labels: it keeps no tree, and its loop has no hard branch."""
        cdef const int32_t* starts = self.graph.starts
        cdef const Arc* arcs = self.graph.arcs
        cdef Visit* visits = self.visits
        cdef int32_t* queue = self.queue
        cdef int read = 0, count = 1, vertex, arc, other, is_new
        cdef int64_t work = 0, best = self.best
        cdef uint32_t label, clash
        cdef Visit here, there
        cdef bint is_found = False
        queue[0], visits[root] = root, Visit(0, 0)
        while read < count and not is_found:
            vertex = queue[read]
            here = visits[vertex]
            dv_prefetch(arcs + starts[queue[min(read + LOOK_AHEAD, count - 1)]])
            read += 1
            if 2 * here.depth + 1 >= best:
                break
            work += starts[vertex + 1] - starts[vertex]
            for arc in range(starts[vertex], starts[vertex + 1]):
                other, label = arcs[arc].other, arcs[arc].label ^ here.label
                there = visits[other]
                is_new, clash = there.depth == UNSEEN, there.label ^ label
                if clash & ~<uint32_t>(there.depth >> 31):
                    is_found |= here.depth + there.depth + 1 < best
                visits[other].depth = there.depth + (-is_new & (here.depth + 1 - UNSEEN))
                visits[other].label = there.label ^ (clash & <uint32_t>-is_new)
                queue[count] = other
                count += is_new
        self.work += work
        self._forget(count)
        return is_found

    cdef inline void _forget(self, int count) noexcept nogil:
        cdef int i
        for i in range(count):
            self.visits[self.queue[i]].depth = UNSEEN

    def seams(self):
        """Edges of which each labelled cycle clear of the boundary holds one, and vertices."""
        cdef uint8_t[::1] is_seam = np.zeros(self.graph.edge_count + 1, np.uint8)
        cdef uint8_t[::1] is_root = np.zeros(self.graph.vertex_count, np.uint8)
        cdef int vertex
        self.word, self.is_root = &is_seam[0], &is_root[0]
        with nogil:
            self.visits[BOUNDARY].depth = REMOVED
            for vertex in range(self.graph.vertex_count):
                if self.visits[vertex].depth == UNSEEN:
                    self._explore(vertex, True)
            for vertex in range(self.graph.vertex_count):
                self.visits[vertex].depth = UNSEEN
        return np.flatnonzero(is_seam), np.flatnonzero(is_root)

    def lightest(
        self, const int32_t[::1] roots, int first, int last, int weight, Control control not None
    ):
        """A word within the weight, or None. None is lighter whose first root is in this range."""
        cdef uint8_t[::1] word = np.zeros(self.graph.edge_count + 1, np.uint8)
        cdef int64_t next_poll = self.work + POLL_STEPS
        cdef int i
        cdef bint is_stopped = False
        self.word, self.best = &word[0], <int64_t>weight + 1
        with nogil:
            for i in range(last):
                if i >= first and not is_stopped:
                    if not self.graph.has_short_labels or self._has_shorter_walk(roots[i]):
                        self._forget(self._explore(roots[i], False))
                    is_stopped = poll(control, self.work, &next_poll, POLL_STEPS)
                self.visits[roots[i]].depth = REMOVED
            for i in range(last):
                self.visits[roots[i]].depth = UNSEEN
        if is_stopped:
            control.check()
        return np.asarray(word)[: self.graph.edge_count] if self.best <= weight else None
