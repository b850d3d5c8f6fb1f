"""The dual bound of docs/clusters.md, for up to eight sibling clusters at once.

Each column costs PRICE. Each check lays charges on its columns, such that any way to satisfy it
pays at least its own price. The prices, less any overdraft of the columns, bound the cost of a
completion. A sweep lets each check in turn reset its charges. Lane i of every octet is sibling i.
"""

from libc.stdint cimport int16_t, int32_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from distverify._base.arena cimport Arena
from distverify._base.primitives cimport dv_lowest_bit
from distverify._techniques.clusters.column_sets cimport AnySize, Size6, Size8


cdef extern from "sibling_prices.h" nogil:
    enum:
        DV_OCTETS
    ctypedef struct dv_octets:
        pass
    dv_octets dv_all(int value)
    dv_octets dv_plus(dv_octets a, dv_octets b)
    dv_octets dv_minus(dv_octets a, dv_octets b)
    dv_octets dv_least(dv_octets a, dv_octets b)
    dv_octets dv_most(dv_octets a, dv_octets b)
    dv_octets dv_halve(dv_octets a)
    dv_octets dv_masked(dv_octets mask, dv_octets a)
    dv_octets dv_if_equal(dv_octets a, dv_octets b, dv_octets yes, dv_octets no)
    dv_octets dv_spread(const dv_octets* a, int lane)  # that lane, over each octet
    dv_octets dv_gather(const void* base, const uint32_t* offsets)
    void dv_scatter(void* base, const uint32_t* offsets, dv_octets a)

cdef enum:
    OCTET = 8
    GROUP = 4  # checks with no column in common, so that every build gives the same result
    PARTS = GROUP // DV_OCTETS
    PRICE = 256
    # The charges on a column add up to at most this, so a free column's balance never saturates.
    MOST_CHARGED = 8000
    OUT_OF_REACH = 16000
    LEAST_SWEEPS = 2
    LEAST_SWEEPS_AFRESH = 6
    MOST_SWEEPS = 16
    # Sweeps go on while this many more, at the last one's gain, would prune some lane.
    SWEEPS_OF_HOPE = 4

ctypedef fused Width:
    Size6
    Size8
    AnySize


cdef struct Checks:
    dv_octets* balances
    dv_octets* charges
    const uint32_t* offsets
    Py_ssize_t width


cdef struct Dual:
    # A state is the balance of each column, then the charge of each entry, as octets.
    int n, places, entries, groups, largest_price
    const int32_t* widths
    const int32_t* slot_of_check
    const uint32_t* offsets
    int16_t* states
    int16_t* unsatisfied


