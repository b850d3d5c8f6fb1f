"""Recovering light rows from any basis, and refusing false ones."""

import json

import numpy as np
import pytest
from problems import KINDS, all_words, random_problem

import distverify as dv
from distverify._algebra import SparseMatrix, get_field
from distverify._algebra.linear import rank, row_reduce
from distverify._base.control import Control
from distverify._problem import first_symbols
from distverify._reductions.contract import Whole
from distverify._reductions.light_checks.lightest_rows import lightest_rows
from distverify._reductions.registry import find_reductions, reduce
from distverify._search.effort import Effort


def mixed(rows, q=2, seed=0):
    factors = np.random.default_rng(seed).integers(q, size=(len(rows) + 20, len(rows)))
    return get_field(q).matmul(factors.astype(np.uint8), rows)


def up_to_scalars(rows, q):
    field = get_field(q)
    return set(map(bytes, field.multiply[field.invert[first_symbols(rows)][:, None], rows]))


def recovered(rows, q=2, block=1):
    return lightest_rows(SparseMatrix.from_dense(rows), get_field(q), block, Control()).to_dense()


@pytest.mark.parametrize("q", [2, 3, 4])
def test_every_light_row_comes_back_from_a_dense_basis(q):
    rows = dv.families.toric(7, q=q).hx[:, np.random.default_rng(q).permutation(98)]
    assert up_to_scalars(recovered(mixed(rows, q), q), q) == up_to_scalars(rows, q)


def test_dropped_rows_come_back_and_a_heavy_one_stays():
    rows = dv.families.named("gross").hx
    basis = rows[row_reduce(rows.T, get_field(2))[1]]
    assert len(basis) == 66 and up_to_scalars(recovered(basis), 2) == up_to_scalars(rows, 2)
    heavy = np.random.default_rng(0).integers(2, size=(1, 144)).astype(np.uint8)
    found = recovered(mixed(np.vstack([rows, heavy])))
    assert up_to_scalars(found[:72], 2) == up_to_scalars(rows, 2)
    assert rank(SparseMatrix.from_dense(found), get_field(2)) == 67


def twisted_gross():
    """With a random Clifford gate on each qubit; a qubit's two columns are neighbours."""
    code, rng = dv.families.named("gross"), np.random.default_rng(0)
    rows = np.zeros((144, 144, 2), np.uint8)
    rows[:72, :, 0], rows[72:, :, 1] = code.hx, code.hz
    for _ in range(3):
        rows = rows[..., ::-1].copy()
        rows[..., 0] ^= rows[..., 1] * rng.integers(2, size=144).astype(np.uint8)
    return rows.reshape(144, 288)


def test_stabilizers_are_light_by_their_qubits():
    rows = twisted_gross()
    assert up_to_scalars(recovered(mixed(rows), block=2), 2) == up_to_scalars(rows, 2)


def test_complete_rows_and_dense_codes_are_left_alone():
    for rows in (dv.families.named("gross").hx, dv.families.bch(127, 21).h, np.zeros((2, 5))):
        matrix = SparseMatrix.from_dense(rows.astype(np.uint8))
        assert lightest_rows(matrix, get_field(2), 1, Control()) is matrix


@pytest.mark.parametrize("q", [2, 3, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_the_words_stay_the_same(monkeypatch, q, kind):
    module = "distverify._reductions.light_checks.lightest_rows"
    monkeypatch.setattr(f"{module}._Pool.is_remarkable", lambda self, weight: True)
    changed = 0
    for seed in range(15):
        problem = random_problem(seed, q, kind, 2000)
        for route in find_reductions("light", Whole(problem), Control()):
            before, after = (set(map(bytes, all_words(p)[0])) for p in (problem, route.problem))
            assert before == after
            changed += 1
    assert changed > 3


@pytest.fixture
def certified(tmp_path, monkeypatch):
    monkeypatch.setattr(Effort, "least_stake", property(lambda effort: effort.price / 10))
    code, path = dv.families.named("two-gross"), tmp_path / "proof.json"
    code = dv.CSSCode(mixed(code.hx), mixed(code.hz, seed=1))
    assert dv.distance(code, certificate=path, timeout=60).distance == 18
    return code, path


def test_the_rows_and_their_symmetries_are_in_the_certificate(certified):
    code, path = certified
    first, second = json.loads(path.read_text())["sectors"]
    assert first["search"]["via"][0]["name"] == "light" and first["search"]["symmetries"]
    assert second["twin"]
    assert dv.check(path, code, replay="all").status == "confirmed"


@pytest.mark.parametrize("part", ["checks", "trivial"])
def test_a_false_row_is_rejected(certified, part):
    _, path = certified
    document = json.loads(path.read_text())
    document["sectors"][0]["search"]["via"][0]["hints"][part].append([[0], [1]])
    path.write_text(json.dumps(document))
    assert "do not span the same rows" in dv.check(path).reason


@pytest.mark.parametrize(
    "hints",
    [None, {"other": []}, {"checks": 1}, {"checks": []}, {"trivial": []}, {"checks": [[[7], [1]]]},
     {"checks": [[[0], [2]]]}, {"checks": [[[0, 1], [1]]]}, {"checks": [[[0.0], [1]]]}],
)  # fmt: skip
def test_damaged_hints_are_refused(hints):
    problem = random_problem(0, 2, "classical")
    with pytest.raises(dv.InputError):
        reduce("light", Whole(problem), hints, Control())
