"""One cluster of a batch: what a move forbids, and where it branches.

The rules keep the invariant of docs/clusters.md. Their cost does not grow with the length.
"""

from libc.stdint cimport INT64_MAX, int8_t, int32_t, int64_t, uint8_t
from libc.string cimport memset

from distverify._base.arena cimport Rows
from distverify._techniques.clusters.batches.charges cimport ACCOUNT_ROWS, DV_BYTES, PRICE, TOP
from distverify._techniques.clusters.opening cimport Link, Orbit

cdef enum:
    # The bits of a column's status; zero is free.
    FORBIDDEN = 1
    HELD = 2

cdef enum:
    MOST_LISTS = 63  # of patterns or of trivial words, by which one move forbids; more are ignored


cdef struct Code:
    int n, q
    const uint8_t* add  # the field's tables, as rows of q
    const uint8_t* multiply
    const uint8_t* invert
    Rows checks, columns, trivial, trivial_at
    bint has_dominance, has_ties
    const Orbit* orbits
    const Link* links
    const int32_t* sizes


cdef struct Cluster:
    int8_t* ledger  # its lane of the first row
    # These six are one block, which a child copies.
    uint8_t* status
    uint8_t* symbols  # of the held columns, and the sums of the checks: not kept over GF(2)
    uint8_t* sums
    uint8_t* lost_ties  # a bit for each trivial word
    int32_t* path
    int32_t* unsatisfied
    int32_t* own_children
    const int32_t* children
    int depth, weight, epoch
    int place  # in the opening, or -1
    int child_count, cursor  # the children from `cursor` on are still to be made
    int slack, retries
    bint is_alive, is_retried, is_on_begin, is_on_end
    int trace  # its row in a sample
    double stands_for


cdef inline void forbid(uint8_t* status, int8_t* ledger, Py_ssize_t column) noexcept nogil:
    status[column] |= FORBIDDEN
    ledger[column * DV_BYTES] = TOP


cdef inline int8_t* _parity(int8_t* ledger, Py_ssize_t n, Py_ssize_t check) noexcept nogil:
    return ledger + (n + ACCOUNT_ROWS * check + 2) * DV_BYTES


cdef inline void apply_patterns(const Code* code, Cluster* cluster, int last) noexcept nogil:
    """Those that hold this column of the path, and no later one."""
    cdef const Link* links = code.links
    cdef const int32_t* path = cluster.path
    cdef const int32_t* back
    cdef uint8_t* status = cluster.status
    cdef int8_t* ledger = cluster.ledger
    cdef int i, link, epoch = cluster.epoch, move = path[last], count = 0
    cdef int32_t[MOST_LISTS + 1] heads, owners
    # Without branches, so that the cache misses overlap. An old column's tables miss least.
    for i in range(last + 1):
        link = code.orbits[path[i]].heads[code.orbits[path[i]].there[move]]
        heads[count], owners[count] = link, path[i]
        count += (links[link].epoch < epoch) & (count < MOST_LISTS)
    for i in range(count):
        link, back = heads[i], code.orbits[owners[i]].back
        while links[link].epoch < epoch:
            forbid(status, ledger, back[links[link].column])
            link = links[link].next


cdef inline int _most_alike(const Code* code, const Cluster* cluster, int word) noexcept nogil:
    """The most of the cluster's symbols that one multiple of the trivial word cancels."""
    cdef uint8_t[256] counts
    cdef int entry, ratio, most = 0
    memset(counts, 0, code.q)
    for entry in range(code.trivial.starts[word], code.trivial.starts[word + 1]):
        ratio = code.q * cluster.symbols[code.trivial.indices[entry]]
        ratio = code.multiply[ratio + code.invert[code.trivial.values[entry]]]
        counts[ratio] += ratio != 0
        most = max(most, counts[ratio])
    return most


