"""The first levels of the tree, and the patterns that they refute.

Batches finish subtrees out of order. So each pattern bears its *epoch*, its rank in the depth-first
order, and a cluster uses only those before its own. A pattern is stored for one column of an orbit.
"""

from libc.stdint cimport INT32_MAX, int32_t

from distverify._base.arena cimport Arena, longest_row

cimport cython

import numpy as np

cdef enum:
    MOST_PLACES = 1 << 18
    MOST_IMAGES = 1 << 22  # places times symmetries: some 20 ms
    MOST_LINKS = 1 << 20  # any may be left out
    MOST_HEADS = 1 << 23

# The size of a move's subtree, as each further check of its column opens more of the syndrome.
_SIZES = np.array([256, 158, 98, 61, 37, 23, 14, 9], np.int32)


@cython.final
cdef class Opening:
    """Place 0 is the empty cluster. A root forbids the columns of a lower rank than its own.

    `elements` are symmetries as rows, or None.
    """

    def __init__(self, problem, roots, ranks, elements):
        self.arena, self.n, self.is_binary = Arena(), problem.n, problem.is_binary
        checks = problem.checks.take_rows(problem.checks.row_weights.argsort(kind="stable"))
        self.checks, self.columns = self.arena.borrow(checks), self.arena.borrow_transposed(checks)
        self.by_root = by_root = ranks.argsort(kind="stable").astype(np.int32)
        self.root_starts = ranks[by_root].searchsorted(ranks[roots]).astype(np.int32)
        degrees = checks.transposed.row_weights
        self.sizes = _SIZES[(degrees - degrees.min()).clip(max=len(_SIZES) - 1)]
        width, most = longest_row(self.checks.starts, checks.rows), len(roots)
        self.depth = 1
        if elements is not None:
            least, classes = np.unique(elements.min(axis=0), return_inverse=True)
            room = min(MOST_PLACES, MOST_IMAGES // len(elements))
            while self.depth < 3 and most * (width + 1) <= room:
                self.depth, most = self.depth + 1, most * (width + 1)
            if len(least) * checks.columns > MOST_HEADS:
                self.depth = 1
        self.places = <Place*>self.arena.take(most + 1, sizeof(Place))
        self.moves = <int32_t*>self.arena.take(most + 1, sizeof(int32_t))
        self.places[0], self.place_count = Place(1, len(roots), 0), len(roots) + 1
        cdef int root, column, at
        for root, column in enumerate(roots.tolist()):
            self.moves[root + 1], self.places[root + 1] = column, Place(0, -1, 0)
        if self.depth == 1:
            return
        self.elements = elements
        inverses = np.empty_like(elements)
        np.put_along_axis(inverses, elements, np.arange(self.n, dtype=np.int32), axis=1)
        self.arena.borrowed.append(inverses)
        cdef const int32_t[:, ::1] backs = inverses
        cdef int32_t* heads = <int32_t*>self.arena.take(len(least) * self.n, sizeof(int32_t))
        self.orbits = <Orbit*>self.arena.take(self.n, sizeof(Orbit))
        for column, (at, root) in enumerate(zip(elements.argmin(axis=0), classes)):
            self.orbits[column] = Orbit(&self.elements[at, 0], &backs[at, 0], heads + root * self.n)
        self.most_links, self.link_count = min(6 * most * len(elements), MOST_LINKS), 1
        self.links = <Link*>self.arena.take(self.most_links, sizeof(Link))
        self.links[0].epoch = INT32_MAX
        self.stamps = <int32_t*>self.arena.take(self.n, sizeof(int32_t))
        cdef int32_t[3] path
        with nogil:
            for root in range(self.places[0].child_count):
                for at in range(self.root_starts[root - 1] if root else 0, self.root_starts[root]):
                    self.stamps[self.by_root[at]] = INT32_MAX
                path[0] = self.moves[root + 1]
                self._grow(root + 1, path, 1)

    cdef void _grow(self, int place, int32_t* path, int length) noexcept nogil:
        """A column is free if its stamp is below `stamp`."""
        cdef int first = self.place_count, check, entry, child
        self.places[place] = Place(first, -1, self.epoch)
        if length == self.depth:
            return
        self._stamp_forbidden(path, length)
        check = self._branching_check(path, length)
        if check < 0:
            return
        for entry in range(self.checks.starts[check], self.checks.starts[check + 1]):
            if self.stamps[self.checks.indices[entry]] < self.stamp:
                self.moves[self.place_count] = self.checks.indices[entry]
                self.place_count += 1
        self.places[place].child_count = self.place_count - first
        for child in range(first, first + self.places[place].child_count):
            path[length] = self.moves[child]
            self._stamp_forbidden(path, length)
            self.places[child] = Place(0, 0, self.epoch)
            if self.stamps[path[length]] < self.stamp:
                self._grow(child, path, length + 1)
                self._refute(path, length + 1)

    cdef int _branching_check(self, const int32_t* path, int length) noexcept nogil:
        """Of those that any symbols leave unsatisfied, the one with the least below it; or -1."""
        cdef int best = -1, fewest = INT32_MAX, i, j, at, entry, check, column, free, held
        for i in range(length):
            for at in range(self.columns.starts[path[i]], self.columns.starts[path[i] + 1]):
                check, free, held = self.columns.indices[at], 0, 0
                for entry in range(self.checks.starts[check], self.checks.starts[check + 1]):
                    column = self.checks.indices[entry]
                    free += self.sizes[column] * (self.stamps[column] < self.stamp)
                    for j in range(length):
                        held += column == path[j]
                if (held == 1 or held == 3 and self.is_binary) and free <= fewest:
                    best, fewest = check, free
        return best

    cdef void _stamp_forbidden(self, const int32_t* path, int length) noexcept nogil:
        cdef int i, j, link, column
        cdef Orbit orbit
        self.stamp += 1
        for i in range(length):
            self.stamps[path[i]] = max(self.stamps[path[i]], self.stamp)
            orbit = self.orbits[path[i]]
            for j in range(i + 1):
                link = orbit.heads[orbit.there[path[j]]]
                while link:
                    column, link = orbit.back[self.links[link].column], self.links[link].next
                    self.stamps[column] = max(self.stamps[column], self.stamp)

    cdef void _refute(self, const int32_t* path, int length) noexcept nogil:
        """A pair is listed under its own column; a triple under each of the other two."""
        cdef int i, element, a, b, c
        cdef const int32_t* image
        cdef Orbit orbit
        for i in range(length):
            a, b, c = path[i], path[(i + 1) % length], path[(i + 2) % length]
            orbit = self.orbits[a]
            for element in range(self.elements.shape[0]):
                image = &self.elements[element, 0]
                if image[a] == orbit.there[a]:
                    self._link(orbit.heads + image[c], image[b])
                    if length == 3:
                        self._link(orbit.heads + image[b], image[c])
        self.epoch += 1

    cdef void _link(self, int32_t* head, int column) noexcept nogil:
        while head[0]:
            if self.links[head[0]].column == column:
                return
            head = &self.links[head[0]].next
        if self.link_count < self.most_links:
            self.links[self.link_count], head[0] = Link(column, self.epoch, 0), self.link_count
            self.link_count += 1
