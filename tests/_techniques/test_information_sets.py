"""The upper-bound engine: its words must count, and it must reach the lightest ones."""

import weakref
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, product
from math import inf
from random import Random

import numpy as np
import pytest
from problems import FIELDS, KINDS, all_words, as_set, random_matrix, random_problem

from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space, null_space_modulo
from distverify._algebra.sparse import SparseMatrix
from distverify._base.control import Control
from distverify._base.errors import Stopped
from distverify._base.vector_levels import load_kernel, supported_levels
from distverify._problem import Problem, Symmetry
from distverify._problem.plain import dense_word, plain_problem, plain_word
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._reference import information_sets as reference
from distverify._techniques.light_words import search_spaces
from distverify._techniques.light_words.arms import Arm, by_turn
from distverify._techniques.light_words.hunter import WordHunter
from distverify._techniques.light_words.search_spaces import BinarySpace, Strategy, SymbolSpace
from distverify._techniques.light_words.subgroups import SubgroupSampler
from distverify.families import hamming, repetition

GF2 = get_field(2)


@pytest.fixture(params=supported_levels())
def level(request, monkeypatch):
    for name in ("binary", "symbol"):
        kernel = load_kernel(f"_techniques.light_words.{name}_walk", request.param)
        monkeypatch.setattr(search_spaces, f"_{name}_kernel", kernel)


def counts(problem, word):
    return plain_problem(problem).counts(plain_word(word))


def no_poll():
    pass


def sector(checks, stabilizers, field=GF2):
    checks, trivial = (SparseMatrix.from_dense(m.astype(np.uint8)) for m in (checks, stabilizers))
    return Problem(field, checks, null_space_modulo(trivial, checks, field), trivial)


def shift(size, by=1):
    return np.roll(np.eye(size, dtype=int), by, axis=1)


def bicycle(width, height, a, b, q=2):
    a, b = (sum(np.kron(shift(width, i), shift(height, j)) for i, j in terms) for terms in (a, b))
    return sector(np.hstack([a, b]) % q, np.hstack([b.T, -a.T]) % q, get_field(q))


def toric(size, q=2):
    return bicycle(size, size, [(0, 0)] + [(1, 0)] * (q - 1), [(0, 0)] + [(0, 1)] * (q - 1), q)


def bicycle_756():
    """Bravyi et al., arXiv:2308.07915, give d <= 34."""
    return bicycle(21, 18, [(3, 0), (0, 10), (0, 17)], [(0, 5), (3, 0), (19, 0)])


def planted(seed, q, n, k, weight, block=1):
    """A dense code, and one word put into it that is far lighter than the rest."""
    rng, field = np.random.default_rng(seed), get_field(q)
    generator = random_matrix(rng, k, n * block, q, 1 - 1 / q)
    light = np.zeros((n, block), np.uint8)
    light[rng.choice(n, weight, replace=False)] = rng.integers(1, q, (weight, block))
    generator[0] = light.ravel()
    checks = null_space(SparseMatrix.from_dense(generator), field)
    return Problem(field, checks, block=block), generator[0]


def finish(space, strategy, patience, seed):
    walk = space.start(strategy, patience, seed, Control())
    assert walk.advance(inf, Control())
    return walk


def hunt_down(hunter, problem, target, turn=1e-3):
    control, below = Control(30), problem.n + 1
    while below > target:
        if (word := hunter.hunt(below, turn, control)) is not None:
            assert problem.weight(word) < below
            assert counts(problem, word)
            below = problem.weight(word)
    return below


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", FIELDS)
def test_hunter_and_reference_reach_the_brute_force_distance(q, kind):
    for seed in range(6):
        problem = random_problem(seed, q, kind, 2000)
        words, weights = all_words(problem)
        trials = reference.hunt(plain_problem(problem), seed, no_poll, 1 + (seed == 0 and q < 5))
        for word in islice(trials, 500):
            word = dense_word(word, problem.checks.columns)
            assert (words == word).all(axis=1).any()
            if problem.weight(word) == weights.min():
                break
        assert problem.weight(word) == weights.min()
        hunter = WordHunter(problem, seed, Control())
        assert hunt_down(hunter, problem, weights.min()) == weights.min()
        assert hunter.hunt(weights.min(), 1e-3, Control()) is None


