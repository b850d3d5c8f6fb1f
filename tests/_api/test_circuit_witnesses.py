"""A circuit's distance allows one outcome of each channel; brute force simulates each outcome."""

import copy
import itertools
import json
import pickle
import random
import threading

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import distverify as dv
from distverify._api.circuits import solve_model
from distverify._base import Stopped
from distverify._codes import stim_faults
from distverify._search.options import Options

stim = pytest.importorskip("stim")

PAULIS_2 = ["".join(pair) for pair in itertools.product("IXYZ", repeat=2)][1:]
TAGS = ["", "[a)]"] if hasattr(stim.CircuitInstruction, "tag") else [""]
WEIGHTS = [0, 0, 0, 0.01, 0.03, 1e-18]
# Stim takes the first for independent X and Z, and the second for X and then perhaps Z.
ODD_CHANNELS = [
    [0.09, 0.01, 0.09],
    [0.5, 0.5, 0],
    [2e-9, 2e-9, 0],
    [0.0099, 0.0001, 0.0099],
    [1, 0, 0],
]


def certain(paulis, qubits):
    return "E(1) " + " ".join(f"{p}{q}" for p, q in zip(paulis, qubits, strict=True) if p != "I")


def random_channel(rng, qubits):
    """Its text, its text when idle, and for each outcome the text that forces it."""
    a, b = rng.sample(range(qubits), 2)
    kind = rng.choice(["X", "D1", "D2", "P1", "P1", "P2", "chain", "erase", "herald", "pad"])
    p = rng.choice([0.01, 0.01, 0.6, 1e-18, 5e-324])
    if kind == "X":
        return f"X_ERROR({rng.choice([p, 1])}) {a}", "", [certain("X", [a])]
    if kind == "D1":
        return f"DEPOLARIZE1({p}) {a}", "", [certain(pauli, [a]) for pauli in "XYZ"]
    if kind == "D2":
        return f"DEPOLARIZE2({p}) {a} {b}", "", [certain(pair, [a, b]) for pair in PAULIS_2]
    if kind == "pad":
        return f"MPAD({p}) 0", "MPAD 0", ["MPAD(1) 0"]
    if kind == "chain":
        lines, outcomes, is_spent = [], [], False
        for name in ["E", *["ELSE_CORRELATED_ERROR"] * rng.randrange(4)]:
            forced, p = certain(rng.choice(PAULIS_2), [a, b]), rng.choice([0, 0.1, 0.9999999, 1])
            lines.append(forced.replace("E(1)", f"{name}({p})"))
            outcomes += [forced] * (p > 0 and not is_spent)
            is_spent |= p == 1
        return "\n".join(lines), "", outcomes
    if kind in ("erase", "herald"):
        weights = [p] * 4 if kind == "erase" else rng.choices(WEIGHTS, k=4)
        forms = [
            f"HERALDED_PAULI_CHANNEL_1{tuple(int(i == j) for j in range(4))} {a}" for i in range(4)
        ]
        head = f"ERASE({p})" if kind == "erase" else f"PAULI_CHANNEL_1{tuple(weights)}"
        return f"HERALDED_{head} {a}", "MPAD 0", list(itertools.compress(forms, weights))
    paulis, targets = ("XYZ", [a]) if kind == "P1" else (PAULIS_2, [a, b])
    weights = rng.choices(WEIGHTS, k=len(paulis))
    if kind == "P1":
        weights = rng.choice([weights, [0.01, 0.01, 0], rng.choice(ODD_CHANNELS)])
    text = f"PAULI_CHANNEL_{len(targets)}{tuple(weights)} {' '.join(map(str, targets))}"
    return text, "", [certain(pauli, targets) for pauli in itertools.compress(paulis, weights)]


