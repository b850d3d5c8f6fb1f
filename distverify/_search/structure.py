"""What has been found, and verified, of one problem: its routes and their symmetries.

Each thing is looked for once, when enough is at stake, and then serves every question.
"""

import math
from collections.abc import Collection, Iterable
from time import perf_counter

from distverify._base import resolve, tuning
from distverify._base.control import Control
from distverify._problem import Symmetry
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.registry import REDUCTIONS, find_reductions
from distverify._reductions.symmetries.finding import find_symmetries, symmetry_price
from distverify._search.effort import Effort
from distverify._search.pairing import may_follow
from distverify._search.trace import Seconds, Trace

Symmetries = tuple[Symmetry, ...]


def _unannotated(route: Reduction) -> Reduction:
    while route.relation is Relation.ANNOTATED and route.source:
        route = route.source
    return route


class Structure:
    def __init__(self, routes: Iterable[Reduction], trace: Trace) -> None:
        self.routes: list[Reduction] = []
        self._trace = trace
        self._untried: dict[tuple[str, Reduction], Effort] = {}
        self._priced = 0  # of the routes: pricing imports the reductions, so it waits for a stake
        self._symmetries: dict[Reduction, Symmetries] = {}
        self._shown_nothing: set[Reduction] = set()
        self.routes += routes

    def settle_for(self, symmetries: Symmetries) -> None:
        """Use these verified symmetries of the last route, and look for nothing."""
        self._symmetries[self.routes[-1]], self._priced = symmetries, len(self.routes)

    def _waiting(self, wanted: Collection[Relation]) -> list[tuple[str, Reduction, Effort]]:
        for route in self.routes[self._priced :] if wanted else ():
            self._priced += 1
            for name in REDUCTIONS:
                if may_follow(name, route):
                    self._untried[name, route] = Effort(resolve(REDUCTIONS[name]).price(route))
        return [
            (name, source, effort)
            for (name, source), effort in self._untried.items()
            if resolve(REDUCTIONS[name]).relation in wanted
        ]

    def least_stake(self, wanted: Collection[Relation]) -> float:
        """At which `explore` would look for something."""
        return min((effort.least_stake for *_, effort in self._waiting(wanted)), default=math.inf)

    def explore(self, wanted: Collection[Relation], at_stake: float, control: Control) -> bool:
        """Look for the reductions of these kinds that are due; true if one was found."""
        known = len(self.routes)
        for name, source, effort in self._waiting(wanted):
            if effort.is_due(at_stake):
                found = None
                # Where the time is short, half of it is left for upper bounds.
                with effort.attempt(
                    min(at_stake + tuning.PAUSE, control.seconds_left() / 2), control
                ) as limited:
                    found = find_reductions(name, source, limited)
                    del self._untried[name, source]
                    self.routes += found
                shown = "given up" if found is None else "; ".join(str(r.problem) for r in found)
                self._trace.say(
                    "looked for the reduction %r of %s for %s: %s",
                    name, source, Seconds(effort.spent), shown or "none",
                )  # fmt: skip
        return len(self.routes) > known

    def best_form(self, route: Reduction) -> Reduction:
        """The same words, by the best rows that are known."""
        forms = (each for each in self.routes if each.relation is Relation.RESTATED)
        return next((each for each in forms if each.source is route), route)

    def _showing_symmetries(self, route: Reduction) -> list[Reduction]:
        kinds = Relation.RESTATED, Relation.PROJECTED
        return [each for each in self.routes if each.source is route and each.relation in kinds]

    def symmetries(self, route: Reduction, control: Control) -> Symmetries:
        if (route := _unannotated(route)) not in self._symmetries:
            started, shown = perf_counter(), Symmetries()
            for other in self._showing_symmetries(route):
                shown = shown or other.source_symmetries(self.symmetries(other, control), control)
            if not shown and self.symmetry_price(route) < symmetry_price(route.problem):
                # The search of the whole problem must wait until it is worth its own price.
                self._shown_nothing.add(route)
                return ()
            self._symmetries[route] = found = shown or find_symmetries(route.problem, control)
            self._trace.say(
                "looked for the symmetries of %s in %s: %d generators",
                route, Seconds(perf_counter() - started), len(found),
            )  # fmt: skip
        return self._symmetries[route]

    def symmetry_price(self, route: Reduction) -> float:
        if (route := _unannotated(route)) in self._symmetries:
            return 0.0
        others = () if route in self._shown_nothing else self._showing_symmetries(route)
        return min(symmetry_price(each.problem) for each in [route, *others])
