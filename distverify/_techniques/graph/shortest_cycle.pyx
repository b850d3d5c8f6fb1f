"""The shortest cycle with a non-zero label, where each column has at most two checks.

Checks are vertices and columns are edges; one more vertex, the boundary, ends the columns with
fewer checks. A breadth-first search from a vertex of the best cycle meets an edge that closes a
labelled walk of at most that length.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcmp, memcpy, memset

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control

cimport cython

import numpy as np

cdef enum:
    UNSEEN = -1
    REMOVED = -2


@cython.final
cdef class CycleSearch:
    """`is_balanced` is false if no scaling of the checks makes each column (a, -a).

    Building it takes linear time, and so does the search from each of the `roots_left`.
    """

    cdef Arena arena
    cdef const uint8_t[:, ::1] add, multiply
    cdef const uint8_t[::1] negate, invert
    cdef const int32_t[::1] starts, edges, label_starts, label_rows
    cdef const uint8_t[::1] label_values
    cdef int boundary, edge_count, width, best, next_root
    cdef bint is_binary, has_labels
    cdef int32_t* tail
    cdef int32_t* head
    cdef uint8_t* unit  # the symbol of a column that carries one unit from its tail to its head
    cdef int32_t* at_boundary
    cdef int boundary_degree
    cdef int32_t* depth
    cdef int32_t* parent_edge
    cdef int32_t* queue
    cdef uint8_t* is_root
    cdef uint8_t* potential  # the label of the tree path to each vertex, then one spare
    cdef uint8_t[::1] word
    cdef readonly bint is_balanced
    cdef readonly int64_t work
    cdef readonly int roots_left

    def __init__(self, problem):
        field, checks, columns = problem.field, problem.checks, problem.checks.transposed
        self.add, self.multiply = field.add, field.multiply
        self.negate, self.invert = field.negate, field.invert
        self.starts, self.edges = checks.starts, checks.indices
        self.boundary, self.edge_count = checks.shape
        self.is_binary, self.has_labels = field.q == 2, problem.logicals is not None
        if self.has_labels:
            labels = problem.logicals.transposed
            self.label_starts, self.label_rows = labels.starts, labels.indices
            self.label_values = labels.values
            self.width = (labels.columns + 7) // 8 if self.is_binary else labels.columns
        self.arena = Arena()
        self.tail = <int32_t*>self.arena.take(3 * <size_t>self.edge_count, sizeof(int32_t))
        self.head = self.tail + self.edge_count
        self.at_boundary = self.head + self.edge_count
        self.depth = <int32_t*>self.arena.take(3 * (<size_t>self.boundary + 1), sizeof(int32_t))
        self.parent_edge = self.depth + self.boundary + 1
        self.queue = self.parent_edge + self.boundary + 1
        self.unit = <uint8_t*>self.arena.take(self.edge_count, 1)
        self.is_root = <uint8_t*>self.arena.take(self.boundary + 1, 1)
        self.potential = <uint8_t*>self.arena.take(self.boundary + 2, self.width)
        self.word = np.zeros(self.edge_count, np.uint8)
        cdef const int32_t[::1] starts = columns.starts, ends = columns.indices
        cdef const uint8_t[::1] values = columns.values
        cdef uint8_t* scale = <uint8_t*>self.arena.take(self.boundary, 1)
        with nogil:
            self.is_balanced = self._orient(starts, ends, values, scale)
            if self.is_balanced:
                self._survey()

    cdef bint _orient(
        self, const int32_t[::1] starts, const int32_t[::1] ends, const uint8_t[::1] values,
        uint8_t* scale,
    ) noexcept nogil:
        cdef int edge, first, vertex, here, there, entry, read, count
        cdef uint8_t flow, wanted
        for edge in range(self.edge_count):
            count = starts[edge + 1] - starts[edge]
            self.tail[edge] = ends[starts[edge]] if count > 0 else self.boundary
            self.head[edge] = ends[starts[edge] + 1] if count > 1 else self.boundary
            self.unit[edge] = 1
            if count < 2:
                self.at_boundary[self.boundary_degree] = edge
                self.boundary_degree += 1
        for first in range(0 if self.is_binary else self.boundary):
            if scale[first]:
                continue
            scale[first], self.queue[0], read, count = 1, first, 0, 1
            while read < count:
                vertex = self.queue[read]
                read += 1
                for entry in range(self.starts[vertex], self.starts[vertex + 1]):
                    edge = self.edges[entry]
                    here = starts[edge] + (self.tail[edge] != vertex)
                    there = starts[edge] + (self.tail[edge] == vertex)
                    flow = self.multiply[scale[vertex], values[here]]
                    if self.tail[edge] == vertex:
                        self.unit[edge] = self.invert[flow]
                    if self.head[edge] == self.boundary:
                        continue
                    wanted = self.multiply[self.negate[flow], self.invert[values[there]]]
                    if scale[ends[there]] == 0:
                        scale[ends[there]], self.queue[count] = wanted, ends[there]
                        count += 1
                    elif scale[ends[there]] != wanted:
                        return False
        return True

    cdef inline uint8_t _symbol(self, int edge, int leaving) noexcept nogil:
        return self.unit[edge] if self.tail[edge] == leaving else self.negate[self.unit[edge]]

    cdef inline void _extend(self, int vertex, int edge, int slot) noexcept nogil:
        """Write the label of the tree path to the vertex, and on along the edge, into a slot."""
        cdef uint8_t* label = self.potential + <size_t>slot * self.width
        cdef int entry, row
        if not self.has_labels:
            return
        memcpy(label, self.potential + <size_t>vertex * self.width, self.width)
        for entry in range(self.label_starts[edge], self.label_starts[edge + 1]):
            row = self.label_rows[entry]
            if self.is_binary:
                label[row >> 3] ^= 1 << (row & 7)
            else:
                label[row] = self.add[
                    label[row], self.multiply[self._symbol(edge, vertex), self.label_values[entry]]
                ]

    cdef inline bint _closes_labelled_walk(self, int vertex, int edge, int other) noexcept nogil:
        self._extend(vertex, edge, self.boundary + 1)
        return not self.has_labels or memcmp(
            self.potential + <size_t>(self.boundary + 1) * self.width,
            self.potential + <size_t>other * self.width, self.width,
        ) != 0

    cdef void _keep(self, int vertex, int edge, int other) noexcept nogil:
        cdef int side, at, step
        cdef uint8_t symbol
        self.best = self.depth[vertex] + self.depth[other] + 1
        memset(&self.word[0], 0, self.edge_count)
        self.word[edge] = self._symbol(edge, vertex)
        for side in range(2):
            at = other if side else vertex
            while self.depth[at]:
                step = self.parent_edge[at]
                symbol = self._symbol(step, at)
                self.word[step] = self.add[self.word[step], symbol if side else self.negate[symbol]]
                at = self.tail[step] + self.head[step] - at

    cdef int _explore(self, int root, bint marks_roots) noexcept nogil:
        """Search from the root, and return how many vertices the queue holds.

        With `marks_roots`, span its whole component and mark an end of each edge that closes a
        labelled walk: every labelled cycle uses such an edge.
        """
        cdef int read = 0, count = 1, vertex, degree, i, edge, other
        cdef const int32_t* edges
        self.queue[0], self.depth[root], self.parent_edge[root] = root, 0, -1
        memset(self.potential + <size_t>root * self.width, 0, self.width)
        while read < count:
            vertex = self.queue[read]
            read += 1
            if 2 * self.depth[vertex] + 1 >= self.best and not marks_roots:
                break
            edges, degree = self.at_boundary, self.boundary_degree
            if vertex != self.boundary:
                degree = self.starts[vertex + 1] - self.starts[vertex]
                if degree:
                    edges = &self.edges[self.starts[vertex]]
            self.work += degree
            for i in range(degree):
                edge = edges[i]
                other = self.tail[edge] + self.head[edge] - vertex
                if self.depth[other] == UNSEEN:
                    self.depth[other], self.parent_edge[other] = self.depth[vertex] + 1, edge
                    self._extend(vertex, edge, other)
                    self.queue[count] = other
                    count += 1
                elif self.depth[other] < self.depth[vertex]:
                    continue  # removed, or already seen from its other end
                elif marks_roots:
                    if not self.is_root[other] and self._closes_labelled_walk(vertex, edge, other):
                        self.is_root[vertex] = True
                elif self.depth[vertex] + self.depth[other] + 1 < self.best:
                    if self._closes_labelled_walk(vertex, edge, other):
                        self._keep(vertex, edge, other)
        return count

    cdef void _finish_root(self, int root) noexcept nogil:
        cdef int i
        for i in range(self._explore(root, False)):
            self.depth[self.queue[i]] = UNSEEN
        self.depth[root] = REMOVED

    cdef void _survey(self) noexcept nogil:
        """Search from the boundary, and mark the roots that cycles clear of it need."""
        cdef int vertex
        self.best = self.edge_count + 2 * self.boundary + 2
        for vertex in range(self.boundary + 1):
            self.depth[vertex] = UNSEEN
        self._finish_root(self.boundary)
        for vertex in range(self.boundary):
            if self.depth[vertex] == UNSEEN:
                self._explore(vertex, True)
        for vertex in range(self.boundary):
            self.depth[vertex] = UNSEEN
            self.roots_left += self.is_root[vertex]

    def search_roots(self, int count, Control control not None):
        """Search from up to so many of the roots that are left."""
        cdef int goal = max(self.roots_left - count, 0)
        with nogil:
            while self.roots_left > goal and not control.stopped():
                while not self.is_root[self.next_root]:
                    self.next_root += 1
                self._finish_root(self.next_root)
                self.next_root += 1
                self.roots_left -= 1
        if self.roots_left > goal:
            control.check()

    def lightest(self):
        """The lightest word so far, or None; once no root is left, none is lighter."""
        word = np.array(self.word)
        return word if word.any() else None
