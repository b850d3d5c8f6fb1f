"""The dual bound for one cluster in each lane of a vector, in bytes.

A *ledger* has a row for each column, its balance, and then an `Account` for each check. No stored
balance of a free column exceeds the true one, unless `low` has reached BOTTOM in that lane.
"""

from libc.stdint cimport int8_t, int32_t, uint32_t
from libc.string cimport memset

from distverify._base.arena cimport Arena, Rows


cdef extern from "byte_lanes.h" nogil:
    enum:
        DV_BYTES
    ctypedef struct dv_bytes:
        pass
    ctypedef struct dv_totals:
        pass
    dv_bytes dv_each(int value)
    dv_bytes dv_more(dv_bytes a, dv_bytes b)
    dv_bytes dv_less(dv_bytes a, dv_bytes b)
    dv_bytes dv_lower(dv_bytes a, dv_bytes b)
    dv_bytes dv_higher(dv_bytes a, dv_bytes b)
    dv_bytes dv_both(dv_bytes a, dv_bytes b)
    dv_bytes dv_either(dv_bytes a, dv_bytes b)
    dv_bytes dv_unless(dv_bytes mask, dv_bytes a)
    dv_bytes dv_shifted(dv_bytes a, int bits)  # down; a must not be negative
    dv_bytes dv_where_equal(dv_bytes a, dv_bytes b, dv_bytes yes, dv_bytes no)
    dv_bytes dv_pick(const int8_t* sixteen, dv_bytes at)
    void dv_tally(dv_totals* totals, dv_bytes a)  # a must not be negative
    int dv_total(const dv_totals* totals, int lane)

cdef enum:
    PRICE = 24  # of a free column; finer steps prune no more
    RICH = 52  # no charge or refund looks beyond this balance, so that few sums saturate
    TOP = 127  # the balance of a column that is not free, which may have any cost
    BOTTOM = -128
    NOBODY = 127
    WIDEST = 127  # a wider check lays no charges
    PIECE = 16  # lanes that one shuffle can draw from
    ACCOUNT_ROWS = 3


cdef struct Account:
    dv_bytes charge  # on each of its columns, but for one that is refunded as much
    dv_bytes refunded  # that column's place in the check, or NOBODY
    dv_bytes is_unsatisfied  # all bits or none


cdef struct Piece:
    const int8_t* source  # in the first row of a ledger
    dv_bytes at


cdef struct Layout:
    # The checks come in runs of one width. Those that are too wide come last, and are left out.
    int runs
    int32_t[WIDEST + 1] widths, counts
    const uint32_t* offsets  # of each entry's balance
    const dv_bytes* places  # 0, 1, 2 and so on, each in every lane


cdef struct Sweep:
    int8_t* balances
    Account* account
    const uint32_t* offsets
    const dv_bytes* places
    dv_bytes low
    dv_totals prices


# Widths that are known when compiling, so that loops unroll and their values stay in registers.
cdef struct Width6:
    char size[6]
cdef struct Width7:
    char size[7]
cdef struct Width8:
    char size[8]
cdef struct Width9:
    char size[9]
cdef struct Width10:
    char size[10]
cdef struct Width12:
    char size[12]
cdef struct Width14:
    char size[14]
cdef struct AnyWidth:
    char size[1]

ctypedef fused Width:
    Width6
    Width7
    Width8
    Width9
    Width10
    Width12
    Width14
    AnyWidth


cdef inline void lay_out(Layout* layout, Arena arena, Rows checks, int count) except *:
    """The checks must be sorted by width."""
    cdef uint32_t* offsets = <uint32_t*>arena.take(checks.starts[count], sizeof(uint32_t))
    cdef dv_bytes* places = <dv_bytes*>arena.take(WIDEST, sizeof(dv_bytes))
    cdef int i, width
    for i in range(WIDEST):
        places[i] = dv_each(i)
    for i in range(checks.starts[count]):
        offsets[i] = <uint32_t>checks.indices[i] * DV_BYTES
    layout.offsets, layout.places, layout.runs = offsets, places, 0
    for i in range(count):
        width = checks.starts[i + 1] - checks.starts[i]
        if width > WIDEST:
            break
        if layout.runs == 0 or width != layout.widths[layout.runs - 1]:
            layout.widths[layout.runs], layout.counts[layout.runs] = width, 0
            layout.runs += 1
        layout.counts[layout.runs - 1] += 1


cdef inline void clear_charges(int8_t* lane, Py_ssize_t n, int checks) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        lane[i * DV_BYTES] = PRICE
    for i in range(checks):
        lane[(n + ACCOUNT_ROWS * i) * DV_BYTES] = 0