@pytest.mark.parametrize("q", [2, 3, 4])
def test_reference_matching_yields_solutions_beyond_single_rows(q):
    problem = plain_problem(planted(0, q, 30, 15, 8)[0])
    checks = reference.systematic_checks(problem, list(range(30)), no_poll)
    words = list(reference.trial_words(problem, checks, Random(0), 2))
    assert not any(any(problem.residual(word)) for word in words)
    assert max(len(word.keys() - checks.keys()) for word in words) == 4


@pytest.mark.parametrize("q", FIELDS)
def test_every_strategy_gives_words_that_count_and_the_lightest(level, q):
    for kind, seed in product(KINDS, range(8 if q == 2 else 2)):
        problem = random_problem(seed, q, kind, 2000)
        words, weights = all_words(problem)
        for space in search_spaces.search_spaces(problem):
            for strategy in {*space.strategies, *search_spaces._SPARSE_STRATEGIES}:
                found = [space.lift(finish(space, strategy, 5000, s).word()) for s in range(25)]
                assert all((words == word).all(axis=1).any() for word in found)
                assert min(map(problem.weight, found)) == weights.min()


@pytest.mark.parametrize("depth", [1, 2])
@pytest.mark.parametrize(
    ("q", "n", "k", "weight", "block"),
    [
        (2, 200, 70, 20, 1),
        (2, 700, 560, 5, 1),
        (2, 70, 60, 9, 2),
        (3, 70, 35, 10, 1),
        (4, 70, 35, 10, 1),
        (5, 40, 36, 8, 2),
        (27, 40, 20, 9, 1),
        (251, 40, 20, 9, 1),
        (256, 40, 20, 9, 1),
    ],
)
def test_sums_of_rows_find_a_planted_word(level, q, n, k, weight, block, depth):
    problem, light = planted(1, q, n, k, weight, block)
    space = (BinarySpace if problem.is_binary else SymbolSpace)(problem)
    walk = finish(space, Strategy(depth), 30_000_000, 0)
    assert walk.weight == weight
    assert as_set(problem, [walk.word()]) == as_set(problem, [light])


@pytest.mark.parametrize("q", [2, 3])
def test_matching_improves_on_the_rows_of_one_information_set(q):
    problem = planted(2, q, 150, 90, 100)[0]
    space = search_spaces.search_spaces(problem)[0]
    # This patience allows a step or so, and no time to reach another information set.
    gains = [
        finish(space, Strategy(2), 0, seed).weight - finish(space, Strategy(2), 4000, seed).weight
        for seed in range(20)
    ]
    assert min(gains) >= 0
    assert np.mean(gains) > 1


@pytest.mark.parametrize("q", [2, 3])
def test_annealing_straightens_a_long_string(level, q):
    size = 20 if q == 2 else 14
    problem = toric(size, q)
    space = search_spaces.search_spaces(problem)[0]
    assert finish(space, Strategy(0, 0.3), 0, 0).weight > size + 2
    walk = finish(space, Strategy(0, 0.3), 10_000_000, 0)
    assert walk.weight == problem.weight(walk.word()) == size
    assert counts(problem, walk.word())


@pytest.mark.parametrize("capacity", [1, 2, 7, 8, 9, 64])
@pytest.mark.parametrize("depth", [0, 1, 2])
def test_a_small_window_still_holds_a_word_that_counts(capacity, depth):
    problem, kernel = toric(12), load_kernel("_techniques.light_words.binary_walk")
    for seed in range(5):
        centre = np.array([seed])
        weight = inf
        for _ in range(2):
            walk = kernel.BinaryWalk(problem, seed, 50_000, Strategy(depth, 1), capacity, centre)
            walk.advance(inf, Control())
            assert counts(problem, walk.word())
            assert walk.weight == problem.weight(walk.word()) <= weight
            centre, weight = walk.word().nonzero()[0], walk.weight


