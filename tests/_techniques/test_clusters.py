"""The cluster kernels against the reference and brute force, and each pruning rule on its own."""

from dataclasses import replace

import numpy as np
import pytest
from problems import (
    FIELDS,
    KINDS,
    all_words,
    as_set,
    list_words,
    random_matrix,
    random_problem,
    run_level,
    symmetric_sectors,
    with_error,
)

import distverify as dv
from distverify._algebra.field import get_field
from distverify._algebra.sparse import SparseMatrix
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel, supported_levels
from distverify._problem import Problem
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._search.options import Options
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._techniques.clusters import trees as cluster_trees
from distverify._techniques.clusters.counts import count_selections
from distverify._techniques.clusters.technique import Clusters
from distverify._techniques.contract import Goal, Settings
from distverify._techniques.registry import build_technique

RULES = cluster_trees.RULES
BINARY_KERNELS = [*supported_levels(), "sparse"]


@pytest.fixture(params=BINARY_KERNELS)
def binary_kernel(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr("distverify._techniques.clusters.plans.MOST_BITSET_COLUMNS", 0)
    else:
        monkeypatch.setattr(
            cluster_trees,
            "_bitsets",
            load_kernel("_techniques.clusters.bitset_tree", request.param),
        )


def split_finely(monkeypatch):
    monkeypatch.setattr("distverify._techniques.clusters.plans.WORTH_A_BATCH_SAMPLE", np.inf)
    monkeypatch.setattr("distverify._techniques.clusters.plans.SMALL_TREE", 0)
    monkeypatch.setattr("distverify._techniques.clusters.plans.SHORTEST_UNIT", 1)


def finds(problem, weight, backend="fast", **settings):
    technique = build_technique("ic", backend, problem, Settings(**settings), Control())
    words = run_level(technique, Goal(weight))
    assert all(problem.weight(word) <= weight for word in words)
    assert not any(problem.checks.apply(word, problem.field).any() for word in words)
    return bool(words)


def assert_matches_brute_force(problem, backend):
    """Up to the weight that keeps the search short; returns whether that reached the distance."""
    moves, budget = problem.field.q**problem.block - 1, 2e7 if backend == "fast" else 6e3
    affordable = max(1, int(np.log(budget) / np.log(moves * max(problem.n / 3, 2))))
    words, weights = all_words(problem)
    distance = int(weights.min())
    symmetries = find_symmetries(problem, Control())
    for weight in {min(distance - 1, affordable), min(distance, affordable)}:
        assert finds(problem, weight, backend, symmetries=symmetries) == (weight == distance)
    options = Options(method="ic", backend=backend, threads=1)
    most = min(distance + 1, affordable, 6 if backend == "fast" else 4)
    listed = list(list_words(problem, Goal(most, listing=True), options))
    assert len(listed) == len(as_set(problem, listed))
    assert as_set(problem, listed) == as_set(problem, words[weights <= most])
    decoding, error = with_error(problem, distance)
    words, weights = all_words(decoding, error)
    most = min(3, affordable)
    listed = list_words(decoding, Goal(most, listing=True), options)
    assert as_set(decoding, listed) == as_set(decoding, words[weights <= most])
    return distance <= affordable


@pytest.mark.parametrize(("backend", "seeds"), [("fast", 15), ("reference", 4)])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", FIELDS)
def test_the_search_matches_brute_force(q, kind, backend, seeds):
    problems = [random_problem(seed, q, kind, 3000) for seed in range(seeds)]
    reached = sum(assert_matches_brute_force(problem, backend) for problem in problems)
    assert reached or (backend, kind) == ("reference", "blocks")


def test_each_binary_kernel_matches_brute_force(binary_kernel):
    for seed in range(60):
        assert_matches_brute_force(random_problem(seed, 2, KINDS[seed % 2], 3000), "fast")


@pytest.fixture
def sectors():
    return symmetric_sectors()


def test_all_rules_together_keep_a_lightest_word(binary_kernel, sectors):
    for problem, distance, symmetries in sectors:
        assert finds(problem, distance, symmetries=symmetries)
        assert not finds(problem, distance - 1, symmetries=symmetries)


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "dual_bound"])
def test_each_rule_keeps_a_lightest_word_without_the_others(binary_kernel, sectors, rule):
    needs = {"ties": ["dominance"], "patterns": ["symmetry"]}.get(rule, [])
    for without in (set(RULES) - {rule, "siblings", *needs}, {rule}):
        for problem, distance, symmetries in sectors[:40]:
            if distance <= 6:
                assert finds(problem, distance, symmetries=symmetries, without=frozenset(without))


def nodes(problem, weight, **settings):
    level = Clusters(problem, Settings(**settings), Control()).level(Goal(weight), Control())
    run = level.runner()
    return sum(run(unit, Control()).work for unit in range(level.units))


@pytest.fixture(scope="module")
def gross():
    problem = find_sectors(dv.families.named("gross"), Question(), Control())[0].problem
    return problem, find_symmetries(problem, Control())


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule not in ("lookup", "dual_bound")])
def test_each_rule_prunes(gross, rule):
    problem, symmetries = gross
    # The cover bound implies the rule on the syndrome's weight.
    base = frozenset({"dual_bound", "cover_bound"} if rule == "syndrome_weight" else {"dual_bound"})
    with_rule = nodes(problem, 10, symmetries=symmetries, without=base)
    assert with_rule < nodes(problem, 10, symmetries=symmetries, without=base | {rule})


def test_listing_with_symmetry_loses_no_word(binary_kernel, sectors, monkeypatch):
    monkeypatch.setattr("distverify._search.structure.symmetry_price", lambda problem: -1)
    for problem, distance, _ in sectors[:40]:
        goal = Goal(distance + (distance > 3), listing=True)
        listed, expected = (
            as_set(problem, list_words(problem, goal, Options(method=m, threads=1)))
            for m in ("ic", "bz")
        )
        assert listed == expected


