"""The graph search, relaxations, and Stim's circuits."""

import numpy as np
import pytest
from codes import all_vectors
from problems import all_words, random_matrix, run_level

import distverify as dv
from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space
from distverify._algebra.sparse import SparseMatrix
from distverify._base import tuning
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._techniques.contract import Goal, Settings
from distverify._techniques.registry import build_technique


def random_graph_problem(rng, q):
    """An incidence matrix with loops, parallel edges and a boundary, scaled at random."""
    field, vertices = get_field(q), int(rng.integers(2, 9))
    dense = np.zeros((vertices + 1, vertices + int(rng.integers(0, 5 if q > 2 else 9))), np.uint8)
    for column in dense.T:
        tail, head = rng.choice(vertices + rng.integers(2), 2, replace=rng.random() < 0.05)
        column[tail], column[head] = (1, field.negate[1]) if tail != head else (0, 0)
    dense = field.multiply[dense[:-1], rng.integers(1, q, dense.shape[1])]
    dense = field.multiply[dense, rng.integers(1, q, (vertices, 1))]
    labels = random_matrix(rng, rng.choice([1, 2, 70]), dense.shape[1], q, rng.choice([0.02, 0.2]))
    logicals = None if rng.random() < 0.2 else SparseMatrix.from_dense(labels)
    return Problem(field, SparseMatrix.from_dense(dense), logicals)


@pytest.mark.parametrize("backend", ["fast", "reference"])
@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_the_shortest_cycle_matches_brute_force(q, backend):
    rng, lengths = np.random.default_rng(q), set()
    for _ in range(150):
        problem = random_graph_problem(rng, q)
        if q ** null_space(problem.checks, problem.field).rows > 5000:
            continue
        words, weights = all_words(problem)
        technique = build_technique("graph", backend, problem, Settings(), Control())
        found = run_level(technique, Goal(problem.n))
        assert [problem.weight(word) for word in found] == sorted(weights)[:1]
        assert set(map(bytes, found)) <= set(map(bytes, words))
        lengths.update(sorted(weights)[:1])
    assert lengths >= {1, 2, 3, 4}


@pytest.mark.parametrize("q", [2, 3])
def test_the_units_of_a_graph_search_cover_every_cycle(monkeypatch, q):
    monkeypatch.setattr("distverify._techniques.graph.technique._UNIT_ARCS", 1)
    rng, most_units = np.random.default_rng(q), 0
    for _ in range(150):
        problem = random_graph_problem(rng, q)
        if q ** null_space(problem.checks, problem.field).rows > 5000:
            continue
        least = min(all_words(problem)[1], default=problem.n + 1)
        for weight in {min(least, problem.n), least - 1}:
            technique = build_technique("graph", "fast", problem, Settings(), Control())
            assert bool(run_level(technique, Goal(weight))) == (weight == least)
            most_units = max(most_units, technique.level(Goal(weight), Control()).units)
    assert most_units > 3


def random_cover(rng):
    """A cyclic cover of a random graph, with the rotation of its sheets."""
    vertices, edges, sheets = int(rng.integers(2, 5)), int(rng.integers(5, 8)), rng.integers(3, 9)
    turns = np.arange(sheets)
    dense = np.zeros((vertices, sheets, edges, sheets), np.uint8)
    for edge in range(edges):
        for vertex in rng.integers(vertices, size=2):
            dense[vertex, (turns + rng.integers(sheets)) % sheets, edge, turns] ^= 1
    checks = SparseMatrix.from_dense(dense.reshape(vertices * sheets, -1))
    labels = SparseMatrix.from_dense(random_matrix(rng, 2, edges, 2, 0.3).repeat(sheets, axis=1))
    image = np.roll(np.arange(edges * sheets).reshape(edges, sheets), 1, axis=1).ravel()
    return Problem(get_field(2), checks, labels), Symmetry(image, np.ones(len(image), np.uint8))


def test_symmetry_spares_starts_but_no_lightest_cycle():
    rng, fewer = np.random.default_rng(0), 0
    for _ in range(200):
        problem, rotation = random_cover(rng)
        plain, symmetric = (
            build_technique("graph", "fast", problem, Settings(symmetries=group), Control())
            for group in [(), (rotation,)]
        )
        expected, found = (
            min(map(problem.weight, run_level(technique, Goal(problem.n))), default=None)
            for technique in (plain, symmetric)
        )
        assert found == expected
        fewer += len(symmetric.roots) < len(plain.roots)
    assert fewer > 50


def test_a_graph_search_on_threads_certifies(monkeypatch, tmp_path):
    monkeypatch.setattr("distverify._techniques.graph.technique._UNIT_ARCS", 1000)
    monkeypatch.setattr(tuning, "NEGLIGIBLE", 0)
    code, path = dv.families.toric(23, 19), tmp_path / "proof.json"
    assert dv.distance(code, "graph", threads=2, certificate=path).distance == 19
    assert dv.check(path, code, replay="all").status == "confirmed"


def test_a_graph_with_gains_is_left_to_other_methods():
    code = dv.ClassicalCode([[1, 1, 0, 1], [1, 2, 1, 0], [0, 0, 1, 1]], 3)
    with pytest.raises(dv.UnsupportedError, match="incidence matrix"):
        dv.distance(code, "graph")
    assert dv.distance(code).distance == dv.distance(code, "bz").distance


