"""The cluster search in batches, forced on problems that are small enough to know."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from problems import all_words, as_set, random_matrix, random_problem, run_level, symmetric_sectors

import distverify as dv
from distverify._algebra import SparseMatrix, get_field
from distverify._base import Stopped, tuning
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel, supported_levels
from distverify._problem import Problem
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._techniques.clusters.batches import planning
from distverify._techniques.clusters.technique import Clusters
from distverify._techniques.clusters.trees import TreeFactory
from distverify._techniques.contract import Goal, Settings


def use_level(monkeypatch, level):
    kernel = load_kernel("_techniques.clusters.batches.search", level)
    monkeypatch.setattr(planning, "_kernel", kernel)


@pytest.fixture(params=supported_levels())
def vector_level(request, monkeypatch):
    use_level(monkeypatch, request.param)


class Batched:
    def __init__(self, problem, **settings):
        self.planner = planning.BatchPlanner(TreeFactory(problem, Settings(**settings)))

    def level(self, goal, control):
        return self.planner.level(goal, self.planner.estimate(goal.weight, 1e30, control), control)


def first_sector(code):
    return find_sectors(code, Question(), Control())[0].problem


def steps(level):
    run = level.runner()
    return [run(unit, Control()).work for unit in range(level.units)]


def assert_has_distance(problem, distance, **settings):
    technique = Batched(problem, **settings)
    words = run_level(technique, Goal(distance))
    assert words and {problem.weight(word) for word in words} == {distance}
    assert not any(problem.checks.apply(word, problem.field).any() for word in words)
    assert distance == 1 or not run_level(technique, Goal(distance - 1))


def test_it_matches_brute_force(vector_level):
    for seed in range(120):
        problem = random_problem(seed, 2, ("classical", "logical")[seed % 2], 3000)
        words, weights = all_words(problem)
        least = int(weights.min())
        assert_has_distance(problem, least, symmetries=find_symmetries(problem, Control()))
        listed = run_level(Batched(replace(problem, trivial=None)), Goal.of_seeds(least))
        assert sorted(map(bytes, listed)) == sorted(as_set(problem, words[weights == least]))


@pytest.mark.parametrize("without", ["", "patterns", "ties", "dominance", "symmetry"])
def test_the_rules_keep_a_lightest_word(vector_level, without):
    for problem, distance, symmetries in symmetric_sectors()[: 40 if without else None]:
        assert_has_distance(problem, distance, symmetries=symmetries, without=frozenset({without}))


def test_a_part_of_the_group_and_fine_units_keep_a_lightest_word(monkeypatch):
    monkeypatch.setattr("distverify._techniques.clusters.plans.SHORTEST_BATCH_UNIT", 1)
    monkeypatch.setattr(tuning, "MOST_PATTERN_IMAGES", 5)
    for problem, distance, symmetries in symmetric_sectors()[:80]:
        assert_has_distance(problem, distance, symmetries=symmetries)


def images(words, symmetries):
    found, new = set(), {bytes(word) for word in words}
    while new:
        found |= new
        rows = [np.frombuffer(word, np.uint8) for word in new]
        new = {bytes(s.apply(row, get_field(2))) for row in rows for s in symmetries} - found
    return found


@pytest.mark.parametrize(("name", "weight", "count"), [("gross", 12, 1884), ("two-gross", 18, 336)])
def test_the_bound_and_the_patterns_lose_no_lightest_word(
    vector_level, monkeypatch, name, weight, count
):
    monkeypatch.setattr("distverify._techniques.clusters.plans.SHORTEST_BATCH_UNIT", 500)
    problem = first_sector(dv.families.named(name))
    symmetries = find_symmetries(problem, Control())
    technique = Batched(problem, symmetries=symmetries, without=frozenset({"dominance"}))
    assert len(images(run_level(technique, Goal.of_seeds(weight)), symmetries)) == count


@pytest.mark.parametrize("degree", [3, 8, 20, 40])
def test_a_planted_word_survives_heavy_columns_and_wide_checks(vector_level, degree):
    for seed, size in enumerate([4 if degree < 10 else 3] * 3):
        rng = np.random.default_rng([degree, seed])
        dense = (rng.random((90, 150)) < degree / 90).astype(np.uint8)
        dense[0] = 1
        planted = rng.choice(150, size, replace=False)
        dense[:, planted[0]] = np.bitwise_xor.reduce(dense[:, planted[1:]], axis=1)
        problem = Problem(get_field(2), SparseMatrix.from_dense(dense))
        listed = run_level(Batched(problem), Goal.of_seeds(size))
        expected = run_level(Clusters(problem, Settings(), Control()), Goal(size, True, True))
        assert as_set(problem, listed) >= as_set(problem, minimal(expected))
        assert any(set(word.nonzero()[0]) <= set(planted) for word in listed)


def minimal(words):
    return [word for word in words if sum((other <= word).all() for other in words) == 1]


def test_a_product_code_is_searched_by_its_stripes(monkeypatch):
    monkeypatch.setattr("distverify._techniques.clusters.plans.LEAST_SPLIT_COLUMNS", 0)
    split = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        factors = (dv.families.quasi_cyclic(rng.integers(3, size=(2, 3)), 3).h for _ in "ab")
        code, order = dv.families.hypergraph_product(*factors), rng.permutation(117)
        code = dv.CSSCode(code.hx[:, order], code.hz[:, order])
        problem = first_sector(code)
        distance = dv.distance(code, "ic", sector="X", backend="reference").distance
        symmetries = find_symmetries(problem, Control())
        technique = Batched(problem, symmetries=symmetries, without=frozenset({"dominance"}))
        found = images(run_level(technique, Goal.of_seeds(distance)), symmetries)
        plain = Clusters(problem, Settings(), Control())
        assert found == as_set(problem, run_level(plain, Goal(distance, listing=True)))
        assert_has_distance(problem, distance, symmetries=symmetries)
        split += len(technique.level(Goal(distance), Control()).regions) > 1
    assert split > 15


def test_the_plan_and_its_steps_are_the_same_at_every_vector_level(monkeypatch):
    monkeypatch.setattr("distverify._techniques.clusters.plans.SHORTEST_BATCH_UNIT", 200)
    problem, runs = first_sector(dv.families.named("gross")), set()
    for name in supported_levels():
        use_level(monkeypatch, name)
        level = Batched(problem).level(Goal(11), Control())
        runs.add((level.plan(), *steps(pickle.loads(pickle.dumps(level)))))
    assert len(runs) == 1 and level.units > 10


def test_the_estimate_is_near_the_truth_and_the_units_are_even():
    problem = first_sector(dv.families.named("bb-756"))
    technique = Clusters(
        problem, Settings(symmetries=find_symmetries(problem, Control())), Control()
    )
    work = steps(technique.level(Goal(24), Control()))
    assert 0.6 < sum(technique.estimate(Goal(24), Control()).steps) / sum(work) < 1.6
    assert max(work) < sum(work) / 4


def test_it_obeys_the_time_limit_and_the_memory_limit():
    problem = first_sector(dv.families.named("bb-756"))
    level = Batched(problem, memory=6 * 10**6).level(Goal(20), Control())
    assert level.max_threads == 1
    with pytest.raises(Stopped):
        level.runner()(0, Control(0.0))
    assert Batched(problem, memory=10**6).planner.estimate(20, 1e30, Control()) is None


@pytest.mark.parametrize("q", [3, 4, 5, 9, 16])
def test_other_fields_match_brute_force(q):
    for seed in range(40):
        problem = random_problem(seed, q, ("classical", "logical")[seed % 2], 3000)
        words, weights = all_words(problem)
        if (least := int(weights.min())) <= (4 if q > 5 else 9):
            assert_has_distance(problem, least, symmetries=find_symmetries(problem, Control()))
            listed = run_level(Batched(replace(problem, trivial=None)), Goal.of_seeds(least))
            assert as_set(problem, listed) == as_set(problem, words[weights == least])


def random_qudit_bicycle(rng, q):
    field, size = get_field(q), int(rng.integers(4, 10))
    a, b = (
        np.array([np.roll(row, shift) for shift in range(size)])
        for row in random_matrix(rng, 2, size, q, 2.5 / size)
    )
    return dv.CSSCode(np.hstack([a, b]), np.hstack([b.T, field.negate[a.T]]), q=q)


@pytest.mark.parametrize("q", [3, 4, 5])
def test_patterns_and_dominance_keep_a_lightest_word_over_other_fields(q):
    rng, distances = np.random.default_rng(q), []
    while len(distances) < 80:
        if (code := random_qudit_bicycle(rng, q)).k:
            distances.append(dv.distance(code, "bz", sector="X").distance)
            problem = first_sector(code)
            assert_has_distance(problem, distances[-1])
            assert_has_distance(
                problem, distances[-1], symmetries=find_symmetries(problem, Control())
            )
    assert max(distances) >= 5
    assert_has_distance(first_sector(dv.families.toric(7, q=q)), 7)