def random_circuit(rng):
    """A circuit, and what each outcome of each channel flips; bit 0 is the observable."""
    qubits = rng.randrange(2, 5)
    # Each qubit has a partner, so that X, Y and Z all differ.
    encoder = stim.Circuit("".join(f"H {q}\nCX {q} {q + qubits}\n" for q in range(qubits)))
    for _ in range(rng.randrange(6)):
        encoder.append(rng.choice(["CX", "CZ", "ISWAP"]), rng.sample(range(2 * qubits), 2))
    written, channels = [], []
    for _ in range(rng.randrange(1, 7)):
        channel, passes = random_channel(rng, qubits), rng.choice([0, 0, 0, 1, 2])
        written.append(f"REPEAT {passes} {{\n{channel[0]}\n}}" if passes else channel[0])
        channels += [channel] * max(passes, 1)
    measured = 2 * qubits + sum(bool(idle) for _, idle, _ in channels)

    def parity(sizes):
        return " ".join(f"rec[-{i + 1}]" for i in rng.sample(range(measured), rng.choice(sizes)))

    ending = [f"{encoder.inverse()}", "M " + " ".join(map(str, range(2 * qubits)))]
    ending += [f"DETECTOR {parity([1, 2, 3])}" for _ in range(rng.randrange(2, measured))]
    ending.append(f"OBSERVABLE_INCLUDE(0) {parity([1, 2, 3])}")

    def circuit(noise):
        return stim.Circuit("\n".join([f"{encoder}", *noise, *ending]))

    def flips(place, forced):
        noise = [forced if i == place else idle for i, (_, idle, _) in enumerate(channels)]
        shot = circuit(noise).compile_detector_sampler().sample(1, append_observables=True)[0]
        return as_number(shot)

    effects = [{flips(i, forced) for forced in channel[2]} for i, channel in enumerate(channels)]
    return circuit(written), effects


def as_number(bits):
    return int("".join(str(int(bit)) for bit in bits), 2)


def fewest_faults(effects):
    fewest = {0: 0}
    for outcomes in effects:
        for total, count in list(fewest.items()):
            for effect in outcomes:
                fewest[total ^ effect] = min(fewest.get(total ^ effect, count + 1), count + 1)
    return fewest.get(1)


def columns(model):
    return [as_number([*model.h[:, j], *model.observables[:, j]]) for j in range(model.n)]


def can_happen(wanted, effects):
    return not wanted or any(
        wanted[0] in outcomes and can_happen(wanted[1:], effects[:i] + effects[i + 1 :])
        for i, outcomes in enumerate(effects)
    )


def check_against_brute_force(seed):
    circuit, effects = random_circuit(random.Random(seed))
    model = pickle.loads(pickle.dumps(dv.ErrorModel.from_stim(circuit)))
    d, flips = fewest_faults(effects), columns(model)
    assert set().union(*effects) - {0} <= set(flips)
    theirs = dv.ErrorModel.from_stim(circuit.detector_error_model(approximate_disjoint_errors=True))
    assert flips[: theirs.n] == columns(theirs)
    assert not set(flips[theirs.n :]) & set(flips[: theirs.n])
    exact = dv.distance(model, threads=1)
    assert (exact.lower, exact.upper) == (d, d)
    results = [exact, dv.distance(model, target=4, threads=1), dv.distance(model, "cs", threads=1)]
    for claim in (d, d + 1, d + 3) if d else (5,):
        results.append(verdict := dv.verify(model, claim, "ic", threads=1))
        if model.observables.any():
            assert verdict.status == ("refuted" if d and d < claim else "proved")
    for result in results:
        assert d is None or result.lower <= d
        if result.witness is not None:
            assert result.upper == result.witness.weight
            assert fewest_faults([{flips[j]} for j in result.witness.support]) is not None
            assert can_happen([flips[j] for j in result.witness.support], effects)
            assert len(model.explain(result.witness.support)) == result.upper
    return exact


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_random_circuits_agree_with_brute_force(seed):
    check_against_brute_force(seed)


def check_branching(seed):
    """Few channels with many outcomes each, so that most light words cannot happen."""
    rng, lines, effects = random.Random(seed), [], []
    bits = rng.randrange(4, 8)
    for _ in range(rng.randrange(2, 7)):
        outcomes = [rng.randrange(2, 2**bits) for _ in range(rng.randrange(1, 6))]
        for place, outcome in enumerate(outcomes):
            paulis = " ".join(f"X{bit}" for bit in range(bits) if outcome >> bit & 1)
            lines.append(f"{'ELSE_' * bool(place)}CORRELATED_ERROR{rng.choice(TAGS)}(0.1) {paulis}")
        effects.append(set(outcomes))
    lines += [f"M {bit}\nDETECTOR rec[-1]" for bit in range(bits - 1, 0, -1)]
    text = "\n".join([*lines, "M 0\nOBSERVABLE_INCLUDE(0) rec[-1]"])
    model, d = dv.ErrorModel.from_stim(stim.Circuit(text)), fewest_faults(effects)
    result = dv.distance(model, threads=1)
    assert (result.lower, result.upper) == (d, d)
    if d is not None:
        assert can_happen([columns(model)[j] for j in result.witness.support], effects)
        assert dv.verify(model, d, threads=1).status == "proved"
        assert dv.verify(model, d + 1, threads=1).status == "refuted"
    return result


