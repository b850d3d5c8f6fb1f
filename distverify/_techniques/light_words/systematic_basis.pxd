"""A basis of the solutions of a binary problem, kept systematic as the information set changes.

The tableau has a row for each information column: the one solution that holds this column and
no other information column. Word 0 of a row is its *label*, a linear hash of its logical class: a
non-zero label proves that it counts. The bits of the other words are *slots*, one for each pivot.

Word w of row i is `cells[w * stride + i]`, so that one vector operation serves several rows.
"""

from libc.stdint cimport int32_t, uint64_t

from distverify._base.primitives cimport (
    DV_LANE_WORDS, dv_add, dv_and, dv_any_less, dv_broadcast, dv_count_bits, dv_lane, dv_load,
    dv_lowest_bit, dv_meets, dv_popcount, dv_random_below, dv_store, dv_xor,
)
from distverify._techniques.light_words.walk cimport Walk


cdef enum:
    NOWHERE = 0x7fffffff
    COSTLY_START = 4000000  # work, which a walk of the usual patience would waste


cdef struct Table:
    uint64_t* cells
    Py_ssize_t stride
    int rows


cdef class Basis(Walk):
    # Places the columns one at a time, swaps pivots, and keeps the lightest word that it is shown.
    # Columns are left out once there are `capacity` rows and one of them counts.
    cdef int columns, check_count, words, capacity
    cdef uint64_t* labels
    cdef Table tableau
    cdef Table units  # the unit syndrome of each check met so far, as a sum of slots
    cdef uint64_t* vacant  # the slots of checks met so far that no column owns
    cdef uint64_t* vector
    cdef uint64_t* masks
    cdef int32_t* order  # the columns placed, then those queued, then the rest
    cdef int32_t* place_of  # the inverse of `order`
    cdef int32_t* check_unit  # one more than the check's row in `units`; 0 until it is met
    cdef int32_t* row_column
    cdef int32_t* slot_column
    cdef int32_t* column_row  # NOWHERE unless the column has a row
    cdef int32_t* hits
    cdef int32_t* support  # of the lightest word of the walk
    cdef int32_t current_row  # at first that of the lightest word; -1 while none counts
    cdef int placed, queued, centre_size
    cdef bint spreads

    cdef int set_up(self, checks, logicals, int capacity, centre) except -1
    cdef int allocate(self) except -1
    cdef int hash_labels(self, logicals) except -1


cdef inline void load(Basis basis, int row, uint64_t* vector) noexcept nogil:
    cdef int w
    for w in range(basis.words):
        vector[w] = basis.tableau.cells[w * basis.tableau.stride + row]


cdef inline int count_slots(Basis basis, const uint64_t* vector) noexcept nogil:
    cdef int w, count = 0
    for w in range(1, basis.words):
        count += dv_popcount(vector[w])
    return count


cdef inline int list_pivots(Basis basis, const uint64_t* vector, int32_t* columns) noexcept nogil:
    cdef int w, count = 0
    cdef uint64_t bits
    for w in range(1, basis.words):
        bits = vector[w]
        while bits:
            columns[count] = basis.slot_column[64 * w + dv_lowest_bit(bits)]
            count += 1
            bits &= bits - 1
    return count


cdef inline void keep(Basis basis, const int32_t* columns, int count) noexcept nogil:
    """Record `vector`, with these information columns, as the lightest word so far."""
    cdef int index
    for index in range(count):
        basis.support[index] = columns[index]
    basis.weight = count + list_pivots(basis, basis.vector, basis.support + count)
    basis.budget = basis.work + basis.patience


cdef inline void offer(Basis basis, const int32_t* rows, int count) noexcept nogil:
    """Keep the sum of these distinct rows (four at most), if it counts and is lighter."""
    cdef int32_t columns[4]
    cdef int index, w
    cdef uint64_t label = 0
    for index in range(count):
        label ^= basis.tableau.cells[rows[index]]
    if label == 0:
        return
    for w in range(1, basis.words):
        basis.vector[w] = 0
        for index in range(count):
            basis.vector[w] ^= basis.tableau.cells[w * basis.tableau.stride + rows[index]]
    if count + count_slots(basis, basis.vector) < basis.weight:
        for index in range(count):
            columns[index] = basis.row_column[rows[index]]
        keep(basis, columns, count)