cdef inline void inherit(
    dv_bytes* ledger, Py_ssize_t rows, const Piece* pieces, int count
) noexcept nogil:
    """Each lane starts from its parent's. The rows are a multiple of four."""
    cdef Py_ssize_t row
    cdef int i
    cdef dv_bytes a, b, c, d, at
    cdef const int8_t* source
    for row in range(0, rows, 4):
        a = b = c = d = dv_each(0)
        for i in range(count):
            source, at = pieces[i].source + row * DV_BYTES, pieces[i].at
            a = dv_either(a, dv_pick(source, at))
            b = dv_either(b, dv_pick(source + DV_BYTES, at))
            c = dv_either(c, dv_pick(source + 2 * DV_BYTES, at))
            d = dv_either(d, dv_pick(source + 3 * DV_BYTES, at))
        ledger[row], ledger[row + 1], ledger[row + 2], ledger[row + 3] = a, b, c, d


cdef inline void sweep(
    dv_bytes* balances, int n, const Layout* layout, dv_bytes* low, dv_totals* prices
) noexcept nogil:
    """Each check in turn takes its charges back, and lays new ones."""
    cdef Sweep state
    cdef int run, width, count
    state.balances, state.account = <int8_t*>balances, <Account*>(balances + n)
    state.offsets, state.places, state.low = layout.offsets, layout.places, low[0]
    memset(&state.prices, 0, sizeof(dv_totals))
    for run in range(layout.runs):
        width, count = layout.widths[run], layout.counts[run]
        if width == 6:
            _recharge(<Width6*>NULL, &state, width, count)
        elif width == 7:
            _recharge(<Width7*>NULL, &state, width, count)
        elif width == 8:
            _recharge(<Width8*>NULL, &state, width, count)
        elif width == 9:
            _recharge(<Width9*>NULL, &state, width, count)
        elif width == 10:
            _recharge(<Width10*>NULL, &state, width, count)
        elif width == 12:
            _recharge(<Width12*>NULL, &state, width, count)
        elif width == 14:
            _recharge(<Width14*>NULL, &state, width, count)
        else:
            _recharge(<AnyWidth*>NULL, &state, width, count)
    low[0], prices[0] = state.low, state.prices


cdef inline void _recharge(
    Width* _size, Sweep* state, Py_ssize_t any_width, int count
) noexcept nogil:
    """The next checks, which all have one width."""
    cdef Py_ssize_t width = any_width if Width is AnyWidth else <Py_ssize_t>sizeof(Width), i
    cdef int8_t* balances = state.balances
    cdef Account* account = state.account
    cdef const uint32_t* offsets = state.offsets
    cdef const dv_bytes* places = state.places
    cdef dv_totals prices = state.prices
    cdef dv_bytes[WIDEST] values
    cdef dv_bytes zero = dv_each(0), low = state.low, first, second, value, gap, half
    cdef dv_bytes charge, refund, refunded, price, is_unsatisfied
    cdef int _check
    for _check in range(count):
        charge, refunded = account.charge, account.refunded
        refund, first = dv_less(zero, charge), dv_each(RICH)
        second = first
        for i in range(width):
            value = dv_where_equal(refunded, places[i], refund, charge)
            value = values[i] = dv_more((<dv_bytes*>(balances + offsets[i]))[0], value)
            second = dv_lower(second, dv_higher(first, value))
            first = dv_lower(first, value)
        # An unsatisfied check charges up to between its two poorest columns. A satisfied one
        # nearly evens those out; going all the way makes ties, on which the ascent stalls.
        is_unsatisfied, gap = account.is_unsatisfied, dv_less(second, first)
        price = dv_more(first, dv_less(gap, dv_shifted(gap, 2)))
        price = dv_both(is_unsatisfied, dv_higher(zero, price))
        half = dv_shifted(dv_less(gap, dv_shifted(gap, 4)), 1)
        charge = dv_either(price, dv_unless(is_unsatisfied, half))
        dv_tally(&prices, price)
        low = dv_lower(low, dv_less(first, price))
        # Two columns can be the poorest only where the charge is zero.
        first = dv_where_equal(is_unsatisfied, zero, first, dv_each(BOTTOM))
        refund, refunded = dv_more(first, charge), dv_each(NOBODY)
        for i in range(width):
            value = values[i]
            refunded = dv_where_equal(value, first, places[i], refunded)
            value = dv_where_equal(value, first, refund, dv_less(value, charge))
            (<dv_bytes*>(balances + offsets[i]))[0] = value
        account.charge, account.refunded = charge, refunded
        account += 1
        offsets += width
    state.account, state.offsets, state.prices, state.low = account, offsets, prices, low


cdef inline void sum_debts(const dv_bytes* balances, int n, dv_totals* debts) noexcept nogil:
    cdef dv_bytes zero = dv_each(0)
    cdef dv_totals totals
    cdef Py_ssize_t column
    memset(&totals, 0, sizeof(totals))
    for column in range(n):
        dv_tally(&totals, dv_less(zero, dv_lower(zero, balances[column])))
    debts[0] = totals
