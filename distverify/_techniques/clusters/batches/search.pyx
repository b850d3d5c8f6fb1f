# distverify: every vector level
"""Walks the tree of clusters a batch at a time, in full or as a sample.

A batch has a cluster in each lane, and is filled with the next children of earlier batches. What
becomes of a cluster depends on its ancestors alone, so the tree is the same at any vector width.
"""

from libc.math cimport ldexp
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from distverify._base.arena cimport Arena, Rows, longest_row
from distverify._base.control cimport Control
from distverify._base.primitives cimport dv_random
from distverify._techniques.clusters.batches.charges cimport (
    ACCOUNT_ROWS, BOTTOM, DV_BYTES, PIECE, PRICE, TOP, Layout, Piece, clear_charges, dv_bytes,
    dv_each, dv_total, dv_totals, inherit, lay_out, sum_debts, sweep,
)
from distverify._techniques.clusters.batches.cluster cimport (
    Cluster, Code, add_column, apply_patterns, branch, forbid,
)
from distverify._techniques.clusters.opening cimport Opening

cimport cython

import numpy as np

from distverify._algebra.repeated_columns import shared_columns

cdef enum:
    SWEEPS = 3  # in a turn: they cost about as much as the rest of it
    MOST_RETRIES = 2
    NEARLY_PRUNED = 28  # slack: another turn is then cheaper than the children


cdef struct Batch:
    dv_bytes* ledger
    Cluster[DV_BYTES] clusters
    int count, cursor  # the lanes before `cursor` have no child left
    Batch* below


cdef struct Birth:
    Cluster* parent
    int child


cdef struct Cut:
    const int32_t* numbers
    int length


cdef const uint8_t* _first(table) except NULL:
    cdef const uint8_t[::1] cells = table.reshape(-1)
    return &cells[0]


