from libc.stdint cimport int32_t, uint8_t, uint32_t

from distverify._base.arena cimport Arena, Rows

cdef enum:
    BOUNDARY = 0


cdef struct Arc:
    int32_t other
    uint32_t label  # the edge's logical rows as bits, where they fit


cdef class Incidence:
    cdef Arena arena
    cdef const uint8_t[:, ::1] add, multiply
    cdef const uint8_t[::1] negate, invert
    cdef Rows checks, columns, labels
    cdef readonly int vertex_count, edge_count, arc_count
    cdef readonly bint is_balanced
    cdef int label_bytes
    cdef bint is_binary, has_labels, has_short_labels
    cdef int32_t* vertex_of_check
    cdef int32_t* starts  # of each vertex's arcs
    cdef Arc* arcs
    cdef int32_t* arc_edge
    cdef uint8_t* arc_symbol  # the value of the edge that carries one unit along the arc

    cdef void _gather(self, const int32_t* order, int32_t* check_at) noexcept nogil
    cdef bint _scale(self, int32_t* order, uint8_t* scale) noexcept nogil
    cdef void _lay_out(self, const int32_t* check_at, const uint8_t* scale) noexcept nogil
    cdef void _put_arc(self, int other, int edge, uint8_t symbol) noexcept nogil
