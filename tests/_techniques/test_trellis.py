"""The trellis against brute force, and the orders that keep it narrow."""

import threading
import tracemalloc

import numpy as np
import pytest
from memories import brute_force_distance, irregular_memory
from problems import FIELDS, KINDS, all_words, random_matrix, random_problem, run_level

import distverify as dv
from distverify import families
from distverify._algebra import SparseMatrix, get_field
from distverify._algebra.linear import rank
from distverify._base import tuning
from distverify._base.control import Control
from distverify._base.threads import Team
from distverify._base.vector_levels import load_kernel, supported_levels
from distverify._problem import Problem
from distverify._techniques.contract import Goal, Settings
from distverify._techniques.registry import build_technique
from distverify._techniques.trellis import binary_sweep, light_states
from distverify._techniques.trellis.binary_sweep import BinarySweep
from distverify._techniques.trellis.column_swaps import Spans
from distverify._techniques.trellis.orders import narrow_order, rough_orders
from distverify._techniques.trellis.sparse_sweep import Side, Size, SparseSweep
from distverify._techniques.trellis.sweep import AnyFieldSweep, in_minimal_span_form

GF2 = get_field(2)


@pytest.mark.parametrize("backend", ["fast", "reference"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", FIELDS)
def test_it_matches_brute_force(q, kind, backend):
    for seed in range(10 if backend == "fast" else 2):
        problem = random_problem(seed, q, kind, 3000 if backend == "fast" else 100)
        words, weights = all_words(problem)
        if backend == "reference" and q**problem.checks.rows > 5000:
            continue
        technique = build_technique("trellis", backend, problem, Settings(), Control())
        assert run_level(technique, Goal(int(weights.min()) - 1)) == []
        found = run_level(technique, Goal(problem.n))
        assert min(map(problem.weight, found)) == weights.min()
        assert set(map(bytes, found)) <= set(map(bytes, words))


@pytest.mark.parametrize("level", supported_levels())
@pytest.mark.parametrize("is_coset", [False, True])
def test_the_binary_sweep_matches_the_general_one(level, is_coset, monkeypatch):
    """Wide enough for rows to close in every bit, with so few tables that they are made again."""
    monkeypatch.setattr(
        binary_sweep, "_kernel", load_kernel("_techniques.trellis.binary_passes", level)
    )
    for seed in range(25):
        rng = np.random.default_rng(seed)
        m, n = rng.integers(4, 30), rng.integers(40, 70)
        band = np.abs(np.arange(n) - rng.integers(n, size=(m, 1))) < rng.integers(3, 10)
        rows = random_matrix(rng, m, n, 2, 0.6) * band
        wanted = GF2.matmul(rows, random_matrix(rng, n, 1, 2, 0.3 * is_coset))
        equations = in_minimal_span_form(np.hstack([rows, wanted]), GF2)
        sweeps = [kind(equations, GF2, 1) for kind in (BinarySweep, AnyFieldSweep)]
        weight = sweeps[1].least_weight(Control())
        assert sweeps[0].least_weight(Control()) == weight
        for sweep in sweeps:
            word = sweep.lightest_word(2 + seed % 3, Control())
            assert word.sum() == weight and (GF2.matmul(rows, word[:, None]) == wanted).all()


def test_widths_stay_those_of_the_ranks_as_columns_are_swapped():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        dense = random_matrix(rng, rng.integers(1, 30), n := rng.integers(2, 80), 2, 0.1)
        checks = SparseMatrix.from_dense(dense)
        spans = Spans(checks, rng.permutation(n), Control())
        spans.anneal(20, 1.0, seed, Control())
        assert sorted(spans.order) == list(range(n))
        sides = [np.split(spans.order, [cut]) for cut in range(n + 1)]
        ranks = [sum(rank(checks.take_columns(side), GF2) for side in pair) for pair in sides]
        assert spans.widths.tolist() == [both - rank(checks, GF2) for both in ranks]


def shuffled(h, seed=0):
    rng = np.random.default_rng(seed)
    return rng.permutation(h[:, rng.permutation(h.shape[1])])


def concatenated_steane(levels):
    h, logical = np.zeros((0, 1), np.uint8), np.ones((1, 1), np.uint8)
    for _ in range(levels):
        h = np.vstack(
            [np.kron(np.eye(7, dtype=np.uint8), h), np.kron(families.steane().hx, logical)]
        )
        logical = np.kron([[1] * 7], logical).astype(np.uint8)
    return h


@pytest.mark.parametrize(
    ("h", "width"),
    [(families.surface(13).hx, 9), (concatenated_steane(3), 11)],
    ids=["lattice", "tree"],
)
def test_a_narrow_order_is_found_in_a_shuffled_matrix(h, width):
    checks = SparseMatrix.from_dense(shuffled(h))
    assert Spans(checks, np.arange(h.shape[1]), Control()).widths.max() > 60
    rough = rough_orders(checks, Control())
    assert narrow_order(checks, rough, 10**5, 28, Control()).widths.max() <= width


def test_a_concatenated_code_is_certified(tmp_path):
    code, path = dv.CSSCode(*[shuffled(concatenated_steane(3))] * 2), tmp_path / "proof"
    assert dv.distance(code, "trellis", certificate=path).distance == 27
    assert dv.check(path, code, replay="all").lower == 27


def convolutional(generators, length):
    """Of rate 1/2, and terminated."""
    taps = np.array([list(map(int, f"{each:b}")) for each in generators]).T.ravel()
    rows = [np.pad(taps, (2 * shift, 2 * (length - 1 - shift))) for shift in range(length)]
    return np.array(rows)


def test_auto_takes_it_for_a_convolutional_code():
    # The best code of memory 12 has free distance 16.
    result = dv.distance(dv.ClassicalCode.from_generator(convolutional((0o10533, 0o17661), 200)))
    assert result.distance == 16 and result.methods[0] == "trellis"


def test_stored_units_are_tied_to_the_logical_rows():
    def fingerprint(logicals):
        matrices = (np.array(rows, np.uint8) for rows in ([[1, 1, 1, 1]], logicals))
        problem = Problem(GF2, *map(SparseMatrix.from_dense, matrices))
        trellis = build_technique("trellis", "fast", problem, Settings(), Control())
        return trellis.level(Goal(2), Control()).fingerprint()

    rows = [[1, 1, 0, 0], [0, 1, 1, 0]]
    assert fingerprint(rows) == fingerprint(rows) != fingerprint(rows[::-1])


def test_error_models():
    for seed in range(15):
        model, _ = irregular_memory(seed)
        assert dv.distance(model, "trellis").distance == brute_force_distance(model)


@pytest.mark.parametrize("n", [254, 255, 256, 300])
def test_weights_beyond_a_byte(n):
    assert dv.distance(families.repetition(n), "trellis").distance == n


def test_a_wide_code_is_refused_with_its_width():
    with pytest.raises(dv.UnsupportedError, match=r"width \d\d.*memory"):
        dv.distance(families.named("two-gross"), "trellis")
    with pytest.raises(dv.InputError, match="single words"):
        len(dv.codewords(families.steane(), 3, "trellis"))


def test_it_keeps_to_the_memory_and_can_be_cancelled():
    code = dv.theory.random_linear_code(70, 49)
    expected = dv.distance(code).distance
    tracemalloc.start()
    assert dv.distance(code, "trellis", memory=2**24).distance == expected
    assert 2**21 < tracemalloc.get_traced_memory()[1] < 2**24
    tracemalloc.stop()
    problem = Problem(GF2, dv.theory.random_linear_code(400, 375)._h)
    level = build_technique("trellis", "fast", problem, Settings(), Control()).level(
        Goal(4), Control()
    )
    threading.Timer(0.02, (control := Control()).stop).start()
    with pytest.raises(dv._base.Stopped):
        level.runner()(0, control)


def random_equations(seed):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(4, 30), rng.integers(35, 70)
    band = np.abs(np.arange(n) - rng.integers(n, size=(m, 1))) < rng.integers(3, 16)
    rows = np.vstack([random_matrix(rng, m, n, 2, 0.6) * band, np.ones((1, n), np.uint8)])
    wanted = GF2.matmul(rows, random_matrix(rng, n, 1, 2, 0.3 * (seed % 3 > 0)))
    return in_minimal_span_form(np.hstack([rows, wanted]), GF2)


def assert_sparse_matches_dense(equations, memory=10**7, threads=1):
    least, sweep = (
        int(BinarySweep(equations, GF2, 1).least_weight(Control())),
        SparseSweep(equations),
    )
    for weight in (least - 1, least, least + 3):
        word = sweep.search(
            weight, sweep.sizes(weight, Control()), memory, Team(threads), Control()
        )
        assert (word is None) == (weight < least)
        if word is not None:
            assert 0 < word.sum() <= weight
            assert (GF2.matmul(equations[:, :-1], word[:, None])[:, 0] == equations[:, -1]).all()


@pytest.mark.parametrize("threads", [1, 3])
def test_the_sparse_sweep_matches_the_dense_one(monkeypatch, threads):
    monkeypatch.setattr(tuning, "MOMENT", 0)
    for seed in range(90):
        assert_sparse_matches_dense(random_equations(seed), threads=threads)


def test_a_store_that_is_too_small_is_split(monkeypatch):
    monkeypatch.setattr(SparseSweep, "sizes", lambda *_: [Size(1, 1, 1)] * 2)
    monkeypatch.setattr(light_states, "STORED_BYTES", 10**5)
    for seed in range(30):
        assert_sparse_matches_dense(random_equations(seed))


def test_clashing_keys_lose_no_word_and_give_no_false_one(monkeypatch):
    real_hash, salts = Side._hash, set()

    def weak_hash(self, salt):
        real_hash(self, salt)
        salts.add(salt)
        if salt == 0:
            self.keys, self.whole_key = self.keys & np.uint64(7), self.whole_key & 7

    monkeypatch.setattr(Side, "_hash", weak_hash)
    for seed in range(1, 30, 3):
        assert_sparse_matches_dense(random_equations(seed))
    assert len(salts) > 1


def test_the_bound_on_the_rest_prunes():
    equations = in_minimal_span_form(np.pad(families.named("bb-72").hx, ((0, 0), (0, 1))), GF2)
    side, kernel = SparseSweep(equations).sides[0], light_states.LightStates(10**6)

    def made():
        kernel.run(side, light_states.Task.COUNT, 4, 6, 0, 0, Control())
        return kernel.made

    with_bound = made()
    side.bounds[:] = 0
    assert 2 * with_bound < made()


def test_a_code_that_is_too_wide_for_tables_gets_the_sparse_sweep(tmp_path):
    code, path = dv.theory.random_linear_code(70, 40), tmp_path / "proof"
    expected = dv.distance(code).distance
    assert dv.distance(code, "trellis", memory=10**7, certificate=path).distance == expected
    assert dv.check(path, code, replay="all").lower == expected
    assert dv.distance(families.named("bb-72"), "trellis", memory=4 * 10**6).distance == 6
    with pytest.raises(dv.UnsupportedError, match=r"width \d\d.*light states.*memory"):
        dv.distance(dv.theory.random_linear_code(100, 45), "trellis", memory=2 * 10**6)


def test_threads_share_one_dense_sweep():
    rows = random_matrix(np.random.default_rng(0), 24, 54, 2, 0.5)
    sweep = BinarySweep(in_minimal_span_form(rows, GF2), GF2, 1)
    alone = sweep.advanced(None, 0, 28, Control())[0]
    sweep.team = Team(3)
    assert len(alone) >= 2**23 and np.array_equal(sweep.advanced(None, 0, 28, Control())[0], alone)
