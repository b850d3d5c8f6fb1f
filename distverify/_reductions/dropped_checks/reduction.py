"""Smaller error models whose distances bound that of a given one.

Dropping detectors can only lower the distance, and dropping errors can only raise it. So any
choice of detectors is sound; this module looks for a good one, from the matrices alone.
"""

from __future__ import annotations

import numpy as np

from distverify._algebra import Array
from distverify._algebra.permutations import components
from distverify._algebra.repeated_columns import condensed
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.dropped_checks.error_passes import detector_classes, merge_errors


class ChosenErrors(Reduction):
    """Column j stands for the model's error `errors[j]`, or for no single error if that is -1."""

    is_model = True

    def __init__(self, name: str, problem: Problem, errors: Array, length: int) -> None:
        super().__init__(None)
        self.name, self.problem, self.errors, self.length = name, problem, errors, length
        self.relation = Relation.EQUIVALENT if (errors >= 0).all() else Relation.RELAXED

    def back(self, word: Array) -> Array | None:
        errors = self.errors[word.nonzero()[0]]
        if (errors < 0).any():
            return None
        lifted = np.zeros(self.length, np.uint8)
        lifted[errors] = 1
        return lifted

    def restricted(self) -> ChosenErrors:
        """Only the columns that stand for errors, so that every word lifts."""
        kept, problem = (self.errors >= 0).nonzero()[0], self.problem
        assert problem.logicals is not None
        checks = problem.checks.take_columns(kept).distinct_rows()
        narrowed = Problem(problem.field, checks, problem.logicals.take_columns(kept))
        restriction = ChosenErrors("restricted", narrowed, self.errors[kept], self.length)
        restriction.relation = Relation.RESTRICTED
        return restriction


def keep_detectors(name: str, problem: Problem, detectors: Array) -> ChosenErrors:
    """The model seen by these detectors alone, with equal errors merged and silent ones dropped."""
    assert problem.logicals is not None
    errors, flips = problem.checks.transposed, problem.logicals.transposed
    is_kept = np.zeros(problem.checks.rows, np.uint8)
    is_kept[detectors] = 1
    chosen, is_pure = merge_errors(errors, condensed(problem.logicals).transposed, is_kept)
    checks = errors.take_rows(chosen).transposed.take_rows(detectors).distinct_rows()
    relaxed = Problem(problem.field, checks, flips.take_rows(chosen).transposed)
    return ChosenErrors(name, relaxed, np.where(is_pure, chosen, -1), problem.n)


def observable_groups(problem: Problem, control: Control) -> list[tuple[Array, Array]]:
    """Pairs (observables, detectors): the classes in which those observables' errors lie."""
    assert problem.logicals is not None
    observables, errors = problem.logicals, problem.checks.transposed
    classes = detector_classes(errors, control)
    # An error that lies within one class ties its observables to that class.
    tripped, has_class = classes[errors.indices], errors.row_weights > 0
    class_of_error = np.zeros(errors.rows, np.int32)
    class_of_error[errors.entry_rows] = tripped
    has_class[errors.entry_rows[tripped != class_of_error[errors.entry_rows]]] = False
    flips = observables.transposed
    tying = (has_class & (flips.row_weights > 0)).nonzero()[0]
    kinds = flips.take_rows(tying).first_equal_rows().astype(np.int64)
    tying = tying[np.unique(kinds * len(classes) + class_of_error[tying], return_index=True)[1]]
    ties, nodes = flips.take_rows(tying), observables.rows + problem.checks.rows
    tied = class_of_error[tying][ties.entry_rows]
    group = components(nodes, ties.indices, observables.rows + tied)
    of_observable, of_detector = group[: observables.rows], group[observables.rows + classes]
    is_flipped = observables.row_weights > 0
    return [
        (((of_observable == label) & is_flipped).nonzero()[0], (of_detector == label).nonzero()[0])
        for label in np.unique(of_observable[is_flipped])
    ]
