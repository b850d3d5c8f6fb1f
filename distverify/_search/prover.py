"""Closes the bracket: exhaustive levels from below, and for `auto`, a hunt from above."""

from __future__ import annotations

import math
from time import perf_counter

from distverify._errors import UnsupportedError
from distverify._methods.base import Goal
from distverify._methods.graph import ShortestCycle
from distverify._search.hunting import Hunt
from distverify._search.levels import is_pending_beyond_the_claim, search_level
from distverify._search.planner import Choice
from distverify._search.proof import SectorProof
from distverify._search.run import Run
from distverify._search.twins import TwinFinder
from distverify._structure.weights import possible_weights

_WORTH_HUNTING = 3e-4
# The levels on the way to the last one are skipped if that is this near, and costs at most so
# many times the next.
_WORTH_A_JUMP = 2e-3
_JUMP_WEIGHTS = 8
_JUMP_FACTOR = 60
# Time for upper bounds, against time for proofs.
_SHARE_BEFORE_THE_LAST_LEVEL, _SHARE_NEAR_IT, _SHARE_FAR_FROM_IT = 0.02, 0.1, 0.6
_LONGEST_LEVEL_ON_A_CLUSTER = 600  # a guess, as its size is not known
# The first moments of a hunt pay best.
_EARLY_SHARE, _EARLY_SECONDS = 0.2, 0.03


def _hunt_share(weights_left: float) -> float:
    if weights_left <= 0:
        return _SHARE_BEFORE_THE_LAST_LEVEL
    return _SHARE_NEAR_IT if weights_left <= _JUMP_WEIGHTS else _SHARE_FAR_FROM_IT


class Prover:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.hunt = Hunt(run) if run.options.method == "auto" else None
        self.twins = TwinFinder(run)
        self._too_large_for_a_rank: set[SectorProof] = set()

    def close_bracket(self) -> None:
        run = self.run
        if "divisor" not in run.options.without:
            for part in run.proof.parts:
                part.weights = possible_weights(part.sector.problem, run.control)
        while parts := run.open_parts():
            run.control.check()
            self._advance(min(parts, key=lambda part: (part.pending is None, part.lower)))

    def _advance(self, part: SectorProof) -> None:
        """Search one level, unless something cheaper changes the picture first."""
        run = self.run
        if self.twins.look(perf_counter() - run.started):
            return
        try:
            choice = self._resumed(part) or self._choose(part)
        except UnsupportedError:
            if run.options.method == "graph" and self._bound_by_restriction(part):
                return
            raise
        limit = run.limit(part)
        run.take_words_met(part)
        if run.limit(part) < limit:
            return
        if choice.cost > 0 and choice.candidate.method != "graph":
            if self.twins.look(choice.cost) or self._is_empty(part):
                return
            if part.pending is None and self._hunt_before(part, choice):
                return
        search_level(run, part, choice)

    def _resumed(self, part: SectorProof) -> Choice | None:
        """The level that a checkpoint left unfinished, if it is still of use."""
        search, control = part.pending, self.run.control
        if is_pending_beyond_the_claim(self.run, part):
            return None
        if search is not None and part.lower <= search.weight < self.run.limit(part):
            for candidate in self.run.planners[part].candidates:
                if (candidate.route.name, candidate.method, candidate.backend) == (
                    search.route, search.method, search.backend,
                ):  # fmt: skip
                    candidate.awaits_symmetries &= not search.settings.symmetries
                    cost = candidate.prepare(control, search.settings).cost(search.weight, control)
                    return Choice(candidate, search.weight, cost)
        part.pending = None
        return None

    def _choose(self, part: SectorProof) -> Choice:
        """The next level, or a heavier one where that is the better buy."""
        run, planner = self.run, self.run.planners[part]
        weight, limit = int(part.lower), run.limit(part)
        last = part.sector.problem.n if limit == math.inf else part.weights.below(int(limit))
        last = min(last, part.sector.problem.n)
        choice = planner.cheapest(weight, run.control, last)
        # Sampling a far larger cluster tree would cost more than the jump could save.
        near = _JUMP_WEIGHTS // 2 if choice.candidate.is_clustered else _JUMP_WEIGHTS
        if choice.cost > _WORTH_A_JUMP and weight < last <= weight + near:
            jump = planner.offer_of(choice.candidate, last, run.control)
            if jump.cost <= _JUMP_FACTOR * choice.cost and self._fits(2 * jump.cost):
                return jump
        technique, route = choice.candidate.technique, choice.candidate.route
        assert technique is not None
        reach = min(technique.reach(weight, run.control), last, planner.ceiling(route))
        return choice._replace(weight=max(weight, reach))

    def _fits(self, cost: float) -> bool:
        if self.run.options.timeout is None or self.run.options.client is not None:
            return True
        return cost / self.run.options.thread_count() <= self.run.control.seconds_left()

    def _is_empty(self, part: SectorProof) -> bool:
        if part not in self._too_large_for_a_rank:
            try:
                return part.find_out_if_empty(self.run.control)
            except UnsupportedError:
                self._too_large_for_a_rank.add(part)
        return False

    def _hunt_before(self, part: SectorProof, choice: Choice) -> bool:
        """Give upper bounds their share of the time; true if the plan must be made anew."""
        run, proof = self.run, self.run.proof
        if self.hunt is None or choice.cost < _WORTH_HUNTING:
            return False
        share = _hunt_share(run.limit(part) - part.weights.above(choice.weight))
        wall_cost = choice.cost / run.options.thread_count()
        if run.options.client is not None:
            wall_cost = min(wall_cost, _LONGEST_LEVEL_ON_A_CLUSTER)
        total = proof.seconds_proving + wall_cost
        seconds = max(share * total, min(_EARLY_SHARE * total, _EARLY_SECONDS))
        seconds -= proof.seconds_hunting
        # A level that cannot finish in time is of use only to a stored proof.
        if run.store is None and not self._fits(choice.cost / 2):
            seconds = math.inf
        elif proof.upper == math.inf:
            seconds = max(seconds, _WORTH_HUNTING)
        elif run.store is not None:
            seconds = min(seconds, share * run.control.seconds_left())
        return seconds > 0 and self.hunt.for_seconds(seconds)

    def _bound_by_restriction(self, part: SectorProof) -> bool:
        """Where only a relaxation is graphlike, its own errors may still meet its bound."""
        run, before = self.run, part.upper
        for route in part.sector.restrictions if run.planners[part].ceilings else ():
            technique = ShortestCycle(route.problem, run.options.settings, run.control)
            level = technique.level(Goal(route.problem.n), run.control)
            for word in level.runner()(0, run.control).words:
                run.proof.offer(part, route.lift_exactly(word), "graph")
        return part.upper < before