@cython.final
cdef class BatchSearch:
    """The scratch of one thread, for weights up to `capacity`. A step is one use of a lane."""

    cdef Arena arena
    cdef Opening opening
    cdef Code code
    cdef Rows labels
    cdef const int32_t[::1] label_rows  # of each column, where many share one; or None
    cdef uint8_t* label_sums
    cdef int check_count, capacity, limit, widest
    cdef Py_ssize_t rows, ties_at, path_at, unsatisfied_at, block_bytes
    cdef Layout layout
    cdef Batch* stack
    cdef Batch* spare
    cdef Birth[DV_BYTES] births
    cdef Cut begin, end
    cdef object cuts
    cdef int32_t[:, ::1] found
    cdef int found_count
    cdef readonly int64_t steps, lanes_swept

    def __init__(self, problem, int capacity, without, Opening opening not None):
        self.arena, self.opening, self.capacity = Arena(), opening, capacity
        self.check_count, self.code.n = problem.checks.shape
        self.code.checks, self.code.columns = opening.checks, opening.columns
        field = problem.field
        self.arena.borrowed.append(field)
        self.code.add, self.code.multiply = _first(field.add), _first(field.multiply)
        self.code.invert, self.code.q = _first(field.invert), field.q
        self.code.orbits, self.code.links = opening.orbits, opening.links
        self.code.has_dominance = problem.trivial is not None and "dominance" not in without
        self.code.sizes = &opening.sizes[0]
        self.code.has_ties = "ties" not in without
        cdef Py_ssize_t words = problem.trivial.rows if self.code.has_dominance else 0
        if self.code.has_dominance:
            self.code.trivial = self.arena.borrow(problem.trivial)
            self.code.trivial_at = self.arena.borrow_transposed(problem.trivial)
        if problem.logicals is not None:
            table, self.label_rows = shared_columns(problem.logicals)
            self.labels = self.arena.borrow_transposed(table)
            self.label_sums = <uint8_t*>self.arena.take(problem.logicals.rows, 1)
        self.widest = longest_row(self.code.checks.starts, self.check_count)
        cdef Py_ssize_t heaviest = longest_row(self.code.columns.starts, self.code.n)
        self.rows = (self.code.n + ACCOUNT_ROWS * <Py_ssize_t>self.check_count + 3) // 4 * 4
        self.ties_at = self.code.n + (self.code.n + self.check_count) * (field.q > 2)
        self.path_at = (self.ties_at + words // 8 + 4) // 4 * 4
        self.unsatisfied_at = self.path_at + 4 * (capacity + 1)
        self.block_bytes = self.unsatisfied_at + 4 * (
            min(self.check_count, capacity * heaviest) + 1 + self.widest
        )
        self.block_bytes = (self.block_bytes + 63) // 64 * 64 | 64  # odd, to spread over the cache
        lay_out(&self.layout, self.arena, self.code.checks, self.check_count)

    cdef Batch* _new_batch(self) except NULL:
        cdef Batch* batch = <Batch*>self.arena.take(1, sizeof(Batch))
        cdef uint8_t* block = <uint8_t*>self.arena.take(DV_BYTES, self.block_bytes)
        cdef Cluster* cluster
        cdef int lane
        batch.ledger = <dv_bytes*>self.arena.take(self.rows, sizeof(dv_bytes))
        for lane in range(DV_BYTES):
            cluster = batch.clusters + lane
            cluster.ledger, cluster.status = <int8_t*>batch.ledger + lane, block
            if self.code.q > 2:
                cluster.symbols, cluster.sums = block + self.code.n, block + 2 * self.code.n
            cluster.lost_ties, cluster.path = block + self.ties_at, <int32_t*>(block + self.path_at)
            cluster.unsatisfied = <int32_t*>(block + self.unsatisfied_at)
            block += self.block_bytes
            cluster.own_children = <int32_t*>block - self.widest
        return batch

    cdef inline Batch* _take_batch(self) except NULL nogil:
        cdef Batch* batch = self.spare
        if batch == NULL:
            with gil:
                return self._new_batch()
        self.spare = batch.below
        return batch

    cdef inline void _release(self, Batch* batch) noexcept nogil:
        """And all below it."""
        cdef Batch* below
        while batch != NULL:
            below, batch.below, self.spare = batch.below, self.spare, batch
            batch = below

    def start(self, int limit, const int32_t[::1] begin, const int32_t[::1] end):
        """Go to the empty cluster. Only nodes between the cuts will be made; None is an end."""
        if not 0 < limit <= self.capacity:
            raise ValueError(f"the limit must be from 1 to {self.capacity}, not {limit}")
        self.limit, self.steps, self.lanes_swept, self.cuts = limit, 0, 0, (begin, end)
        self.begin = Cut(NULL, 0) if begin is None else Cut(&begin[0], begin.shape[0])
        self.end = Cut(NULL, 0) if end is None else Cut(&end[0], end.shape[0])
        self._release(self.stack)
        self.stack = NULL
        cdef Batch* batch = self._take_batch()
        cdef Cluster* root = batch.clusters
        memset(batch.ledger, 0, self.rows * sizeof(dv_bytes))
        memset(root.status, 0, self.block_bytes)
        clear_charges(root.ledger, self.code.n, self.check_count)
        root.depth = root.weight = root.place = root.epoch = root.retries = root.slack = 0
        root.is_retried, root.trace, root.stands_for = False, 0, 1
        root.is_on_begin, root.is_on_end = begin is not None, end is not None
        self._list_children(root)
        batch.count, batch.cursor, batch.below, self.stack = 1, 0, NULL, batch

    cdef inline void _list_children(self, Cluster* cluster) noexcept nogil:
        """A child is a column and a symbol, of which a root needs just one."""
        cdef int depth = cluster.depth
        if cluster.place >= 0 and self.opening.places[cluster.place].child_count < 0:
            cluster.place = -1
        if cluster.place >= 0:
            cluster.children = self.opening.moves + self.opening.places[cluster.place].first_child
            cluster.child_count = self.opening.places[cluster.place].child_count
        else:
            cluster.children = cluster.own_children
            cluster.child_count = branch(&self.code, cluster)
        cluster.child_count *= self.code.q - 1 if depth else 1
        cluster.cursor = 0
        if cluster.is_on_end:
            cluster.child_count = min(
                cluster.child_count, self.end.numbers[depth] + (depth + 1 < self.end.length)
            )
        if cluster.is_on_begin:
            cluster.cursor = min(cluster.child_count, self.begin.numbers[depth])

    cdef void _give_birth(self, Batch* batch, int count) noexcept nogil:
        cdef Piece[DV_BYTES] pieces
        cdef const int8_t* source
        cdef int lane, offset, piece_count = 0
        for lane in range(count):
            offset = <size_t>self.births[lane].parent.ledger % PIECE
            source = self.births[lane].parent.ledger - offset
            if piece_count == 0 or pieces[piece_count - 1].source != source:
                pieces[piece_count].source, pieces[piece_count].at = source, dv_each(-1)
                piece_count += 1
            (<int8_t*>&pieces[piece_count - 1].at)[lane] = offset
        inherit(batch.ledger, self.rows, pieces, piece_count)
        for lane in range(count):
            self._make(batch.clusters + lane, self.births[lane].parent, self.births[lane].child)
        batch.count, batch.cursor = count, 0
        self.steps += count
        self.lanes_swept += DV_BYTES

    cdef inline void _make(self, Cluster* cluster, const Cluster* parent, int child) noexcept nogil:
        cdef int depth = parent.depth, symbol = 1, i
        memcpy(cluster.status, parent.status, self.unsatisfied_at + 4 * parent.weight)
        cluster.depth, cluster.weight = depth, parent.weight
        cluster.place, cluster.epoch = parent.place, parent.epoch
        cluster.is_on_begin, cluster.is_on_end = parent.is_on_begin, parent.is_on_end
        cluster.retries = parent.retries + 1 if parent.is_retried else 0
        cluster.is_alive, cluster.slack = True, parent.slack
        # Else a heavy column's many checks would find it cheapest to take that column back.
        for i in range(depth):
            cluster.ledger[<Py_ssize_t>cluster.path[i] * DV_BYTES] = TOP
        if parent.is_retried:
            return
        if parent.is_on_begin:
            cluster.is_on_begin = child == self.begin.numbers[depth]
            cluster.is_on_begin &= depth + 1 < self.begin.length
        if parent.is_on_end:
            cluster.is_on_end = child == self.end.numbers[depth]
        if depth == 0:
            for i in range(self.opening.root_starts[child]):
                forbid(cluster.status, cluster.ledger, self.opening.by_root[i])
        else:
            if self.code.q > 2:
                child, symbol = child // (self.code.q - 1), child % (self.code.q - 1) + 1
            for i in range(child):
                forbid(cluster.status, cluster.ledger, parent.children[i])
        if parent.place >= 0:
            cluster.place = self.opening.places[parent.place].first_child + child
            cluster.epoch = self.opening.places[cluster.place].epoch
            for i in range(depth):
                apply_patterns(&self.code, cluster, i)
        cluster.is_alive = add_column(&self.code, cluster, parent.children[child], symbol)

    cdef void _judge(self, Batch* batch) noexcept nogil:
        """Each cluster is pruned, or closed, or gets its children, or another turn."""
        cdef dv_totals prices, debts
        cdef dv_bytes low = dv_each(0)
        cdef Cluster* cluster
        cdef int _sweep, lane, bound, slack
        for _sweep in range(SWEEPS):
            sweep(batch.ledger, self.code.n, &self.layout, &low, &prices)
        sum_debts(batch.ledger, self.code.n, &debts)
        for lane in range(batch.count):
            cluster = batch.clusters + lane
            cluster.child_count = cluster.cursor = cluster.is_retried = 0
            if cluster.is_alive and cluster.weight == 0:
                self._record(cluster)
            if not cluster.is_alive or cluster.weight == 0 or cluster.depth == self.limit:
                continue
            bound = dv_total(&prices, lane) - dv_total(&debts, lane)
            if (<int8_t*>&low)[lane] == BOTTOM:
                self._forget_charges(cluster)
                bound = 0
            slack = (self.limit - cluster.depth) * PRICE - bound
            if slack < 0:
                continue
            cluster.is_retried = (
                slack < NEARLY_PRUNED
                and cluster.retries < MOST_RETRIES
                and (cluster.retries == 0 or 2 * (cluster.slack - slack) > slack)
            )
            cluster.slack, cluster.child_count = slack, 1
            if not cluster.is_retried:
                self._list_children(cluster)

    cdef void _forget_charges(self, Cluster* cluster) noexcept nogil:
        """A balance has run out of range, which is rare."""
        cdef int column
        clear_charges(cluster.ledger, self.code.n, self.check_count)
        for column in range(self.code.n):
            if cluster.status[column]:
                cluster.ledger[<Py_ssize_t>column * DV_BYTES] = TOP

    cdef void _record(self, const Cluster* cluster) noexcept nogil:
        """If the closed cluster counts. Over GF(q) a move is q times a column, plus its symbol."""
        cdef int q = self.code.q, i, entry, column, symbol, term
        cdef bint counts = self.label_sums == NULL
        cdef uint8_t* total
        if self.found is None:
            return
        for i in range(cluster.depth):
            column = cluster.path[i]
            symbol = cluster.symbols[column] if q > 2 else 1
            self.found[self.found_count, i] = q * column + symbol if q > 2 else column
            if self.label_sums != NULL:
                column = column if self.label_rows is None else self.label_rows[column]
                for entry in range(self.labels.starts[column], self.labels.starts[column + 1]):
                    total = self.label_sums + self.labels.indices[entry]
                    term = self.code.multiply[q * symbol + self.labels.values[entry]]
                    total[0] = self.code.add[q * term + total[0]]
        for i in range(cluster.depth if self.label_sums != NULL else 0):
            column = cluster.path[i]
            column = column if self.label_rows is None else self.label_rows[column]
            for entry in range(self.labels.starts[column], self.labels.starts[column + 1]):
                counts |= self.label_sums[self.labels.indices[entry]] != 0
                self.label_sums[self.labels.indices[entry]] = 0
        for i in range(cluster.depth, self.limit + 1):
            self.found[self.found_count, i] = -1
        self.found_count += counts

    def walk(self, int wanted, Control control not None):
        """Go on until so many words are found. They come as rows of moves, padded with -1.

        Fewer mean that the walk has ended.
        """
        cdef Batch* batch
        cdef Batch* spent
        cdef Batch* top
        cdef Cluster* parent
        cdef int count
        cdef bint is_stopped = False
        self.found = found = np.empty((wanted + DV_BYTES, self.limit + 1), np.int32)
        self.found_count = 0
        with nogil:
            while self.stack != NULL and self.found_count < wanted and not is_stopped:
                batch, count, spent = self._take_batch(), 0, NULL
                while self.stack != NULL and count < DV_BYTES:
                    top = self.stack
                    if top.cursor == top.count:
                        self.stack, top.below, spent = top.below, spent, top
                        continue
                    parent = top.clusters + top.cursor
                    while parent.cursor < parent.child_count and count < DV_BYTES:
                        self.births[count] = Birth(parent, parent.cursor)
                        parent.cursor += 1
                        count += 1
                    top.cursor += parent.cursor == parent.child_count
                if count:
                    self._give_birth(batch, count)
                    self._judge(batch)
                    batch.below, self.stack = self.stack, batch
                else:
                    batch.below, spent = spent, batch
                self._release(spent)
                is_stopped = control.stopped()
        if is_stopped:
            control.check()
        return found[: self.found_count]

    def sample(self, int width, Control control not None):
        """Instead of a walk: generation by generation, make at most `width` of the children.

        They are drawn evenly, but more often where there is more slack. A generation is two arrays:
        each node's parent and number, which is -1 for another turn, and how many it stands for.
        """
        cdef uint64_t state = 0
        cdef int count
        cdef int32_t[:, ::1] rows
        cdef double[::1] weights
        generations, self.found = [], None
        while self.stack != NULL:
            control.check()
            rows, weights = np.empty((width, 2), np.int32), np.empty(width)
            with nogil:
                count = self._draw(rows, weights, (dv_random(&state) >> 11) / 2.0**53)
            generations.append((np.asarray(rows)[:count], np.asarray(weights)[:count]))
        return generations[: len(generations) - 1]

    cdef double _spacing(self, int width) noexcept nogil:
        """The importance from which a child is sure to be drawn, so that `width` are in all."""
        cdef double spacing = 1e308, light, importance
        cdef int sure, known = -1, lane
        cdef Batch* batch
        cdef Cluster* parent
        while True:
            batch, light, sure = self.stack, 0, 0
            while batch != NULL:
                for lane in range(batch.count):
                    parent = batch.clusters + lane
                    importance = _importance(parent)
                    if importance >= spacing:
                        sure += parent.child_count - parent.cursor
                    else:
                        light += importance * (parent.child_count - parent.cursor)
                batch = batch.below
            if sure <= known or sure >= width or light == 0:
                return spacing
            spacing, known = light / (width - sure), sure

    cdef int _draw(self, int32_t[:, ::1] rows, double[::1] weights, double drawn) except -1 nogil:
        """Replace the stack, which is one generation in order, by the next."""
        cdef double spacing = self._spacing(rows.shape[0]), chance
        cdef Batch* generation = NULL
        cdef Batch** last = &generation
        cdef Batch* batch = self.stack
        cdef Cluster* parent
        cdef int lane, child, count = 0
        while batch != NULL:
            for lane in range(batch.count):
                parent = batch.clusters + lane
                chance = min(_importance(parent) / spacing, 1)
                for child in range(parent.cursor, parent.child_count):
                    drawn += chance
                    if drawn < 1 or count == rows.shape[0]:
                        continue
                    drawn -= 1
                    self.births[count % DV_BYTES] = Birth(parent, child)
                    rows[count, 0] = parent.trace
                    rows[count, 1] = -1 if parent.is_retried else child
                    weights[count] = parent.stands_for / chance
                    count += 1
                    if count % DV_BYTES == 0:
                        last = self._append(last, weights, count)
            batch = batch.below
        if count % DV_BYTES:
            self._append(last, weights, count)
        self._release(self.stack)
        self.stack = generation
        return count

    cdef Batch** _append(self, Batch** last, double[::1] weights, int end) except NULL nogil:
        cdef Batch* batch = self._take_batch()
        cdef int count = (end - 1) % DV_BYTES + 1, lane
        self._give_birth(batch, count)
        self._judge(batch)
        for lane in range(count):
            batch.clusters[lane].trace = end - count + lane
            batch.clusters[lane].stands_for = weights[end - count + lane]
        batch.below, last[0] = NULL, batch
        return &batch.below


cdef inline double _importance(const Cluster* parent) noexcept nogil:
    """A guess at the size below a child, in exact arithmetic, as plans depend on it."""
    if parent.cursor == parent.child_count:
        return 0
    return ldexp(parent.stands_for, min(5 * parent.slack // (4 * PRICE), 200))
