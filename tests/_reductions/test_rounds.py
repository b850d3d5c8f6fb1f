"""Summing, windows and repetition, against brute force and against their twins."""

import json
import pickle
import threading
from collections import Counter
from functools import cache

import numpy as np
import pytest
from memories import (
    bicycle_memory,
    brute_force_distance,
    cyclic_memory,
    effects_of,
    irregular_memory,
    memory,
    route_of,
    take_route,
)
from problems import run_level

import distverify as dv
from distverify._algebra import SparseMatrix
from distverify._base import tuning
from distverify._base.control import Control
from distverify._problem.plain import plain_problem
from distverify._reductions.registry import find_reductions, reduce
from distverify._reductions.rounds.chains import find_chains
from distverify._reductions.rounds.lifting import Climber, Lift
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._reductions.trivial_words.reduction import solutions_up_to
from distverify._reference import rounds as reference
from distverify._reference.symmetry import maps_words
from distverify._search.candidates import Candidate
from distverify._search.options import Options
from distverify._techniques.clusters.technique import Clusters
from distverify._techniques.contract import Goal, Settings

KINDS = {
    "cyclic": cyclic_memory,
    "extra": lambda seed: cyclic_memory(seed, "extra"),
    "missing": lambda seed: cyclic_memory(seed, "missing"),
    "irregular": irregular_memory,
}


@cache
def samples(kind, count=60):
    """Models that have a distance, each as a route with its chains and that distance."""
    found = []
    for seed in range(count):
        model, chains = KINDS[kind](seed)
        if distance := brute_force_distance(model):
            found.append((route_of(model), chains, distance))
    return found


def finds(route, weight, method="ic", with_symmetries=True):
    candidate = Candidate(route, method, Options())
    if with_symmetries:
        symmetries = find_symmetries(route.problem, Control())
        candidate.prepare(Control(), Settings(symmetries=symmetries))
    level = candidate.level(weight, Control())
    run = level.runner()
    words = [word for unit in reversed(range(level.units)) for word in run(unit, Control()).words]
    real = effects_of(route.chain[0].problem)
    for word in words:
        assert word.sum() <= weight and reference.counts(real, as_word(word))
    return bool(words)


def as_word(vector):
    return frozenset(vector.nonzero()[0].tolist())


def rows_of(matrix):
    return [frozenset(row) for row in matrix.to_dicts()]


@pytest.mark.parametrize("kind", KINDS)
def test_listing_and_lifting_gives_the_true_distance(kind, monkeypatch):
    monkeypatch.setattr("distverify._techniques.clusters.plans.SHORTEST_UNIT", 1)
    monkeypatch.setattr("distverify._techniques.clusters.plans.SMALL_TREE", 0)
    gaps = Counter()
    for index, (route, chains, distance) in enumerate(samples(kind)):
        summed = reduce("summed", route, chains, Control())
        method = "ic" if index % 5 else "bz"
        assert finds(summed, distance, method, method == "ic")
        assert distance == 1 or not finds(summed, distance - 1, method, method == "ic")
        problem = summed.problem
        model = dv.ErrorModel(problem.checks, problem.logicals)
        gaps[distance - brute_force_distance(model)] += 1
    assert gaps[0] and gaps[1] and max(gaps) >= (3 if kind == "cyclic" else 2), gaps