@pytest.mark.parametrize("q", [2, 3])
def test_a_walk_does_not_depend_on_its_pauses(q):
    space = search_spaces.search_spaces(toric(10, q))[0]
    for strategy in space.strategies:
        paused = space.start(strategy, 200_000, 5, Control())
        pauses = sum(1 for _ in iter(lambda walk=paused: walk.advance(0, Control()), True))
        straight = finish(space, strategy, 200_000, 5)
        assert pauses > 1
        assert (paused.work, bytes(paused.word())) == (straight.work, bytes(straight.word()))


def cyclic_problem(q, block, twist):
    """Short checks and their shifts, where the shift scales two positions by `twist` and back."""
    field, columns = get_field(q), (12 if q == 2 else 8)
    scale = np.ones(columns, np.uint8)
    scale[-block:], scale[:block] = twist, field.invert[twist]
    symmetry = Symmetry((np.arange(columns, dtype=np.int32) + block) % columns, scale)
    inverse_scale = Symmetry(symmetry.image, field.invert[scale])
    for seed in range(1000):
        rows = [random_matrix(np.random.default_rng(seed), 1, columns, q, 0.5)[0]]
        for _ in range(columns):
            rows.append(inverse_scale.apply(rows[-1], field))
        checks = SparseMatrix.from_dense(np.array(rows))
        if 30 < q ** null_space(checks, field).rows < 5000:
            return Problem(field, checks, block=block), symmetry
    raise AssertionError("no such code")


@pytest.mark.parametrize(
    ("q", "block", "twist"), [(2, 1, 1), (2, 2, 1), (3, 2, 2), (4, 1, 2), (5, 1, 2)]
)
def test_a_subspace_holds_exactly_the_fixed_words(q, block, twist):
    problem, symmetry = cyclic_problem(q, block, twist)
    field, words = problem.field, all_words(problem)[0]
    sampler = SubgroupSampler([symmetry], field, Random(0))
    sizes = set()
    for _ in range(25):
        subgroup = sampler.draw()
        assert all(
            as_set(problem, g.apply(words, field)) == as_set(problem, words) for g in subgroup
        )
        fixed = words[np.all([g.apply(words, field) == words for g in subgroup], axis=(0, 2))]
        sizes.add(len(fixed))
        for space in search_spaces.search_spaces(problem):
            subspace = space.fixed_by(subgroup)
            lifted = {bytes(subspace.lift(word)) for word in all_words(subspace.problem)[0]}
            assert lifted == set(map(bytes, fixed))
    assert len(sizes) > 1


def test_symmetries_reveal_a_word_that_is_out_of_reach_without_them():
    """A random quasi-cyclic [1200, 600] code with a word of weight 90 that the shift fixes."""
    rng, cycle, orbits = np.random.default_rng(0), 15, 80
    generator = rng.integers(2, size=(40, orbits, cycle), dtype=np.uint8)
    generator[0] = (np.arange(orbits) < 6)[:, None]
    rows = np.vstack([np.roll(generator, by, axis=2).reshape(40, -1) for by in range(cycle)])
    problem = Problem(GF2, null_space(SparseMatrix.from_dense(rows), GF2))
    image = np.roll(np.arange(problem.n, dtype=np.int32).reshape(orbits, cycle), 1, axis=1)
    hunter = WordHunter(problem, 0, Control())
    assert hunter.hunt(150, 0.05, Control()) is None
    hunter.use_symmetries([Symmetry(image.ravel(), np.ones(problem.n, np.uint8))])
    assert hunt_down(hunter, problem, 90) == 90


