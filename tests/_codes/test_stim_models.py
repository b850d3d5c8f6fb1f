"""Our reading of Stim's models against Stim's own flattening and sampling."""

import pickle
import random
import sys

import numpy as np
import pytest

from distverify import ErrorModel, InputError
from distverify._algebra import repeated_columns
from distverify._base.control import Control
from distverify._codes import stim_models
from distverify._io.load import load
from distverify._io.save import save

stim = pytest.importorskip("stim")


def by_stim(model):
    """Replay each error alone; those that cannot happen flip nothing."""
    alone = np.eye(model.num_errors, dtype=bool)
    detectors, observables, _ = model.compile_sampler().sample(
        len(alone), recorded_errors_to_replay=alone
    )
    can_happen = [item.args_copy()[0] > 0 for item in model.flattened() if item.type == "error"]
    return detectors.T * can_happen, observables.T * can_happen


def random_lines(rng, depth=0):
    for _ in range(rng.randrange(6)):
        tag = rng.choice(["", "", "[a D1 L2(0) {]", r"[\C\n}]"])
        choice = rng.random()
        if choice < 0.2 and depth < 3:
            yield f"repeat{tag} {rng.randrange(1, 4)} {{"
            yield from random_lines(rng, depth + 1)
            yield "}"
        elif choice < 0.4:
            yield f"shift_detectors{tag}{rng.choice(['', '(1, 2.5)', '(0)'])} {rng.randrange(3)}"
        elif choice < 0.5:
            yield rng.choice([f"detector{tag}(0) D7", f"logical_observable{tag} L3"])
        else:
            targets = ["D0", "D1", "D2", "D11", "L0", "L70"]
            parts = [" ".join(rng.choices(targets, k=rng.choice([1, 2, 3, 20]))) for _ in range(2)]
            probability = rng.choice(["0", "0.1", "1", "1e-300", "0.000", "0.05"])
            yield f"error{tag}({probability}) {' ^ '.join(parts[: rng.randrange(3)])}"


@pytest.mark.parametrize("in_pieces", [False, True])
def test_random_models_agree_with_stim(in_pieces, monkeypatch):
    if in_pieces:
        monkeypatch.setattr(stim_models, "_LEAST_ERRORS_AT_ONCE", 2)
        monkeypatch.setattr(stim_models, "_TARGETS_AT_ONCE", 1)
        monkeypatch.setattr(stim_models, "_LETTERS_AT_ONCE", 1)
        monkeypatch.setattr(repeated_columns, "FEW_ENTRIES", 0)
    for seed in range(300):
        text = "\n".join([*random_lines(random.Random(seed)), "error(1)"])
        parts = list(stim_models.parsed_pieces(stim.DetectorErrorModel, text))
        model = sum(parts, stim.DetectorErrorModel())
        assert model == stim.DetectorErrorModel(text)
        ours, (detectors, observables) = ErrorModel.from_stim(model), by_stim(model)
        matrices = stim_models.read_model(parts, Control())
        assert matrices.h.equals(ours._h) and matrices.observables.equals(ours._observables), model
        assert np.array_equal(ours.h, detectors), model
        assert np.array_equal(ours.observables, observables), model
        errors = (item for item in model.flattened() if item.type == "error")
        assert ours.probabilities.tolist() == [error.args_copy()[0] for error in errors]


def test_an_object_that_only_looks_like_a_model_is_refused():
    class Lookalike:
        num_errors, num_detectors, num_observables = 3, 2, 1

    with pytest.raises(InputError, match="Lookalike"):
        ErrorModel.from_stim(Lookalike())


def memory():
    return stim.Circuit.generated(
        "surface_code:rotated_memory_x",
        distance=3,
        rounds=12,
        after_clifford_depolarization=0.01,
        before_measure_flip_probability=0.01,
    )


def test_circuit_file_pickle_and_dem_round_trip(tmp_path):
    detectors, observables = by_stim(memory().detector_error_model())
    (tmp_path / "circuit").write_text(f"Surface code memory\n{memory()}", encoding="utf-16")
    model = pickle.loads(pickle.dumps(load(tmp_path / "circuit")))
    save(model, tmp_path / "model", "dem")
    for ours in (model, load(tmp_path / "model")):
        assert np.array_equal(ours.h, detectors)
        assert np.array_equal(ours.observables, observables)
    assert model.explain([3])[0].error == 3


