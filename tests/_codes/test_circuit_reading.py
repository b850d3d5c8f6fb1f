"""Circuits that Stim misreads, cannot analyse in time, or that ask nothing."""

import pickle
import threading

import pytest

import distverify as dv
from distverify._api import reading
from distverify._codes import limits

stim = pytest.importorskip("stim")

needs_tags = pytest.mark.skipif(not hasattr(stim.CircuitInstruction, "tag"), reason="an old Stim")

OBSERVED = "M 0\nOBSERVABLE_INCLUDE(0) rec[-1]"


def load(tmp_path, text):
    (tmp_path / "input").write_text(text)
    return dv.load(tmp_path / "input")


@pytest.mark.parametrize("version", ["1.13.0", "1.9.0", "1.13.dev1700000000"])
def test_an_old_stim_is_refused(version, monkeypatch, tmp_path):
    monkeypatch.setattr(stim, "__version__", version)
    with pytest.raises(dv.InputError, match=r"1\.14 or later"):
        dv.distance(stim.Circuit(OBSERVED))
    with pytest.raises(dv.InputError, match=r"1\.14 or later"):
        load(tmp_path, OBSERVED)


@pytest.mark.parametrize(
    "noise",
    [
        "DEPOLARIZE1(1e-20) 0",
        "DEPOLARIZE2(3e-17) 0 1",
        "PAULI_CHANNEL_1(1e-19, 0, 0.1) 0",
        f"PAULI_CHANNEL_2{(*[0] * 3, 1e-300, *[0] * 11)} 0 1",
        "HERALDED_ERASE(5e-324) 0",
        "X_ERROR(1e-999) 0",
        "X_ERROR(1) 0 0",
        "E(0.9) Z0\nELSE_CORRELATED_ERROR(5e-324) X0",
        "REPEAT 50 {\nDEPOLARIZE1(1e-18) 0\n}",
    ],
)
def test_every_possible_fault_counts(noise, tmp_path):
    model = load(tmp_path, f"{noise}\n{OBSERVED}")
    result = dv.distance(model)
    assert result.distance == 1
    assert model.explain(result.witness.support)[0].gate in noise


@pytest.mark.parametrize(
    ("probability", "d"), [("1e-320", 1), ("0.5E-400", 1), ("0e-400", None), ("0.0", None)]
)
def test_every_possible_error_of_a_model_counts(probability, d, tmp_path):
    assert dv.distance(load(tmp_path, f"error({probability}) L0")).distance == d


GROWING = "X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\n"


@pytest.mark.parametrize(
    "text",
    [
        f"REPEAT 50000 {{\n{GROWING}}}",
        GROWING * 20000,
        f"REPEAT 300 {{\nREPEAT 300 {{\n{GROWING}}}\n}}",
        "RX 0 1\nREPEAT 30000 {\nDEPOLARIZE2(1e-30) 0 1\nMPP X0*X1\nDETECTOR rec[-1]\n}",
        "REPEAT 40000 {\nMR(0.1) 1\nCX rec[-1] 0\nM 0\nDETECTOR rec[-1]\n}",
        "REPEAT 500000 {\nM 0\nDETECTOR rec[-1]\n}",
        "M(0.1) 0\nREPEAT 3000000 {\nDETECTOR rec[-1]\n}",
        "M(0.1) 0\n" + "DETECTOR rec[-1]\n" * 110000,
    ],
    ids=range(8),
)
def test_a_model_that_would_grow_as_a_square_is_refused(text):
    with pytest.raises(dv.InputError, match="the limit"):
        dv.ErrorModel.from_stim(stim.Circuit(text))


def test_observables_have_a_limit_and_advice_of_their_own(monkeypatch):
    included = "".join(f"OBSERVABLE_INCLUDE({index}) rec[-1]\n" for index in range(200))
    circuit = stim.Circuit(f"REPEAT 500 {{\nX_ERROR(0.1) 0\nMR 0\n{included}}}")
    monkeypatch.setattr(limits, "MAX_FLIPS", 1000)
    assert dv.ErrorModel.from_stim(circuit).k == 200
    monkeypatch.setattr(limits, "MAX_OBSERVABLE_FLIPS", 10_000)
    with pytest.raises(dv.InputError, match=r"flips of observables.*some of the observables"):
        dv.ErrorModel.from_stim(circuit)