@given(st.integers(0, 2**32))
def test_branching_agrees_with_brute_force(seed):
    check_branching(seed)


def repetition(noise, n=6):
    qubits = " ".join(map(str, range(n)))
    checks = "".join(f"DETECTOR rec[-{i}] rec[-{i + 1}]\n" for i in range(1, n))
    return stim.Circuit(
        f"{noise}\nX_ERROR(0.1) {qubits}\nM {qubits}\n{checks}OBSERVABLE_INCLUDE(0) rec[-1]"
    )


HALVES = "E(0.1) X0 X1 X2\nELSE_CORRELATED_ERROR(0.1) X3 X4 X5"


@pytest.mark.parametrize(
    ("noise", "d"),
    [
        (HALVES, 4),
        (f"REPEAT 2 {{\n{HALVES}\n}}", 2),
        (HALVES + "\nE(0.2) X0 X1 X2", 2),
        (HALVES.replace("ELSE_", "ELSE_CORRELATED_ERROR(0) X1\nELSE_"), 4),
        (f"PAULI_CHANNEL_2{(0.1, 0, 0, 0.1, *[0] * 11)} 0 3\nCX 0 1 0 2 3 4 3 5", 4),
        (f"PAULI_CHANNEL_2{(0.1, 0, 0, 0.1, *[0] * 11)} 0 3 0 3\nCX 0 1 0 2 3 4 3 5", 2),
        (f"PAULI_CHANNEL_2{(0, 0.1, *[0] * 5, 0.1, *[0] * 7)} 0 3\nCX 0 1 0 2 3 4 3 5", 4),
        (f"REPEAT 2 {{\nREPEAT 1 {{\n{HALVES}\n}}\n}}", 2),
        ("DEPOLARIZE2(0.1) 0 3\nCX 0 1 0 2 3 4 3 5", 1),
        ("HERALDED_ERASE(0.1) 0\nDETECTOR rec[-1]\nCX 0 1 0 2 0 3 0 4 0 5", 6),
        ("HERALDED_ERASE(0.1) 0 6\nDETECTOR rec[-1] rec[-2]\nCX 0 1 0 2 0 3 0 4 0 5", 2),
        ("HERALDED_PAULI_CHANNEL_1(0.1, 0.1, 0, 0) 0\nDETECTOR rec[-1]\nCX 0 1 0 2 0 3", 6),
    ],
)
def test_outcomes_of_one_channel_exclude_each_other(noise, d):
    model = copy.deepcopy(dv.ErrorModel.from_stim(repetition(noise)))
    assert dv.distance(model).distance == d
    assert dv.distance(model, "isd").upper >= d
    assert (dv.verify(model, d).status, dv.verify(model, d + 1).status) == ("proved", "refuted")


def test_explained_faults_can_happen_together():
    model = dv.ErrorModel.from_stim(repetition(f"TICK\n{HALVES}\nTICK\n{HALVES}"))
    assert {fault.tick for fault in model.explain(dv.distance(model).witness.support)} == {1, 2}


def test_erasure_that_is_always_heralded_has_no_distance():
    circuit = stim.Circuit()
    for item in stim.Circuit.generated("surface_code:rotated_memory_z", distance=5, rounds=1):
        circuit.append(item)
        if item.name == "R":
            for target in item.targets_copy():
                circuit += stim.Circuit(f"HERALDED_ERASE(0.1) {target.value}\nDETECTOR rec[-1]")
    verdict = dv.verify(circuit, 99)
    assert (verdict.status, verdict.lower, verdict.witness) == ("proved", None, None)
    assert "no faults that can happen together" in verdict.message


