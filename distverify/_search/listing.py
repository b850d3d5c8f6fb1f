"""Every word of a problem up to a weight, for `codewords` and `decode`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import product

import numpy as np

from distverify._algebra.field import Array
from distverify._algebra.linear import null_space
from distverify._algebra.sparse import SparseMatrix
from distverify._errors import InputError, UnsupportedError
from distverify._kernels.control import Control
from distverify._methods.base import Goal, Level, Technique
from distverify._problem import Problem, Symmetry
from distverify._search.options import Options
from distverify._search.scheduler import run_level
from distverify._search.techniques import build_technique
from distverify._structure.symmetry import find_symmetries, symmetry_price
from distverify._structure.weights import possible_weights

_CHEAP = 2e-3


def _technique(
    method: str, problem: Problem, weight: int, options: Options, control: Control
) -> Technique:
    """With the problem's symmetries, where they repay the search for them."""
    technique = build_technique(method, options.backend, problem, options.settings, control)
    takes_symmetries = method == "ic" and options.backend == "fast" and problem.syndrome is None
    if takes_symmetries and technique.listing_cost(weight, control) > symmetry_price(problem):
        settings = options.settings._replace(symmetries=find_symmetries(problem, control))
        return build_technique(method, options.backend, problem, settings, control)
    return technique


def choose_technique(
    problem: Problem, weight: int, options: Options, control: Control
) -> tuple[str, Technique]:
    """The exact method that was asked for, or for `auto` the cheapest, with its name."""
    if options.method in ("isd", "graph"):
        raise InputError(
            f"method {options.method!r} finds single words; to list them use auto, ic, sw, mb, "
            "pb, cs or bz"
        )
    offers: list[tuple[float, str, Technique]] = []
    if options.method == "auto" and options.backend == "fast":
        for method in ("ic", "bz", "mb", "pb"):
            with suppress(UnsupportedError):
                technique = _technique(method, problem, weight, options, control)
                offers.append((technique.listing_cost(weight, control), method, technique))
                if offers[-1][0] < _CHEAP:
                    break
    if offers:
        return min(offers, key=lambda offer: offer[0])[1:]
    method = "ic" if options.method == "auto" else options.method
    return method, _technique(method, problem, weight, options, control)


def _plan(
    problem: Problem, goal: Goal, options: Options, control: Control
) -> tuple[Level, tuple[Symmetry, ...]]:
    """A level, and the symmetries up to which it lists."""
    if options.method == "cs":
        from distverify._methods.dense.covering_set import CoveringLevel

        chance, seed, backend = options.failure_probability, options.seed, options.backend
        return CoveringLevel(problem, goal, chance, seed, control, backend, options.memory), ()
    _, technique = choose_technique(problem, goal.weight, options, control)
    return technique.level(goal, control), technique.settings.symmetries


def list_words(problem: Problem, goal: Goal, options: Options, control: Control) -> Iterator[Array]:
    """Each word once; where there is no syndrome, as the multiple whose first symbol is 1."""
    weight = min(goal.weight, problem.n)
    if problem.syndrome is None:
        weight = possible_weights(problem, control).below(weight + 1)
        if weight < 1:
            return
    level, symmetries = _plan(problem, goal._replace(weight=weight), options, control)
    seen: set[bytes] = set()
    reports = run_level(level, range(level.units), options.thread_count(), control)
    with closing(reports):
        for report in reports:
            for found in report.outcome.words if report else ():
                orbit = _new_images(problem, found, symmetries, seen, control)
                if orbit and not (goal.irreducible and is_reducible(problem, found)):
                    yield from orbit


def _new_images(
    problem: Problem,
    word: Array,
    symmetries: tuple[Symmetry, ...],
    seen: set[bytes],
    control: Control,
) -> list[Array]:
    """The word's orbit, unless it has been seen."""
    field, images, waiting = problem.field, [], [word]
    while waiting:
        control.check()
        word = waiting.pop()
        if field.q > 2 and problem.syndrome is None:
            word = field.multiply[field.invert[word[(word != 0).argmax()]]][word]
        columns = word.nonzero()[0]
        if (key := columns.astype(np.int32).tobytes() + word[columns].tobytes()) not in seen:
            seen.add(key)
            images.append(word)
            waiting += [symmetry.apply(word, field) for symmetry in symmetries]
    return images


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
