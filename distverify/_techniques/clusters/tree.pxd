from libc.stdint cimport int32_t, int64_t

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control

cdef enum:
    # How a walk ends.
    FINISHED = 0
    STOPPED = -1
    NO_MEMORY = -2
    OUT_OF_STEPS = -3

cdef enum:
    # One unit of weight in the cover bound. It is lcm(1..16), so that common shares are exact.
    WHOLE = 720720
    POLL_STEPS = 32  # on long, heavy checks one step takes milliseconds


cdef struct Rules:
    bint siblings
    bint syndrome_weight
    bint cover_bound
    bint fewest_columns
    bint dominance
    bint ties
    bint lookup
    bint ordering


cdef struct Frame:
    int32_t* children
    int32_t count
    int32_t cursor  # the child in progress


cdef class Tree:
    cdef Arena arena
    cdef Rules rules
    cdef readonly int limit  # of the weight
    cdef int capacity  # the largest limit that the scratch allows
    cdef bint is_listing, is_irreducible, is_once, has_syndrome
    cdef Frame* frames
    cdef int32_t* path  # the move made at each depth
    cdef int depth
    cdef int32_t* roots
    cdef int root_count
    cdef int32_t* next_in_orbit
    # Set by `enter` and `restart`.
    cdef bint is_word
    cdef int64_t slack  # weight to spare beyond the bound, in parts of WHOLE
    # Found words, each as its length and then its moves.
    cdef int32_t* found
    cdef int64_t found_length, found_capacity
    cdef int64_t steps
    # While `run` has a sink: what it raised, and the words that it is owed, has had and may get.
    cdef object sink, failure
    cdef int64_t owed, delivered, largest_batch

    cdef void reserve_children(self, int64_t at_root, int64_t elsewhere) except *
    cdef int list_roots(self, int32_t* children) noexcept nogil
    cdef int restart(self, int32_t* children) noexcept nogil
    cdef int enter(self, int depth, int move, int32_t* children) noexcept nogil
    cdef void leave(self, int depth, int move, bint was_entered) noexcept nogil
    cdef void take_back_moves(self) noexcept nogil
    cdef void rewind(self) noexcept nogil
    cdef bint record(self, int length) noexcept nogil
    cdef bint deliver(self) noexcept
    cdef int walk(
        self, const int32_t* begin, int begin_length, const int32_t* end, int end_length,
        int64_t most_steps, Control control,
    ) noexcept nogil
    cdef list found_words(self)
