"""The sectors of an error model; docs/circuits.md says why their relaxations are sound."""

from collections.abc import Sequence

import numpy as np

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._codes import ErrorModel
from distverify._problem import Problem
from distverify._reductions.contract import Reduction
from distverify._reductions.dropped_checks.reduction import keep_detectors, observable_groups
from distverify._sectors.sector import Observable, Sector

Groups = Sequence[tuple[Array, Array]]  # observables, and the detectors that their relaxation keeps


def asked_observables(model: ErrorModel, observable: Observable) -> Array:
    return np.arange(model._observables.rows) if observable is None else np.array([observable])


def model_problem(model: ErrorModel, observable: Observable = None) -> Problem:
    rows = model._observables
    if observable is not None:
        rows = rows.take_rows(asked_observables(model, observable))
    return Problem(model._field, model._h, rows)


def model_sectors(
    model: ErrorModel, control: Control, groups: Groups | None = None, observable: Observable = None
) -> list[Sector]:
    """A word flips some observable, so each group of observables can be searched apart.

    `groups` replaces the search for relaxations by a stored choice.
    """
    if groups is None:
        asked = asked_observables(model, observable)
        found = observable_groups(model_problem(model, observable), control)
        groups = [(asked[rows], detectors) for rows, detectors in found]
    sectors = []
    for index, (observables, detectors) in enumerate(groups):
        control.check()
        problem = Problem(model._field, model._h, model._observables.take_rows(observables))
        routes: list[Reduction] = [relaxed := keep_detectors("relaxed", problem, detectors)]
        if not relaxed.always_lifts:
            control.check()
            routes += (
                relaxed.restricted(),
                keep_detectors("full", problem, np.arange(model._h.rows)),
            )
        group = observables, detectors
        sectors.append(Sector(f"group {index}", routes, problem.logicals, group=group))
    return sectors
