"""Chooses, for one kind of goal and one weight, the cheapest route and technique.

Asking a technique for its cost has a price too, and so has looking for structure. Each waits until
it is due, which keeps small codes quick.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from distverify._base import InputError, Stopped, UnsupportedError, tuning
from distverify._base.control import Control
from distverify._reductions.contract import Reduction, Relation
from distverify._search.budget import Budget
from distverify._search.candidates import Candidate
from distverify._search.pairing import why_no_list, why_no_proof
from distverify._search.structure import Structure
from distverify._search.trace import Seconds, Trace
from distverify._techniques.contract import Goal, Serves, is_sparse
from distverify._techniques.registry import METHODS, bidders


class Choice(NamedTuple):
    candidate: Candidate
    weight: int
    cost: float  # seconds on one thread

    def __str__(self) -> str:
        return f"{self.candidate} to weight {self.weight}"


def _entries(route: Reduction) -> int:
    return len(route.problem.checks.indices)


class Planner:
    """`goal` stands for all that differ from it only in weight."""

    def __init__(self, structure: Structure, goal: Goal, budget: Budget, trace: Trace) -> None:
        self.structure, self.goal, self.budget, self.trace = structure, goal, budget, trace
        self.options = options = budget.options
        # A relaxation proves nothing from the weight of its own lightest word on.
        self.ceilings: dict[Reduction, int] = {}
        self._candidates: list[Candidate] = []
        self._routes_seen = 0
        self._method = METHODS.get(options.method)
        if goal.listing and self._method is not None:
            if self._method.sampler:
                self._method = None  # where samples will not do, any exact method may list
            elif Serves.LISTING not in self._method.serves:
                listers = ", ".join(n for n, m in METHODS.items() if Serves.LISTING in m.serves)
                raise InputError(
                    f"method {options.method!r} finds single words; "
                    f"to list them use auto, {listers}"
                )
        kinds = [Relation.RESTATED] if goal.listing else list(Relation)
        self._wanted = kinds if self._method is None and options.backend == "fast" else []

    @property
    def candidates(self) -> list[Candidate]:
        """The likeliest first."""
        for route in self.structure.routes[self._routes_seen :]:
            self._routes_seen += 1
            self._add(route)
        return self._candidates

    def _add(self, route: Reduction) -> None:
        options, source, named = self.options, route.source, self._method
        if route.relation is Relation.RESTATED and source and _entries(route) <= _entries(source):
            self._candidates = [each for each in self._candidates if each.route is not source]
        why_not = why_no_list if self.goal.listing else why_no_proof
        for method, price in [(named, 0.0)] if named else bidders(route, options.backend):
            if why_not(route, method) is None:
                price = price if options.backend == "fast" else math.inf  # a twin has no real cost
                self._candidates.append(Candidate(route, method.name, options, price, self.goal))

    def ceiling(self, route: Reduction) -> int:
        own = self.ceilings.get(route, route.problem.n)
        if route.source is None:
            return own
        above = self.ceiling(route.source)
        return above if route.relation is Relation.PROJECTED else min(own, above)

    def _usable(self, weight: int) -> Iterator[Candidate]:
        for candidate in list(self.candidates):
            if not candidate.refusal and weight <= self.ceiling(candidate.route):
                yield candidate

    def cheapest(self, weight: int, control: Control, last: int = 0) -> Choice:
        """For this weight; but a search that settles all is credited with each up to `last`."""
        best: Choice | None = None
        best_rate, elapsed = math.inf, self.budget.elapsed
        for candidate in self._usable(weight):
            credit = max(last - weight + 1, 1) if candidate.settles_all_weights else 1
            at_stake, patience = best_rate * min(credit, tuning.NEAR_WEIGHTS), None
            if best is not None:
                if not candidate.asking.is_due(at_stake, elapsed * (best.cost > tuning.NEGLIGIBLE)):
                    continue
                # Structure that is cheaper than the question may change its answer.
                if credit == 1 and self._explore(
                    min(best.cost, candidate.asking.least_stake), control
                ):
                    return self.cheapest(weight, control, last)
                patience = max(at_stake, candidate.asking.least_stake)
                if not is_sparse(candidate.route):
                    # Sampling a tree on dense rows can take for ever, and it seldom wins.
                    patience = min(at_stake, tuning.PAUSE + at_stake / tuning.WORTH**3)
            cost = self._ask(candidate, weight, best_rate * credit, patience, control)
            if cost is not None:
                is_credited = candidate.settles_all_weights and cost <= control.seconds_left()
                rate = cost / credit if is_credited else cost
                if best is None or rate < best_rate:
                    best, best_rate = Choice(candidate, weight, cost), rate
        if best is None:
            raise next(c.refusal for c in reversed(self.candidates) if c.refusal)
        # The winner is asked first next time, as its offer may spare the others the question.
        self.candidates.sort(key=lambda candidate: candidate is not best.candidate)
        # Asking grows with the weight too, and structure would spare that as well.
        asking = max(self.budget.elapsed - elapsed - tuning.MOMENT, 0)
        if self._explore(best.cost + asking, control):
            return self.cheapest(weight, control, last)
        return best

    def _explore(self, at_stake: float, control: Control) -> bool:
        return self.structure.explore(self._wanted, at_stake, control)

    def offer_of(self, choice: Choice, weight: int, control: Control) -> Choice:
        """What its candidate asks for another weight; infinite if it cannot say so in good time."""
        candidate, cost = choice.candidate, math.inf
        # A lifting's cost comes from running lighter levels, which are budgeted there.
        patience = None if candidate.lifts else tuning.MOMENT + choice.cost
        if candidate.technique is not None and weight <= self.ceiling(candidate.route):
            with suppress(UnsupportedError, Stopped):
                cost = candidate.cost(weight, Control(patience, control))
            control.check()
            self.trace.detail("%s, skipping to weight %d: %s", candidate, weight, Seconds(cost))
        return Choice(candidate, weight, cost)

    def rival_cost(self, choice: Choice) -> float:
        """The seconds beyond which something other than this choice might be the better buy."""
        own, costs = choice.candidate, [self.structure.least_stake(self._wanted)]
        if own.awaits_symmetries:
            costs.append(self.structure.symmetry_price(own.route))
        for candidate in self._usable(choice.weight):
            if candidate is not own:
                costs.append(max(candidate.last_offer, candidate.asking.least_stake))
        return min(costs)

    def _ask(
        self,
        candidate: Candidate,
        weight: int,
        to_beat: float,
        wait: float | None,
        control: Control,
    ) -> float | None:
        """None if it refuses, or does not answer in time."""
        try:
            with candidate.asking.attempt(wait, control) as limited:
                self._offer_symmetries(candidate, weight, to_beat, limited)
                cost = candidate.cost(weight, limited, to_beat)
                candidate.last_offer = cost = math.inf if math.isnan(cost) else cost
                least = "at least " if cost >= to_beat else ""
                self.trace.detail("%s to weight %d: %s%s", candidate, weight, least, Seconds(cost))
                return cost
        except UnsupportedError as refusal:
            candidate.refusal = refusal
        self.trace.detail("%s: %s", candidate, candidate.refusal or "no answer in time")
        return None

    def _offer_symmetries(
        self, candidate: Candidate, weight: int, to_beat: float, control: Control
    ) -> None:
        """They often pay a hundredfold, so they are due as soon as their price is at stake."""
        while candidate.awaits_symmetries:
            form, price = candidate.form(control), self.structure.symmetry_price(candidate.route)
            # A search that starts this deep has outrun a sprint, and its plain tree will be large.
            is_deep = candidate.technique is None and weight >= tuning.DEEP_START
            is_deep &= price < tuning.PAUSE and not candidate.settles_all_weights
            if price >= to_beat or not (is_deep or candidate.cost(weight, control, price) >= price):
                return
            if symmetries := self.structure.symmetries(form, control):
                candidate.prepare(control, candidate.settings._replace(symmetries=symmetries))
            candidate.awaits_symmetries = not symmetries and self.structure.symmetry_price(form) > 0
