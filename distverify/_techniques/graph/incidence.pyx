"""Checks as vertices and columns as edges, where each column has at most two checks.

One more vertex, the boundary, ends the columns with fewer. The others are numbered in small
patches, so that neighbours lie close in memory however the matrix was shuffled.
"""

from libc.stdint cimport int32_t, uint8_t, uint32_t

from distverify._base.arena cimport Arena

cimport cython

cdef enum:
    PATCH = 128  # vertices: their arcs fill about a page


@cython.final
cdef class Incidence:
    """`is_balanced` is false if no scaling of the checks makes each column (a, -a)."""

    def __init__(self, problem):
        field, logicals = problem.field, problem.logicals
        self.arena = Arena()
        self.add, self.multiply = field.add, field.multiply
        self.negate, self.invert = field.negate, field.invert
        self.checks = self.arena.borrow(problem.checks)
        self.columns = self.arena.borrow_transposed(problem.checks)
        self.vertex_count, self.edge_count = problem.checks.rows + 1, problem.n
        self.is_binary, self.has_labels = field.q == 2, logicals is not None
        if self.has_labels:
            self.labels = self.arena.borrow_transposed(logicals)
            self.label_bytes = (logicals.rows + 7) // 8 if self.is_binary else logicals.rows
            self.has_short_labels = self.is_binary and logicals.rows <= 32
        self.vertex_of_check = <int32_t*>self.arena.take(self.vertex_count, sizeof(int32_t))
        self.starts = <int32_t*>self.arena.take(self.vertex_count + 1, sizeof(int32_t))
        self.arcs = <Arc*>self.arena.take(self.edge_count, 2 * sizeof(Arc))
        self.arc_edge = <int32_t*>self.arena.take(self.edge_count, 2 * sizeof(int32_t))
        self.arc_symbol = <uint8_t*>self.arena.take(self.edge_count, 2)
        cdef Arena scratch = Arena()
        cdef int32_t* check_at = <int32_t*>scratch.take(self.vertex_count, sizeof(int32_t))
        cdef int32_t* order = <int32_t*>scratch.take(self.vertex_count, sizeof(int32_t))
        cdef uint8_t* scale = <uint8_t*>scratch.take(self.vertex_count, 1)
        with nogil:
            self.is_balanced = self._scale(order, scale)
            if self.is_balanced:
                self._gather(order, check_at)
                self._lay_out(check_at, scale)

    cdef bint _scale(self, int32_t* order, uint8_t* scale) noexcept nogil:
        """Breadth first, in an order that is kept."""
        cdef int first, check, other, entry, edge, there, read = 0, count = 0
        cdef uint8_t flow, wanted = 1
        for first in range(self.vertex_count - 1):
            if not scale[first]:
                scale[first], order[count] = 1, first
                count += 1
            while read < count:
                check = order[read]
                read += 1
                for entry in range(self.checks.starts[check], self.checks.starts[check + 1]):
                    edge = self.checks.indices[entry]
                    there = self.columns.starts[edge]
                    there += self.columns.indices[there] == check
                    if there == self.columns.starts[edge + 1]:
                        continue
                    other = self.columns.indices[there]
                    if not self.is_binary:
                        flow = self.negate[self.multiply[scale[check], self.checks.values[entry]]]
                        wanted = self.multiply[flow, self.invert[self.columns.values[there]]]
                    if not scale[other]:
                        scale[other], order[count] = wanted, other
                        count += 1
                    elif scale[other] != wanted:
                        return False
        return True

    cdef void _gather(self, const int32_t* order, int32_t* check_at) noexcept nogil:
        cdef int i, read, check, other, entry, edge, there, end, count = 1
        for i in range(self.vertex_count - 1):
            if self.vertex_of_check[order[i]]:
                continue
            self.vertex_of_check[order[i]], check_at[count] = count, order[i]
            read, end, count = count, count + PATCH, count + 1
            while read < count < end:
                check = check_at[read]
                read += 1
                for entry in range(self.checks.starts[check], self.checks.starts[check + 1]):
                    edge = self.checks.indices[entry]
                    for there in range(self.columns.starts[edge], self.columns.starts[edge + 1]):
                        other = self.columns.indices[there]
                        if not self.vertex_of_check[other]:
                            self.vertex_of_check[other], check_at[count] = count, other
                            count += 1

    cdef void _lay_out(self, const int32_t* check_at, const uint8_t* scale) noexcept nogil:
        cdef int vertex, check, entry, edge, there, degree, other
        cdef uint8_t flow
        for edge in range(self.edge_count):
            there = self.columns.starts[edge]
            degree = self.columns.starts[edge + 1] - there
            if degree == 0:
                self._put_arc(BOUNDARY, edge, 1)
            elif degree == 1:
                check = self.columns.indices[there]
                flow = self.negate[self.multiply[scale[check], self.columns.values[there]]]
                self._put_arc(self.vertex_of_check[check], edge, self.invert[flow])
        for vertex in range(1, self.vertex_count):
            self.starts[vertex], check = self.arc_count, check_at[vertex]
            for entry in range(self.checks.starts[check], self.checks.starts[check + 1]):
                edge, other = self.checks.indices[entry], BOUNDARY
                there = self.columns.starts[edge]
                there += self.columns.indices[there] == check
                if there < self.columns.starts[edge + 1]:
                    other = self.vertex_of_check[self.columns.indices[there]]
                flow = self.multiply[scale[check], self.checks.values[entry]]
                self._put_arc(other, edge, self.invert[flow])
        self.starts[self.vertex_count] = self.arc_count

    cdef void _put_arc(self, int other, int edge, uint8_t symbol) noexcept nogil:
        cdef uint32_t label = 0
        cdef int entry
        if self.has_short_labels:
            for entry in range(self.labels.starts[edge], self.labels.starts[edge + 1]):
                label ^= <uint32_t>1 << self.labels.indices[entry]
        self.arcs[self.arc_count] = Arc(other, label)
        self.arc_edge[self.arc_count], self.arc_symbol[self.arc_count] = edge, symbol
        self.arc_count += 1

    def ends(self, const int32_t[::1] edges):
        """One vertex of each."""
        return [
            self.vertex_of_check[self.columns.indices[self.columns.starts[edges[i]]]]
            if self.columns.starts[edges[i]] < self.columns.starts[edges[i] + 1] else BOUNDARY
            for i in range(edges.shape[0])
        ]
