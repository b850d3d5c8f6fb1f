"""The distance of one observable, or of one logical operator."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from codes import as_vector, generators, logical_words, random_code, twisted, weights
from memories import brute_force_distance

import distverify as dv
from distverify._algebra.field import get_field
from distverify._cli import main

FIXTURES = Path(__file__).parents[1] / "fixtures"


def bare_operators(code, words):
    field = get_field(code.q)
    return words[~field.matmul(words, twisted(generators(code), field).T).any(axis=1)]


def assert_checks(path, code, distance):
    for how in ({"replay": "all"}, {"independent": True})[: 1 + (code.q == 2)]:
        audit = dv.check(path, code, **how)
        assert (audit.status, audit.lower, audit.upper) == ("confirmed", distance, distance)


@pytest.mark.parametrize("kind", ["css", "stabilizer", "subsystem"])
@pytest.mark.parametrize("q", [2, 3, 4])
def test_an_operator_has_the_weight_of_the_lightest_that_flips_it(q, kind, tmp_path):
    field, asked = get_field(q), 0
    for seed in range(14 if q == 2 else 4):
        words = logical_words(code := random_code(seed, q, kind))
        for operator in np.random.default_rng(seed).permutation(bare_operators(code, words))[:2]:
            row = twisted(operator[None], field).T
            counts = Counter(weights(code, words[field.matmul(words, row)[:, 0] > 0]).tolist())
            least, path = min(counts), tmp_path / f"{(asked := asked + 1)}.json"
            for how in ({}, {"method": "bz"}, {"backend": "reference"}, {"certificate": path}):
                result = dv.distance(code, observable=operator, **how)
                assert result.distance == least
                assert field.matmul(as_vector(code, result.witness)[None], row).any()
            assert_checks(path, code, least)
            assert dv.verify(code, least, observable=operator)
            assert dv.verify(code, least + 1, observable=operator).status == "refuted"
            expected = {w: counts[w] // (q - 1) for w in (least, least + 1) if counts[w]}
            assert dv.spectrum(code, 1, observable=operator).counts == expected
    assert asked


def two_blocks():
    """A symmetry of the checks swaps the blocks, and one of them is asked about."""
    block = dv.families.named("toric:4")
    hx, hz = (np.kron(np.eye(2, dtype=int), h) for h in (block.hx, block.hz))
    return dv.CSSCode(hx, hz), dv.logicals(block).words


def test_no_symmetry_may_move_the_operator(monkeypatch):
    monkeypatch.setattr("distverify._techniques.clusters.sprint._SPRINT_STEPS_WITHOUT_SYMMETRY", 1)
    code, words = two_blocks()
    for word in words:
        for shift in (0, 32):
            operator = dv.Word(tuple(qubit + shift for qubit in word.support), word.values)
            result = dv.distance(code, observable=operator)
            assert result.distance == 4
            assert len(set(result.witness.support) & set(operator.support)) % 2


def test_the_two_logical_qubits_of_an_uneven_code():
    code = dv.families.named("surface:3,5")
    x, z = dv.logicals(code).words
    assert [dv.distance(code, observable=word).distance for word in (x, z)] == [z.weight, x.weight]
    text = "*".join(f"{letter}{qubit}" for qubit, letter in zip(x.support, x.values, strict=True))
    dense = "".join(x.values[0] if qubit in x.support else "I" for qubit in range(code.n))
    assert {dv.distance(code, observable=form).distance for form in (text, dense)} == {z.weight}


def test_each_observable_of_a_model(tmp_path):
    seen = set()
    for seed in range(30):
        rng = np.random.default_rng(seed)
        model = dv.ErrorModel(rng.random((9, 13)) < 0.25, rng.random((3, 13)) < 0.2)
        for index, row in enumerate(model.observables):
            alone, path = dv.ErrorModel(model.h, [row]), tmp_path / f"{seed}-{index}.json"
            least = brute_force_distance(alone)
            assert dv.distance(model, observable=index, certificate=path).distance == least
            assert_checks(path, model, least)
            if least:
                assert (
                    dv.spectrum(model, 1, observable=index).counts == dv.spectrum(alone, 1).counts
                )
            seen.add((least == dv.distance(model).distance, least is None))
    assert seen >= {(True, False), (False, False), (False, True)}


def test_an_observable_that_nothing_flips_proves_nothing():
    model = dv.ErrorModel([[1, 1]], [[1, 0], [0, 0], [1, 1]])
    verdict = dv.verify(model, 5, observable=1)
    assert verdict.status == "undecided"
    assert "no error flips observable 1" in verdict.message
    assert "flips observable 2 without" in dv.distance(model, observable=2).message


def test_a_witness_of_one_observable_can_happen():
    stim = pytest.importorskip("stim")
    circuit = stim.Circuit("""
        E(0.1) X0 X1
        ELSE_CORRELATED_ERROR(0.1) X2 X3
        X_ERROR(0.1) 0 1 2 3 4
        M 4 0 1 2 3
        DETECTOR rec[-1] rec[-2]
        DETECTOR rec[-2] rec[-3]
        DETECTOR rec[-3] rec[-4]
        OBSERVABLE_INCLUDE(0) rec[-5]
        OBSERVABLE_INCLUDE(1) rec[-1]
    """)
    assert [dv.distance(circuit, observable=index).distance for index in (0, 1)] == [1, 3]


STEANE, MODEL = dv.families.steane(), dv.ErrorModel([[1, 1, 0]], [[1, 0, 0], [0, 0, 1]])


@pytest.mark.parametrize(
    ("code", "arguments", "cause"),
    [
        (MODEL, {"observable": 2}, "no observable 2: the model has L0 to L1"),
        (MODEL, {"observable": -1}, "no observable -1"),
        (MODEL, {"observable": True}, "must be the index"),
        (MODEL, {"observable": "Z0"}, "must be the index"),
        (dv.families.hamming(3), {"observable": 0}, "classical code has no observables"),
        (STEANE, {"observable": 0}, "have no numbers"),
        (STEANE, {"observable": "Z0"}, "does not commute with row . of hx"),
        (STEANE, {"observable": "IIIIIII"}, "is a stabilizer"),
        (STEANE, {"observable": np.r_[STEANE.hx[0], [0] * 7]}, "is a stabilizer"),
        (STEANE, {"observable": "Z1*Z2*Z7"}, "observable: qubit 7"),
        (STEANE, {"observable": "ZZZ"}, "observable: this string has 3 letters"),
        (STEANE, {"observable": [1, 0, 1]}, "observable"),
        (STEANE, {"observable": dv.Word((9,), ("X",))}, "not an operator on"),
        (STEANE, {"observable": dv.Word((0,), (1,))}, "not an operator on"),
        (STEANE, {"observable": "Z" * 7, "sector": "Z"}, "no Z operator flips"),
    ],
)
def test_refusals(code, arguments, cause):
    with pytest.raises(dv.InputError, match=cause):
        dv.distance(code, **arguments)


def test_stored_work_is_tied_to_its_observable(tmp_path):
    checkpoint, certificate = tmp_path / "work", tmp_path / "proof.json"
    assert (
        dv.distance(MODEL, observable=0, checkpoint=checkpoint, certificate=certificate).lower == 2
    )
    assert dv.distance(MODEL, observable=0, checkpoint=checkpoint).distance == 2
    for other in (None, 1):
        with pytest.raises(dv.InputError, match="another observable"):
            dv.distance(MODEL, observable=other, checkpoint=checkpoint)
    document = json.loads(certificate.read_text())
    assert document["version"] == 2  # or the first release would take it for the distance
    for other in (None, 1, 7):
        document["question"]["observable"] = other
        certificate.write_text(json.dumps(document))
        assert dv.check(certificate).status == "rejected"
        assert dv.check(certificate, independent=True).status == "rejected"


def test_the_board_takes_no_single_operator(tmp_path):
    dv.distance(STEANE, observable="Z" * 7, certificate=tmp_path / "proof.json")
    with pytest.raises(dv.InputError, match="for one observable"):
        dv.export(tmp_path / "proof.json", tmp_path / "entry.json", "board")


def test_the_stored_certificate_still_checks():
    for how in ({"replay": "all"}, {"independent": True}):
        audit = dv.check(FIXTURES / "certificate-2-observable.json", **how)
        assert (audit.status, audit.lower, audit.observable) == ("confirmed", 5, "L")
        assert "d(L)" in repr(audit)


def test_the_command(capsys, tmp_path):
    pytest.importorskip("stim")
    (path := tmp_path / "two.dem").write_text("error(0.1) D0 L0\nerror(0.2) D0\nerror(0.3) L1")
    for given, expected in (("0", "d(L0) = 2"), ("L1", "d(L1) = 1")):
        assert main(["distance", str(path), "--observable", given]) == 0
        assert expected in capsys.readouterr().out
    for given in ("ZZZZZZZ", "0,0,0,0,0,0,0|1,1,1,1,1,1,1"):
        assert main(["verify", "steane", "--at-least", "4", "--observable", given, "--json"]) == 1
        assert json.loads(capsys.readouterr().out)["observable"] == "L"
    assert main(["distance", str(path), "--observable", "2"]) == 2
    assert "there is no observable 2" in capsys.readouterr().err
    assert main(["spectrum", str(path), "--observable", "0", "--extra", "1", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["counts"], answer["complete"]) == ({"2": 1, "3": 1}, True)
    assert answer["probabilities"] == pytest.approx({"2": 0.02, "3": 0.006})
