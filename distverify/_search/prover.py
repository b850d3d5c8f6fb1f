"""Closes the bracket: exhaustive levels from below, and for `auto`, a hunt from above."""

from __future__ import annotations

import math
from contextlib import closing
from time import perf_counter

from distverify._algebra.field import Array
from distverify._errors import UnsupportedError
from distverify._methods.base import Goal, Level
from distverify._search.hunting import Hunt
from distverify._search.planner import Choice
from distverify._search.proof import Search, SectorProof
from distverify._search.run import Run
from distverify._search.scheduler import Reports, run_level
from distverify._search.sectors import has_words
from distverify._search.techniques import fingerprint
from distverify._search.twins import TwinFinder
from distverify._search.weights import possible_weights

_WORTH_THREADS = 2e-3
_WORTH_A_CLUSTER = 0.5
_WORTH_HUNTING = 3e-4
# The levels on the way to the last one are skipped if that is this near, and costs at most so
# many times the next.
_WORTH_A_JUMP = 2e-3
_JUMP_WEIGHTS = 8
_JUMP_FACTOR = 60
# Time for upper bounds, against time for proofs: before the last level, near it, and far from it.
_HUNT_SHARES = (0.02, 0.1, 0.6)
# The first moments of a hunt pay best.
_EARLY_SHARE, _EARLY_SECONDS = 0.2, 0.03


