"""What a proof would cost at each weight, by the offers that the prover itself would get."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from distverify._reductions.weights.possible import possible_weights
from distverify._search.hunting import Hunt
from distverify._search.proof import Proof
from distverify._search.run import Run
from distverify._search.twins import TwinFinder

_SHARE_FOR_A_WITNESS = 0.15
_OVERHEAD = 1.2  # times a level: the hunt beside it, and threads that end unevenly
_LONGEST_OF_INTEREST = 1e9  # s


class Foreseen(NamedTuple):
    weight: int
    lower: int
    seconds: float
    method: str


class Forecast:
    def __init__(self, run: Run) -> None:
        self.run, self._twins = run, TwinFinder(run)
        for part in run.proof.parts:
            part.find_out_if_empty(run.control)
            part.weights = possible_weights(part.sector.problem, run.control)

    def find_witness(self) -> bool:
        """Whether two searches with different seeds end at the same weight."""
        run, proof = self.run, self.run.proof
        run.budget.meter.begin("looking for a witness")
        self._twins.look(math.inf)
        seconds = min(_SHARE_FOR_A_WITNESS * run.control.seconds_left(), 1e-3 * proof.code.n) / 2
        other = Proof(proof.code, [part.sector for part in proof.parts])
        for part, copy in zip(proof.parts, other.parts, strict=True):
            copy.weights, copy.is_empty, copy.twin = part.weights, part.is_empty, part.twin
        for each in run, Run(other, run.options._replace(seed=run.options.seed + 1), run.budget):
            hunt = Hunt(each)
            while hunt.for_seconds(max(seconds - each.proof.seconds_hunting, 1e-4)):
                pass
        agree = other.upper == proof.upper
        proof.seconds_hunting += other.seconds_hunting
        for part, copy in zip(proof.parts, other.parts, strict=True):
            if copy.upper < part.upper:
                part.witness, part.found_by = copy.witness, copy.found_by
        return agree

    def levels(self, heaviest: float) -> Iterator[Foreseen]:
        """Each with the seconds of a whole proof that ends there."""
        run, parts, seconds = self.run, self.run.open_parts(), 0.0
        proved = dict.fromkeys(parts, 0)
        spent = {part: [0.0] for part in parts}
        while parts:
            weight = min(part.weights.above(proved[part]) for part in parts)
            if weight > min(heaviest, max(map(run.limit, parts)) - 1, run.proof.code.n):
                return
            run.budget.meter.begin(f"sampling the search of weight {weight}")
            for part in parts:
                if part.weights.above(proved[part]) == weight <= part.sector.problem.n:
                    choice = run.solvers[part].planner().cheapest(weight, run.control)
                    run.take_words_met(part)
                    if choice.candidate.settles_all_weights:
                        spent[part].clear()
                    spent[part].append(choice.cost)
                proved[part] = weight
            if self._twins.look(math.inf):
                parts = [part for part in parts if part.twin is None]
            # The prover skips the levels just below the last, so those before it add little.
            work = sum(_OVERHEAD * spent[part][-1] + sum(spent[part][:-3]) for part in parts)
            if weight >= max(map(run.limit, parts)) or work > _LONGEST_OF_INTEREST:
                return
            # A proof would look for structure and sample each level just as this has.
            set_up = run.budget.elapsed - run.proof.seconds_hunting
            seconds = max(set_up + work / run.options.thread_count(), seconds)
            lower = min(part.weights.above(weight) for part in parts)
            yield Foreseen(weight, lower, seconds, choice.candidate.method.name)