def test_units_visit_each_node_exactly_once(binary_kernel, gross, monkeypatch):
    problem, symmetries = gross
    for settings in ({"symmetries": symmetries}, {"without": frozenset({"dominance"})}):
        split_finely(monkeypatch)
        level = Clusters(problem, Settings(**settings), Control()).level(Goal(11), Control())
        whole = level.technique.factory.build(Goal(11))
        run = level.runner()
        shuffled = np.random.default_rng(0).permutation(level.units)
        assert level.units > 20
        assert (
            sum(run(unit, Control()).work for unit in shuffled)
            == whole.run(None, None, Control())[0]
        )


def test_split_trees_keep_a_lightest_word(sectors, monkeypatch):
    split_finely(monkeypatch)
    for problem, distance, symmetries in sectors:
        assert finds(problem, distance, symmetries=symmetries)
    for q in (3, 4, 7):
        for seed in range(20):
            assert_matches_brute_force(random_problem(seed, q, "blocks", 3000), "fast")


@pytest.mark.parametrize("planning", [1, 2])
def test_the_plan_is_the_same_at_every_vector_level(gross, monkeypatch, planning):
    monkeypatch.setattr("distverify._techniques.clusters.plans.WORTH_A_BATCH_SAMPLE", np.inf)
    plans = set()
    for level in supported_levels():
        monkeypatch.setattr(
            cluster_trees, "_bitsets", load_kernel("_techniques.clusters.bitset_tree", level)
        )
        planned = Clusters(gross[0], Settings(planning=planning), Control())
        planned = planned.level(Goal(11), Control())
        plans.add(
            (planned.units, planned.plan(), planned.runner()(planned.units - 1, Control()).work)
        )
    assert len(plans) == 1
    assert plans.pop()[0] > 1


@pytest.mark.parametrize("n", [63, 64, 65, 128, 511, 512, 513, 1025, 2048, 2049])
def test_a_word_at_the_last_columns_is_found(binary_kernel, n):
    rng = np.random.default_rng(n)
    dense = np.zeros((n, n), np.uint8)
    for column in range(n):
        dense[rng.choice(n, 4, replace=False), column] = 1
    planted = [0, n // 2, n - 2]
    dense[:, -1] = np.bitwise_xor.reduce(dense[:, planted], axis=1)
    problem = Problem(get_field(2), SparseMatrix.from_dense(dense))
    words = list_words(problem, Goal(4, listing=True), Options(method="ic"))
    assert [word.nonzero()[0].tolist() for word in words] == [[*planted, n - 1]]


def test_heavy_columns_and_long_words(binary_kernel):
    bch = dv.families.bch(31, 7)
    redundant = np.vstack([np.roll(bch.h, shift, axis=1) for shift in range(5)])
    problem = Problem(get_field(2), SparseMatrix.from_dense(redundant))
    assert finds(problem, 7) and not finds(problem, 6)
    chain = Problem(get_field(2), dv.families.repetition(300)._h)
    assert finds(chain, 300) and not finds(chain, 299)


@pytest.mark.parametrize("q", [3, 4, 5])
def test_symmetry_over_larger_fields_keeps_a_lightest_word(q):
    rng, with_symmetry = np.random.default_rng(q), 0
    for _ in range(40):
        rows = random_matrix(rng, 2, 5, q, 0.6)
        dense = np.hstack([[np.roll(row, shift) for shift in range(5)] for row in rows])
        dense = get_field(q).multiply[dense, rng.integers(1, q, 10)][:, rng.permutation(10)]
        problem = Problem(get_field(q), SparseMatrix.from_dense(dense))
        symmetries = find_symmetries(problem, Control())
        with_symmetry += bool(symmetries)
        if dv.ClassicalCode(dense, q).k <= 6:
            assert finds(problem, int(all_words(problem)[1].min()), symmetries=symmetries)
    assert with_symmetry > 30


def test_the_kernel_reproduces_table_one():
    table = {2: [1, 0], 3: [1, 1, 0], 4: [1, 2, 0], 5: [1, 3, 4, 1, 0], 8: [1, 6, 24, 0]}
    table[7] = [1, 5, 16, 15, 6, 1, 0]
    for q, counts in table.items():
        assert [count_selections(get_field(q), v + 1) for v in range(len(counts))] == counts


def test_the_estimate_is_near_the_truth(gross):
    problem = replace(gross[0], trivial=None)
    technique = Clusters(problem, Settings(without=frozenset({"dual_bound"})), Control())
    rough = technique.estimate(Goal(11), Control())
    assert rough.outcome is None
    close = technique.sample(Goal(11), 150, Control(), rough.classes)
    assert 0.6 < close.steps / nodes(problem, 11, without=frozenset({"dual_bound"})) < 1.6


def test_the_dual_bound_is_chosen_for_a_large_tree_and_prunes():
    problem = find_sectors(dv.families.named("bb-756"), Question(), Control())[0].problem
    settings = {"symmetries": find_symmetries(problem, Control())}
    assert 20 * nodes(problem, 20, **settings) < nodes(
        problem, 20, without=frozenset({"dual_bound"}), **settings
    )


def test_patterns_prune_a_long_code_too(gross, monkeypatch):
    monkeypatch.setattr("distverify._techniques.clusters.plans.MOST_BITSET_COLUMNS", 0)
    problem, symmetries = gross
    with_rule, without_it = (
        nodes(problem, 11, symmetries=symmetries, without=frozenset({"dual_bound", rule}))
        for rule in ("", "patterns")
    )
    assert 2 * with_rule < without_it
