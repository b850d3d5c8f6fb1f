"""Smaller error models whose distances bound that of a given one.

Dropping detectors can only lower the distance, and dropping errors can only raise it. So any
choice of detectors is sound; this module looks for a good one, from the matrices alone.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from distverify._algebra.field import Array
from distverify._algebra.sparse import SparseMatrix
from distverify._kernels.control import Control
from distverify._kernels.detectors import detector_classes, error_hashes, merge_errors
from distverify._kernels.groups import components
from distverify._kernels.sparse import first_nonzero_product
from distverify._problem import Problem

_MAX_PAIRS = 4_000_000


class Reduced(NamedTuple):
    """Column j of `problem` stands for the error `errors[j]`, or for no single error if -1."""

    problem: Problem
    errors: Array

    def lift(self, word: Array, length: int) -> Array | None:
        errors = self.errors[word.nonzero()[0]]
        if (errors < 0).any():
            return None
        lifted = np.zeros(length, np.uint8)
        lifted[errors] = 1
        return lifted

    def restricted(self) -> Reduced:
        """Only the columns that stand for errors, so that every word lifts."""
        kept, problem = (self.errors >= 0).nonzero()[0], self.problem
        assert problem.logicals is not None
        checks = problem.checks.take_columns(kept).distinct_rows()
        narrowed = Problem(problem.field, checks, problem.logicals.take_columns(kept))
        return Reduced(narrowed, self.errors[kept])


def keep_detectors(problem: Problem, detectors: Array) -> Reduced:
    """The model seen by these detectors alone, with equal errors merged and silent ones dropped."""
    assert problem.logicals is not None
    errors, flips = problem.checks.transposed, problem.logicals.transposed
    is_kept = np.zeros(problem.checks.rows, np.uint8)
    is_kept[detectors] = 1
    chosen, is_pure = merge_errors(errors, flips, is_kept)
    checks = errors.take_rows(chosen).transposed.take_rows(detectors).distinct_rows()
    relaxed = Problem(problem.field, checks, flips.take_rows(chosen).transposed)
    return Reduced(relaxed, np.where(is_pure, chosen, -1))


def _find(ordered: Array, wanted: Array) -> tuple[Array, Array]:
    places = ordered.searchsorted(wanted).clip(max=len(ordered) - 1)
    return places, ordered[places] == wanted


def observable_groups(problem: Problem, control: Control) -> list[tuple[Array, Array]]:
    """Pairs (observables, detectors): the classes in which those observables' errors lie."""
    assert problem.logicals is not None
    observables, errors = problem.logicals, problem.checks.transposed
    classes = detector_classes(errors, control)
    flipping = errors.take_rows(observables.indices)
    tripped = classes[flipping.indices]
    leading = tripped[flipping.starts[flipping.entry_rows]]
    is_mixed = np.bincount(flipping.entry_rows, tripped != leading, flipping.rows) > 0
    is_inside = ~is_mixed[flipping.entry_rows]
    owners = observables.entry_rows[flipping.entry_rows][is_inside]
    nodes = observables.rows + problem.checks.rows
    group = components(nodes, owners, observables.rows + tripped[is_inside])
    of_observable, of_detector = group[: observables.rows], group[observables.rows + classes]
    is_flipped = observables.row_weights > 0
    return [
        (((of_observable == label) & is_flipped).nonzero()[0], (of_detector == label).nonzero()[0])
        for label in np.unique(of_observable[is_flipped])
    ]


def trivial_triples(problem: Problem, control: Control) -> SparseMatrix | None:
    """Sets of three errors that together do nothing, for the dominance rule; None if too many."""
    assert problem.logicals is not None
    checks = problem.checks
    if not 0 < (checks.row_weights.astype(np.int64) ** 2).sum() <= 2 * _MAX_PAIRS:
        return None
    effects = SparseMatrix.stack([checks, problem.logicals])
    hashes = error_hashes(effects.transposed)
    order = hashes.argsort(kind="stable")
    ordered, found = hashes[order], []
    for row in range(checks.rows):
        control.check()
        support = checks.support(row)
        first, second = (support[side] for side in np.triu_indices(len(support), 1))
        places, is_error = _find(ordered, hashes[first] ^ hashes[second])
        found.append(np.stack([first, second, order[places]], axis=1)[is_error])
    triples = np.sort(np.concatenate(found), axis=1)
    triples = triples[(triples[:, 0] != triples[:, 1]) & (triples[:, 1] != triples[:, 2])]
    starts = np.arange(0, triples.size + 1, 3)
    words = SparseMatrix(starts, triples.ravel(), np.ones(triples.size), problem.n).distinct_rows()
    # The hashes only suggested these words.
    is_sound = first_nonzero_product(words, effects.transposed, problem.field, control) is None
    return words if is_sound else None
