"""Chooses, for one sector and one weight, the cheapest route and technique.

Asking a technique for its cost has a price too, and so has the search for symmetries or for a
reduction. Each is paid only when the best offer so far is well above it; that keeps small codes
quick.
"""

import math
from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

from distverify._base import Stopped, UnsupportedError, resolve, tuning
from distverify._base.control import Control
from distverify._problem import Symmetry
from distverify._reductions.contract import Reduction
from distverify._reductions.registry import REDUCTIONS, find_reductions
from distverify._reductions.symmetries.finding import find_symmetries, symmetry_price
from distverify._search.candidates import Candidate
from distverify._search.options import Options
from distverify._search.pairing import may_follow, why_no_proof
from distverify._sectors.sector import Sector
from distverify._techniques.contract import is_sparse
from distverify._techniques.registry import METHODS, bidders


class Choice(NamedTuple):
    candidate: Candidate
    weight: int
    cost: float  # seconds on one thread


def _entries(route: Reduction) -> int:
    return len(route.problem.checks.indices)


class Planner:
    def __init__(self, sector: Sector, options: Options) -> None:
        self.options = options
        self.routes: list[Reduction] = []
        self.candidates: list[Candidate] = []
        # A relaxation proves nothing from the weight of its own lightest word on.
        self.ceilings: dict[Reduction, int] = {}
        self._untried: list[tuple[str, Reduction]] = []
        self._symmetries: dict[Reduction, tuple[Symmetry, ...]] = {}
        self._shown_nothing: set[Reduction] = set()
        for route in sector.routes:
            self.add(route)

    def add(self, route: Reduction) -> None:
        options = self.options
        self.routes.append(route)
        if route.restates and route.source and _entries(route) <= _entries(route.source):
            self.candidates = [each for each in self.candidates if each.route is not route.source]
        is_auto, is_fast = options.method == "auto", options.backend == "fast"
        offers = bidders(route, options.backend) if is_auto else [(METHODS[options.method], 0.0)]
        for method, price in offers:
            if why_no_proof(route, method) is None:
                price = price if is_fast else math.inf  # a twin's cost means nothing
                self.candidates.append(Candidate(route, method.name, options, price))
        names = list(REDUCTIONS) if is_fast else []
        if not is_auto:
            hunts = METHODS[options.method].hunter
            names = [name for name in names if hunts and not resolve(REDUCTIONS[name]).proves]
        self._untried += [(name, route) for name in names if may_follow(name, route)]

    def try_reductions(self, seconds_at_stake: float, control: Control) -> bool:
        """Look for those whose price is small beside what is at stake; true if one was found."""
        known = len(self.routes)
        for name, source in list(self._untried):
            if tuning.WORTH_ASKING * resolve(REDUCTIONS[name]).price(source) < seconds_at_stake:
                self._untried.remove((name, source))
                for route in find_reductions(name, source, control):
                    self.add(route)
        return len(self.routes) > known

    def best_form(self, route: Reduction) -> Reduction:
        return next((r for r in self.routes if r.source is route and r.restates), route)

    def _showing_symmetries(self, route: Reduction) -> list[Reduction]:
        return [other for other in self.routes if other.source is route and other.shows_symmetries]

    def symmetries(self, route: Reduction, control: Control) -> tuple[Symmetry, ...]:
        while route.keeps_columns and route.source:
            route = route.source
        if route not in self._symmetries:
            shown: tuple[Symmetry, ...] = ()
            for other in self._showing_symmetries(route):
                shown = shown or other.source_symmetries(self.symmetries(other, control), control)
            if not shown and self.symmetry_price(route) < symmetry_price(route.problem):
                # The search of the whole problem must wait until it is worth its own price.
                self._shown_nothing.add(route)
                return ()
            self._symmetries[route] = shown or find_symmetries(route.problem, control)
        return self._symmetries[route]

    def symmetry_price(self, route: Reduction) -> float:
        while route.keeps_columns and route.source:
            route = route.source
        if route in self._symmetries:
            return 0.0
        others = () if route in self._shown_nothing else self._showing_symmetries(route)
        return min(symmetry_price(each.problem) for each in [route, *others])

    def ceiling(self, route: Reduction) -> int:
        own = self.ceilings.get(route, route.problem.n)
        if route.source is None:
            return own
        return (
            self.ceiling(route.source) if route.closes_gap else min(own, self.ceiling(route.source))
        )

    def cheapest(self, weight: int, control: Control, last: int = 0) -> Choice:
        """For this weight; but a search that settles all is credited with each up to `last`."""
        best: Choice | None = None
        best_rate = math.inf
        for candidate in self.candidates:
            if candidate.refusal or weight > self.ceiling(candidate.route):
                continue
            credit = max(last - weight + 1, 1) if candidate.settles_all_weights else 1
            at_stake = best_rate * min(credit, tuning.LEVELS_FORESEEN)
            if best is not None and at_stake <= tuning.WORTH_ASKING * candidate.price:
                continue
            started = perf_counter()
            # On dense rows, sampling a tree can take far longer than the best offer's level.
            is_patient = best is None or is_sparse(candidate.route)
            asking = control if is_patient else Control(at_stake, control)
            try:
                cost = self._ask(candidate, weight, best_rate * credit, asking)
            except UnsupportedError:
                pass
            except Stopped:
                control.check()
            else:
                is_credited = candidate.settles_all_weights and cost <= control.seconds_left()
                rate = cost / credit if is_credited else cost
                if best is None or rate < best_rate:
                    best, best_rate = Choice(candidate, weight, cost), rate
            candidate.price = (candidate.price + perf_counter() - started) / 2
        if best is None:
            raise next(c.refusal for c in reversed(self.candidates) if c.refusal)
        # The winner is asked first next time, as its offer may spare the others the question.
        self.candidates.sort(key=lambda candidate: candidate is not best.candidate)
        if self.try_reductions(best.cost, control):
            return self.cheapest(weight, control, last)
        return best

    def offer_of(self, choice: Choice, weight: int, control: Control) -> Choice:
        """What its candidate asks for another weight; infinite if it cannot say so in good time."""
        candidate, cost = choice.candidate, math.inf
        # A lifting's cost comes from running lighter levels, which are budgeted there.
        patience = None if candidate.route.closes_gap else tuning.PATIENCE_OF_A_JUMP + choice.cost
        if candidate.technique is not None and weight <= self.ceiling(candidate.route):
            with suppress(UnsupportedError, Stopped):
                cost = candidate.cost(weight, Control(patience, control))
            control.check()
        return Choice(candidate, weight, cost)

    def _ask(self, candidate: Candidate, weight: int, to_beat: float, control: Control) -> float:
        try:
            while candidate.awaits_symmetries:
                form = candidate.form(control)
                price = self.symmetry_price(candidate.route)
                is_deep = candidate.technique is None and weight >= tuning.DEEP_START
                is_deep &= price < tuning.LONGEST_PROBE and not candidate.method.settles_all_weights
                if price >= to_beat or not (
                    is_deep or candidate.cost(weight, control, price) >= price
                ):
                    break
                if symmetries := self.symmetries(form, control):
                    candidate.prepare(control, candidate.settings._replace(symmetries=symmetries))
                candidate.awaits_symmetries = not symmetries and self.symmetry_price(form) > 0
            cost = candidate.cost(weight, control, to_beat)
        except UnsupportedError as refusal:
            candidate.refusal = refusal
            raise
        return math.inf if math.isnan(cost) else cost
