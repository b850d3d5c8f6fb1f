"""The covering set technique (CS): random windows, one of which probably holds the word."""

from fractions import Fraction
from hashlib import blake2b
from math import ceil, comb, exp, log, log1p
from random import Random

import numpy as np

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel
from distverify._problem import Problem
from distverify._problem.plain import dense_word, plain_problem
from distverify._reference import covering_set as reference
from distverify._techniques.contract import DEFAULT_MEMORY, Goal, Level, Outcome, Runner, Sink
from distverify._techniques.windows.encoding import require_memory, syndrome_encoding
from distverify._techniques.windows.moves import Images, symbols_per_word

_kernel = load_kernel("_techniques.windows.covering_trials")

_SAMPLES = 8
_UNIT_STEPS = 1 << 19
_MAX_CORANK_BITS = 200


def _rate(n: int, window: int, weight: int) -> Fraction | None:
    """At most -ln of the chance that a trial misses a given word; None if it cannot miss."""
    if weight > window:
        return Fraction(0)
    chance = Fraction(comb(window, weight), comb(n, weight))
    if chance == 1:
        return None
    # The margin outweighs the rounding of the logarithms.
    rate = Fraction(-log1p(-chance)) if chance > 1e-9 else chance
    return rate * (1 - Fraction(1, 10**9))


def _widest_window(problem: Problem, weight: int) -> int:
    return min(problem.n, max(weight, problem.checks.rows + 32))


def _choose_window(
    problem: Problem, images: Images, weight: int, failure_probability: float, control: Control
) -> tuple[int, float]:
    """The size with the least expected work, and the steps of one trial at that size.

    The co-ranks are measured on a few windows, since stabilizers make them far larger than on a
    random code. The choice affects the time only: every size gives the promised probability.
    """
    n, field, widest = problem.n, problem.field, _widest_window(problem, weight)
    coverer = _kernel.Coverer(images, widest)
    sizes = np.arange(weight, widest + 1)
    digits = problem.block * field.m
    steps = np.zeros(len(sizes))
    for sample in range(_SAMPLES):
        work, places = coverer.sample(sample, control)
        # Only the growth of the elimination is modelled: with the square, up to the rank.
        rank = max(widest - len(places) / digits, 1)
        shape = np.minimum(sizes, rank) ** 2 / 2 + np.maximum(sizes - rank, 0) * rank + 1
        corank_bits = np.minimum(places.searchsorted(sizes) * np.log2(field.p), _MAX_CORANK_BITS)
        steps += (work * shape / shape[-1] + 4 * digits * sizes + 2 * 2**corank_bits) / _SAMPLES
    log_factorials = np.concatenate([[0], np.log(np.arange(1, n + 1)).cumsum()])
    log_covers = log_factorials[sizes] - log_factorials[sizes - weight]
    log_chances = log_covers - (log_factorials[n] - log_factorials[n - weight])
    log_trials = np.maximum(log(-log(failure_probability)) - log_chances, 0)
    log_trials[sizes == n] = 0
    best = int((log_trials + np.log(steps)).argmin())
    return int(sizes[best]), float(steps[best])


class CoveringLevel(Level):
    """Independent trials, each of which meets every word inside `window` random positions.

    Together they miss any one word of at most the goal's weight with at most `failure_probability`.
    Unit u runs the trials from u * trials_per_unit on. Both counts can be astronomically large.
    """

    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        failure_probability: float,
        seed: int,
        control: Control,
        backend: str = "fast",
        memory: int = DEFAULT_MEMORY,
    ) -> None:
        self.problem, self.seed, self.backend = problem, seed, backend
        self.goal = goal._replace(weight=max(-1, min(goal.weight, problem.n)))
        weight = max(self.goal.weight, 0)
        if backend == "reference":
            self.plain = plain_problem(problem)
            self.window = reference.choose_window(self.plain, weight, control.check)
            self.trials_per_unit = 16
        else:
            # Each digit of a window records the columns that it combines.
            columns, field = _widest_window(problem, weight) * problem.block, problem.field
            words = columns // symbols_per_word(field, problem.block)
            require_memory(8 * words * columns * field.m, memory, "the elimination of a window")
            self.images = Images(syndrome_encoding(problem, memory))
            self.window, steps = _choose_window(
                problem, self.images, weight, failure_probability, control
            )
            self.trials_per_unit = max(1, int(_UNIT_STEPS / steps))
        rate = _rate(problem.n, self.window, weight)
        self.trials = 1 if rate is None else ceil(Fraction(-log(failure_probability)) / rate)
        self.units = -(-self.trials // self.trials_per_unit)

    def failure_probability(self, trials_done: int, weight: int) -> float:
        """A bound on the chance that so many trials all miss one given word of at most this weight.

        Words heavier than the goal are never reported, so for them it is 1.
        """
        if trials_done <= 0 or min(weight, self.problem.n) > self.goal.weight:
            return 1.0
        rate = _rate(self.problem.n, self.window, max(0, min(weight, self.problem.n)))
        return 0.0 if rate is None else exp(-min(rate * trials_done, Fraction(700)))

    def trials_of(self, unit: int) -> int:
        return min(self.trials_per_unit, self.trials - unit * self.trials_per_unit)

    def plan(self) -> bytes:
        plan = self.backend, self.seed, self.window, self.trials_per_unit, hex(self.trials)
        return repr(plan).encode()

    def runner(self, sink: Sink | None = None) -> Runner:
        fast = None if self.backend == "reference" else _kernel.Coverer(self.images, self.window)

        def run(unit: int, control: Control) -> Outcome:
            trials = self.trials_of(unit)
            # Hashed, so that the streams of different units and seeds are unrelated.
            label = f"{self.seed} {self.goal.weight} {self.window} {unit:x}".encode()
            state = int.from_bytes(blake2b(label, digest_size=8).digest(), "little")
            listed: list[Array] = []
            take = (sink or listed.extend) if self.goal.listing else None
            if fast is None:
                work, found = trials, self._run_reference(Random(state), trials, take, control)
            else:
                work, found = fast.run(state, trials, self.goal.weight, take, control)
            return Outcome(work, found or listed)

        return run

    def _run_reference(
        self, random: Random, trials: int, sink: Sink | None, control: Control
    ) -> list[Array]:
        words = []
        for _ in range(trials):
            for word in reference.trial(
                self.plain, self.window, self.goal.weight, random, control.check
            ):
                words.append(dense_word(word, self.problem.checks.columns))
                if sink is not None:
                    sink(words.pop()[None])
        return sorted(words, key=self.problem.weight)[:1]
