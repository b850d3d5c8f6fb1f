from libc.stdint cimport int32_t

from distverify._base.arena cimport Arena, Rows


cdef struct Place:
    # A node of the first levels. Its children are consecutive places.
    int32_t first_child
    int32_t child_count  # -1 where the opening ends
    int32_t epoch  # the patterns refuted before it


cdef struct Link:
    int32_t column
    int32_t epoch
    int32_t next  # epochs rise along a list, up to link 0, which no cluster may use


cdef struct Orbit:
    # How a column sees the patterns: through a symmetry that takes it to the least of its images.
    const int32_t* there
    const int32_t* back
    int32_t* heads  # for each column: the list of those that complete a pattern with the two


cdef class Opening:
    cdef Arena arena
    cdef Rows checks, columns
    cdef int depth  # of its last level
    cdef bint is_binary
    cdef int n, place_count, link_count, most_links, epoch, stamp
    cdef Place* places
    cdef int32_t* moves  # beside the places
    cdef const int32_t[::1] by_root, root_starts  # a root forbids the columns before its start
    cdef const int32_t[:, ::1] elements
    cdef Orbit* orbits  # NULL without patterns
    cdef Link* links
    cdef int32_t* stamps
    cdef const int32_t[::1] sizes  # for each column: a guess at the size of its subtrees

    cdef void _grow(self, int place, int32_t* path, int length) noexcept nogil
    cdef int _branching_check(self, const int32_t* path, int length) noexcept nogil
    cdef void _stamp_forbidden(self, const int32_t* path, int length) noexcept nogil
    cdef void _refute(self, const int32_t* path, int length) noexcept nogil
    cdef void _link(self, int32_t* head, int column) noexcept nogil