def test_a_heavy_word_of_closed_channels_is_merged_until_it_is_real():
    model = dv.ErrorModel.from_stim(repetition("DEPOLARIZE2(0.1) 0 3\nCX 0 1 0 2", n=4))
    flips = columns(model)
    halves = dv.Word((flips.index(0b1000), flips.index(0b1001)), (1, 1))
    found = dv.Result(1, 2, halves, model.n, 1, 2, 0.0, stopped="timeout")
    result = solve_model(lambda *_: found, model, Options(), None, None)
    assert (result.upper, [flips[j] for j in result.witness.support]) == (1, [1])


@pytest.mark.parametrize("how", ["cancelled", "interrupted"])
def test_the_bracket_is_honest_wherever_the_search_stops(how, monkeypatch):
    circuit, conflict = repetition(HALVES), stim_faults.FaultFinder.conflict
    for last in (1, 2):
        cancel, calls, updates = threading.Event(), itertools.count(1), []

        def stopping(finder, errors, cancel=cancel, calls=calls, last=last):
            if next(calls) == last:
                if how == "interrupted":
                    raise KeyboardInterrupt
                cancel.set()
            return conflict(finder, errors)

        monkeypatch.setattr(stim_faults.FaultFinder, "conflict", stopping)
        try:
            result = dv.verify(circuit, 5, "ic", cancel=cancel, progress=updates.append)
        except dv.Interrupted as interruption:
            result = interruption.result
        assert how == "cancelled" or result.stopped == how
        assert updates
        for bracket in (result, *updates):
            assert bracket.lower <= 4 <= (bracket.upper or 4)
    assert dv.distance(circuit, timeout=0).upper in (None, 4)


def test_a_circuit_too_long_to_list_its_faults_keeps_the_models_lower_bound(monkeypatch):
    monkeypatch.setattr(stim_faults, "_SMALL_CIRCUIT", 5)
    result = dv.distance(repetition(HALVES))
    assert (result.lower, result.upper) == (2, None)
    assert "the limit" in result.message


@pytest.mark.parametrize("seed", range(25))
def test_noise_that_is_explained_in_parts_gives_the_same_distance(seed, monkeypatch):
    model = dv.ErrorModel.from_stim(random_circuit(random.Random(seed))[0])

    def errors_by_channel():
        finder = stim_faults.FaultFinder(model._channels, model._h, model._observables)
        faults = finder.all_faults(range(model.n))
        channels = set().union(*faults.values())
        return sorted([e for e in range(model.n) if each in faults[e]] for each in channels)

    whole = dv.distance(model).distance, errors_by_channel()
    monkeypatch.setattr(stim_faults, "_SECONDS_AT_ONCE", 1e-9)
    assert (dv.distance(model).distance, errors_by_channel()) == whole
    assert dv.distance(repetition(HALVES)).distance == 4


def test_a_witness_that_cannot_be_looked_up_in_time_is_withheld(monkeypatch):
    def late(self, errors):
        raise Stopped

    monkeypatch.setattr(stim_faults.FaultFinder, "conflict", late)
    result = dv.distance(repetition(HALVES), timeout=60)
    assert (result.lower, result.upper, result.stopped) == (2, None, "timeout")
    assert "no time was left" in result.message


def test_certificates_and_checkpoints(tmp_path):
    circuit = repetition(HALVES)
    paths = {"checkpoint": tmp_path / "progress", "certificate": tmp_path / "proof"}
    for _ in range(2):
        result = dv.distance(circuit, **paths)
        assert result.distance == 4
        assert "weight 2 cannot happen" in result.message
        audit = dv.check(paths["certificate"], circuit, replay="all")
        assert (audit.valid, audit.lower, audit.upper) == (True, 2, 4)
        stored = json.loads(paths["certificate"].read_text())["sectors"][0]["witness"]
        assert stored["support"] == list(result.witness.support)
    assert dv.verify(circuit, 4, checkpoint=paths["checkpoint"])
    dv.distance(repetition(f"{HALVES}\n{HALVES}"), certificate=paths["certificate"])
    assert dv.check(paths["certificate"], replay="all").upper == 2


def test_a_model_pickled_with_its_circuit_alone_is_read_again():
    circuit = repetition(HALVES)
    old = dv.ErrorModel.from_stim(circuit.detector_error_model(approximate_disjoint_errors=True))
    assert dv.distance(old).distance == 2
    old.__setstate__({"_circuit": circuit})
    assert dv.distance(old).distance == 4
