"""The gates behind a circuit's lightest failures."""

import json
import pickle
import re
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

import distverify as dv
from distverify._cli import main
from distverify._codes import stim_faults, stim_gates
from distverify._counting import cycles

stim = pytest.importorskip("stim")

from surface_circuits import checks, surface_circuit  # noqa: E402


def inner_x_checks(d):
    return [at for at, kind in checks(d).items() if kind == "X" and 0 < at[1] < 2 * d]


@pytest.mark.parametrize(("d", "place"), [(3, 0), (3, 1), (5, 0), (5, 4), (5, 7)])
@pytest.mark.parametrize("idle", [0, 0.001])
def test_a_wrong_order_loses_distance_and_is_blamed_first(d, place, idle):
    at = inner_x_checks(d)[place]
    circuit, qubit = surface_circuit(d, 3, [at], idle)
    found = dv.spectrum(circuit)
    assert found.distance == d - 1
    hook = tuple(sorted(qubit[at[0] - 1, at[1] + side] for side in (-1, 1)))
    for blame in found.gates[:2]:
        assert (blame.gate, blame.qubits[0][0], len(blame.ticks)) == ("CX", qubit[at], 3)
        assert (blame.is_hook, blame.spreads_to) == (True, hook)
    # Each lightest failure holds that hook once.
    assert found.gates[0].hook_share + found.gates[1].hook_share == pytest.approx(1 / (d - 1))
    assert not any(blame.is_hook for blame in found.gates[2:])
    for ranked in (found.gates, found.ticks):
        assert sum(blame.share for blame in ranked) == pytest.approx(1)
        assert np.all(np.diff([blame.share for blame in ranked]) < 1e-8)
    assert f"HOOK onto data qubits {hook[0]}, {hook[1]}" in str(found)


def test_the_right_order_has_no_hook_to_blame():
    found = dv.spectrum(surface_circuit(5, 2)[0])
    assert found.distance == 5
    assert not any(blame.is_hook for blame in found.gates)


def with_lines(circuit, change):
    lines = str(circuit.flattened()).split("\n")
    return stim.Circuit("\n".join(map(change, lines)))


def hooks(found):
    return [(blame.qubits, blame.spreads_to) for blame in found.gates if blame.is_hook]


@pytest.mark.parametrize("rounds", [1, 3])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", ""),
        ("R 0 1 2 3 4 5 6 7 8 9 10\nM 0 1 2 3 4 5 6 7 8 9 10", ""),
        ("MR 0 1 2 3 4 5 6 7 8", "R 0 1 2 3 4 5 6 7 8"),
        ("", "M 0 1 2 3 4 5 6 7 8\nTICK\nM 9 10"),
        ("MPP Z0*Z1*Z2", "MX 3"),
    ],
)
def test_idle_measurements_change_no_hook(before, after, rounds):
    circuit = surface_circuit(3, rounds, inner_x_checks(3)[:1])[0]
    found = dv.spectrum(stim.Circuit(before) + circuit + stim.Circuit(after))
    assert (found.data_qubits, found.message) == (tuple(range(9)), None)
    assert hooks(found) == hooks(dv.spectrum(circuit, data_qubits=range(9))) != []


def test_data_that_are_used_again_or_read_in_turn_are_still_data():
    circuit = surface_circuit(3, 3, inner_x_checks(3)[:1])[0]
    assert dv.spectrum(circuit + circuit).data_qubits == tuple(range(9))
    in_turn = with_lines(
        surface_circuit(3, 1)[0],
        lambda line: line.replace("M(0.001) 0 1 2 3", "M(0.002) 0 1 2 3\nM(0.001)"),
    )
    assert dv.spectrum(in_turn).data_qubits == tuple(range(9))


def test_a_failed_guess_is_told_and_the_data_can_be_named(tmp_path, capsys):
    circuit = surface_circuit(3, 1, inner_x_checks(3)[:1])[0]
    # One instruction reads the ancillas and the data, so nothing sets them apart.
    lines = str(circuit).split("\n")
    first, last = (at for at, line in enumerate(lines) if line.startswith("M"))
    joined = "M" + lines[first].removeprefix("MR") + lines[last].removeprefix("M(0.001)")
    between = re.sub(
        r"(?<=-)\d+", lambda back: str(int(back[0]) + 9), "\n".join(lines[first + 1 : last])
    )
    text = "\n".join([*lines[:first], joined, between, *lines[last + 1 :]])
    (tmp_path / "one.stim").write_text(text)
    found = dv.spectrum(stim.Circuit(text))
    assert (hooks(found), found.data_qubits) == ([], None)
    assert "name them with data_qubits" in found.message
    assert main(["spectrum", str(tmp_path / "one.stim"), "--data-qubits", "0-8", "--json"]) == 0
    named = json.loads(capsys.readouterr().out)
    assert (named["data_qubits"], named["message"]) == (list(range(9)), None)
    assert any(gate["hook"] for gate in named["gates"])


