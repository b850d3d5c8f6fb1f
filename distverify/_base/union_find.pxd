from libc.stdint cimport int32_t


cdef inline int find_root(int32_t* parent, int point) noexcept nogil:
    """In a union-find forest, halving the path on the way."""
    while parent[point] != point:
        parent[point] = parent[parent[point]]
        point = parent[point]
    return point
