"""Every word of a problem up to a weight, for `codewords` and `decode`."""

import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from itertools import chain, product

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import null_space
from distverify._base import InputError, Stopped, UnsupportedError, resolve, tuning
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry, first_symbols
from distverify._reductions.contract import Whole
from distverify._reductions.symmetries.finding import find_symmetries, symmetry_price
from distverify._reductions.weights.possible import possible_weights
from distverify._search.meter import Meter
from distverify._search.options import Options
from distverify._search.streaming import stream_level
from distverify._techniques.contract import Goal, Level, Technique
from distverify._techniques.registry import METHODS, bidders, build_technique

_BYTES_BESIDE_A_KEY = 100


def _technique(
    method: str, problem: Problem, weight: int, options: Options, control: Control
) -> Technique:
    """With the problem's symmetries, where they repay the search for them."""
    technique = build_technique(method, options.backend, problem, options.settings, control)
    if (
        not METHODS[method].uses_symmetries
        or options.backend != "fast"
        or problem.syndrome is not None
    ):
        return technique
    price = symmetry_price(problem)
    with suppress(Stopped):
        if technique.listing_cost(weight, Control(price + tuning.NEGLIGIBLE, control)) <= price:
            return technique
    settings = options.settings._replace(symmetries=find_symmetries(problem, control))
    return build_technique(method, options.backend, problem, settings, control)


def choose_technique(
    problem: Problem, weight: int, options: Options, control: Control
) -> tuple[str, Technique]:
    """The exact method that was asked for, or for `auto` the cheapest, with its name."""
    listers = [name for name, method in METHODS.items() if method.lists]
    if options.method not in ("auto", *listers):
        others = ", ".join(listers)
        raise InputError(
            f"method {options.method!r} finds single words; to list them use auto, {others}"
        )
    asked = [method.name for method, _ in bidders(Whole(problem), options.backend) if method.lists]
    offers: list[tuple[float, str, Technique]] = []
    if options.method == "auto" and options.backend == "fast":
        slow = []
        for method in asked:
            with suppress(UnsupportedError):
                technique = _technique(method, problem, weight, options, control)
                try:
                    cost = technique.listing_cost(
                        weight, Control(tuning.PATIENCE_OF_A_LISTING, control)
                    )
                except Stopped:
                    slow.append((method, technique))
                    continue
                offers.append((cost, method, technique))
                if cost < tuning.NEGLIGIBLE:
                    break
        for method, technique in slow:
            patience = tuning.ASKING_SHARE_OF_A_LISTING * min(
                (cost for cost, _, _ in offers), default=math.inf
            )
            with suppress(UnsupportedError, Stopped):
                cost = technique.listing_cost(weight, Control(patience, control))
                offers.append((cost, method, technique))
        control.check()
    if offers:
        return min(offers, key=lambda offer: offer[0])[1:]
    method = listers[0] if options.method == "auto" else options.method
    return method, _technique(method, problem, weight, options, control)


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


class Listing:
    """Each word once; where there is no syndrome, as the multiple whose first symbol is 1.

    It is planned once, so every pass gives the same batches.
    """

    def __init__(self, problem: Problem, goal: Goal, options: Options, control: Control) -> None:
        self.problem, self.options = problem, options
        weight = min(goal.weight, problem.n)
        if problem.syndrome is None:
            weight = possible_weights(problem, control).below(weight + 1)
        self.goal = goal._replace(weight=weight)
        self._sampler = options.method in METHODS and METHODS[options.method].sampler
        self._technique: Technique | None = None
        self._method = options.method
        self._levels: dict[bool, Level] = {}

    def _exact_technique(self, control: Control) -> Technique:
        if self._technique is None:
            options = self.options
            options = options._replace(method="auto") if self._sampler else options
            chosen = choose_technique(self.problem, self.goal.weight, options, control)
            self._method, self._technique = chosen
        return self._technique

    def _plan(self, once: bool, control: Control) -> Level:
        options = self.options
        if once or not self._sampler:
            return self._exact_technique(control).level(self.goal._replace(once=once), control)
        return resolve(self._sampler)(
            self.problem, self.goal, options.failure_probability, options.seed, control,
            options.backend, options.memory,
        )  # fmt: skip

    def _found(self, once: bool, control: Control, meter: Meter) -> Generator[Array, None, None]:
        if once not in self._levels:
            self._levels[once] = self._plan(once, control)
        meter.search(self._method, self.goal.weight)
        return stream_level(self._levels[once], self.options.thread_count(), control, meter.advance)

    def batches(self, control: Control, meter: Meter | None = None) -> Iterator[Array]:
        if self.problem.syndrome is None and self.goal.weight < 1:
            return
        options, seen, meter = self.options, _Seen(), meter or Meter()
        symmetries = () if self._sampler else self._exact_technique(control).settings.symmetries
        if symmetries or self._sampler or options.backend == "reference":
            # Remembering the words allows a quicker search, for as long as they are few.
            with closing(self._found(False, control, meter)) as found:
                if (yield from self._new_images(found, symmetries, seen, control)):
                    return
        with closing(self._found(True, control, meter)) as found:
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
        if not self.goal.irreducible:
            return words
        rows = []
        for row, word in enumerate(words):
            control.check()
            if not is_reducible(self.problem, word):
                rows.append(row)
        return words[rows]


def list_words(
    problem: Problem, goal: Goal, options: Options, control: Control, meter: Meter | None = None
) -> Iterator[Array]:
    return chain.from_iterable(Listing(problem, goal, options, control).batches(control, meter))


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
