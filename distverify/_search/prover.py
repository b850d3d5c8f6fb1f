"""Closes the bracket: exhaustive levels from below, and for `auto`, a hunt from above."""

import math

from distverify._base import UnsupportedError, tuning
from distverify._reductions.weights.possible import possible_weights
from distverify._search.candidates import Candidate
from distverify._search.hunting import Hunt
from distverify._search.levels import is_pending_beyond_the_claim, search_level
from distverify._search.planner import Choice
from distverify._search.proof import SectorProof
from distverify._search.run import Run
from distverify._search.twins import TwinFinder
from distverify._techniques.contract import Serves
from distverify._techniques.registry import METHODS


def _hunt_share(weights_left: float) -> float:
    """It backs off as the bracket narrows. The last level would find a lighter word itself."""
    closeness = (weights_left <= tuning.NEAR_WEIGHTS) + (weights_left <= 0)
    return tuning.HUNT_SHARE / tuning.WORTH**closeness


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
        if self.twins.look(run.budget.elapsed):
            return
        try:
            choice = self._resumed(part) or self._choose(part)
        except UnsupportedError:
            if self._bound_by_restriction(part):
                return
            raise
        limit = run.limit(part)
        run.take_words_met(part)
        if run.limit(part) < limit:
            return
        run.foresee(part, choice.weight, choice.cost)
        if choice.cost > 0 and not choice.candidate.settles_all_weights:
            if self.twins.look(choice.cost) or self._is_empty(part):
                return
            if (part.pending is None or part.pending.has_overrun) and self._hunt_before(
                part, choice
            ):
                return
        search_level(run, part, choice)

    def _resumed(self, part: SectorProof) -> Choice | None:
        """The level that a checkpoint left unfinished, if it is still of use."""
        search, control = part.pending, self.run.control
        if is_pending_beyond_the_claim(self.run, part) or (search and search.has_overrun):
            return None
        if search is not None and part.lower <= search.weight < self.run.limit(part):
            planner = self.run.solvers[part].planner()
            wanted, routes = (search.route, search.method, search.backend), planner.structure.routes
            routes += [route for route in search.route.chain if route not in routes]
            for candidate in planner.candidates:
                if (candidate.route, candidate.method.name, candidate.backend) == wanted:
                    candidate.awaits_symmetries &= not search.settings.symmetries
                    candidate.prepare(control, search.settings)
                    return Choice(candidate, search.weight, candidate.cost(search.weight, control))
        part.pending = None
        return None

    def _choose(self, part: SectorProof) -> Choice:
        """The next level, or a heavier one where that is the better buy."""
        run, planner = self.run, self.run.solvers[part].planner()
        weight, limit = int(part.lower), run.limit(part)
        last = part.sector.problem.n if limit == math.inf else part.weights.below(int(limit))
        last = min(last, part.sector.problem.n)
        choice = planner.cheapest(weight, run.control, last)
        near = choice.candidate.longest_jump
        if choice.cost > tuning.NEGLIGIBLE and weight < last <= weight + near:
            jump = planner.offer_of(choice, last, run.control)
            if jump.cost <= tuning.TOLERANCE * tuning.WORTH**2 * choice.cost and self._fits(
                tuning.TOLERANCE * jump.cost
            ):
                return jump
        if (stride := self._stride(part, choice, last)) is not None:
            return stride
        technique, route = choice.candidate.technique, choice.candidate.route
        assert technique is not None
        reach = min(technique.reach(weight, run.control), last, planner.ceiling(route))
        return choice._replace(weight=max(weight, reach))

    def _stride(self, part: SectorProof, choice: Choice, last: int) -> Choice | None:
        """Where levels grow slowly, every second one is skipped, so as to end on the last."""
        following, candidate = part.weights.above(choice.weight), choice.candidate
        if following > last or (last - following) // part.weights.step % 2:
            return None
        if choice.cost < tuning.MOMENT or candidate.settles_all_weights:
            return None
        offer = self.run.solvers[part].planner().offer_of(choice, following, self.run.control)
        is_near = offer.cost <= tuning.WORTH * choice.cost
        return offer if is_near and self._fits(offer.cost) else None

    def _fits(self, cost: float) -> bool:
        if self.run.options.timeout is None or self.run.options.remote is not None:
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
        if self.hunt is None or choice.cost < tuning.NEGLIGIBLE:
            return False
        share = _hunt_share(run.limit(part) - part.weights.above(choice.weight))
        wall_cost = choice.cost / run.options.thread_count()
        if run.options.remote is not None:
            wall_cost = min(wall_cost, 600)  # a guess, as the size of a cluster is not known
        total = proof.seconds_proving + wall_cost
        # The first moments pay best.
        seconds = max(share * total, min(total / tuning.WORTH, tuning.MOMENT))
        seconds -= proof.seconds_hunting
        # A level that cannot finish in time is of use only to a stored proof.
        if not run.keeps_units and not self._fits(choice.cost / tuning.WORTH):
            seconds = math.inf
        elif proof.upper == math.inf:
            seconds = max(seconds, tuning.NEGLIGIBLE)
        elif run.keeps_units:
            seconds = min(seconds, share * run.control.seconds_left())
        return seconds > 0 and self.hunt.for_seconds(seconds)

    def _bound_by_restriction(self, part: SectorProof) -> bool:
        """Where only a relaxation suits the method, its own errors may still meet its bound."""
        run, before, name = self.run, part.upper, self.run.options.method
        settles = name in METHODS and Serves.SETTLING in METHODS[name].serves
        if settles and run.solvers[part].planner().ceilings:
            for route in (route for route in part.sector.routes if not route.proves):
                level = Candidate(route, name, run.options).level(route.problem.n, run.control)
                search = level.runner()
                for unit in range(level.units):
                    for word in search(unit, run.control).words:
                        run.offer(part, route.lift_exactly(word), name)
        return part.upper < before