@pytest.mark.parametrize(
    ("given", "cause"),
    [("0-17", "numbered from 0 to 16"), ([], "at least one"), ([0.5], "qubit numbers")],
)
def test_bad_data_qubits_are_refused(given, cause):
    circuit = surface_circuit(3, 1)[0]
    with pytest.raises(dv.InputError, match=cause):
        dv.spectrum(circuit, data_qubits=given)
    with pytest.raises(dv.InputError, match="for a Stim circuit"):
        dv.spectrum(circuit.detector_error_model(), data_qubits=[0])


def test_feedback_can_look_back_past_the_first_fault():
    noise = ["M 3\nM 4", "X_ERROR(0.1) 0 1 2", "CX rec[-2] 5"]
    assert dv.spectrum(ring_circuit(noise)).gates[0].share == pytest.approx(1)


def test_pieces_give_what_the_whole_gives(monkeypatch):
    circuit = surface_circuit(3, 4, inner_x_checks(3)[:1])[0]
    whole = dv.spectrum(circuit)
    for module, name, value in (
        (cycles, "_FIRST_STEPS", 3), (cycles, "_MOST_BITS", 2), (stim_gates, "_FAULTS_AT_ONCE", 7),
        (stim_faults, "_ERRORS_AT_ONCE", 5), (stim_faults, "_SECONDS_AT_ONCE", 1e-4),
    ):  # fmt: skip
        monkeypatch.setattr(module, name, value)
    cut = dv.spectrum(circuit)
    assert (cut.counts, cut.methods) == (whole.counts, ("graph",))
    assert cut.probabilities == pytest.approx(whole.probabilities)
    assert list(map(str, cut.gates + cut.ticks)) == list(map(str, whole.gates + whole.ticks))


def test_all_orders_wrong():
    circuit, qubit = surface_circuit(5, 2, wrong := inner_x_checks(5))
    found = dv.spectrum(circuit)
    assert found.distance == 3
    assert all(b.is_hook and b.qubits[0][0] in map(qubit.get, wrong) for b in found.gates[:4])


def test_counts_are_those_of_the_list():
    model = dv.ErrorModel.from_stim(surface_circuit(3, 2)[0])
    words, chances = dv.codewords(model, 4), model.probabilities
    sums = Counter()
    for word in words:
        sums[word.weight] += chances[list(word.support)].prod()
    found = dv.spectrum(model, 1)
    assert (found.counts, found.probabilities) == (words.counts, pytest.approx(dict(sums)))


def ring_circuit(noise):
    """Three qubits in a ring of checks, with each line of noise in a tick of its own."""
    lines = [f"{line}\nTICK" for line in noise]
    checks = [f"DETECTOR rec[-{a}] rec[-{b}]" for a, b in ((1, 2), (2, 3), (1, 3))]
    return stim.Circuit("\n".join([*lines, "M 0 1 2", *checks, "OBSERVABLE_INCLUDE(0) rec[-1]"]))


def test_shares_are_those_of_a_sum_over_faults():
    """Each fault is (tick, the qubits that it flips, its probability)."""
    two = np.arange(1, 16) * 1e-7
    flips = [{q for q, p in enumerate(pair) if p in "XY"} for pair in product("IXYZ", repeat=2)]
    faults = [(0, own, p) for own, p in zip(flips[1:], two, strict=True)]
    faults += [(1, {2}, 1e-6), (1, {2}, 2e-6), (2, {0}, 2e-6), (2, {1}, 2e-6), (3, {1, 2}, 4e-6)]
    faults += [(4, {0, 2}, 5e-6), (5, {0}, 7e-6)]
    noise = [
        f"PAULI_CHANNEL_2({','.join(map(str, two))}) 0 1", "PAULI_CHANNEL_1(1e-6,2e-6,9e-6) 2",
        "DEPOLARIZE1(3e-6) 0 1", "E(4e-6) X1 Y2", "E(5e-6) X0 X2", "X_ERROR(7e-6) 0",
    ]  # fmt: skip
    expected = Counter()
    for first, second in combinations(faults, 2):
        if first[1] ^ second[1] == {0, 1, 2}:
            for tick, _, _ in (first, second):
                expected[tick] += first[2] * second[2]
    found, total = dv.spectrum(ring_circuit(noise)), sum(expected.values())
    assert found.probabilities == pytest.approx({2: total / 2}, rel=1e-4)
    shares = Counter()
    for blame in found.gates:
        (tick,) = blame.ticks
        shares[tick] += blame.share
    assert shares == pytest.approx(
        {tick: each / total for tick, each in expected.items()}, rel=1e-4
    )


