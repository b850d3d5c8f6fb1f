"""Models that hold each set of observables once, against the same models written out."""

import pickle

import numpy as np
import pytest
from memories import bicycle_memory, brute_force_distance, cyclic_memory, take_route

import distverify as dv
from distverify._algebra import SparseMatrix, get_field, repeated_columns
from distverify._algebra.repeated_columns import RepeatedColumns, effects, repeated_rows
from distverify._codes.error_sets import merge_pairs, without_errors
from distverify._storage.stored_codes import code_hash


@pytest.fixture(autouse=True)
def _hold_once(monkeypatch):
    monkeypatch.setattr(repeated_columns, "FEW_ENTRIES", 0)


def held_once(model):
    observables = repeated_rows(model._observables.transposed, np.arange(model.n)).transposed
    assert isinstance(observables, RepeatedColumns)
    return dv.ErrorModel(model._h, observables)


@pytest.mark.parametrize("seed", range(20))
def test_it_acts_as_the_matrix_that_it_stands_for(seed):
    rng, field = np.random.default_rng(seed), get_field(2)
    table, kinds = rng.integers(2, size=(9, 4), dtype=np.uint8), rng.integers(9, size=30)
    dense = table[kinds].T
    ours = repeated_rows(SparseMatrix.from_dense(table), kinds).transposed
    rows, columns, vector = (
        rng.permutation(4)[:2],
        rng.integers(30, size=9),
        rng.integers(2, size=30),
    )
    assert np.array_equal(ours.row_weights, dense.sum(1))
    assert np.array_equal(ours.take_rows(rows).to_dense(), dense[rows])
    assert np.array_equal(ours.take_columns(columns).to_dense(), dense[:, columns])
    assert np.array_equal(ours.apply(vector, field), dense @ vector % 2)
    alike = SparseMatrix.from_dense(dense[rows].T).first_equal_rows()
    assert np.array_equal(ours.take_rows(rows).transposed.first_equal_rows(), alike)
    errors = effects(SparseMatrix.empty(30), ours.take_rows(rows))
    assert np.array_equal(errors.first_equal_rows(), alike)
    assert np.array_equal(errors.row_weights > 0, dense[rows].any(0))
    assert "indices" not in vars(ours)
    assert pickle.loads(pickle.dumps(ours)).equals(SparseMatrix.from_dense(dense))


@pytest.mark.parametrize("route", ["relaxed", "summed", "repeated"])
def test_distances_are_those_of_brute_force(route, monkeypatch):
    take_route(monkeypatch, route)
    for seed in range(12):
        model = cyclic_memory(seed)[0]
        assert dv.distance(held_once(model), threads=1).distance == brute_force_distance(model)


def test_a_search_writes_nothing_out_and_stored_proofs_fit_both_forms(tmp_path):
    plain = bicycle_memory(3)[0]
    ours, expected = held_once(plain), dv.distance(plain, certificate=tmp_path / "proof")
    assert dv.distance(ours, checkpoint=tmp_path / "state").distance == expected.distance
    assert code_hash(ours) == code_hash(plain)
    assert "indices" not in vars(ours._observables)
    assert dv.distance(plain, checkpoint=tmp_path / "state").distance == expected.distance
    assert dv.check(tmp_path / "proof", ours, replay="all")
    for row in (0, 17):
        one = dv.distance(ours, observable=row)
        assert one.distance == dv.distance(plain, observable=row).distance
        assert not one.witness or plain.observables[row, list(one.witness.support)].sum() % 2


def test_errors_are_removed_and_merged_alike():
    plain, rng = bicycle_memory(2)[0], np.random.default_rng(0)
    ours, some = held_once(plain), rng.choice(plain.n, 300, replace=False).tolist()
    kept = plain.observables * np.isin(np.arange(plain.n), some, invert=True)
    assert np.array_equal(without_errors(ours, some).observables, kept)
    both, merged = np.vstack([plain.h, plain.observables]), list(merge_pairs(ours, some))
    assert len(merged) < len(some)
    assert np.array_equal(both[:, merged].sum(1) % 2, both[:, some].sum(1) % 2)
    known = set(map(bytes, both.T))
    assert not any(bytes(a ^ b) in known for a in both.T[merged] for b in both.T[merged])


def test_faults_that_stim_loses_keep_their_observables():
    stim = pytest.importorskip("stim")
    included = [f"OBSERVABLE_INCLUDE({row}) rec[-{1 + row % 2}]" for row in range(12)]
    circuit = stim.Circuit(
        "\n".join(["X_ERROR(0.1) 0", "DEPOLARIZE1(1e-20) 1", "M 0 1", *included])
    )
    model = dv.ErrorModel.from_stim(circuit)
    assert model.observables.T.tolist() == [[0, 1] * 6, [1, 0] * 6]
    assert model.explain(dv.distance(model, observable=4).witness.support)[0].qubits == (1,)