@pytest.mark.parametrize("as_model", [False, True])
def test_reading_ends_with_the_time(as_model, monkeypatch):
    circuit, cancel = stim.Circuit(f"X_ERROR(0.1) 0\n{OBSERVED}"), threading.Event()
    given = circuit.detector_error_model() if as_model else circuit
    monkeypatch.setattr(reading, "_GRACE", 1e9)
    assert dv.distance(given, timeout=0).n == 1
    monkeypatch.setattr(reading, "_GRACE", -1)
    cancel.set()
    for limit, cause in (({"timeout": 0}, "timeout"), ({"cancel": cancel}, "cancelled")):
        verdict, counted = dv.verify(given, 2, **limit), dv.spectrum(given, **limit)
        assert (verdict.status, verdict.lower, counted.counts) == ("undecided", 1, {})
        for answer in (verdict, counted, dv.distance(given, **limit)):
            assert (answer.stopped, answer.message) == (cause, reading.UNREAD)


def test_long_memories_load():
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=3000, after_clifford_depolarization=0.01
    )
    assert dv.ErrorModel.from_stim(circuit).n == circuit.detector_error_model().num_errors
    assert dv.ErrorModel.from_stim(stim.Circuit(f"REPEAT 500 {{\n{GROWING}}}")).n == 500


@pytest.mark.parametrize("counts", [[1] * 32, [2] * 18, [1, 1, 2] * 10])
def test_deep_loops_load(counts, tmp_path):
    # Three turns bring the qubit back, so Stim finds no period in a power of two.
    loops = "".join(f"REPEAT {count} {{\n" for count in counts) + "C_XYZ 0\nY_ERROR(0.1) 0\n"
    undo = "C_ZYX 0\n" * (2 ** counts.count(2) % 3)
    model = load(tmp_path, "X_ERROR(0.1) 0\n" + loops + "}\n" * len(counts) + undo + OBSERVED)
    assert dv.distance(model).distance == 1


@needs_tags
def test_loops_of_one_pass_keep_stims_numbering():
    inner = "REPEAT 9 {\nX_ERROR[a](0.1) 0\nX_ERROR(0.1) 0\nMR 0\nDETECTOR rec[-1]\n}\n"
    circuit = stim.Circuit("REPEAT 1 {\nX_ERROR(0.1) 0\n" * 6 + inner + "}\n" * 6 + OBSERVED)
    theirs = dv.ErrorModel.from_stim(circuit.detector_error_model())
    assert dv.ErrorModel.from_stim(circuit).h.tolist() == theirs.h.tolist()


def test_a_growing_model_in_deep_loops_loads():
    assert (
        dv.ErrorModel.from_stim(stim.Circuit("REPEAT 2 {\n" * 10 + GROWING + "}\n" * 10)).n == 1024
    )


def test_a_herald_alone_is_explained():
    model = dv.ErrorModel.from_stim(stim.Circuit("HERALDED_ERASE(0.1) 3 4\nDETECTOR rec[-2]"))
    assert str(model.explain([0])[0]).startswith("error 0: HERALDED_ERASE 3 at tick 0 flips ")
    assert str(dv.ErrorLocation(0, "HERALDED_ERASE", (3,), 0, "")).endswith("only its herald")


def test_padding_is_explained_and_hides_no_other_fault():
    circuit = stim.Circuit(f"X_ERROR(0.1) 0\nTICK\nMPAD(0.1) 0 1\nDETECTOR rec[-1]\n{OBSERVED}")
    assert list(map(str, dv.ErrorModel.from_stim(circuit).explain([0, 1]))) == [
        "error 0: MPAD at tick 1 flips rec[1]",
        "error 1: X_ERROR 0 at tick 0 flips X0",
    ]


