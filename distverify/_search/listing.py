"""Every word of a problem up to a weight."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from itertools import product
from time import perf_counter

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import null_space
from distverify._base import UnsupportedError, resolve, tuning
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry, first_symbols
from distverify._reductions.trivial_words.reduction import QUICK_STEPS
from distverify._reductions.weights.possible import possible_weights
from distverify._search.budget import Budget
from distverify._search.orbits import Climb, Orbits
from distverify._search.planner import Choice
from distverify._search.solver import Solver
from distverify._search.streaming import stream_level
from distverify._search.trace import Seconds
from distverify._techniques.contract import Goal, Level
from distverify._techniques.registry import METHODS

_BYTES_BESIDE_A_KEY = 100


class _Seen:
    """The words listed so far, where the search itself cannot tell its repeats."""

    def __init__(self) -> None:
        self.keys: set[bytes] = set()
        self.size = 0  # in bytes

    def new_ones(self, words: Array, q: int, remember: bool) -> Array:
        packed = np.packbits(words, axis=1) if q == 2 else words
        text, width = packed.tobytes(), packed.shape[1]
        keys = {text[row * width : (row + 1) * width]: row for row in range(len(words))}
        rows = [row for key, row in keys.items() if key not in self.keys]
        if remember:
            self.keys.update(keys)
            # Until it is listed, a word is held whole too.
            self.size += len(rows) * (max(width, words.shape[1] // 2) + _BYTES_BESIDE_A_KEY)
        return words[rows]


def _with_syndrome_column(problem: Problem) -> Problem:
    """An error, and a last column that holds the syndrome, make a word that counts."""
    assert problem.syndrome is not None
    columns = [problem.checks.transposed, SparseMatrix.from_dense(problem.syndrome[None])]
    last = SparseMatrix.from_dense(np.eye(1, problem.n + 1, problem.n, np.uint8))
    return Problem(problem.field, SparseMatrix.stack(columns).transposed, last)


class Listing:
    """Each word once; where there is no syndrome, as the multiple whose first symbol is 1.

    It is planned once, so every pass gives the same batches.
    """

    def __init__(self, solver: Solver, goal: Goal, control: Control) -> None:
        self.solver, self.options = solver, solver.budget.options
        self.problem = problem = solver.route.problem
        weight = min(goal.weight, problem.n)
        if problem.syndrome is None:
            weight = possible_weights(problem, control).below(weight + 1)
        self.goal = goal._replace(weight=weight)
        self._is_empty = problem.syndrome is None and weight < 1
        self._sampler = self.options.method in METHODS and METHODS[self.options.method].sampler
        self._choice: Choice | None = None
        self._orbits: Orbits | None = None
        self._levels: dict[bool, Level] = {}
        if not (self._is_empty or self._sampler):
            self._orbits = self._plan_orbits(self.cheapest(control), control)

    def cheapest(self, control: Control) -> Choice:
        """For listing the words one by one."""
        self._choice = self._choice or self.solver.cheapest(self.goal, control)
        return self._choice

    def _plan_orbits(self, direct: Choice, control: Control) -> Orbits | None:
        """None unless the seeds are far cheaper than the words."""
        route, solver, goal = self.solver.best_form, self.solver, self.goal
        problem, moves = route.problem, []
        if not problem.is_binary or self.options.backend != "fast" or direct.cost < tuning.MOMENT:
            return None
        if problem.syndrome is not None:
            problem, goal = _with_syndrome_column(problem), goal._replace(weight=goal.weight + 1)
        elif solver.structure.symmetry_price(route) < direct.cost:
            moves = [symmetry.image for symmetry in solver.symmetries(control)]
        orbits = Orbits(problem, goal, moves, route.is_model, solver.budget)
        with suppress(UnsupportedError):
            if tuning.TOLERANCE * orbits.cheapest(control).cost < direct.cost:
                return orbits
        return None

    def _plan(self, once: bool, control: Control) -> Level:
        options = self.options
        if once or not self._sampler:
            choice = self.cheapest(control)
            self.solver.trace.say("%s, listing: estimated %s", choice, Seconds(choice.cost))
            return choice.candidate.prepare(control).level(self.goal._replace(once=once), control)
        return resolve(self._sampler)(
            self.problem, self.goal, options.failure_probability, options.seed, control,
            options.backend, options.memory,
        )  # fmt: skip

    def _found(self, once: bool, budget: Budget, control: Control) -> Generator[Array, None, None]:
        if once not in self._levels:
            self._levels[once] = self._plan(once, control)
        method = self._choice.candidate.method.name if self._choice else self.options.method
        budget.meter.search(method, self.goal.weight)
        return stream_level(self._levels[once], budget, control)

    def batches(self, budget: Budget, control: Control) -> Iterator[Array]:
        """`budget` is that of this pass."""
        started, count = perf_counter(), 0
        for words in () if self._is_empty else self._batches(budget, control):
            count += len(words)
            yield words
        self.solver.trace.say("listed %d words in %s", count, Seconds(perf_counter() - started))

    def _batches(self, budget: Budget, control: Control) -> Iterator[Array]:
        if self._orbits is None:
            return (yield from self._one_by_one(budget, control))
        memory, n = min(self.options.memory, tuning.KEPT_WORDS), self.problem.n
        climb = Climb(self._orbits, memory, QUICK_STEPS)
        try:
            for words in climb.words(budget, control):
                yield self._wanted(words[:, :n], control)
            return
        except UnsupportedError as refusal:
            self.solver.trace.say("%s, so the rest are listed one by one", refusal)
        padding = (0, 0), (0, self._orbits.problem.n - n)
        for words in self._one_by_one(budget, control):
            yield words[~climb.has_given(np.pad(words, padding, constant_values=1))]

    def _one_by_one(self, budget: Budget, control: Control) -> Iterator[Array]:
        seen = _Seen()
        symmetries = () if self._sampler else self.cheapest(control).candidate.settings.symmetries
        if symmetries or self._sampler or self.options.backend == "reference":
            # Remembering the words allows a quicker search, for as long as they are few.
            with closing(self._found(False, budget, control)) as found:
                if (yield from self._new_images(found, symmetries, seen, control)):
                    return
        with closing(self._found(True, budget, control)) as found:
            for words in map(self._normalised, found):
                if seen.keys:
                    words = seen.new_ones(words, self.problem.field.q, remember=False)
                yield self._wanted(words, control)

    def _new_images(
        self, found: Iterator[Array], symmetries: Sequence[Symmetry], seen: _Seen, control: Control
    ) -> Generator[Array, None, bool]:
        """Returns whether it listed them all."""
        field = self.problem.field
        for words in found:
            words = self._wanted(seen.new_ones(self._normalised(words), field.q, True), control)
            waiting = [words]
            while waiting:
                control.check()
                yield (words := waiting.pop())
                if symmetries and len(words) and not self._is_full(seen):
                    images = np.concatenate([each.apply(words, field) for each in symmetries])
                    images = seen.new_ones(self._normalised(images), field.q, True)
                    waiting += np.array_split(images, 1 + images.nbytes // tuning.BATCH)
            if self._is_full(seen):
                return False
        return True

    def _is_full(self, seen: _Seen) -> bool:
        return seen.size > tuning.KEPT_WORDS and self.options.backend == "fast"

    def _normalised(self, words: Array) -> Array:
        field = self.problem.field
        if field.q == 2 or self.problem.syndrome is not None:
            return words
        return field.multiply[field.invert[first_symbols(words)][:, None], words]

    def _wanted(self, words: Array, control: Control) -> Array:
        return irreducible_ones(self.problem, words, control) if self.goal.irreducible else words


def irreducible_ones(problem: Problem, words: Array, control: Control) -> Array:
    rows = []
    for row, word in enumerate(words):
        control.check()
        if not is_reducible(problem, word):
            rows.append(row)
    return words[rows]


def is_reducible(problem: Problem, word: Array) -> bool:
    """Whether the part of the word on some, but not all, of its positions is a solution too."""
    field, block, support = problem.field, problem.block, problem.support(word)
    columns = (support[:, None] * block + np.arange(block)).ravel()
    terms = field.multiply[problem.checks.take_columns(columns).to_dense(), word[columns]]
    if block == 2:
        terms = field.add[terms[:, ::2], terms[:, 1::2]]
    basis = null_space(SparseMatrix.from_dense(terms), field).to_dense()
    if field.q == 2 or len(basis) == 1:
        return len(basis) > 1
    # A solution of zeros and ones has such factors too, as the basis is systematic; and if one
    # exists, then it or its complement leaves out the first vector.
    factors = (np.array([[0, *bits]], np.uint8) for bits in product((0, 1), repeat=len(basis) - 1))
    return any(row.any() and field.matmul(row, basis).max() == 1 for row in factors)