@pytest.mark.parametrize("kind", ["cyclic", "irregular"])
def test_any_chains_are_sound(kind):
    rng = np.random.default_rng(0)
    for route, _, distance in samples(kind)[:25]:
        detectors = rng.permutation(route.problem.checks.rows)
        chains = [part.tolist() for part in np.array_split(detectors, len(detectors) // 2)]
        for name in ("summed", "repeated") if distance < 6 else ("repeated",):
            assert finds(reduce(name, route, chains, Control()), distance)


@pytest.mark.parametrize("kind", KINDS)
def test_the_sum_and_the_anchors_match_their_twins(kind):
    for route, chains, distance in samples(kind):
        real, summed = effects_of(route.problem), reduce("summed", route, chains, Control())
        columns = [*effects_of(summed.problem), frozenset()]
        assert len(set(columns)) == len(columns)
        assert [columns[j] for j in summed.image] == [reference.summed(e, chains) for e in real]
        for way in (chains, [chain[::-1] for chain in chains]):
            repeated = reduce("repeated", route, way, Control())
            assert repeated.anchors.tolist() == reference.anchors(real, way)
            assert finds(repeated, distance)


def test_light_solutions_are_all_found():
    for route, chains, _ in samples("cyclic")[:12]:
        problem = reduce("summed", route, chains, Control()).problem
        effects = effects_of(problem)
        expected = set(reference.light_solutions(effects, 4))
        found = rows_of(solutions_up_to(problem.checks, 4, 10**5, Control()))
        irreducible = {word for word in expected if not any(other < word for other in expected)}
        assert irreducible <= set(found) <= expected and len(set(found)) == len(found)
        assert not found or solutions_up_to(problem.checks, 4, len(found) - 1, Control()) is None
        trivial = {word for word in irreducible if not reference.counts(effects, word)}
        assert not any(reference.counts(effects, word) for word in rows_of(problem.trivial))
        assert trivial <= set(rows_of(problem.trivial)) or len(trivial) > 16 * problem.n


def lifting_nothing(problem, weight):
    """One error for each column, on a detector of its own."""
    alone = SparseMatrix.from_dense(np.eye(problem.n, dtype=np.uint8))
    return Lift(alone, np.arange(problem.n, dtype=np.int32), problem.n, weight)


@pytest.mark.parametrize("kind", ["cyclic", "irregular"])
def test_every_word_lies_above_a_seed(kind):
    """The kernel climbs to as many words as its twin, and that to all of them."""
    pruned = 0
    for route, chains, _ in samples(kind)[:30]:
        summed = reduce("summed", route, chains, Control())
        problem, effects = summed.problem, effects_of(summed.problem)
        model = dv.ErrorModel(problem.checks, problem.logicals)
        weight = (least := brute_force_distance(model)) + (3 if problem.n < 22 else 1)
        expected = {frozenset(word.support) for word in dv.codewords(model, weight, "bz")}
        seeds = run_level(Clusters(problem, Settings(), Control()), Goal.of_seeds(weight))
        solutions = summed.solutions(weight - least, Control())
        reached = reference.climb(
            map(as_word, seeds), rows_of(problem.trivial), rows_of(solutions), weight
        )
        assert {word for word in reached if reference.counts(effects, word)} == expected
        lifter = summed.lifter(weight, ())
        identity = np.arange(problem.n, dtype=np.int32)[None]
        lifter.climber = Climber(
            problem, weight, identity, 1 << 17, lifting_nothing(problem, weight)
        )
        assert lifter(seeds, Control()) is None
        assert lifter.climber.lifted == len(expected)
        pruned += len(seeds) < len(expected) / 2
    assert pruned > 5


def test_a_lift_matches_its_twin():
    lifted = Counter()
    for route, chains, distance in samples("irregular")[:25]:
        summed = reduce("summed", route, chains, Control())
        problem, real = summed.problem, effects_of(route.problem)
        bare = dv.ErrorModel(problem.checks, problem.logicals)
        alone = type(problem)(
            problem.field, problem.checks, problem.logicals, none := SparseMatrix.empty(problem.n)
        )
        for word in dv.codewords(bare, min(distance, 5))[:6]:
            for weight in range(word.weight, min(word.weight + 3, 6)):
                lift = Lift(route.problem.checks, summed.image, problem.n, weight)
                identity = np.arange(problem.n, dtype=np.int32)[None]
                climber = Climber(alone, weight, identity, 4, lift)
                errors = climber.climb(np.array([word.support], np.int32), none, Control())
                twins = set(
                    reference.lift(real, summed.image.tolist(), frozenset(word.support), weight)
                )
                minimal = [w for w in twins if len(w) == distance]
                assert errors is not None or not minimal
                assert errors is None or reference.counts(real, frozenset(errors))
                assert errors is None or len(errors) <= weight
                lifted[errors is not None, weight - word.weight] += 1
    assert lifted.keys() >= {(False, 0), (False, 1), (True, 0), (True, 1), (True, 2)}


def test_a_climb_that_outgrows_its_room_is_refused_and_forgets():
    route, chains, _ = max(samples("cyclic"), key=lambda sample: sample[0].problem.n)
    summed = reduce("summed", route, chains, Control())
    problem, identity = summed.problem, np.arange(summed.problem.n, dtype=np.int32)[None]
    seed = dv.distance(dv.ErrorModel(problem.checks, problem.logicals)).witness.support
    climber = Climber(problem, len(seed) + 4, identity, 4)
    for _ in range(2):
        with pytest.raises(dv.UnsupportedError, match="too many"):
            climber.climb(np.array([seed], np.int32), summed.solutions(4, Control()), Control())


@pytest.mark.parametrize(("flaw", "real_order"), [(None, 36), ("extra", 1), ("missing", 1)])
def test_only_real_symmetries_spare_a_lift(flaw, real_order):
    model, chains = bicycle_memory(3, flaw=flaw)
    route = route_of(model)
    summed = reduce("summed", route, chains, Control())
    own = find_symmetries(summed.problem, Control())
    group, cosets = summed.groups(own, Control())
    assert len(group) == real_order and len(group) * len(cosets) in (
        36 if flaw != "extra" else 1,
        36,
    )
    shown, plain = summed.source_symmetries(own, Control()), plain_problem(route.problem)
    assert bool(shown) == (flaw is None)
    assert all(maps_words(plain, plain, s.image.tolist(), s.scale.tolist()) for s in shown)


def test_one_flawed_round_is_found_wherever_it_lies():
    """The flaw adds no summed column, so the sum keeps a symmetry that the circuit has lost."""
    m, rng = 9, np.random.default_rng(0)
    h = np.eye(m, dtype=int) + np.roll(np.eye(m, dtype=int), 1, axis=0)
    hooks = [([c, (c + 1) % m, (c + 2) % m], np.arange(m) == c) for c in range(m)]
    model, chains = memory(h, np.ones((1, m), int), 2, rng, hooks)
    distance = brute_force_distance(model)
    for column in range(m):
        flaw = np.zeros((2 * m, 1), int)
        flaw[[chains[column][0], chains[(column + 3) % m][0]]] = 1
        flawed = dv.ErrorModel(np.hstack([model.h, flaw]), np.hstack([model.observables, [[1]]]))
        summed = reduce("summed", route_of(flawed), chains, Control())
        assert find_symmetries(summed.problem, Control())
        assert brute_force_distance(flawed) == distance - 1 and finds(summed, distance - 1)


@pytest.mark.parametrize("name", ["bicycle", 1, 2, 3])
def test_rounds_are_found_in_shuffled_matrices(name):
    if name == "bicycle":
        model, chains = bicycle_memory(5)
    else:
        # Six qubits have two checks, so their errors look like measurement errors.
        h = np.pad(dv.families.named("bb-72").hz, ((0, 0), (0, 6)))
        for column in range(72, 78):
            h[np.random.default_rng([name, column]).choice(36, 2, replace=False), column] = 1
        model, chains = memory(h.astype(int), np.eye(1, 78, dtype=int), 5, np.random.default_rng(1))
    route = route_of(model)
    (found,) = find_chains(route, Control())
    assert sorted(found) in (sorted(chains), sorted(chain[::-1] for chain in chains))
    for window in find_reductions("window", route, Control()):
        assert window.problem.n < route.problem.n * 0.7
        witness = dv.distance(dv.ErrorModel(window.problem.checks, window.problem.logicals)).witness
        word = np.isin(np.arange(window.problem.n), witness.support).astype(np.uint8)
        assert reference.counts(effects_of(route.problem), as_word(window.back(word)))


@pytest.mark.parametrize("hints", [None, [[0]], [[0, 0]], [["0"]], [[True]], {"layers": 2}, [3]])
@pytest.mark.parametrize("name", ["summed", "window", "repeated"])
def test_false_hints_are_refused(name, hints):
    with pytest.raises(dv.InputError):
        reduce(name, samples("cyclic")[0][0], hints, Control())


@pytest.mark.parametrize("name", ["summed", "repeated"])
def test_auto_stores_and_checks_a_reduced_proof(name, monkeypatch, tmp_path):
    model, _ = bicycle_memory(8)
    distance = dv.distance(model, "ic").distance
    take_route(monkeypatch, name)
    paths = {kind: tmp_path / kind for kind in ("checkpoint", "certificate")}
    assert dv.verify(model, distance - 1, checkpoint=paths["checkpoint"])
    assert dv.distance(model, **paths).distance == distance
    document = json.loads(paths["certificate"].read_text())
    (step,) = document["sectors"][0]["search"]["via"]
    assert (document["version"], step["name"]) == (2, name)
    assert dv.check(paths["certificate"], model, replay="all").lower == distance
    document["sectors"][0]["search"]["weight"] += 1
    document["sectors"][0]["witness"] = None
    paths["certificate"].write_text(
        json.dumps(document | {"lower": distance + 1, "upper": None, "planning": 0})
    )
    assert "finds a word" in dv.check(paths["certificate"]).reason


def test_a_lifting_level_resumes_and_travels(tmp_path, monkeypatch):
    model, _ = bicycle_memory(8)
    distance, cancel = dv.distance(model, "ic").distance, threading.Event()
    take_route(monkeypatch, "summed")
    for constant in ("SHORTEST_UNIT", "SMALL_TREE"):
        monkeypatch.setattr(f"distverify._techniques.clusters.plans.{constant}", 0)
    monkeypatch.setattr(tuning, "PROGRESS_INTERVAL", 0)

    def stop_midway(progress):
        if progress.weight == distance - 1 and progress.fraction > 0.3:
            cancel.set()
            threading.Event().wait(0.03)

    path = tmp_path / "checkpoint"
    assert dv.verify(
        model, distance, threads=1, checkpoint=path, cancel=cancel, progress=stop_midway
    ).stopped
    pending = json.loads(path.read_text())["sectors"][0]["pending"]
    assert 0 < len(pending["work"]) < pending["units"] and pending["via"]
    assert dv.verify(model, distance, checkpoint=path)
    search = json.loads(path.read_text())["sectors"][0]["search"]
    assert search["plan"] == pending["plan"] and all(
        unit in search["work"] for unit in pending["work"]
    )

    (summed,) = find_reductions("summed", route_of(model), Control())
    job = pickle.loads(pickle.dumps(Candidate(summed, "ic", Options()).job(distance, Control())))
    level = pickle.loads(pickle.dumps(job.level(Control())))
    assert any(level.runner()(unit, Control()).words for unit in range(level.units))


@pytest.mark.parametrize("seed", range(3))
def test_a_long_circuit_without_chains_has_its_lightest_word_nearby(seed):
    stim, rng = pytest.importorskip("stim"), np.random.default_rng(seed)
    circuit = stim.Circuit.generated(
        "color_code:memory_xyz", distance=7, rounds=120, after_clifford_depolarization=0.001
    )
    model = dv.ErrorModel.from_stim(circuit)
    order = rng.permutation(model.n)
    h = model._h.take_rows(rng.permutation(model._h.rows)).take_columns(order)
    route = route_of(dv.ErrorModel(h, model._observables.take_columns(order)))
    near, problem = find_reductions("near", route, Control())[0], route.problem
    assert near.problem.n < problem.n / 20
    witness = dv.distance(dv.ErrorModel(near.problem.checks, near.problem.logicals)).witness
    word = near.back(np.isin(np.arange(near.problem.n), witness.support).astype(np.uint8))
    assert (word.sum(), problem.checks.apply(word, problem.field).any()) == (4, False)
    assert problem.logicals.apply(word, problem.field).any()
