"""Cuts that split a tree evenly, from a weighted sample of its nodes."""

from collections.abc import Sequence

import numpy as np

from distverify._algebra import Array

# The numbers of the children that lead to a node. Tuples compare in depth-first order.
Cut = tuple[int, ...]
# For each generation: its nodes' parents and numbers, as two columns, and what each stands for.
Sample = Sequence[tuple[Array, Array]]


def total_steps(sample: Sample) -> float:
    # Unlike `sum`, a running total adds in the same order on every machine.
    return float(np.concatenate([[0.0], *(weights for _, weights in sample)]).cumsum()[-1])


def _steps_before(sample: Sample) -> list[Array]:
    """For each node, in depth-first order."""
    sizes = [weights.copy() for _, weights in sample]
    for age in reversed(range(1, len(sample))):
        sizes[age - 1] += np.bincount(sample[age][0][:, 0], sizes[age], len(sizes[age - 1]))
    before, ends = [], np.zeros(1)
    for (nodes, weights), size in zip(sample, sizes, strict=True):
        parents, earlier = nodes[:, 0], size.cumsum() - size
        before.append(ends[parents] + earlier - earlier[parents.searchsorted(parents)])
        ends = before[-1] + weights
    return before


def even_cuts(sample: Sample, parts: int) -> list[tuple[Cut, float]]:
    """In order, each with the steps before it."""
    if parts < 2:
        return []
    before = np.concatenate(_steps_before(sample))
    order = before.argsort(kind="stable")
    wanted = before[order].searchsorted(total_steps(sample) * np.arange(1, parts) / parts)
    starts = np.cumsum([0] + [len(weights) for _, weights in sample])
    cuts = {}
    for index in order[wanted[wanted < len(order)]].tolist():
        age = int(starts.searchsorted(index, "right")) - 1
        row, numbers = index - starts[age], []
        for nodes, _ in reversed(sample[: age + 1]):
            row, number = nodes[row].tolist()
            numbers += [number] * (number >= 0)
        cuts[tuple(reversed(numbers))] = float(before[index])
    return sorted(cuts.items())