@pytest.mark.parametrize("q", [2, 3])
def test_found_symmetries_give_only_words_that_count(q):
    problem = toric(6, q)
    sampler = SubgroupSampler(find_symmetries(problem, Control()), problem.field, Random(1))
    whole, found = search_spaces.search_spaces(problem)[0], 0
    for seed in range(40):
        space = whole.fixed_by(sampler.draw())
        strategy = space.strategies[seed % len(space.strategies)]
        if (word := finish(space, strategy, 10_000, seed).word()) is not None:
            assert counts(problem, space.lift(word))
            found += 1
    assert 0 < found < 40


@pytest.mark.parametrize("memory", [search_spaces.MEMORY, 1_500_000])
def test_threads_share_a_hunter_even_with_memory_for_one_walk(memory, monkeypatch):
    monkeypatch.setattr("distverify._techniques.light_words.hunter.MEMORY", memory)
    problem = bicycle_756()
    hunter = WordHunter(problem, 3, Control())
    hunter.use_symmetries(find_symmetries(problem, Control()))
    with ThreadPoolExecutor(3) as pool:
        assert max(pool.map(lambda _: hunt_down(hunter, problem, 34), range(3))) <= 34


@pytest.mark.parametrize("q", [2, 3])
def test_the_first_call_completes_an_information_set(q):
    problem = toric(16, q)
    assert counts(problem, WordHunter(problem, 0, Control()).hunt(problem.n + 1, 0, Control()))
    assert WordHunter(problem, 0, Control()).hunt(16, 0, Control()) is None


@pytest.mark.parametrize("q", [2, 3])
def test_many_short_turns_reach_the_word_that_a_few_long_ones_do(q):
    problem, words = toric(16, q), set()
    for turn in (0, 0.02):
        hunter = WordHunter(problem, 0, Control())
        assert hunt_down(hunter, problem, 16, turn) == 16
        words.add(bytes(hunter.hunt(17, 0, Control())))
    assert len(words) == 1


def test_work_goes_to_the_arms_that_pay_and_none_starves():
    arms = best, second, far_behind, barren = [Arm() for _ in range(4)]
    for arm, weight in zip(arms, (20, 21, 200, inf), strict=True):
        arm.record(weight, None)
    for _ in range(5000):
        by_turn(arms)[0].work += 10**6
    assert best.work > 2 * second.work > 20 * far_behind.work > 20 * barren.work > 20 * 10**6
    second.record(19, None)
    assert by_turn(arms)[0] is second


@pytest.mark.parametrize("depth", [0, 1, 2])
def test_a_walk_takes_more_rows_than_the_root_of_2_to_the_31(depth):
    problem = Problem(GF2, hamming(16)._h)
    word = finish(BinarySpace(problem), Strategy(depth), 1000, 0).word()
    assert word.any() and not problem.checks.apply(word, GF2).any()


@pytest.mark.parametrize("q", [2, 3])
def test_a_stopped_hunt_raises_and_can_go_on(q):
    problem = toric(16, q)
    hunter = WordHunter(problem, 0, Control())
    for _ in range(5):
        with pytest.raises(Stopped):
            hunter.hunt(2, 60, Control(0.01))
    assert hunt_down(hunter, problem, 16) == 16


@pytest.mark.parametrize("q", [2, 3])
def test_no_checks_and_many_logicals(q):
    logicals = np.zeros((100, 5), np.uint8)
    logicals[99, 3] = 1
    problem = Problem(get_field(q), SparseMatrix.empty(5), SparseMatrix.from_dense(logicals))
    word = WordHunter(problem, 0, Control()).hunt(6, 0.01, Control())
    assert word.nonzero()[0].tolist() == [3]


def test_a_walk_keeps_alive_the_transpose_that_it_reads():
    """Two threads that share a matrix may each compute and cache its transpose."""
    problem = Problem(get_field(2), repetition(2000)._h)
    walk = BinarySpace(problem).start(Strategy(0, 1.0), 1000, 0, Control())
    transpose = weakref.ref(vars(problem.checks).pop("transposed").indices)
    assert transpose() is not None
    del walk
    assert transpose() is None