def test_symmetric_copies_are_grouped_unless_their_noise_differs():
    (blame,) = dv.spectrum(ring_circuit(["X_ERROR(0.1) 0 1 2"])).gates
    assert (blame.gate, blame.qubits, blame.share) == ("X_ERROR", ((0,), (1,), (2,)), 1)
    uneven = dv.spectrum(ring_circuit(["X_ERROR(0.1) 0 1\nX_ERROR(0.2) 2"])).gates
    assert all((2,) not in blame.qubits or len(blame.qubits) == 1 for blame in uneven)


def test_noise_belongs_to_its_gate_and_loops_are_unrolled():
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=3, rounds=6, after_clifford_depolarization=0.01,
        before_measure_flip_probability=0.02, after_reset_flip_probability=0.01,
        before_round_data_depolarization=0.01,
    )  # fmt: skip
    found, flat = dv.spectrum(circuit), dv.spectrum(circuit.flattened())
    assert {blame.gate for blame in found.gates} == {"R", "CX", "M", "DEPOLARIZE1"}
    assert max(len(blame.ticks) for blame in found.gates) == 6
    assert [b.share for b in found.ticks] == pytest.approx([b.share for b in flat.ticks], rel=0.05)


def test_every_kind_of_noise_gets_its_share():
    noise = ["HERALDED_ERASE(0.04) 0", "HERALDED_PAULI_CHANNEL_1(0.3,0.01,0.03,0.2) 0"]
    noise += ["E(0.5) Z0\nELSE_CORRELATED_ERROR(0.04) X0", "X_ERROR(0.1) 1 2"]
    found = dv.spectrum(ring_circuit(noise))
    shares = {blame.gate: blame.share for blame in found.gates if blame.qubits == ((0,),)}
    names = ["HERALDED_ERASE", "HERALDED_PAULI_CHANNEL_1", "ELSE_CORRELATED_ERROR"]
    assert shares == pytest.approx(dict(zip(names, [1 / 12, 1 / 6, 1 / 12], strict=True)))
    assert "two outcomes of one channel" in found.message
    padded = stim.Circuit("MPAD(0.1) 0\nMPP(0.3) Z0*Z1\nOBSERVABLE_INCLUDE(0) rec[-1] rec[-2]")
    gates = [(blame.gate, blame.qubits, blame.share) for blame in dv.spectrum(padded).gates]
    assert gates == [("MPP", ((0, 1),), pytest.approx(0.75)), ("MPAD", ((),), pytest.approx(0.25))]


def test_blame_needs_a_circuit_and_survives_storage():
    circuit = surface_circuit(3, 2, inner_x_checks(3)[:1])[0]
    found = dv.spectrum(pickle.loads(pickle.dumps(dv.ErrorModel.from_stim(circuit))))
    assert found.gates == dv.spectrum(circuit).gates
    assert json.loads(json.dumps(found.to_dict()))["gates"][0]["hook"] is True
    for plain in (dv.spectrum(circuit, blame=False), dv.spectrum(circuit.detector_error_model())):
        assert (plain.gates, plain.counts) == ((), found.counts)
        assert plain.probabilities == pytest.approx(found.probabilities)


def test_the_command_and_the_notebook(tmp_path, capsys):
    circuit = surface_circuit(3, 2, inner_x_checks(3)[:1])[0]
    circuit.to_file(path := str(tmp_path / "wrong.stim"))
    assert main(["spectrum", path, "--top", "1"]) == 0
    assert capsys.readouterr().out.count("HOOK onto") == 2  # a gate and a tick
    assert main(["spectrum", path, "--top", "0"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("weight 2: 4 words, of probability")
    assert "HOOK onto" in dv.spectrum(circuit)._repr_html_()
