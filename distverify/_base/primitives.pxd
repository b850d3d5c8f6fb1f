from libc.stdint cimport uint32_t, uint64_t


cdef extern from "bits.h" nogil:
    int dv_popcount(uint64_t word)
    int dv_lowest_bit(uint64_t word)
    void dv_prefetch(const void* address)
    uint64_t dv_mix(uint64_t word)
    uint64_t dv_random(uint64_t* state)
    uint32_t dv_random_below(uint64_t* state, uint32_t bound)


cdef extern from "lanes.h" nogil:
    enum:
        DV_LANE_WORDS
    ctypedef struct dv_lane:
        pass
    dv_lane dv_load(const uint64_t* words)
    void dv_store(uint64_t* words, dv_lane a)
    dv_lane dv_broadcast(uint64_t word)
    dv_lane dv_and(dv_lane a, dv_lane b)
    dv_lane dv_or(dv_lane a, dv_lane b)
    dv_lane dv_xor(dv_lane a, dv_lane b)
    dv_lane dv_without(dv_lane a, dv_lane b)  # a & ~b
    dv_lane dv_add(dv_lane a, dv_lane b)  # word by word
    dv_lane dv_count_bits(dv_lane a)  # word by word
    uint64_t dv_sum(dv_lane a)
    bint dv_meets(dv_lane a, dv_lane b)  # a & b != 0
    bint dv_any_less(dv_lane a, dv_lane b)  # signed, word by word