cdef inline int find_near(Basis basis, const uint64_t* target, int first, int limit) noexcept nogil:
    """List in `hits` the rows from `first` on that differ from the target in their label,
    and in fewer than `limit` slots."""
    cdef Py_ssize_t stride = basis.tableau.stride
    cdef int w, lane, row, count = 0, words = basis.words, rows = basis.tableau.rows
    cdef int start = first - first % DV_LANE_WORDS
    cdef const uint64_t* cells = basis.tableau.cells
    cdef uint64_t distances[8]
    cdef dv_lane total, bound = dv_broadcast(max(limit, 0))
    basis.work += 10 + (rows - first) * words // 3
    while start < rows:
        total = dv_count_bits(dv_xor(dv_load(cells + stride + start), dv_broadcast(target[1])))
        for w in range(2, words):
            total = dv_add(total, dv_count_bits(
                dv_xor(dv_load(cells + w * stride + start), dv_broadcast(target[w]))
            ))
        if dv_any_less(total, bound):
            dv_store(distances, total)
            for lane in range(DV_LANE_WORDS):
                row = start + lane
                basis.hits[count] = row
                count += (
                    (<int>distances[lane] < limit) & (row >= first) & (row < rows)
                    & (cells[row] != target[0])
                )
        start += DV_LANE_WORDS
    return count


cdef inline void eliminate(Basis basis, Table* table, int slot) noexcept nogil:
    """Add `vector`, less this slot, to each row that holds the slot."""
    cdef uint64_t* cells = table.cells + (slot >> 6) * table.stride
    cdef uint64_t* masks = basis.masks
    cdef int32_t* starts = basis.hits
    cdef int row, w, index, count = 0, shift = slot & 63, rows = table.rows
    cdef int padded = (rows + 7) // 8 * 8
    cdef dv_lane addend, bit = dv_broadcast(<uint64_t>1 << shift)
    for row in range(padded):
        masks[row] = 0 - (cells[row] >> shift & 1)
    row = 0
    while row < rows:
        starts[count] = row
        count += dv_meets(dv_load(cells + row), bit)
        row += DV_LANE_WORDS
    basis.vector[slot >> 6] ^= <uint64_t>1 << shift
    basis.work += 30 + rows // 4 + basis.words
    for w in range(basis.words):
        if basis.vector[w]:
            cells = table.cells + w * table.stride
            addend = dv_broadcast(basis.vector[w])
            basis.work += count * DV_LANE_WORDS // 6
            for index in range(count):
                row = starts[index]
                dv_store(cells + row, dv_xor(
                    dv_load(cells + row), dv_and(dv_load(masks + row), addend)
                ))
    basis.vector[slot >> 6] ^= <uint64_t>1 << shift


cdef inline void store(Basis basis, int row) noexcept nogil:
    cdef int w
    for w in range(basis.words):
        basis.tableau.cells[w * basis.tableau.stride + row] = basis.vector[w]


cdef inline void move(Basis basis, int column, int place) noexcept nogil:
    cdef int other = basis.order[place], origin = basis.place_of[column]
    basis.order[place], basis.place_of[column] = column, place
    basis.order[origin], basis.place_of[other] = other, origin


cdef inline void enqueue(Basis basis, int column) noexcept nogil:
    if basis.place_of[column] >= basis.queued:
        move(basis, column, basis.queued)
        basis.queued += 1


cdef inline int next_column(Basis basis) noexcept nogil:
    """The centre comes first; then any of the older half of the queue; then any column."""
    cdef int first = basis.placed, stop = basis.columns
    if first == basis.queued:
        basis.queued += 1
    elif first < basis.centre_size:
        stop = basis.centre_size
    else:
        stop = first + (basis.queued - first + 1) // 2
    move(basis, basis.order[first + dv_random_below(&basis.random, stop - first)], first)
    basis.placed += 1
    return basis.order[first]


