"""BZ, SW, MB and PB: kernels and reference against brute force, and against each other."""

import tracemalloc
from dataclasses import replace
from functools import cache, partial
from itertools import combinations as subsets
from math import comb, inf

import numpy as np
import pytest
from problems import (
    FIELDS,
    KINDS,
    all_words,
    as_set,
    random_matrix,
    random_problem,
    run_level,
    with_error,
)

from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space
from distverify._algebra.sparse import SparseMatrix
from distverify._base.control import Control
from distverify._base.errors import Stopped, UnsupportedError
from distverify._base.vector_levels import load_kernel, supported_levels
from distverify._problem import Problem
from distverify._reference import bipartition as plain_bipartition
from distverify._reference import brouwer_zimmermann as plain_bz
from distverify._reference import sliding_window as plain_sw
from distverify._techniques.contract import Goal, Settings
from distverify._techniques.reference import ReferenceTechnique
from distverify._techniques.windows import bipartition, combinations
from distverify._techniques.windows import planning as windows
from distverify._techniques.windows.bipartition import MatchingBipartition, PuncturedBipartition
from distverify._techniques.windows.brouwer_zimmermann import BrouwerZimmermann
from distverify._techniques.windows.combinations import SlidingWindow

FAST = {
    "bz": BrouwerZimmermann,
    "sw": SlidingWindow,
    "mb": MatchingBipartition,
    "pb": PuncturedBipartition,
}
REFERENCE = {
    "bz": plain_bz.search,
    "sw": plain_sw.search,
    "mb": plain_bipartition.matching_search,
    "pb": plain_bipartition.punctured_search,
}


@pytest.fixture(params=supported_levels())
def vector_level(request, monkeypatch):
    monkeypatch.setattr(
        combinations, "_kernel", load_kernel("_techniques.windows.reencoding", request.param)
    )
    monkeypatch.setattr(
        bipartition, "_kernel", load_kernel("_techniques.windows.hash_matching", request.param)
    )
    return request.param


def build(method, problem, **settings):
    return FAST[method](problem, Settings(**settings), Control())


