"""Sets of columns as whole lanes of bits, and the cover bound on them."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from distverify._base.primitives cimport (
    DV_LANE_WORDS, dv_and, dv_broadcast, dv_lane, dv_load, dv_lowest_bit, dv_meets, dv_or,
    dv_store, dv_without,
)


# Sizes that are known when compiling, so that loops unroll and their vectors stay in registers.
cdef struct Size1:
    char size[1]
cdef struct Size2:
    char size[2]
cdef struct Size3:
    char size[3]
cdef struct Size4:
    char size[4]
cdef struct Size6:
    char size[6]
cdef struct AnySize:
    char size[5]

ctypedef fused Lanes:
    Size1
    Size2
    Size3
    Size4
    AnySize

ctypedef fused Levels:
    Size3
    Size4
    Size6
    AnySize


cdef inline dv_lane get_lane(const uint64_t* bits, int lane) noexcept nogil:
    return dv_load(bits + lane * DV_LANE_WORDS)


cdef inline void put_lane(uint64_t* bits, int lane, dv_lane value) noexcept nogil:
    dv_store(bits + lane * DV_LANE_WORDS, value)


cdef inline bint has_column(const uint64_t* bits, int column) noexcept nogil:
    return bits[column >> 6] >> (column & 63) & 1


cdef inline void set_column(uint64_t* bits, int column) noexcept nogil:
    bits[column >> 6] |= (<uint64_t>1) << (column & 63)


cdef inline void remove_all(uint64_t* bits, const uint64_t* removed, int lanes) noexcept nogil:
    cdef int lane
    for lane in range(lanes):
        put_lane(bits, lane, dv_without(get_lane(bits, lane), get_lane(removed, lane)))


cdef inline bint is_within(const uint64_t* part, const uint64_t* whole, int lanes) noexcept nogil:
    cdef dv_lane outside = dv_broadcast(0)
    cdef int lane
    for lane in range(lanes):
        outside = dv_or(outside, dv_without(get_lane(part, lane), get_lane(whole, lane)))
    return not dv_meets(outside, outside)


cdef inline int list_columns(const uint64_t* bits, int words, int32_t* columns) noexcept nogil:
    cdef int count = 0, at
    cdef uint64_t word
    for at in range(words):
        word = bits[at]
        while word:
            columns[count] = 64 * at + dv_lowest_bit(word)
            count += 1
            word &= word - 1
    return count


cdef struct Cover:
    const uint64_t* rows  # a set for each check, after an empty one
    const int64_t* share
    int lanes
    int levels  # at least the heaviest column
    uint64_t* at_least  # set t: the free columns that touch more than t unsatisfied checks
    int32_t* best  # for each unsatisfied check, the most that one of its free columns touches


cdef inline int64_t cover_bound(
    Lanes* lanes, Cover* cover, const int32_t* checks, int weight, const uint64_t* free
) noexcept nogil:
    """The sum of the shares of the unsatisfied checks."""
    if cover.levels == 3:
        return _cover(lanes, <Size3*>NULL, cover, checks, weight, free)
    if cover.levels == 4:
        return _cover(lanes, <Size4*>NULL, cover, checks, weight, free)
    if cover.levels == 6:
        return _cover(lanes, <Size6*>NULL, cover, checks, weight, free)
    return _cover(lanes, <AnySize*>NULL, cover, checks, weight, free)


cdef inline int64_t _cover(
    Lanes* _lanes, Levels* _levels, Cover* cover, const int32_t* checks, int weight,
    const uint64_t* free,
) noexcept nogil:
    cdef int lanes = cover.lanes if Lanes is AnySize else <int>sizeof(Lanes)
    cdef int levels = cover.levels if Levels is AnySize else <int>sizeof(Levels)
    cdef int words = lanes * DV_LANE_WORDS, i, lane, level, best
    cdef dv_lane[24] registers
    cdef dv_lane* at_least = registers
    cdef dv_lane row, common
    cdef const uint64_t* bits
    cdef int64_t bound = 0
    if Lanes is AnySize or Levels is AnySize:
        at_least = <dv_lane*>cover.at_least
    for i in range(levels * lanes):
        at_least[i] = dv_broadcast(0)
    for i in range(weight):
        bits = cover.rows + <size_t>(checks[i] + 1) * words
        for lane in range(lanes):
            row = get_lane(bits, lane)
            for level in range(levels - 1, 0, -1):
                at_least[level * lanes + lane] = dv_or(
                    at_least[level * lanes + lane],
                    dv_and(at_least[(level - 1) * lanes + lane], row),
                )
            at_least[lane] = dv_or(at_least[lane], row)
    for level in range(levels):
        for lane in range(lanes):
            i = level * lanes + lane
            at_least[i] = dv_and(at_least[i], get_lane(free, lane))
            put_lane(cover.at_least, i, at_least[i])
    if Levels is AnySize:
        while levels > 1 and is_within(cover.at_least + (levels - 1) * words, cover.rows, lanes):
            levels -= 1
    for i in range(weight):
        bits = cover.rows + <size_t>(checks[i] + 1) * words
        best = 1
        for level in range(1, levels):
            if Lanes is Size1:
                best += dv_meets(get_lane(bits, 0), at_least[level])
            else:
                common = dv_broadcast(0)
                for lane in range(lanes):
                    row = dv_and(get_lane(bits, lane), at_least[level * lanes + lane])
                    common = dv_or(common, row)
                best += dv_meets(common, common)
        cover.best[i] = best
        bound += cover.share[best]
    return bound