class Prover:
    def __init__(self, run: Run) -> None:
        self.run = run
        # A stored proof needs fingerprints, and gains from a level even if it does not finish.
        self.is_stored = run.store is not None
        self.hunt = Hunt(run) if run.options.method == "auto" else None
        self.twins = TwinFinder(run)
        self._known_to_have_words: set[SectorProof] = set()

    def close_bracket(self) -> None:
        run = self.run
        if "divisor" not in run.options.without:
            for part in run.proof.parts:
                part.weights = possible_weights(part.sector.problem, run.control)
        while parts := run.open_parts():
            run.control.check()
            self._advance(min(parts, key=lambda part: (part.pending is None, part.lower)))

    def _advance(self, part: SectorProof) -> None:
        run = self.run
        if self.twins.look(perf_counter() - run.started):
            return
        try:
            choice = self._resumed(part) or self._choose(part)
        except UnsupportedError:
            if run.options.method == "graph" and self._bound_by_restriction(part):
                return
            raise
        if choice.cost > 0 and choice.candidate.method != "graph":
            if self.twins.look(choice.cost) or self._find_empty(part):
                return
            if part.pending is None and self._hunt_before(part, choice):
                return
        self._search(part, choice)

    def _resumed(self, part: SectorProof) -> Choice | None:
        """The level that a checkpoint left unfinished, if it is still of use."""
        search, control = part.pending, self.run.control
        if self._is_beyond_the_claim(part):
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

    def _is_beyond_the_claim(self, part: SectorProof) -> bool:
        """Whether the unfinished level is more than `verify` needs; it is kept for a later run."""
        claim = self.run.options.at_least or math.inf
        return part.pending is not None and claim <= part.pending.weight

    def _choose(self, part: SectorProof) -> Choice:
        run, planner = self.run, self.run.planners[part]
        weight, limit = int(part.lower), run.limit(part)
        last = part.sector.problem.n if limit == math.inf else part.weights.below(int(limit))
        last = min(last, part.sector.problem.n)
        choice = planner.cheapest(weight, run.control)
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

    def _find_empty(self, part: SectorProof) -> bool:
        if part not in self._known_to_have_words:
            self._known_to_have_words.add(part)
            routes = [*part.sector.restrictions, part.sector.routes[-1]]
            try:
                part.is_empty = not any(has_words(r.problem, self.run.control) for r in routes)
            except UnsupportedError:
                return False
        return part.is_empty

    def _hunt_before(self, part: SectorProof, choice: Choice) -> bool:
        """Give upper bounds their share of the time; true if the plan must be made anew."""
        run, proof = self.run, self.run.proof
        if self.hunt is None or choice.cost < _WORTH_HUNTING:
            return False
        gap = run.limit(part) - part.weights.above(choice.weight)
        share = _HUNT_SHARES[(gap > 0) + (gap > _JUMP_WEIGHTS)]
        wall_cost = choice.cost / run.options.thread_count()
        if run.options.client is not None:
            wall_cost = min(wall_cost, 600)
        total = proof.seconds_proving + wall_cost
        seconds = max(share * total, min(_EARLY_SHARE * total, _EARLY_SECONDS))
        seconds -= proof.seconds_hunting
        if not self.is_stored and not self._fits(choice.cost / 2):
            seconds = math.inf
        elif proof.upper == math.inf:
            seconds = max(seconds, _WORTH_HUNTING)
        elif self.is_stored:
            seconds = min(seconds, share * run.control.seconds_left())
        return seconds > 0 and self.hunt.for_seconds(seconds)

    def _bound_by_restriction(self, part: SectorProof) -> bool:
        """Where only a relaxation is graphlike, its own errors may still meet its bound."""
        from distverify._methods.graph import ShortestCycle

        run, before = self.run, part.upper
        for route in part.sector.restrictions if run.planners[part].ceilings else ():
            technique = ShortestCycle(route.problem, run.options.settings, run.control)
            level = technique.level(Goal(route.problem.n), run.control)
            for word in level.runner()(0, run.control).words:
                run.proof.offer(part, route.lift_exactly(word), "graph")
        return part.upper < before

    def _search(self, part: SectorProof, choice: Choice) -> None:
        run, candidate, weight = self.run, choice.candidate, choice.weight
        started = last = perf_counter()
        kept = part.pending if self._is_beyond_the_claim(part) else None
        run.report(candidate.method, weight, 0.0, None)
        assert candidate.technique is not None
        try:
            level = candidate.technique.level(Goal(weight), run.control)
        except UnsupportedError as refusal:
            candidate.refusal, part.pending = refusal, kept
            return
        is_remote = run.options.client is not None and choice.cost > _WORTH_A_CLUSTER
        plan = fingerprint(level) if self.is_stored else None
        search = None if kept else part.pending
        if search is None or search.plan != plan:
            search = Search(
                candidate.route.name, candidate.method, candidate.backend, weight,
                candidate.settings, level.units, plan,
            )  # fmt: skip
        part.pending = kept or search
        done_before = len(search.work)
        with closing(self._run_units(level, search, choice, is_remote)) as reports:
            for report in reports:
                now = perf_counter()
                run.proof.seconds_proving += now - last
                last = now
                if report is not None and report[1].words:
                    part.pending = kept
                    self._take_word(part, choice, report[1].words[0])
                    return
                if report is not None:
                    search.work[report[0]] = report[1].work
                if level.units > 1:
                    self._report(search, choice.cost, now - started, done_before)
        if not search.is_finished:
            raise RuntimeError("a level ended with units missing: a bug")
        part.finished, part.pending = search, kept

    def _report(self, search: Search, cost: float, seconds: float, done_before: int) -> None:
        done, units = len(search.work), search.units
        expected_pace = cost / units / self.run.options.thread_count()
        # The estimate counts as a few units, so measurements soon outweigh it.
        pace = (4 * expected_pace + seconds) / (4 + done - done_before)
        self.run.report(search.method, search.weight, done / units, pace * (units - done))

    def _run_units(self, level: Level, search: Search, choice: Choice, is_remote: bool) -> Reports:
        options, control = self.run.options, self.run.control
        already = frozenset(search.work)
        units = (unit for unit in range(level.units) if unit not in already)
        if is_remote:
            from distverify._search.remote import run_remotely

            job = choice.candidate.job(search.weight)
            return run_remotely(options.client, job, level, units, control)
        threads = options.thread_count() if choice.cost > _WORTH_THREADS else 1
        return run_level(level, units, threads, control)

    def _take_word(self, part: SectorProof, choice: Choice, word: Array) -> None:
        candidate = choice.candidate
        if (lifted := candidate.lift(word)) is not None:
            self.run.proof.offer(part, lifted, candidate.method)
        else:
            weight = candidate.route.problem.weight(word)
            self.run.planners[part].ceilings[candidate.route] = weight - 1
