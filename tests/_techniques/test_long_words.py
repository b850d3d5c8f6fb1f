"""The strategies for light words of long codes: peeling, chains, stripes and blocks."""

import tracemalloc
from functools import partial
from itertools import combinations
from math import inf
from random import Random

import numpy as np
import pytest
from problems import FIELDS, KINDS, all_words, random_problem

import distverify as dv
from distverify._algebra import SparseMatrix, get_field
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._techniques.light_words import subcodes
from distverify._techniques.light_words.chain_beam import ChainBeam
from distverify._techniques.light_words.chains import Chains, ChainSpace
from distverify._techniques.light_words.first_word import first_word
from distverify._techniques.light_words.hunter import WordHunter
from distverify._techniques.light_words.search_spaces import (
    LopsidedSpace,
    PartSpace,
    search_spaces,
    sketched,
)
from distverify._techniques.light_words.stripes import find_stripes

GF2 = get_field(2)


def counts(problem, word):
    seen = word if problem.logicals is None else problem.logicals.apply(word, problem.field)
    return seen.any() and not problem.checks.apply(word, problem.field).any()


def from_entries(rows, columns, shape, rng, q=2):
    """Shuffled."""
    rows, columns = rng.permutation(shape[0])[rows], rng.permutation(shape[1])[columns]
    values = rng.integers(1, q, len(rows), np.uint8)
    return SparseMatrix.from_entries(rows, columns, values, shape, get_field(q))


