"""The sectors of an error model; docs/circuits.md says why their relaxations are sound."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from distverify._algebra.field import Array
from distverify._codes.error_model import ErrorModel
from distverify._kernels.control import Control
from distverify._problem import Problem
from distverify._sectors.routes import Route, Sector
from distverify._structure import relaxation

Groups = Sequence[tuple[Array, Array]]  # observables, and the detectors that their relaxation keeps


def model_problem(model: ErrorModel) -> Problem:
    return Problem(model._field, model._h, model._observables)


def model_sectors(
    model: ErrorModel, control: Control, groups: Groups | None = None
) -> list[Sector]:
    """A word flips some observable, so each group of observables can be searched apart.

    `groups` replaces the search for relaxations by a stored choice.
    """
    if groups is None:
        groups = relaxation.observable_groups(model_problem(model), control)

    def route(name: str, reduced: relaxation.Reduced) -> Route:
        return Route(name, reduced.problem, partial(reduced.lift, length=model.n), is_model=True)

    sectors = []
    for index, (observables, detectors) in enumerate(groups):
        control.check()
        problem = Problem(model._field, model._h, model._observables.take_rows(observables))
        relaxed = relaxation.keep_detectors(problem, detectors)
        sector = Sector(f"group {index}", [route("relaxed", relaxed)], problem.logicals)
        sector.group = observables, detectors
        if (relaxed.errors < 0).any():
            control.check()
            merged = relaxation.keep_detectors(problem, np.arange(model._h.rows))
            sector.routes.append(route("full", merged))
            sector.restrictions.append(route("restricted", relaxed.restricted()))
        sectors.append(sector)
    return sectors
