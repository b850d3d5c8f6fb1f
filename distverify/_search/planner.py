"""Chooses, for one sector and one weight, the cheapest route and technique.

Asking a technique for its cost has a price too, and so has the search for symmetries. Each is paid
only when the best offer so far is well above it; that keeps small codes quick.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

from distverify._algebra.field import Array
from distverify._errors import UnsupportedError
from distverify._kernels.control import Control
from distverify._methods.base import Goal, Settings, Technique
from distverify._methods.graph import is_graphlike
from distverify._problem import Problem, Symmetry
from distverify._search.options import Options
from distverify._search.techniques import Job, build_technique
from distverify._sectors.routes import Route, Sector
from distverify._structure.symmetry import find_symmetries, symmetry_price

_SPARSE_CHECK_WEIGHT = 12
_FIRST_PRICE = 2e-4
_FIRST_PRICE_OF_DENSE_CLUSTERS = 2e-2
_WORTH_ASKING = 4
_DEEP_START = 6


class Candidate:
    """One technique on one route; built when it is first asked, which takes about `price`."""

    def __init__(self, route: Route, method: str, options: Options, price: float) -> None:
        self.route, self.method, self.backend, self.price = route, method, options.backend, price
        self.settings = options.settings
        self.technique: Technique | None = None
        self.refusal: UnsupportedError | None = None
        self.is_clustered = method == "ic" and self.backend == "fast"
        self.awaits_symmetries = self.is_clustered and "symmetry" not in options.without

    def problem(self, control: Control) -> Problem:
        if self.technique is not None:
            return self.technique.problem
        return self.route.for_clusters(control) if self.is_clustered else self.route.problem

    def prepare(self, control: Control, settings: Settings | None = None) -> Technique:
        if self.technique is None or settings is not None:
            problem = self.problem(control)
            self.settings = settings or self.settings
            self.technique = build_technique(
                self.method, self.backend, problem, self.settings, control
            )
        return self.technique

    def job(self, weight: int) -> Job:
        assert self.technique is not None
        return Job(self.method, self.backend, self.technique.problem, self.settings, Goal(weight))

    def lift(self, word: Array) -> Array | None:
        return self.route.lift_cluster(word) if self.is_clustered else self.route.lift(word)


class Choice(NamedTuple):
    candidate: Candidate
    weight: int
    cost: float  # seconds on one thread


class Planner:
    def __init__(self, sector: Sector, options: Options) -> None:
        self.sector = sector
        self.candidates = [
            Candidate(route, method, options, price)
            for route in sector.routes
            for method, price in _methods_to_ask(route, options)
        ]
        # A relaxation proves nothing from the weight of its own lightest word on.
        self.ceilings: dict[Route, int] = {}
        self._symmetries: dict[tuple[Route, bool], tuple[Symmetry, ...]] = {}

    def symmetries(
        self, route: Route, control: Control, expanded: bool = False
    ) -> tuple[Symmetry, ...]:
        if (route, expanded) not in self._symmetries:
            problem = route.for_clusters(control) if expanded else route.problem
            self._symmetries[route, expanded] = find_symmetries(problem, control)
        return self._symmetries[route, expanded]

    def ceiling(self, route: Route) -> int:
        return self.ceilings.get(route, route.problem.n)

    def cheapest(self, weight: int, control: Control, last: int = 0) -> Choice:
        """For this weight; but a graph search is credited with every weight up to `last`."""
        best: Choice | None = None
        best_rate = math.inf
        for candidate in self.candidates:
            if candidate.refusal or weight > self.ceiling(candidate.route):
                continue
            if best is not None and best_rate <= _WORTH_ASKING * candidate.price:
                continue
            started = perf_counter()
            with suppress(UnsupportedError):
                rate = cost = self._ask(candidate, weight, control)
                if candidate.method == "graph" and cost <= control.seconds_left():
                    rate /= max(last - weight + 1, 1)
                if best is None or rate < best_rate:
                    best, best_rate = Choice(candidate, weight, cost), rate
            candidate.price = (candidate.price + perf_counter() - started) / 2
        if best is None:
            raise next(c.refusal for c in reversed(self.candidates) if c.refusal)
        # The winner is asked first next time, as its offer may spare the others the question.
        self.candidates.sort(key=lambda candidate: candidate is not best.candidate)
        return best

    def offer_of(self, candidate: Candidate, weight: int, control: Control) -> Choice:
        """What one candidate asks for another weight; infinite if it cannot take it."""
        cost = math.inf
        if candidate.technique is not None and weight <= self.ceiling(candidate.route):
            with suppress(UnsupportedError):
                cost = candidate.technique.cost(weight, control)
        return Choice(candidate, weight, cost)

    def _ask(self, candidate: Candidate, weight: int, control: Control) -> float:
        try:
            route = candidate.route
            # A search that starts out this deep has already outrun a sprint.
            is_deep = candidate.technique is None and weight >= _DEEP_START
            if candidate.awaits_symmetries and (
                is_deep
                or candidate.prepare(control).cost(weight, control) > symmetry_price(route.problem)
            ):
                candidate.awaits_symmetries = False
                if symmetries := self.symmetries(route, control, route.is_expanded):
                    candidate.prepare(control, candidate.settings._replace(symmetries=symmetries))
            cost = candidate.prepare(control).cost(weight, control)
        except UnsupportedError as refusal:
            candidate.refusal = refusal
            raise
        return math.inf if math.isnan(cost) else cost


def _methods_to_ask(route: Route, options: Options) -> Iterator[tuple[str, float]]:
    """The likeliest winner first, each with a first guess at the price of asking it."""
    if options.method != "auto":
        yield options.method, 0.0
        return
    problem = route.problem
    is_sparse = len(problem.checks.indices) <= (
        _SPARSE_CHECK_WEIGHT * problem.block * problem.checks.rows
    )
    if is_graphlike(problem):
        yield "graph", 0.0
    if options.backend == "reference":
        yield "ic" if is_sparse or route.is_model else "bz", math.inf
    elif is_sparse or route.is_model:
        price = _FIRST_PRICE + 1e-9 * problem.checks.rows * problem.n
        yield "ic", _FIRST_PRICE + 1e-6 * problem.n
        yield from ((method, price) for method in ("bz", "mb", "pb"))
    else:
        yield from ((method, _FIRST_PRICE) for method in ("bz", "mb", "pb"))
        yield "ic", _FIRST_PRICE_OF_DENSE_CLUSTERS
