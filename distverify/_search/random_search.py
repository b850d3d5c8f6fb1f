"""Runs a method that gives upper bounds only: a hunter, or a sampler with its confidence."""

import math
from contextlib import closing

from distverify._base import resolve, tuning
from distverify._search.hunting import Hunt
from distverify._search.proof import SectorProof
from distverify._search.results import Confidence
from distverify._search.run import Run
from distverify._search.twins import TwinFinder
from distverify._techniques.contract import Goal
from distverify._techniques.registry import METHODS


def _first_words(run: Run, hunt: Hunt) -> None:
    for part in run.proof.parts:
        part.find_out_if_empty(run.control)
    while any(part.upper == run.limit(part) == math.inf for part in run.open_parts()):
        if (
            not hunt.for_seconds(1e-3, run.options.method)
            and hunt.refusal
            and not hunt.is_possible()
        ):
            raise hunt.refusal


def hunt_only(run: Run) -> None:
    hunt, twins, options = Hunt(run), TwinFinder(run), run.options
    _first_words(run, hunt)
    is_open_ended = options.timeout is None and options.target is None
    least = min(tuning.NEGLIGIBLE * run.proof.code.n, tuning.WORTH * tuning.WAIT)
    while run.open_parts():
        patience = max(least, (tuning.WORTH - 1) * run.budget.elapsed)
        twins.look(patience / 4)
        hunt.try_restrictions(patience)
        if not hunt.for_seconds(patience) and is_open_ended:
            return


def cover(run: Run) -> None:
    covering = _Covering(run)
    try:
        covering.search()
    finally:
        run.confidence = covering.confidence()


class _Covering:
    """Runs, in each sector, the trials that would find any word lighter than the best so far."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.trials = 0
        self.miss_chances: dict[SectorProof, tuple[float, float]] = {}  # for words up to a weight

    def search(self) -> None:
        run = self.run
        _first_words(run, Hunt(run))
        wanted = run.options.failure_probability
        while parts := [part for part in run.open_parts() if self._miss_chance(part) > wanted]:
            self._cover(parts[0])

    def _miss_chance(self, part: SectorProof) -> float:
        weight, chance = self.miss_chances.get(part, (0, 1.0))
        return chance if weight >= self.run.limit(part) - 1 else 1.0

    def _cover(self, part: SectorProof) -> None:
        run, options, route = self.run, self.run.options, part.sector.exact
        weight = int(min(run.limit(part) - 1, run.proof.code.n))
        level = resolve(METHODS[options.method].sampler)(
            route.problem, Goal(weight), options.failure_probability, options.seed, run.control,
            options.backend, options.memory,
        )  # fmt: skip
        done = 0
        reports = run.budget.run(level, range(level.units), options.thread_count(), run.control)
        with closing(reports):
            for report in reports:
                if report is not None:
                    trials, outcome = level.trials_of(report[0]), report[1]
                    done, self.trials = done + trials, self.trials + trials
                    if outcome.words:
                        run.offer(part, route.lift_exactly(outcome.words[0]), options.method)
                        return
                    self.miss_chances[part] = weight, level.failure_probability(done, weight)
                run.report(options.method, weight, done / level.trials)
        chance = min(self.miss_chances[part][1], options.failure_probability)
        self.miss_chances[part] = (weight if weight < run.proof.code.n else math.inf), chance

    def confidence(self) -> Confidence | None:
        """A lighter word would lie in one sector, so the chances do not add up."""
        run = self.run
        parts = [part for part in run.proof.parts if part.lower < run.limit(part)]
        if not parts or (run.options.at_least and run.proof.upper < run.options.at_least):
            return None
        return Confidence(max(map(self._miss_chance, parts)), self.trials)