def with_shape(method, choice, problem):
    """Small codes would always get one window, so take another of the shapes on offer."""
    technique = build(method, problem)
    if method != "mb":
        information = -(-technique._measure(Control()) // problem.block)
        shapes = list(technique._shapes(information))
        technique._shapes = lambda _: [shapes[choice % len(shapes)]]
    return technique


def from_generator(generator, q):
    field = get_field(q)
    return Problem(field, null_space(SparseMatrix.from_dense(generator), field))


def random_code(seed, n, k, q=2):
    return from_generator(np.random.default_rng(seed).integers(0, q, (k, n), np.uint8), q)


@cache
def cases(seed, q, kind):
    """A problem and a decoding problem, each with all its words and their weights."""
    problem = random_problem(seed, q, kind, max_words=5000)
    decoding, error = with_error(problem, seed)
    return (problem, *all_words(problem)), (decoding, *all_words(decoding, error))


def check(technique, words, weights, extra):
    problem, lightest = technique.problem, int(weights.min())
    assert run_level(technique, Goal(lightest - 1)) == []
    found = run_level(technique, Goal(lightest))
    assert found
    assert as_set(problem, found) <= as_set(problem, words[weights == lightest])
    listed = run_level(technique, Goal(lightest + extra, listing=True))
    assert as_set(problem, listed) == as_set(problem, words[weights <= lightest + extra])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", FIELDS)
@pytest.mark.parametrize("method", FAST)
def test_kernels_match_brute_force(vector_level, method, q, kind):
    for seed in range(6 if vector_level == supported_levels()[-1] else 2):
        for problem, words, weights in cases(seed, q, kind):
            extra = seed % 4 if q**problem.block < 20 else seed % 2
            check(with_shape(method, seed, problem), words, weights, extra)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", FIELDS)
@pytest.mark.parametrize("method", REFERENCE)
def test_reference_matches_brute_force(method, q, kind):
    checked = 0
    for seed in range(12):
        for problem, words, weights in cases(seed, q, kind):
            values = q**problem.block - 1
            extra = int(values < 10)
            half = (int(weights.min()) + extra + 1) // 2
            is_quick = comb(problem.n, half) * values**half * problem.n < 2500
            if is_quick and (weights <= weights.min() + extra).sum() < 100 and checked < 3:
                technique = ReferenceTechnique(REFERENCE[method], problem, Settings(), Control())
                check(technique, words, weights, extra)
                checked += 1
    assert checked >= 2


@pytest.mark.parametrize("method", FAST)
@pytest.mark.parametrize(("q", "n", "k"), [(2, 26, 12), (2, 31, 9), (3, 15, 7), (4, 13, 5)])
def test_small_units_lose_no_word(monkeypatch, method, q, n, k):
    """Listing at every weight fails if a radius is too small, or a unit's edge drops a word."""
    monkeypatch.setattr(combinations, "_UNIT_COMBINATIONS", 37)
    monkeypatch.setattr(combinations, "_TAIL_REUSE", 1)
    monkeypatch.setattr(bipartition, "_UNIT_MATCHES", 500)
    problem = random_code(n, n, k, q)
    words, weights = all_words(problem)
    for choice in range(1, 6):
        check(with_shape(method, choice, problem), words, weights, choice - 1)


@pytest.mark.parametrize("kind", KINDS)
def test_units_try_each_combination_once(monkeypatch, kind):
    monkeypatch.setattr(combinations, "_UNIT_COMBINATIONS", 11)
    for seed in range(6):
        for problem, _, _ in cases(seed, 3, kind):
            level = with_shape("bz", 2, problem).level(Goal(4, listing=True), Control())
            run = level.runner()
            assert sum(run(unit, Control()).work for unit in range(level.units)) == level.starts[-1]


@pytest.mark.parametrize("method", ["bz", "sw", "pb"])
def test_no_support_escapes_the_radii(method):
    for seed in range(8):
        problem = random_problem(seed, 2, KINDS[seed % 3])
        technique = with_shape(method, seed + 1, problem)
        for weight in range(min(problem.n, 3) + 1):
            plan = technique._plan(weight, Control())
            balls = [(set(window.positions.tolist()), radius) for window, radius in plan]
            for support in subsets(range(problem.n), weight):
                assert any(len(inside.intersection(support)) <= radius for inside, radius in balls)


@pytest.mark.parametrize("method", FAST)
@pytest.mark.parametrize(
    ("q", "redundancy"),
    [(2, 63), (2, 64), (2, 65), (2, 128), (2, 200), (3, 21), (3, 22), (4, 32), (4, 33), (9, 31)],
)
def test_word_boundaries(vector_level, method, q, redundancy):
    rng, k = np.random.default_rng(redundancy), 7 if q == 2 else 4
    generator = random_matrix(rng, k, k + redundancy, q, 0.5)
    generator[:2] = 0
    generator[0, [0, -2, -1]] = generator[1, [1, 5, k + redundancy // 2, -1]] = 1
    problem = from_generator(generator, q)
    words, weights = all_words(problem)
    check(with_shape(method, 2, problem), words, weights, 1)
    if method in ("bz", "sw"):
        check(with_shape(method, 2, problem), words, weights, redundancy // 2)


@pytest.mark.parametrize("method", FAST)
def test_labels_beyond_the_first_word(method):
    problem = random_code(1, 14, 7)
    logicals = np.zeros((70, 14), np.uint8)
    logicals[-1, :5] = 1
    problem = replace(problem, logicals=SparseMatrix.from_dense(logicals))
    check(with_shape(method, 1, problem), *all_words(problem), 2)


@pytest.mark.parametrize("method", FAST)
@pytest.mark.parametrize("q", [27, 125, 243, 251, 256])
def test_reed_solomon_codes(vector_level, method, q):
    field, n, redundancy = get_field(q), 9, 3
    checks = field.powers[np.outer(np.arange(redundancy), np.arange(n)) % (q - 1)]
    problem = Problem(field, SparseMatrix.from_dense(checks))
    technique = build(method, problem)
    assert run_level(technique, Goal(redundancy)) == []
    # An MDS code has one lightest word, up to scalars, on each support.
    words = as_set(problem, run_level(technique, Goal(redundancy + 1, listing=True)))
    assert len(words) == comb(n, redundancy + 1)
    assert not any(problem.checks.apply(np.frombuffer(w, np.uint8), field).any() for w in words)


@pytest.mark.parametrize(
    ("q", "n", "k", "weight"), [(2, 60, 32, 10), (3, 30, 15, 8), (8, 16, 8, 6)]
)
def test_methods_agree_beyond_brute_force(q, n, k, weight):
    problem = random_code(0, n, k, q)
    lists = [as_set(problem, run_level(build(m, problem), Goal(weight, True))) for m in FAST]
    assert len(lists[0]) > 5
    assert all(words == lists[0] for words in lists)


@pytest.mark.parametrize("method", FAST)
@pytest.mark.parametrize("backend", ["fast", "reference"])
def test_extreme_problems(method, backend):
    make = FAST[method] if backend == "fast" else partial(ReferenceTechnique, REFERENCE[method])

    def listing(checks, weight, **others):
        matrix = SparseMatrix.from_dense(np.array(checks, np.uint8).reshape(-1, 3))
        problem = Problem(get_field(2), matrix, **others)
        return as_set(problem, run_level(make(problem, Settings(), Control()), Goal(weight, True)))

    assert len(listing([], 99)) == 7
    assert listing(np.eye(3), 3) == set()
    assert listing([], 3, logicals=SparseMatrix.empty(3)) == set()
    assert listing(np.eye(3), 3, syndrome=np.array([1, 0, 1], np.uint8)) == {b"\1\0\1"}
    assert listing([1, 1, 0], 0, syndrome=np.zeros(1, np.uint8)) == {b"\0\0\0"}
    assert listing([1, 1, 0, 1, 1, 0], 3, syndrome=np.array([0, 1], np.uint8)) == set()


@pytest.mark.parametrize("method", ["mb", "pb"])
def test_memory_limit_holds_for_all_threads(method):
    problem, goal, memory = random_code(2, 56, 28), Goal(10, listing=True), 150_000
    expected = as_set(problem, run_level(build("bz", problem), goal))
    technique = with_shape(method, 4, problem)
    technique.settings = Settings(memory=memory)
    if method == "mb":
        goal = Goal(8, listing=True)
        expected = {word for word in expected if sum(word) <= 8}
    level = technique.level(goal, Control())
    assert max(each.halves.parts for each in level.matchings) > 1
    tracemalloc.start()
    runners = [level.runner() for _ in range(level.max_threads)]
    for run in runners:
        run(0, Control())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert memory / 4 < peak < memory
    assert expected
    assert as_set(problem, run_level(technique, goal)) == expected


def test_equal_syndromes_overfill_no_table():
    """With one check there are two hash values, so splitting on them cannot shrink the table."""
    problem = Problem(get_field(2), SparseMatrix.from_dense(np.ones((1, 16), np.uint8)))
    technique = build("mb", problem, memory=29_000)
    halves = technique.level(Goal(6), Control()).matchings[0].halves
    assert halves.capacity < halves.stored / 4
    words = as_set(problem, run_level(technique, Goal(6, listing=True)))
    assert len(words) == comb(16, 2) + comb(16, 4) + comb(16, 6)


@pytest.mark.parametrize("method", FAST)
def test_too_little_memory_is_refused(method):
    technique = build(method, random_code(0, 40, 20), memory=500)
    assert technique.cost(5, Control()) == inf
    with pytest.raises(UnsupportedError, match="memory is 500"):
        technique.level(Goal(5), Control())


@pytest.mark.parametrize("method", FAST)
def test_a_stopped_unit_proves_nothing(method):
    run = build(method, random_code(0, 100, 50)).level(Goal(8), Control()).runner()
    control = Control()
    control.stop()
    with pytest.raises(Stopped):
        run(0, control)


@pytest.mark.parametrize("method", FAST)
def test_plans_do_not_depend_on_earlier_levels(method):
    problem = random_code(3, 80, 40)
    used = build(method, problem)
    plans = {used.level(Goal(weight), Control()).plan() for weight in (13, 9, 11)}
    assert len(plans) == 3
    assert used.level(Goal(12), Control()).plan() == (
        build(method, problem).level(Goal(12), Control()).plan()
    )


@pytest.mark.parametrize("method", FAST)
def test_huge_problems_are_priced_without_elimination(monkeypatch, method):
    monkeypatch.delattr(windows, "rank")
    n = 200_000
    checks = SparseMatrix(np.arange(0, n + 1, 2), np.arange(n), np.ones(n), n)
    assert build(method, Problem(get_field(2), checks)).cost(10, Control()) == inf


def test_reach_covers_every_weight_once_the_whole_code_is_tried():
    technique = build("bz", random_code(0, 60, 3))
    assert technique.reach(20, Control()) == 60
    assert build("bz", random_code(0, 100, 50)).reach(12, Control()) == 12


def test_long_codes_of_small_dimension_are_in_reach():
    generator = np.vstack([np.ones(4096), np.arange(4096) >> np.arange(12)[:, None] & 1])
    technique = build("bz", from_generator(generator.astype(np.uint8), 2))
    assert technique.cost(2047, Control()) < 1
    assert run_level(technique, Goal(2047)) == []
    assert [word.sum() for word in run_level(technique, Goal(4096))] == [2048]