cdef inline bint _hold(const Code* code, Cluster* cluster, int move) noexcept nogil:
    """Dominance and ties, before the move is held; false if it takes too much of a trivial word."""
    cdef Rows words = code.trivial, words_at = code.trivial_at
    cdef uint8_t* status = cluster.status
    cdef uint8_t* lost_ties = cluster.lost_ties
    cdef int8_t* ledger = cluster.ledger
    cdef int at, word, entry, first, last, held, seen, room, full = 0
    cdef bint is_binary = code.q == 2
    cdef int32_t[MOST_LISTS + 1] full_words
    for at in range(words_at.starts[move], words_at.starts[move + 1]):
        word, held, seen = words_at.indices[at], 1, 0
        first, last = words.starts[word], words.starts[word + 1]
        for entry in range(first, last):
            held += status[words.indices[entry]] >> 1
            seen |= status[words.indices[entry]]
        lost_ties[word >> 3] |= (code.has_ties & (seen == FORBIDDEN)) << (word & 7)
        room = last - first - (lost_ties[word >> 3] >> (word & 7) & 1) - held
        room -= held if is_binary else _most_alike(code, cluster, word)
        if room < 0:
            return False
        full_words[full] = word
        full += (room <= is_binary) & (full < MOST_LISTS)
    # Only now, since ties are judged by what was forbidden before this move.
    for at in range(full):
        for entry in range(words.starts[full_words[at]], words.starts[full_words[at] + 1]):
            forbid(status, ledger, words.indices[entry])
    return True


cdef inline bint add_column(
    const Code* code, Cluster* cluster, int move, int symbol
) noexcept nogil:
    """False if that is ruled out."""
    if code.q > 2:
        cluster.symbols[move] = symbol
    if cluster.status[move] or code.has_dominance and not _hold(code, cluster, move):
        return False
    cdef int8_t* ledger = cluster.ledger
    cdef int8_t* parity
    cdef int32_t* unsatisfied = cluster.unsatisfied
    cdef Rows columns = code.columns
    cdef int n = code.n, q = code.q, listed = cluster.weight, weight = 0, i, check, term
    cluster.status[move], ledger[<Py_ssize_t>move * DV_BYTES] = HELD, TOP
    cluster.path[cluster.depth] = move
    if code.orbits != NULL:
        apply_patterns(code, cluster, cluster.depth)
    cluster.depth += 1
    for i in range(columns.starts[move], columns.starts[move + 1]):
        check = unsatisfied[listed] = columns.indices[i]
        parity = _parity(ledger, n, check)
        listed += 1 + parity[0]
        if q == 2:
            parity[0] ^= -1
        else:
            term = code.multiply[q * symbol + columns.values[i]]
            cluster.sums[check] = code.add[q * term + cluster.sums[check]]
            parity[0] = -<int>(cluster.sums[check] != 0)
    for i in range(listed):
        check = unsatisfied[weight] = unsatisfied[i]
        weight -= _parity(ledger, n, check)[0]
    cluster.weight = weight
    return True


cdef inline int branch(const Code* code, Cluster* cluster) noexcept nogil:
    """List the columns of the most promising check. Each spends its balance of the slack."""
    cdef const uint8_t* status = cluster.status
    cdef const int32_t* columns = code.checks.indices
    cdef const int32_t* starts = code.checks.starts
    cdef int8_t* ledger = cluster.ledger
    cdef int32_t* children = cluster.own_children
    cdef int64_t score, least = INT64_MAX
    cdef int slack = cluster.slack, chosen = 0, count = 0, i, entry, check, balance, place, is_child
    cdef Py_ssize_t column
    cdef const int32_t* sizes = code.sizes
    for i in range(cluster.weight):
        check, score = cluster.unsatisfied[i], 0
        for entry in range(starts[check], starts[check + 1]):
            column = columns[entry]
            balance = ledger[column * DV_BYTES]
            is_child = (status[column] == 0) & (balance <= slack)
            score += sizes[column] * (TOP + 1 - balance) & -is_child
        if score <= least:
            least, chosen = score, check
    for entry in range(starts[chosen], starts[chosen + 1]):
        column = columns[entry]
        balance, place = ledger[column * DV_BYTES], count
        if balance > slack:
            forbid(cluster.status, ledger, column)
        elif not status[column]:
            score = _lateness(code, ledger, column)
            while place and _lateness(code, ledger, children[place - 1]) > score:
                children[place] = children[place - 1]
                place -= 1
            children[place] = column
            count += 1
    return count


cdef inline int _lateness(const Code* code, const int8_t* ledger, Py_ssize_t column) noexcept nogil:
    """Poor and heavy columns come first, as the later siblings gain most by their absence."""
    cdef int checks = code.columns.starts[column + 1] - code.columns.starts[column]
    return ledger[column * DV_BYTES] - PRICE // 6 * checks
