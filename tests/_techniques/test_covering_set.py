from math import comb, log, sqrt

import numpy as np
import pytest
from problems import FIELDS, KINDS, all_words, as_set, random_problem, with_error

import distverify as dv
from distverify import InputError
from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space, null_space_modulo
from distverify._algebra.sparse import SparseMatrix
from distverify._base.control import Control
from distverify._base.errors import Stopped
from distverify._base.vector_levels import load_kernel, supported_levels
from distverify._problem import Problem
from distverify._problem.plain import dense_word, plain_problem
from distverify._reference import covering_set as reference
from distverify._techniques.contract import Goal, Settings
from distverify._techniques.windows import covering_set
from distverify._techniques.windows.brouwer_zimmermann import BrouwerZimmermann
from distverify._techniques.windows.covering_set import CoveringLevel


def words_of(level):
    run = level.runner()
    return [word for unit in range(level.units) for word in run(unit, Control()).words]


def cover(problem, goal, backend="fast", seed=0):
    return words_of(CoveringLevel(problem, goal, 1e-9, seed, Control(), backend))


def random_checks(seed, rows, columns, q=2):
    dense = np.random.default_rng(seed).integers(0, q, (rows, columns), np.uint8)
    return Problem(get_field(q), SparseMatrix.from_dense(dense))


def toric_problem(size):
    shift = np.eye(size, dtype=np.uint8) + np.roll(np.eye(size, dtype=np.uint8), 1, axis=1)
    across, down = np.kron(np.eye(size), shift), np.kron(shift, np.eye(size))
    checks, trivial = (
        SparseMatrix.from_dense(np.hstack(parts).astype(np.uint8))
        for parts in ([across, down], [down.T, across.T])
    )
    field = get_field(2)
    return Problem(field, checks, null_space_modulo(trivial, checks, field), trivial)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", FIELDS)
@pytest.mark.parametrize("build", [*supported_levels(), "reference"])
def test_matches_brute_force(monkeypatch, build, q, kind):
    backend = "reference" if build == "reference" else "fast"
    if backend == "fast":
        monkeypatch.setattr(
            covering_set, "_kernel", load_kernel("_techniques.windows.covering_trials", build)
        )
    for seed in range(6 if backend == "fast" else 1):
        problem = random_problem(seed, q, kind, 5000 if backend == "fast" else 100)
        for each, error in ((problem, None), with_error(problem, seed)):
            words, weights = all_words(each, error)
            lightest = int(weights.min())
            assert cover(each, Goal(lightest - 1), backend) == []
            assert min(map(each.weight, cover(each, Goal(lightest + 1), backend))) == lightest
            listed = cover(each, Goal(lightest + 1, listing=True), backend)
            assert as_set(each, listed) == as_set(each, words[weights <= lightest + 1])


def test_reference_search_lists_every_word():
    problem = random_checks(0, 5, 11)
    words, weights = all_words(problem)
    found = [dense_word(w, 11) for w in reference.search(plain_problem(problem), 3, lambda: None)]
    assert as_set(problem, found) == as_set(problem, words[weights <= 3]) != set()


@pytest.mark.parametrize(
    ("q", "rows", "n", "weight"), [(2, 24, 48, 8), (3, 12, 24, 6), (251, 3, 8, 4), (256, 3, 8, 4)]
)
def test_agrees_with_an_exact_method(q, rows, n, weight):
    problem, goal = random_checks(1, rows, n, q), Goal(weight, listing=True)
    exact = words_of(BrouwerZimmermann(problem, Settings(), Control()).level(goal, Control()))
    assert as_set(problem, cover(problem, goal)) == as_set(problem, exact) != set()


@pytest.mark.parametrize(("q", "n"), [(2, 64), (2, 65), (2, 140), (3, 22), (3, 50), (4, 70)])
def test_word_boundaries(q, n):
    generator = np.random.default_rng(n).integers(0, q, (4, n), np.uint8)
    field = get_field(q)
    problem = Problem(field, null_space(SparseMatrix.from_dense(generator), field))
    words, weights = all_words(problem)
    listed = cover(problem, Goal(int(weights.min()) + 2, listing=True))
    assert as_set(problem, listed) == as_set(problem, words[weights <= weights.min() + 2])


def test_a_trial_meets_a_word_as_often_as_the_bound_assumes():
    """Stabilizers in the window hide the strings behind combinations of dependent columns."""
    problem, trials = toric_problem(4), 4000
    level = CoveringLevel(problem, Goal(4, listing=True), 1e-3, 0, Control())
    level.trials, level.trials_per_unit, level.units = trials, 1, trials
    strings, counts = np.unique(words_of(level), axis=0, return_counts=True)
    expected = trials * comb(level.window, 4) / comb(problem.n, 4)
    assert level.window < problem.n
    assert len(strings) == 8
    assert (abs(counts - expected) < 4 * sqrt(expected)).all()


@pytest.mark.parametrize("probability", [0.5, 1e-3, 1e-12, 1e-200])
def test_trials_are_just_enough(probability):
    level = CoveringLevel(random_checks(0, 40, 80), Goal(9), probability, 0, Control())
    miss = 1 - comb(level.window, 9) / comb(80, 9)
    assert level.trials - 1 <= log(probability) / log(miss) * (1 + 1e-8)
    assert miss**level.trials <= level.failure_probability(level.trials, 9) <= probability
    assert level.failure_probability(level.trials, 8) < level.failure_probability(level.trials, 9)
    assert level.failure_probability(0, 9) == level.failure_probability(level.trials, 10) == 1


def test_astronomical_levels_are_lazy_and_coranks_stay_small():
    problem = toric_problem(30)
    level = CoveringLevel(problem, Goal(400), 1e-6, 0, Control())
    assert level.units > 10**100
    assert level.failure_probability(10**6, 400) == 1
    level = CoveringLevel(problem, Goal(29), 1e-6, 0, Control())
    assert level.runner()(level.units - 1, Control(timeout=20)).words == []


def test_units_depend_on_the_seed_only():
    problem = random_checks(0, 40, 80)

    def first_unit(seed, warm_up=()):
        run = CoveringLevel(problem, Goal(14, True), 1e-9, seed, Control()).runner()
        for unit in warm_up:
            run(unit, Control())
        return as_set(problem, run(0, Control()).words)

    assert first_unit(1) == first_unit(1, warm_up=[1]) != first_unit(2)


def test_a_stopped_unit_counts_no_trials():
    run = CoveringLevel(random_checks(0, 40, 80), Goal(9), 1e-3, 0, Control()).runner()
    with pytest.raises(Stopped):
        run(0, Control(timeout=0))


@pytest.mark.parametrize("probability", [0, 1, -0.5, float("nan")])
def test_bad_probabilities_are_refused(probability):
    with pytest.raises(InputError, match="failure_probability"):
        dv.distance(dv.families.steane(), "cs", failure_probability=probability)
