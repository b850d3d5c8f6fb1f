"""Refuted pairs and triples of columns, with all their images under a group."""

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from distverify._base.arena cimport Arena
from distverify._techniques.clusters.column_sets cimport set_column


cdef struct Patterns:
    # Set `slot[u * n + v]` holds the columns that complete a refuted pattern with u and v, or with
    # u alone where v is u. Set 0 is empty.
    const int32_t* elements
    int order, n, words, used
    int32_t* slot
    int32_t* owner
    uint64_t* sets


cdef inline Patterns new_patterns(Arena arena, const int32_t[:, ::1] elements, int words) except *:
    cdef int n = elements.shape[1], most = 1 + n * (n + 1) // 2
    return Patterns(
        &elements[0, 0], elements.shape[0], n, words, 1, <int32_t*>arena.take(n * n, 4),
        <int32_t*>arena.take(most, 4), <uint64_t*>arena.take(<size_t>most * words, 8),
    )


cdef inline const uint64_t* completions(Patterns* table, int u, int v) noexcept nogil:
    return table.sets + <size_t>table.slot[u * table.n + v] * table.words


cdef inline void forget(Patterns* table) noexcept nogil:
    cdef int u, v
    while table.used > 1:
        table.used -= 1
        u, v = table.owner[table.used] // table.n, table.owner[table.used] % table.n
        table.slot[u * table.n + v] = table.slot[v * table.n + u] = 0
        memset(table.sets + <size_t>table.used * table.words, 0, 8 * table.words)


cdef inline void _complete(Patterns* table, int u, int v, int column) noexcept nogil:
    if table.slot[u * table.n + v] == 0:
        table.slot[u * table.n + v] = table.slot[v * table.n + u] = table.used
        table.owner[table.used] = u * table.n + v
        table.used += 1
    set_column(<uint64_t*>completions(table, u, v), column)


cdef inline void refute(
    Patterns* table, const int32_t* prefix, int length, int last
) noexcept nogil:
    """Record the pattern of one or two columns of the prefix, and the last."""
    cdef Py_ssize_t element
    cdef const int32_t* image
    cdef int a, b, c
    for element in range(table.order):
        image = table.elements + element * table.n
        a, b = image[prefix[0]], image[last]
        if length == 1:
            _complete(table, a, a, b)
            _complete(table, b, b, a)
        else:
            c = image[prefix[1]]
            _complete(table, a, b, c)
            _complete(table, a, c, b)
            _complete(table, b, c, a)
