"""Closes the bracket: exhaustive levels from below, and for `auto`, a hunt from above."""

import math
from time import perf_counter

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

_BACKING_OFF = 6  # times less for the hunt, once the bracket is narrow and again at its last level
_DEAREST_JUMP = 32  # times the next level
_FEW_ENTRIES = 4096  # a hunt then starts in a negligible time
_LONGEST_REMOTE_LEVEL = 600  # s: a guess, as the size of a cluster is not known


class Prover:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.hunt = Hunt(run) if run.options.method == "auto" else None
        self.twins = TwinFinder(run)
        self._seconds_planning = 0.0
        self._is_settling = False  # then the levels find the lightest word themselves
        self._too_large_for_a_rank: set[SectorProof] = set()

    def close_bracket(self) -> None:
        run = self.run
        for part in run.open_parts()[:1]:
            self._hunt_before(part, None)
        if "divisor" not in run.options.without and run.open_parts():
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
        if not self._is_settling and self._hunt_before(part, None):
            return
        started = perf_counter() - run.proof.seconds_hunting
        try:
            choice = self._resumed(part) or self._choose(part)
        except UnsupportedError:
            if self._bound_by_restriction(part):
                return
            raise
        self._seconds_planning += perf_counter() - run.proof.seconds_hunting - started
        if choice is not None and not self._is_overtaken(part, choice):
            search_level(run, part, choice)

    def _is_overtaken(self, part: SectorProof, choice: Choice) -> bool:
        """Does what is cheap beside that level; true if the plan must then be made anew."""
        run, limit = self.run, self.run.limit(part)
        run.take_words_met(part)
        if run.limit(part) < limit:
            return True
        run.foresee(part, choice.weight, choice.cost)
        self._is_settling = choice.candidate.settles_all_weights
        if choice.cost == 0 or self._is_settling:
            return False
        return (
            self.twins.look(choice.cost) or self._is_empty(part) or self._hunt_before(part, choice)
        )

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

    def _choose(self, part: SectorProof) -> Choice | None:
        """The next level, or a heavier one that is the better buy; None if it is overtaken."""
        run, planner = self.run, self.run.solvers[part].planner()
        weight, limit = int(part.lower), run.limit(part)
        last = part.sector.problem.n if limit == math.inf else part.weights.below(int(limit))
        last = min(last, part.sector.problem.n)
        choice = planner.cheapest(weight, run.control, last)
        # An offer for a heavier level can take as long as this one, so the hunt does not await it.
        if choice.cost > tuning.WAIT and self._is_overtaken(part, choice):
            return None
        if (jump := self._jump(part, choice, last)) is not None:
            return jump
        if (stride := self._stride(part, choice, last)) is not None:
            return stride
        technique, route = choice.candidate.technique, choice.candidate.route
        assert technique is not None
        reach = min(technique.reach(weight, run.control), last, planner.ceiling(route))
        return choice._replace(weight=max(weight, reach))

    def _jump(self, part: SectorProof, choice: Choice, last: int) -> Choice | None:
        """The last level, if it is near and not far dearer. A hopeless offer is not asked for."""
        candidate, weight = choice.candidate, choice.weight
        if choice.cost <= tuning.NEGLIGIBLE or not weight < last <= weight + candidate.longest_jump:
            return None
        if candidate.growth(weight, last) > tuning.WORTH * _DEAREST_JUMP:
            return None
        offer = self.run.solvers[part].planner().offer_of(choice, last, self.run.control)
        is_near = offer.cost <= _DEAREST_JUMP * choice.cost
        return offer if is_near and self._fits(tuning.TOLERANCE * offer.cost) else None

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

    def _hunt_before(self, part: SectorProof, choice: Choice | None) -> bool:
        """Before a level, or before planning one. True if the plan must be made anew."""
        if self.hunt is None or (part.pending and not part.pending.has_overrun):
            return False
        has_improved = False
        while (seconds := self._hunt_time(part, choice)) > 0 and self.hunt.for_seconds(seconds):
            has_improved = True
            # Before a short level, planning again for each lighter word costs more than the hunt.
            if choice is None or choice.cost > tuning.MOMENT or not self.run.open_parts():
                break
        return has_improved

    def _hunt_time(self, part: SectorProof, choice: Choice | None) -> float:
        """Upper bounds get a share of the proof's time, which falls as the bracket narrows."""
        run, proof = self.run, self.run.proof
        following = part.weights.above(choice.weight) if choice else part.lower + 1
        weights_left, coming = run.limit(part) - following, choice.cost if choice else 0.0
        is_far = weights_left > tuning.NEAR_WEIGHTS
        # A technique may walk whole levels while it is asked, so long planning counts as proving.
        planning = max(self._seconds_planning - tuning.PAUSE, 0)
        is_small = len(part.sector.problem.checks.indices) < _FEW_ENTRIES
        # Far below a claim, levels are of no use if it is false, and a short hunt may show that.
        opens = is_far and is_small and run.options.at_least is not None
        if coming < tuning.NEGLIGIBLE and not (planning or opens):
            return 0.0
        # The last level would find a lighter word itself.
        share = tuning.HUNT_SHARE / _BACKING_OFF ** ((not is_far) + (weights_left <= 0))
        # A level that cannot finish in time is of use only to a stored proof.
        if not run.keeps_units and not self._fits(coming / tuning.WORTH):
            return math.inf
        coming /= run.options.thread_count()
        if run.options.remote is not None:
            coming = min(coming, _LONGEST_REMOTE_LEVEL)
        total = proof.seconds_proving + planning + coming
        # The first moments pay best.
        due = max(share * total, min(total, tuning.WORTH * tuning.MOMENT) / _BACKING_OFF)
        if opens or proof.upper == math.inf:
            due = max(due, tuning.NEGLIGIBLE)
        seconds = due - proof.seconds_hunting
        if run.keeps_units and proof.upper < math.inf:
            seconds = min(seconds, share * run.control.seconds_left())
        # Each hunt has a cost of its own, so it waits until it has grown by a part.
        return seconds if seconds > proof.seconds_hunting / tuning.WORTH else 0.0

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
