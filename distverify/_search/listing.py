"""Every word of a problem up to a weight, for `codewords` and `decode`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from itertools import product

import numpy as np

from distverify._algebra.field import Array
from distverify._algebra.linear import null_space
from distverify._algebra.sparse import SparseMatrix
from distverify._errors import InputError, UnsupportedError
from distverify._kernels.control import Control
from distverify._methods.base import Goal, Level, Technique
from distverify._methods.symmetry import find_symmetries
from distverify._problem import Problem, Symmetry
from distverify._search.options import Options
from distverify._search.planner import symmetry_price
from distverify._search.scheduler import run_level
from distverify._search.techniques import build_technique
from distverify._search.weights import possible_weights

_CHEAP = 2e-3


def choose_method(problem: Problem, weight: int, options: Options, control: Control) -> str:
    if options.method in ("isd", "graph"):
        raise InputError(
            f"method {options.method!r} finds single words; to list them use auto, ic, sw, mb, "
            "pb, cs or bz"
        )
    if options.method != "auto":
        return options.method
    if options.backend == "reference":
        return "ic"
    costs = {}
    for method in ("ic", "bz", "mb", "pb"):
        try:
            technique = build_technique(method, "fast", problem, options.settings, control)
            if method == "ic" and problem.syndrome is None:
                technique = _with_symmetries(technique, weight, options, control)
            costs[method] = technique.listing_cost(weight, control)
        except UnsupportedError:
            continue
        if costs[method] < _CHEAP:
            break
    return min(costs, key=costs.__getitem__, default="ic")


def _with_symmetries(
    technique: Technique, weight: int, options: Options, control: Control
) -> Technique:
    problem = technique.problem
    if technique.listing_cost(weight, control) <= symmetry_price(problem):
        return technique
    settings = options.settings._replace(symmetries=find_symmetries(problem, control))
    return build_technique("ic", "fast", problem, settings, control)


def plan_listing(
    problem: Problem, goal: Goal, method: str, options: Options, control: Control
) -> tuple[Level, tuple[Symmetry, ...]]:
    """A level, and the symmetries up to which it lists."""
    if method == "cs":
        from distverify._methods.covering_set import covering_level

        chance, seed, backend = options.failure_probability, options.seed, options.backend
        return covering_level(problem, goal, chance, seed, control, backend, options.memory), ()
    technique = build_technique(method, options.backend, problem, options.settings, control)
    if method == "ic" and options.backend == "fast" and problem.syndrome is None:
        technique = _with_symmetries(technique, goal.weight, options, control)
    return technique.level(goal, control), technique.settings.symmetries


def list_words(
    problem: Problem, goal: Goal, options: Options, control: Control, method: str | None = None
) -> Iterator[Array]:
    """Each word once; where there is no syndrome, as the multiple whose first symbol is 1."""
    weight = min(goal.weight, problem.n)
    if problem.syndrome is None:
        weight = possible_weights(problem, control).below(weight + 1)
        if weight < 1:
            return
    goal = goal._replace(weight=weight)
    method = method or choose_method(problem, weight, options, control)
    level, symmetries = plan_listing(problem, goal, method, options, control)
    seen: set[bytes] = set()
    reports = run_level(level, range(level.units), options.thread_count(), control)
    with closing(reports):
        for report in reports:
            for found in report[1].words if report else ():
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
