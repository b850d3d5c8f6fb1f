"""Plans the walk of a tree of clusters: estimates its size from a sample, and cuts it into units.

Nodes of one *class*, a depth and a slack, are taken to have subtrees of about one size.
"""

from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint64_t

from distverify._base.arena cimport Arena
from distverify._base.control cimport Control, poll
from distverify._base.primitives cimport dv_random
from distverify._techniques.clusters.tree cimport POLL_STEPS, WHOLE, Frame, Tree

import numpy as np

cdef enum:
    SLACK_CLASSES = 48
    PIECES_OF_A_UNIT = 2
    CUTTING_POLL_STEPS = 16

cdef enum:
    # What `classes` holds of each class.
    NODES = 0
    MEAN_STEPS = 1


cdef struct Tally:
    # Of one class, in nodes of the whole tree.
    double met
    double explored


cdef struct Sampled:
    double stands_for
    double below
    int64_t slack


cdef inline int _descend(Tree tree) noexcept nogil:
    """Enter the child in progress, and return the number of its own children."""
    cdef Frame* frame = tree.frames + tree.depth
    tree.path[tree.depth] = frame.children[frame.cursor]
    frame[1].count = tree.enter(tree.depth, tree.path[tree.depth], frame[1].children)
    frame[1].cursor = 0
    tree.depth += 1
    return frame[1].count


cdef inline void _back_up(Tree tree) noexcept nogil:
    tree.depth -= 1
    tree.leave(tree.depth, tree.path[tree.depth], True)
    tree.frames[tree.depth].cursor += 1


cdef inline int _slack_class(Tree tree) noexcept nogil:
    return <int>min(2 * tree.slack // WHOLE, SLACK_CLASSES - 1)


def new_classes(Tree tree not None):
    """For each depth and slack: the number of nodes, and the mean of the steps below one."""
    return np.zeros((tree.limit + 1, SLACK_CLASSES, 2))


def sample_tree(
    Tree tree not None, double[:, :, ::1] classes, double per_class, int64_t in_full,
    Control control not None,
):
    """Estimate the steps of the whole walk, from a sample of its nodes.

    Every node is explored for the first `in_full` steps. After that, about `per_class` nodes
    of each class are, chosen by Russian roulette, and the others count as their class's mean.
    `classes` holds what an earlier call saw, and is updated.
    Returns the estimate, the steps taken and, if nothing was left out, the words.
    """
    cdef Arena arena = Arena()
    cdef Tally* tallies = <Tally*>arena.take((tree.limit + 1) * SLACK_CLASSES, sizeof(Tally))
    cdef Sampled* path = <Sampled*>arena.take(tree.limit + 2, sizeof(Sampled))
    cdef Sampled* node
    cdef Tally* tally
    cdef Frame* frame
    cdef double* known
    cdef double chance, weighted = 0
    cdef uint64_t state = 0
    cdef int64_t steps = 0, next_poll = POLL_STEPS
    cdef int count
    cdef bint is_whole = True, is_stopped = False, is_done
    with nogil:
        tree.rewind()
        path[0].stands_for = 1
        if tree.is_word:
            is_whole = tree.record(0)
        is_done = tree.is_word and is_whole and not tree.is_listing
        while not is_done:
            frame, node = tree.frames + tree.depth, path + tree.depth
            if frame.cursor == frame.count:
                if tree.depth == 0:
                    break
                if frame.count:
                    tally = tallies + tree.depth * SLACK_CLASSES + node.slack
                    known = &classes[tree.depth, node.slack, 0]
                    tally.explored += node.stands_for
                    known[MEAN_STEPS] += (
                        (node.below - known[MEAN_STEPS]) * node.stands_for / tally.explored
                    )
                (node - 1).below += 1 + node.below
                _back_up(tree)
                continue
            steps += 1
            is_stopped = poll(control, steps, &next_poll, POLL_STEPS)
            if is_stopped:
                break
            weighted += node.stands_for
            count = _descend(tree)
            next_poll -= count >> 10  # so many children took long to list
            node[1] = Sampled(node.stands_for, 0, _slack_class(tree) if count else 0)
            node += 1
            if tree.is_word and is_whole:
                is_whole = steps <= in_full and tree.record(tree.depth)
                is_done = is_whole and not tree.is_listing
            if count == 0:
                continue
            tally = tallies + tree.depth * SLACK_CLASSES + node.slack
            known = &classes[tree.depth, node.slack, 0]
            tally.met += node.stands_for
            known[NODES] = max(known[NODES], tally.met)
            chance = per_class * node.stands_for / known[NODES]
            if chance < 1 and steps > in_full and known[MEAN_STEPS]:
                is_whole = False
                node.stands_for /= chance
                if (dv_random(&state) >> 11) >= chance * 9007199254740992.0:  # 2^53
                    frame[1].count, node.below = 0, known[MEAN_STEPS]
    if is_stopped:
        control.check()
    # The weighted count is unbiased but usually low. The class means are steadier but high, as
    # the first nodes of a class have the least forbidden.
    return sqrt(weighted * path[0].below), steps, tree.found_words() if is_whole else None


def cut_tree(
    Tree tree not None, const double[:, ::1] sizes, double unit_steps, Control control not None
):
    """Nodes that split the walk into stretches of about `unit_steps`.

    It descends only while a subtree's expected size, given by class, is a large part of that.
    """
    cdef double total = 0, size
    cdef int64_t visited = 0, next_poll = CUTTING_POLL_STEPS
    cdef int count, i
    cdef bint is_stopped = False
    cdef Frame* frame
    cuts = []
    with nogil:
        tree.rewind()
        while True:
            frame = tree.frames + tree.depth
            if frame.cursor == frame.count:
                if tree.depth == 0:
                    break
                _back_up(tree)
                continue
            visited += 1
            is_stopped = poll(control, visited, &next_poll, CUTTING_POLL_STEPS)
            if is_stopped:
                break
            if total >= unit_steps:
                total = 0
                with gil:
                    cursors = [tree.frames[i].cursor for i in range(tree.depth + 1)]
                    cuts.append(np.array(cursors, np.int32))
            total += 1
            count = _descend(tree)
            size = sizes[tree.depth, _slack_class(tree)] if count else 0
            if size <= unit_steps / PIECES_OF_A_UNIT:
                total += size
                frame[1].count = 0
    if is_stopped:
        control.check()
    return cuts