cdef inline void meet(Basis basis, int check) noexcept nogil:
    """Give the check the next slot, so that rows are no wider than the columns need."""
    cdef int entry, unit = basis.units.rows, w = 1 + (unit >> 6)
    basis.units.rows = basis.check_unit[check] = unit + 1
    basis.units.cells[w * basis.units.stride + unit] = <uint64_t>1 << (unit & 63)
    basis.vacant[w] |= <uint64_t>1 << (unit & 63)
    basis.words = w + 1
    if basis.spreads:
        for entry in range(basis.columns_of.starts[check], basis.columns_of.starts[check + 1]):
            enqueue(basis, basis.columns_of.indices[entry])


cdef inline void express(Basis basis, int column) noexcept nogil:
    """Write the column into `vector`, as a sum of slots."""
    cdef int w, entry, check, count = 0
    cdef uint64_t total
    cdef const uint64_t* cells
    for entry in range(basis.checks_of.starts[column], basis.checks_of.starts[column + 1]):
        check = basis.checks_of.indices[entry]
        if basis.check_unit[check] == 0:
            meet(basis, check)
        basis.hits[count] = basis.check_unit[check] - 1
        count += 1
    for w in range(basis.words):
        total = 0
        cells = basis.units.cells + w * basis.units.stride
        for entry in range(count):
            total ^= cells[basis.hits[entry]]
        basis.vector[w] = total
    basis.vector[0] ^= basis.labels[column]
    basis.work += 30 + (count + 2) * basis.words


cdef inline void add_row(Basis basis, int32_t column) noexcept nogil:
    cdef int row = basis.tableau.rows
    cdef bint is_lighter = basis.vector[0] and 1 + count_slots(basis, basis.vector) < basis.weight
    if row < basis.capacity:
        basis.tableau.rows += 1
    elif is_lighter:
        row -= 1
        basis.column_row[basis.row_column[row]] = NOWHERE
    else:
        return
    if is_lighter:
        keep(basis, &column, 1)
        basis.current_row = row
    store(basis, row)
    basis.row_column[row], basis.column_row[column] = column, row


cdef inline void place_column(Basis basis) noexcept nogil:
    """Make the next column a pivot if it is independent, and a row if not."""
    cdef int w, slot, column = next_column(basis)
    express(basis, column)
    for w in range(1, basis.words):
        if basis.vector[w] & basis.vacant[w]:
            slot = 64 * w + dv_lowest_bit(basis.vector[w] & basis.vacant[w])
            basis.vacant[w] ^= <uint64_t>1 << (slot & 63)
            basis.slot_column[slot] = column
            eliminate(basis, &basis.units, slot)
            break
    else:
        add_row(basis, column)
    if basis.work > COSTLY_START:
        basis.patience = max(basis.patience, basis.work // 2)
    basis.budget = basis.work + basis.patience
    basis.is_placing = basis.placed < basis.columns and (
        basis.tableau.rows < basis.capacity or basis.current_row < 0
    )


cdef inline void exchange(
    Basis basis, int row, const uint64_t* among, uint64_t invert
) noexcept nogil:
    """Swap the row's column with a random one of its pivots within `among ^ invert`."""
    cdef int w, slot, leaving, rank = 0
    cdef uint64_t bits = 0
    load(basis, row, basis.vector)
    basis.work += 30 + 3 * basis.words
    for w in range(1, basis.words):
        rank += dv_popcount(basis.vector[w] & (among[w] ^ invert))
    if rank == 0:
        return
    rank = dv_random_below(&basis.random, rank)
    for w in range(1, basis.words):
        bits = basis.vector[w] & (among[w] ^ invert)
        if rank < dv_popcount(bits):
            break
        rank -= dv_popcount(bits)
    for _ in range(rank):
        bits &= bits - 1
    slot = 64 * w + dv_lowest_bit(bits)
    eliminate(basis, &basis.tableau, slot)
    store(basis, row)
    leaving = basis.slot_column[slot]
    basis.slot_column[slot] = basis.row_column[row]
    basis.column_row[basis.row_column[row]] = NOWHERE
    basis.row_column[row], basis.column_row[leaving] = leaving, row


cdef inline int random_row(Basis basis) noexcept nogil:
    return dv_random_below(&basis.random, basis.tableau.rows)