def regular(n, q=2):
    rng = np.random.default_rng(n)
    rows = rng.permutation(np.arange(3 * n) // 6)
    return from_entries(rows, np.arange(3 * n) // 3, (n // 2, n), rng, q)


def accumulator(k, m, rng):
    """A repeat-accumulate code, and the checks of each information bit."""
    places = np.array([np.sort(rng.choice(m, 3, replace=False)) for _ in range(k)])
    rows = np.r_[places.ravel(), np.arange(m), np.arange(1, m)]
    columns = np.r_[np.arange(k).repeat(3), k + np.arange(m), k + np.arange(m - 1)]
    return from_entries(rows, columns, (m, k + m), rng), places


def finish(space, strategy, seed):
    walk = space.start(strategy, space.patience, seed, Control())
    assert walk.advance(inf, Control())
    return None if (word := walk.word()) is None else space.lift(word)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", FIELDS)
def test_peeling_gives_a_word_that_counts(q, kind):
    for seed in range(15):
        problem = random_problem(seed, q, kind, 2000)
        word = first_word(problem, seed, Control())
        assert (all_words(problem)[0] == word).all(axis=1).any()


def test_peeling_reaches_a_logical_that_the_first_free_columns_miss():
    logicals = SparseMatrix.from_dense(np.eye(1, 500, 499, dtype=np.uint8))
    problem = Problem(GF2, SparseMatrix.empty(500), logicals)
    assert first_word(problem, 0, Control())[499]


@pytest.mark.parametrize(("n", "q"), [(150_000, 2), (16_000, 3), (16_000, 4)])
def test_a_code_too_long_to_eliminate_gets_a_witness_in_little_memory(n, q):
    code = dv.ClassicalCode(regular(n, q), q)
    tracemalloc.start()
    result = dv.distance(code, "isd", timeout=60, threads=1, target=n)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.upper is not None and peak < 150e6


@pytest.mark.parametrize(("r", "q"), [(9, 3), (7, 5), (4, 16)])
def test_few_checks_over_any_field_need_no_generator(r, q):
    code = dv.families.hamming(r, q=q)
    tracemalloc.start()
    result = dv.distance(code, "isd", timeout=60, threads=1, target=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.upper == 3 and peak < code.n**2 / 2


@pytest.mark.parametrize("block", [1, 2])
def test_samples_that_miss_the_logical_still_leave_a_first_word(block):
    columns, field = 20_000, get_field(3)
    # The one word that counts is a string of ten columns, which no sample holds.
    checks = dv.families.repetition(10, q=3)._h
    checks = SparseMatrix(checks.starts, checks.indices, checks.values, columns)
    problem = Problem(field, checks, SparseMatrix([0, 1], [0], [1], columns), block=block)
    assert counts(problem, WordHunter(problem, 0, Control()).hunt(columns, 0, Control()))


def test_a_gap_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("distverify._techniques.light_words.first_word.MEMORY", 10_000)
    with pytest.raises(UnsupportedError, match="of the 20000 checks do not peel off"):
        first_word(Problem(GF2, regular(40_000)), 0, Control())


def test_the_beam_reaches_the_brute_force_distance_and_weighs_its_words_rightly():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        m, k = int(rng.integers(3, 14)), int(rng.integers(2, 7))
        # Paths, cycles, forks, doubled links and several exits.
        degrees = [*rng.choice([1, 2, 2, 2, 2], m), *rng.integers(0, m + 1, k)]
        dense = np.array([rng.permutation(np.arange(m) < degree) for degree in degrees], np.uint8)
        problem = Problem(GF2, SparseMatrix.from_dense(dense.T))
        chains, weights = Chains(problem), []
        for trial in range(6):
            beam = ChainBeam(chains, trial, 64, 1 + trial)
            assert beam.advance(inf, Control())
            if (word := beam.word()) is not None:
                assert counts(problem, word) and word.sum() == beam.weight
                weights.append(beam.weight)
        assert weights and min(weights) >= all_words(problem)[1].min()
    for seed in range(20):
        problem = Problem(GF2, accumulator(8, 30, np.random.default_rng(seed))[0])
        beam = ChainBeam(Chains(problem), seed, 256, 15)
        assert beam.advance(inf, Control())
        assert beam.weight == all_words(problem)[1].min()


def test_a_shuffled_accumulator_gets_at_least_the_best_of_two_information_bits():
    m = 6000
    checks, places = accumulator(1500, m, np.random.default_rng(1))
    first, second = np.array(list(combinations(range(len(places)), 2))).T
    ends = np.sort(np.hstack([places[first], places[second]]))
    best = 2 + int((ends[:, 1::2] - ends[:, ::2]).sum(axis=1).min())
    assert dv.distance(dv.ClassicalCode(checks), "isd", 60, 1, target=best).upper <= best
    assert ChainSpace.find(Problem(GF2, regular(600))) is None


def test_the_stripes_of_a_shuffled_product_are_copies_of_its_factors():
    rng = np.random.default_rng(0)
    a, b = dv.families.hamming(3).h, dv.families.hamming(4).h
    code = dv.families.hypergraph_product(a, b)
    order = rng.permutation(code.n)
    code = dv.CSSCode(code.hx[:, order], code.hz[:, order])
    sizes = [
        sorted(map(len, find_stripes(sector.problem)))
        for sector in find_sectors(code, Question(), Control())
    ]
    assert sorted(sizes) == [[3] * 4 + [15] * 7, [4] * 3 + [7] * 15] or sorted(sizes) == [
        [3] * 4 + [7] * 15,
        [4] * 3 + [15] * 7,
    ]


def test_lopsided_walks_keep_their_pivots_in_the_stripe():
    """A word of weight 26, with 24 in 130 of the 400 columns, is far out of reach otherwise."""
    rng = np.random.default_rng(0)
    h = rng.integers(2, size=(120, 400), dtype=np.uint8)
    support = np.r_[np.arange(24), 200, 300]
    h[:, 0] = h[:, support[1:]].sum(axis=1) % 2
    problem = Problem(GF2, SparseMatrix.from_dense(h))
    space = LopsidedSpace.find(problem, [np.arange(130)])
    words = (finish(space, space.strategies[0], seed) for seed in range(2000))
    assert any(np.array_equal(word.nonzero()[0], support) for word in words)


@pytest.mark.parametrize("q", [2, 3])
def test_blocks_and_balls_give_small_subcodes_whose_words_count(q, monkeypatch):
    monkeypatch.setattr(subcodes, "_BALL_CHECKS", 60)
    monkeypatch.setattr(subcodes, "CACHED_ROWS", 240)
    shifts = np.random.default_rng(0).integers(23, size=(3, 12)).tolist()
    problem = Problem(get_field(q), dv.families.quasi_cyclic(shifts, 23)._h)
    whole, symmetries = search_spaces(problem)[0], find_symmetries(problem, Control())
    blocks = subcodes.Blocks.find(problem, Random(0), symmetries)
    for family in (blocks, partial(subcodes.ball, problem, Random(0))):
        supports = []
        for seed in range(12):
            space = PartSpace(whole, problem, family(supports))
            assert space.problem.n < problem.n
            if (word := finish(space, space.strategies[0], seed)) is not None:
                assert counts(problem, word)
                supports.append(problem.support(word))
        assert len(supports) > 6


def test_a_long_quasi_cyclic_code_gets_the_weight_of_its_permanents():
    """Any four block columns of a 3 x n base matrix carry a word of weight 4! at most."""
    shifts = np.random.default_rng(0).integers(401, size=(3, 8)).tolist()
    code = dv.families.quasi_cyclic(shifts, 401)
    code = dv.ClassicalCode(code._h.take_columns(np.random.default_rng(0).permutation(code.n)))
    assert dv.distance(code, "isd", 60, 1, target=24).upper <= 24


def test_a_sketch_of_many_logicals_tells_the_same_words_apart():
    rng = np.random.default_rng(0)
    logicals = rng.integers(2, size=(100, 120), dtype=np.uint8)
    problem = Problem(GF2, SparseMatrix.empty(120), SparseMatrix.from_dense(logicals))
    sketch = sketched(problem, 0)
    trivial = dv.ClassicalCode(logicals).g
    assert sketch.logicals.rows == 24
    assert not any(counts(sketch, word) for word in trivial)
    assert all(counts(sketch, word) for word in np.eye(120, dtype=np.uint8))


def test_estimate_says_when_the_witness_is_missing():
    assert not dv.estimate(dv.families.named("gross")).needs_witness
    estimate = dv.estimate(dv.ClassicalCode(regular(20_000)), max_weight=10**6, timeout=2)
    assert estimate.needs_witness and "the witness is what is missing" in estimate.message