@pytest.mark.parametrize(
    "measurement",
    [
        "MPP(0.1) Z0*Z1*Z2 Z0 Z1*Z2 Z3",
        "MPP(0.1) Z0 X0*X0 Z1",
        "MZZ(0.1) 0 1 1 2 0 1",
        "MR(0.1) !0 0 1",
        "RY 0 1 2\nMY(1e-300) 0 0\nMYY(0.1) 0 1 2 1\nMRY(1) 2 2",
        "REPEAT 2 {\nMPAD(0.1) 0 1\n}",
    ],
)
def test_measurements_are_explained(measurement):
    circuit = stim.Circuit(measurement)
    records = range(circuit.num_measurements)
    circuit += stim.Circuit("".join(f"DETECTOR rec[{i - len(records)}]\n" for i in records))
    faults = dv.ErrorModel.from_stim(circuit).explain(records)
    assert [fault.flipped for fault in faults] == [f"rec[{i}]" for i in records]


@needs_tags
def test_idle_noise_is_no_fault():
    circuit = stim.Circuit(f"I_ERROR{(1 / 6,) * 6} 0\nDEPOLARIZE1(1e-20) 0\n{OBSERVED}")
    assert dv.ErrorModel.from_stim(circuit).explain([0])[0].gate == "DEPOLARIZE1"


@pytest.mark.parametrize(
    ("text", "named", "absent"),
    [
        ("M 0\nDETECTOR rec[-1]\nSHIFT_COORDS(1, 2)\nMX 0\nDETECTOR(3, 0.5) rec[-1]",
         r"detector D1 at \(4, 2\.5\) is random.*gauge", "observable"),
        ("MX 0\nOBSERVABLE_INCLUDE(2) rec[-1]", "observable L2 is random", "gauge"),
        ("MX 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]", "D0 is.*L0 is", "\n"),
        ("REPEAT 50000 {\nX_ERROR(0.1) 0\nMRX 0\nMR 0\nDETECTOR rec[-1]\n}",
         "detectors D0, D1, D2 and 49,997 more are random", "limit"),
    ],
)  # fmt: skip
def test_random_detectors_and_observables_are_named(text, named, absent):
    with pytest.raises(dv.InputError, match=named) as refusal:
        dv.ErrorModel.from_stim(stim.Circuit(text))
    assert absent not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OBSERVED, "circuit has no noise"),
        (f"X_ERROR(0) 0\n{OBSERVED}", "circuit has no noise"),
        (f"Z_ERROR(0.1) 0\nX_ERROR(0.1) 1\n{OBSERVED}", "no noise that trips"),
        ("M(0.1) 0\nDETECTOR rec[-1]", "circuit has no observable"),
        ("M(0.1) 0\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0)", "empty"),
        (f"HERALDED_ERASE(0.1) 1\nDETECTOR rec[-1]\n{OBSERVED}", "no observable that an error"),
        ("error(0) D0 L0", "model has no errors"),
        ("error(0.1) D0\nlogical_observable L1", "model has no observable"),
        ("repeat 100000 {\nerror(0.1) D0 D1 D2\nshift_detectors 1\n}", "model has no observable"),
    ],
)
def test_a_claim_that_asks_nothing_is_undecided(text, cause, tmp_path):
    model = load(tmp_path, text)
    ways = [{"method": m} for m in ("auto", "ic", "sw", "mb", "pb", "cs", "bz", "isd", "graph")]
    ways += [{"timeout": 0}, *[{"checkpoint": tmp_path / "progress"}] * 2]
    for way in ways:
        for claim in (1, 7):
            verdict = pickle.loads(pickle.dumps(dv.verify(model, claim, **way)))
            assert not verdict
            assert verdict.status == verdict.to_dict()["status"] == "undecided"
            assert cause in verdict.message
            assert cause in str(verdict)


def test_errors_that_are_always_detected_prove_the_claim():
    verdict = dv.verify(stim.DetectorErrorModel("error(0.1) D0 L0"), 7)
    assert verdict.status == "proved"
    del vars(verdict)["_is_vacuous"]  # as version 0.1.0 pickled it
    assert pickle.loads(pickle.dumps(verdict)).to_dict() == verdict.to_dict()