cdef inline Dual new_dual(Arena arena, layout, size_t states) except *:
    cdef const int32_t[::1] widths = layout.widths, slot_of_check = layout.slot_of_check
    cdef const uint32_t[::1] offsets = layout.offsets
    return Dual(
        layout.n, layout.places, offsets.shape[0], widths.shape[0],
        min(8 * PRICE, MOST_CHARGED // layout.heaviest_column), &widths[0], &slot_of_check[0],
        &offsets[0], <int16_t*>arena.take(states * (layout.places + offsets.shape[0]), 2 * OCTET),
        <int16_t*>arena.take(GROUP * widths.shape[0], 2 * OCTET),
    )


cdef inline int16_t* _state(Dual* dual, int state) noexcept nogil:
    return dual.states + <size_t>state * (dual.places + dual.entries) * OCTET


cdef inline void begin_afresh(Dual* dual, int state) noexcept nogil:
    cdef int16_t* values = _state(dual, state)
    cdef int i
    memset(dual.unsatisfied, 0, GROUP * dual.groups * OCTET * sizeof(int16_t))
    memset(values, 0, (dual.places + dual.entries) * OCTET * sizeof(int16_t))
    for i in range(dual.places * OCTET):
        values[i] = PRICE if i < dual.n * OCTET else OUT_OF_REACH


cdef inline void begin_from(Dual* dual, int state, int parent, int parent_lane) noexcept nogil:
    """Start every lane where one lane of the parent's state ended."""
    cdef dv_octets* values = <dv_octets*>_state(dual, state)
    cdef const dv_octets* source = <dv_octets*>_state(dual, parent)
    cdef Py_ssize_t i
    memset(dual.unsatisfied, 0, GROUP * dual.groups * OCTET * sizeof(int16_t))
    for i in range((dual.places + dual.entries) // DV_OCTETS):
        values[i] = dv_spread(source + i, parent_lane)


cdef inline void set_lane(
    Dual* dual, int state, int lane, const int32_t* unsatisfied, int weight, const uint64_t* free,
    const uint64_t* was_free,
) noexcept nogil:
    cdef int16_t* balance = _state(dual, state) + lane
    cdef int i
    cdef uint64_t word
    for i in range(weight):
        dual.unsatisfied[OCTET * dual.slot_of_check[unsatisfied[i]] + lane] = -1
    for i in range((dual.n + 63) >> 6):
        word = was_free[i] & ~free[i]
        while word:
            balance[OCTET * (64 * i + dv_lowest_bit(word))] = OUT_OF_REACH
            word &= word - 1


cdef inline int climb(
    Dual* dual, int state, int lanes, bint is_fresh, int enough, int* bounds
) noexcept nogil:
    """Try to lift each lane's bound over `enough`; return the number of sweeps."""
    cdef int16_t[DV_OCTETS * OCTET] prices, debts
    cdef int least = LEAST_SWEEPS_AFRESH if is_fresh else LEAST_SWEEPS
    cdef int sweeps = 0, lane, gain
    cdef bint goes_on = True
    for lane in range(lanes):
        bounds[lane] = 0
    while goes_on and sweeps < MOST_SWEEPS:
        _sweep(dual, <dv_octets*>_state(dual, state), prices, debts)
        sweeps += 1
        goes_on = False
        for lane in range(lanes):
            gain = max(_sum_of_lane(prices, debts, lane) - bounds[lane], 0)
            bounds[lane] += gain
            if bounds[lane] <= enough:
                goes_on |= sweeps < least or bounds[lane] + SWEEPS_OF_HOPE * gain > enough
    return sweeps


cdef inline void _sweep(
    Dual* dual, dv_octets* balances, int16_t* prices, int16_t* debts
) noexcept nogil:
    cdef dv_octets* charges = balances + dual.places // DV_OCTETS
    cdef const dv_octets* unsatisfied = <dv_octets*>dual.unsatisfied
    cdef const uint32_t* offsets = dual.offsets
    cdef const int32_t* widths = dual.widths
    cdef dv_octets zero = dv_all(0), largest = dv_all(dual.largest_price), total = zero, price
    cdef Py_ssize_t group, part, width
    cdef Checks checks
    for group in range(dual.groups):
        width = widths[group]
        for part in range(PARTS):
            checks = Checks(balances, charges + part, offsets + DV_OCTETS * part, width)
            if width == 6:
                price = _recharge(<Size6*>NULL, checks, unsatisfied[part], largest)
            elif width == 8:
                price = _recharge(<Size8*>NULL, checks, unsatisfied[part], largest)
            else:
                price = _recharge(<AnySize*>NULL, checks, unsatisfied[part], largest)
            total = dv_plus(total, price)
        charges += PARTS * width
        offsets += GROUP * width
        unsatisfied += PARTS
    memcpy(prices, &total, sizeof(total))
    total = zero
    for part in range(dual.places // DV_OCTETS):
        total = dv_plus(total, dv_least(balances[part], zero))
    memcpy(debts, &total, sizeof(total))


cdef inline dv_octets _recharge(
    Width* _width, Checks checks, dv_octets unsatisfied, dv_octets largest
) noexcept nogil:
    """Reset the charges of one vector of checks, and return their prices."""
    cdef Py_ssize_t width = checks.width if Width is AnySize else <Py_ssize_t>sizeof(Width), i
    cdef dv_octets[8] registers
    cdef dv_octets first = dv_all(32767), second = first, value, half_gap, price, charge
    for i in range(width):
        value = dv_gather(checks.balances, checks.offsets + GROUP * i)
        value = dv_plus(value, checks.charges[PARTS * i])
        if Width is AnySize:
            checks.charges[PARTS * i] = value
        else:
            registers[i] = value
        second = dv_least(second, dv_most(first, value))
        first = dv_least(first, value)
    # An unsatisfied check charges all its columns alike, between the balances of the two poorest.
    # A satisfied one evens those two out: it refunds the poorest, and charges the others as much.
    half_gap = dv_least(dv_halve(dv_minus(second, first)), largest)
    price = dv_plus(dv_plus(first, half_gap), dv_halve(half_gap))
    price = dv_masked(unsatisfied, dv_least(largest, dv_most(dv_all(0), price)))
    half_gap = dv_minus(half_gap, dv_masked(unsatisfied, half_gap))
    cdef dv_octets on_poorest = dv_minus(price, half_gap), on_others = dv_plus(price, half_gap)
    for i in range(width):
        value = checks.charges[PARTS * i] if Width is AnySize else registers[i]
        charge = checks.charges[PARTS * i] = dv_if_equal(value, first, on_poorest, on_others)
        dv_scatter(checks.balances, checks.offsets + GROUP * i, dv_minus(value, charge))
    return price


cdef inline int _sum_of_lane(const int16_t* prices, const int16_t* debts, int lane) noexcept nogil:
    """Clamped as one 16-bit sum of each would be, so a saturated debt leaves no bound."""
    cdef int part, price = 0, debt = 0
    for part in range(DV_OCTETS):
        price += prices[OCTET * part + lane]
        debt += debts[OCTET * part + lane]
    return min(price, 32767) + max(debt, -32768)
