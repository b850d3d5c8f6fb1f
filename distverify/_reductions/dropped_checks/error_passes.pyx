"""Passes over the errors of a large model. Each takes the matrices with a row for each error."""

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from distverify._base.arena cimport Arena, Rows
from distverify._base.control cimport Control
from distverify._base.union_find cimport find_root
from distverify._base.primitives cimport dv_mix

import numpy as np

cdef enum:
    HEAVIEST_TO_SPLIT = 64


cdef Py_ssize_t _table_size(Py_ssize_t entries) noexcept:
    cdef Py_ssize_t size = 16
    while size < entries + entries // 2:
        size *= 2
    return size


cdef inline uint32_t* _slot(uint32_t* tags, uint64_t mask, uint64_t key) noexcept nogil:
    """Where the key's tag is, or the empty slot for it."""
    cdef uint64_t at = key & mask
    while tags[at] and tags[at] != <uint32_t>(key >> 32) | 1:
        at = (at + 1) & mask
    return tags + at


def detector_classes(errors, Control control not None):
    """A class for each detector: in a CSS circuit, its basis.

    Lighter errors first, an error joins the classes that it trips, unless its part in each of them
    is an error of its own, as the X and Z parts of a Y error are. A clash of hashes only gives
    other classes, and any classes are sound.
    """
    cdef const int32_t[::1] starts = errors.starts, tripped = errors.indices
    weights = np.minimum(errors.row_weights, HEAVIEST_TO_SPLIT + 1).astype(np.uint8)
    cdef const int32_t[::1] order = weights.argsort(kind="stable").astype(np.int32)
    cdef int heaviest = weights.max(initial=0), weight, parts, i, part, root
    result = np.arange(errors.columns, dtype=np.int32)
    cdef int32_t[::1] parent = result
    cdef Arena arena = Arena()
    cdef uint64_t mask = _table_size(np.count_nonzero(weights < heaviest)) - 1, whole
    cdef uint32_t* tags = <uint32_t*>arena.take(mask + 1, sizeof(uint32_t))
    cdef int[HEAVIEST_TO_SPLIT] roots
    cdef uint64_t[HEAVIEST_TO_SPLIT] keys
    cdef Py_ssize_t rank, first
    cdef bint splits, is_stopped = False
    with nogil:
        for rank in range(order.shape[0]):
            if rank % 4096 == 4095 and control.stopped():
                is_stopped = True
                break
            first = starts[order[rank]]
            weight = starts[order[rank] + 1] - first
            splits, parts, whole = weight <= HEAVIEST_TO_SPLIT, 0, 0
            for i in range(weight if splits else 0):
                roots[parts], keys[parts], part = find_root(&parent[0], tripped[first + i]), 0, 0
                while roots[part] != roots[parts]:
                    part += 1
                parts += part == parts
                keys[part] ^= dv_mix(tripped[first + i] + 1)
            for part in range(parts):
                whole ^= keys[part]
                splits = splits and (parts == 1 or _slot(tags, mask, keys[part])[0] != 0)
            if 0 < weight < heaviest:
                _slot(tags, mask, whole)[0] = <uint32_t>(whole >> 32) | 1
            for i in range(1, 0 if splits else weight):
                root = find_root(&parent[0], tripped[first + i])
                parent[root] = find_root(&parent[0], tripped[first])
        for rank in range(parent.shape[0]):
            parent[rank] = find_root(&parent[0], <int>rank)
    if is_stopped:
        control.check()
    return result


cdef bint _trip_alike(Rows errors, const uint8_t[::1] is_kept, int a, int b) noexcept nogil:
    cdef int i = errors.starts[a], j = errors.starts[b]
    while True:
        while i < errors.starts[a + 1] and not is_kept[errors.indices[i]]:
            i += 1
        while j < errors.starts[b + 1] and not is_kept[errors.indices[j]]:
            j += 1
        if i == errors.starts[a + 1] or j == errors.starts[b + 1]:
            return i == errors.starts[a + 1] and j == errors.starts[b + 1]
        if errors.indices[i] != errors.indices[j]:
            return False
        i += 1
        j += 1


cdef bint _flip_alike(Rows flips, int a, int b) noexcept nogil:
    cdef int i, count = flips.starts[a + 1] - flips.starts[a]
    if count != flips.starts[b + 1] - flips.starts[b]:
        return False
    for i in range(count):
        if flips.indices[flips.starts[a] + i] != flips.indices[flips.starts[b] + i]:
            return False
    return True


def merge_errors(errors, flips, const uint8_t[::1] is_kept):
    """One error for each distinct, non-empty effect on the kept detectors and the observables.

    It trips no other detector if such a one exists; the second result says whether it does.
    """
    cdef Arena arena = Arena()
    cdef Rows tripped = arena.borrow(errors), flipped = arena.borrow(flips)
    arrays = np.empty(errors.rows, np.int32), np.empty(errors.rows, np.uint8)
    cdef int32_t[::1] chosen = arrays[0]
    cdef uint8_t[::1] is_pure = arrays[1]
    cdef uint64_t mask = _table_size(errors.rows) - 1, key, at
    cdef int32_t* table = <int32_t*>arena.take(mask + 1, sizeof(int32_t))  # places, from 1
    cdef int error, entry, detector, seen, count = 0
    cdef bint is_own_pure
    with nogil:
        for error in range(chosen.shape[0]):
            key = seen = 0
            for entry in range(tripped.starts[error], tripped.starts[error + 1]):
                detector = tripped.indices[entry]
                key += dv_mix(2 * <uint64_t>detector + 2) * is_kept[detector]
                seen += is_kept[detector]
            if seen == 0 and flipped.starts[error] == flipped.starts[error + 1]:
                continue
            for entry in range(flipped.starts[error], flipped.starts[error + 1]):
                key += dv_mix(2 * <uint64_t>flipped.indices[entry] + 1)
            is_own_pure, at = seen == tripped.starts[error + 1] - tripped.starts[error], key & mask
            while table[at] and not (
                _trip_alike(tripped, is_kept, error, chosen[table[at] - 1])
                and _flip_alike(flipped, error, chosen[table[at] - 1])
            ):
                at = (at + 1) & mask
            if table[at] == 0:
                chosen[count], is_pure[count] = error, is_own_pure
                count += 1
                table[at] = count
            elif is_own_pure and not is_pure[table[at] - 1]:
                chosen[table[at] - 1], is_pure[table[at] - 1] = error, True
    return arrays[0][:count], arrays[1][:count].view(bool)
