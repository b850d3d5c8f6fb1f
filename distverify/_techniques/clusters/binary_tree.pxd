from libc.stdint cimport int32_t, int64_t, uint8_t

from distverify._base.arena cimport Rows
from distverify._techniques.clusters.tree cimport Tree

cdef enum:
    MOST_SORTED = 128


cdef struct Syndrome:
    # The unsatisfied checks: as flags now, and as a list for each depth.
    uint8_t* is_unsatisfied
    int32_t* lists
    int32_t* weights
    int64_t stride


cdef struct Holding:
    # How much of a trivial word the cluster holds, and how much it may.
    int32_t held
    int32_t allowed


cdef class BinaryTree(Tree):
    cdef int n, check_count, heaviest_column
    cdef Rows checks, columns, labels, trivial, trivial_at
    cdef bint has_labels
    cdef const int32_t[::1] label_rows  # of each column, where many share one; or None
    cdef uint8_t* label_sums
    cdef Syndrome syndrome
    cdef Holding* holdings
    cdef int64_t* share  # WHOLE / c, rounded down

    cdef void set_syndrome(self, const uint8_t* bits) noexcept nogil
    cdef bint counts(self, int length) noexcept nogil


cdef inline void flip_checks(Syndrome* syndrome, Rows columns, int column) noexcept nogil:
    cdef uint8_t* flags = syndrome.is_unsatisfied
    cdef int entry
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        flags[columns.indices[entry]] ^= 1


cdef inline void let_go(Holding* holdings, Rows trivial_at, int column) noexcept nogil:
    cdef int entry
    for entry in range(trivial_at.starts[column], trivial_at.starts[column + 1]):
        holdings[trivial_at.indices[entry]].held -= 1


cdef inline int add_column(Syndrome* syndrome, Rows columns, int depth, int column) noexcept nogil:
    """Flip the column's checks, list the unsatisfied ones at depth + 1 and return their number."""
    cdef const uint8_t* flags = syndrome.is_unsatisfied
    cdef const int32_t* before = syndrome.lists + depth * syndrome.stride
    cdef int32_t* after = syndrome.lists + (depth + 1) * syndrome.stride
    cdef int weight = 0, i, check
    flip_checks(syndrome, columns, column)
    for i in range(syndrome.weights[depth]):
        check = after[weight] = before[i]
        weight += flags[check]
    for i in range(columns.starts[column], columns.starts[column + 1]):
        check = after[weight] = columns.indices[i]
        weight += flags[check]
    syndrome.weights[depth + 1] = weight
    return weight


cdef inline void most_useful_first(
    const Syndrome* syndrome, Rows columns, int32_t* children, int count
) noexcept nogil:
    """Such a column weakens the bounds most, and is forbidden to the siblings after it."""
    cdef const int32_t* starts = columns.starts
    cdef int[MOST_SORTED] uses
    cdef int i, place, column, entry, use
    for i in range(count if count <= MOST_SORTED else 0):
        column, place, use = children[i], i, 0
        for entry in range(starts[column], starts[column + 1]):
            use += 1 + syndrome.is_unsatisfied[columns.indices[entry]]
        while place and uses[place - 1] < use:
            uses[place], children[place] = uses[place - 1], children[place - 1]
            place -= 1
        uses[place], children[place] = use, column