@pytest.mark.parametrize("q", [2, 3, 4])
def test_topological_codes(q):
    assert dv.distance(dv.families.toric(21, 17, q=q)).distance == 17
    assert dv.distance(dv.families.surface(25, q=q), "graph").distance == 25


def random_model(rng):
    """Two bases of detectors, with mixed errors whose parts may or may not be errors too."""
    parts = [random_matrix(rng, 4, 5, 2, 0.4) for _ in "XZ"]
    h = np.block([[parts[0], 0 * parts[1]], [0 * parts[0], parts[1]]])
    effects = np.vstack([h, random_matrix(rng, 2, 10, 2, 0.2) * (rng.random(10) < 0.7)])
    mixed = effects[:, rng.integers(5, size=5)] ^ effects[:, rng.integers(5, 10, size=5)]
    mixed[-1] ^= rng.random(5) < 0.3
    effects = np.hstack([effects, mixed])[:, rng.permutation(15)[:14]]
    return dv.ErrorModel(effects[:-2], effects[-2:])


@pytest.mark.parametrize("most_packed", [0, 2048], ids=["sparse", "packed"])
def test_random_models_match_brute_force(monkeypatch, most_packed):
    monkeypatch.setattr("distverify._techniques.clusters.plans.MOST_BITSET_COLUMNS", most_packed)
    rng, vectors = np.random.default_rng(0), all_vectors(2, 14).astype(np.float32)
    inexact = split = empty = 0
    for trial in range(200):
        model = random_model(rng)
        counts = (vectors @ model.observables.T % 2).any(1) & ~(vectors @ model.h.T % 2).any(1)
        expected = int(vectors[counts].sum(axis=1).min()) if counts.any() else None
        for method, backend in [("auto", "fast"), ("ic", "fast"), ("auto", "reference")]:
            result = dv.distance(model, method, backend=backend)
            assert (result.lower, result.upper) == (expected, expected), trial
        sectors = find_sectors(model, Question(), Control())
        inexact += any(len(sector.routes) > 1 for sector in sectors)
        split += len(sectors) > 1
        empty += expected is None
    assert inexact > 20 and split > 5 and empty


def test_a_relaxation_alone_never_gives_the_witness():
    # Seen by the first two detectors, errors 0 and 4 cancel; but error 4 trips the third.
    h = [[1, 1, 0, 0, 1], [0, 1, 1, 0, 0], [0, 0, 0, 1, 1]]
    model = dv.ErrorModel(h, [[1, 0, 0, 0, 0]])
    assert dv.distance(model).distance == 3


@pytest.fixture
def stim():
    return pytest.importorskip("stim")


@pytest.mark.parametrize(
    ("text", "distance"),
    [
        ("error(0.1) D0 D0 L0", 1),
        ("error(0.1) L0", 1),
        ("error(0.1) D0\nerror(0.1) D0 L0", 2),
        ("error(0.1) D0 L3\nerror(0.1) D0 L3 L70", 2),
        ("error(0) L0\nerror(0.1) D0 ^ D1\nerror(0.1) D0 L0\nerror(0.1) D1", 3),
        ("error(0.1) D0 L0\nrepeat 9 {\nerror(0.1) D0 D1\nshift_detectors 1\n}\nerror(0.1) D0", 11),
    ],
)
def test_small_models(stim, text, distance):
    assert dv.distance(stim.DetectorErrorModel(text)).distance == distance


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("M 0\nOBSERVABLE_INCLUDE(0) rec[-1]", "no noise"),
        ("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]", "no observable"),
        (
            "X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]",
            "no set of errors",
        ),
    ],
)
def test_a_circuit_with_nothing_to_find_says_why(stim, text, cause):
    for method in ("auto", "ic", "isd", "cs", "graph"):
        result = dv.distance(stim.Circuit(text), method)
        assert result.lower is None and cause in result.message


@pytest.mark.parametrize(
    ("task", "size", "distance", "method"),
    [
        ("surface_code:rotated_memory_z", 7, 7, "graph"),
        ("surface_code:unrotated_memory_x", 5, 5, "graph"),
        ("color_code:memory_xyz", 5, 3, "ic"),
    ],
)
def test_generated_circuits_with_shuffled_detectors(stim, task, size, distance, method):
    noise = {"after_clifford_depolarization": 0.01, "before_measure_flip_probability": 0.01}
    circuit = stim.Circuit.generated(task, distance=size, rounds=size, **noise)
    result = dv.distance(circuit)
    assert result.distance == distance and method in result.methods
    model = circuit.detector_error_model()
    errors = np.isin(np.arange(model.num_errors), result.witness.support)[None]
    detectors, observables, _ = model.compile_sampler().sample(1, recorded_errors_to_replay=errors)
    assert observables.any() and not detectors.any()
    rng, ours = np.random.default_rng(0), dv.ErrorModel.from_stim(circuit)
    order = rng.permutation(ours.n)
    shuffled = dv.ErrorModel(rng.permutation(ours.h[:, order]), ours.observables[:, order])
    assert dv.distance(shuffled, method).distance == distance


def test_auto_does_not_climb_through_weights_that_one_graph_search_settles():
    for code, distance in ((dv.families.repetition(10**5), 10**5), (dv.families.toric(120), 120)):
        updates = []
        assert dv.distance(code, progress=updates.append).distance == distance
        assert {update.method for update in updates} == {"graph"}


def test_an_estimate_for_a_graph_ends_at_a_cycle():
    estimate = dv.estimate(dv.families.toric(60), timeout=60)
    assert estimate.upper == estimate.costs[-1].lower == 60