def test_explained_faults_cause_their_errors():
    model, flat = ErrorModel.from_stim(memory()), memory().flattened()
    for fault in model.explain(range(0, model.n, 29)):
        injected, tick, is_done = stim.Circuit(), 0, False
        for item in flat:
            tick += item.name == "TICK"
            qubits = {target.value for target in item.targets_copy()}
            if item.name not in ("DEPOLARIZE1", "DEPOLARIZE2", "X_ERROR", "Z_ERROR"):
                injected.append(item)
            elif (item.name, tick) == (fault.gate, fault.tick) and qubits >= set(fault.qubits):
                if not is_done:
                    injected += stim.Circuit(f"E(1) {fault.flipped.replace('*', ' ')}")
                is_done = True
        flips = injected.compile_detector_sampler().sample(1, append_observables=True)[0]
        assert np.array_equal(flips, np.vstack([model.h, model.observables])[:, fault.error])


def test_disjoint_errors_tags_and_measurement_faults():
    circuit = stim.Circuit("""
        PAULI_CHANNEL_1[leak](0.2, 0.3, 0) 0
        TICK
        HERALDED_ERASE(0.1) 1
        M[readout](0.1) 0 2
        DETECTOR rec[-2]
        OBSERVABLE_INCLUDE(0) rec[-1]
    """)
    model = ErrorModel.from_stim(circuit)
    circuit.clear()
    (error,) = model.observables[0].nonzero()[0]
    assert str(model.explain([error])[0]) == f"error {error}: M 2 at tick 1 flips rec[2]"
    with pytest.raises(InputError, match="support must be a whole number from 0 to 2"):
        model.explain([model.n])
    with pytest.raises(InputError, match="circuit"):
        ErrorModel([[1]], [[1]]).explain([0])


@pytest.mark.parametrize(
    ("text", "n", "k"),
    [
        ("M 0\nOBSERVABLE_INCLUDE(0) rec[-1]", 0, 1),
        ("M(0.1) 0\nDETECTOR rec[-1]", 1, 0),
        ("error(0.1) L70", 1, 71),
        ("repeat 0 {\nerror(0.1) D0\n}\nerror(-0) L0", 1, 1),
        ("repeat 1000000000000 {\nshift_detectors 0\n}\nerror(0.1) L0", 1, 1),
    ],
)
def test_edge_cases_load(tmp_path, text, n, k):
    (tmp_path / "input").write_text(text)
    model = load(tmp_path / "input")
    assert (model.n, model.k) == (n, k)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H 0\nM 0\nDETECTOR rec[-1]", "gauge detectors"),
        ("H 0\n\nHADAMARD 0\nM 0", "line 3: .*HADAMARD"),
        ("M 0\nDETECTOR rec[-2]", "before the beginning"),
        ("error(0.1) D0\nerror(2) D1", "line 2"),
        ("error(0.1) D0\nerror[never closed", "line 2"),
    ],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "input").write_text(text)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "input")


def test_without_stim(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "stim", None)
    (tmp_path / "input").write_text("error(0.1) L0")
    with pytest.raises(InputError, match=r"pip install 'distverify\[stim\]'"):
        load(tmp_path / "input")


def test_corpus(corpus):
    for path in sorted((corpus / "circuits").iterdir()):
        theirs = stim.Circuit.from_file(path).detector_error_model(approximate_disjoint_errors=True)
        ours = load(path)
        assert (ours.n, ours.k) == (theirs.num_errors, theirs.num_observables)
        detectors, observables, errors = theirs.compile_sampler(seed=1).sample(
            3, return_errors=True
        )
        for shot, happened in enumerate(errors.astype(np.uint8)):
            assert np.array_equal(ours._h.apply(happened, ours._field), detectors[shot])
            assert np.array_equal(ours._observables.apply(happened, ours._field), observables[shot])
