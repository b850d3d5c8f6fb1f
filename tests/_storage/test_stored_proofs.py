"""Checkpoints and certificates."""

import errno
import json
import os
import re
import shutil
import threading
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import distverify as dv
from distverify import families
from distverify._base import tuning
from distverify._cli import main
from distverify._search.budget import Budget
from distverify._storage import files
from distverify._storage.stored_codes import rebuild_code
from distverify._techniques.contract import PLANNING_VERSION

FIXTURES = Path(__file__).parents[1] / "fixtures"
KERNELS = FIXTURES / "kernels"  # written by version 0.1.0


def stop_midway(code, path, **arguments):
    """Run until part of a level of several units is done."""
    cancel = threading.Event()

    def watch(progress):
        if progress.weight == 20 and progress.fraction > 0.3:
            cancel.set()
            # The flag is read every 20 ms.
            threading.Event().wait(0.03)

    with mock.patch("distverify._base.tuning.PROGRESS_INTERVAL", 0):
        return dv.verify(
            code, 22, "ic", checkpoint=path, cancel=cancel, progress=watch, **arguments
        )


@pytest.fixture(scope="module")
def long_code():
    return families.named("bb-360")


@pytest.fixture
def asked(monkeypatch):
    """The units of each level that is run."""
    run_level, asked = Budget.run, []

    def recording(budget, level, units, *rest):
        asked.append(list(units))
        return run_level(budget, level, asked[-1], *rest)

    monkeypatch.setattr(Budget, "run", recording)
    return asked


def test_a_resumed_search_runs_only_the_missing_units(tmp_path, long_code, asked):
    path = tmp_path / "proof.json"
    assert stop_midway(long_code, path, threads=1).stopped == "cancelled"
    pending = json.loads(path.read_text())["sectors"][0]["pending"]
    done = {unit for unit, _ in pending["work"]}
    assert 0 < len(done) < pending["units"]
    asked.clear()
    certificate = tmp_path / "certificate.json"
    assert dv.verify(long_code, 22, threads=3, checkpoint=path, certificate=certificate)
    assert sorted(set().union(*asked)) == sorted(set(range(pending["units"])) - done)
    assert dv.check(certificate, long_code, replay="all").lower == 22
    asked.clear()
    assert dv.verify(long_code, 22, checkpoint=path) and not asked


def test_a_smaller_claim_neither_runs_nor_drops_the_unfinished_level(tmp_path, long_code):
    stop_midway(long_code, path := tmp_path / "proof.json", threads=1)
    before = json.loads(path.read_text())["sectors"][0]
    assert before["search"]["weight"] < 18
    assert dv.verify(long_code, 20, checkpoint=path).lower == 20
    assert json.loads(path.read_text())["sectors"][0]["pending"] == before["pending"]


def test_units_of_another_plan_are_not_reused(tmp_path, long_code, monkeypatch):
    path, certificate = tmp_path / "proof.json", tmp_path / "certificate.json"
    stop_midway(long_code, path, threads=1)
    monkeypatch.setattr("distverify._techniques.clusters.plans.SHORTEST_UNIT", 20_000_000)
    assert dv.verify(long_code, 22, checkpoint=path, certificate=certificate)
    assert dv.check(certificate, replay="all").valid


def test_a_foreign_or_damaged_checkpoint_is_refused_and_left_alone(tmp_path):
    path, code = tmp_path / "proof.json", families.named("gross")
    dv.verify(code, 8, checkpoint=path)
    good = path.read_text()
    raised = good.replace('"weight":6', '"weight":16')
    assert raised != good
    for text, other, arguments, cause in [
        (good, families.named("bb-72"), {}, "another code"),
        (good, code, {"sector": "X"}, "another sector"),
        (good[: len(good) // 2], code, {}, "damaged"),
        (raised, code, {}, "checksum"),
        (good.replace('"version":1', '"version":99'), code, {}, "format version"),
        ("my notes", code, {}, "not a checkpoint"),
    ]:
        path.write_text(text)
        with pytest.raises(dv.InputError, match=cause):
            dv.distance(other, checkpoint=path, **arguments)
        assert path.read_text() == text


def test_a_full_disk_leaves_the_last_checkpoint_valid(tmp_path, monkeypatch):
    path, code = tmp_path / "proof.json", families.named("two-gross")
    dv.verify(code, 12, checkpoint=path)
    before = path.read_text()

    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(files.os, "fsync", full)
        with pytest.raises(OSError, match=r"cannot write the checkpoint .*No space"):
            dv.distance(code, checkpoint=path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == before
    assert dv.distance(code, checkpoint=path).distance == 18


def test_work_is_saved_while_a_level_runs(tmp_path, long_code, monkeypatch):
    monkeypatch.setattr("distverify._storage.store._SAVE_INTERVAL", 0)
    monkeypatch.setattr("distverify._storage.store._SAVING_SHARE", 1)
    monkeypatch.setattr(tuning, "PROGRESS_INTERVAL", 0)
    path, saved = tmp_path / "proof.json", set()

    def watch(_):
        pending = json.loads(path.read_text())["sectors"][0]["pending"]
        saved.add(len(pending["work"]) if pending else 0)

    dv.verify(long_code, 22, "ic", checkpoint=path, progress=watch)
    assert max(saved) > 0


def model():
    h = [[1, 1, 0, 0, 1], [0, 1, 1, 0, 0], [0, 0, 0, 1, 1]]
    return dv.ErrorModel(h, [[1, 0, 0, 0, 0], [0, 0, 0, 0, 1]])


def depolarized():
    """An X, a Z and a Y error on each qubit of the gross code: relaxations, with symmetries."""
    code = families.named("gross")
    x_errors, z_errors = (
        np.vstack([seen, dv.ClassicalCode(unseen).g])
        for seen, unseen in ((code.hz, code.hx), (code.hx, code.hz))
    )
    errors = np.block([[x_errors, 0 * x_errors, x_errors], [0 * z_errors, z_errors, z_errors]])
    is_detector = np.arange(len(errors)) % len(x_errors) < len(code.hz)
    return dv.ErrorModel(errors[is_detector], errors[~is_detector])


def twisted_gross():
    """With a Hadamard gate on half of its qubits, it has no X and Z sectors."""
    code = families.named("gross")
    left, zeros = np.arange(code.n) < code.n // 2, 0 * code.hx
    x, z = np.vstack([code.hx, zeros]), np.vstack([zeros, code.hz])
    return dv.StabilizerCode(np.hstack([np.where(left, z, x), np.where(left, x, z)]))


CASES = {
    "css": (lambda: families.named("two-gross"), {}),
    "dense": (families.golay, {"method": "bz"}),
    "matching": (lambda: families.golay(3), {"method": "mb"}),
    "graph": (lambda: families.toric(5, q=3), {"sector": "both"}),
    "stabilizer": (lambda: families.five_qudit(2), {}),
    "qudits": (lambda: families.five_qudit(9), {}),
    "subsystem": (lambda: families.bacon_shor(3, 4), {"sector": "Z"}),
    "reference": (families.steane, {"backend": "reference"}),
    "k0": (lambda: dv.StabilizerCode(["XZ", "ZX"]), {"k0": "stabilizer"}),
    "nothing": (lambda: dv.ClassicalCode([[1, 0], [0, 1]]), {}),
    "model": (model, {}),
    "relaxed": (depolarized, {"method": "ic"}),
    "expanded": (twisted_gross, {"method": "ic"}),
}


@pytest.mark.parametrize("name", CASES)
def test_certificates_and_checkpoints_of_every_kind(tmp_path, name):
    build, arguments = CASES[name]
    paths = {"checkpoint": tmp_path / "checkpoint", "certificate": tmp_path / "certificate"}
    first, again = (dv.distance(build(), **arguments, **paths) for _ in range(2))
    assert (again.lower, again.witness) == (first.lower, first.witness)
    audit = dv.check(paths["certificate"], build(), replay="all")
    assert (audit.valid, audit.lower, audit.upper) == (True, first.upper, first.upper)
    assert not any("other" in note and "units" in note for note in audit.trusted)


@pytest.fixture(scope="module")
def certificate_text(tmp_path_factory):
    path = tmp_path_factory.mktemp("proof") / "certificate.json"
    dv.distance(families.named("two-gross"), certificate=path)
    return path.read_text()


def change_matrix(document):
    document["code"]["matrices"]["hx"]["columns"][0] += 1


def drop_check(document):
    hx = document["code"]["matrices"]["hx"]
    hx["values"][:6] = [0] * 6


def move_witness(document):
    support = document["sectors"][0]["witness"]["support"]
    support[0] = min(set(range(288)) - set(support))


def stabilizer_as_witness(document):
    support = document["code"]["matrices"]["hx"]["columns"][:6]
    document["sectors"][0]["witness"].update(support=support, values=["X"] * 6)


def swap_in(image):
    image[0], image[1] = image[1], image[0]


def raise_search(document):
    for sector in document["sectors"]:
        sector["witness"] = None
    document["sectors"][0]["search"]["weight"] = 18
    document.update(lower=20, upper=None)


def shorten_search(document):
    search = document["sectors"][0]["search"]
    search["work"].pop()
    search["units"] -= 1


def search_of(document):
    return document["sectors"][0]["search"]


@pytest.mark.parametrize(
    ("tamper", "reason"),
    [
        (change_matrix, "matrices"),
        (drop_check, "stated hash"),
        (move_witness, "witness|support"),
        (stabilizer_as_witness, "witness of sector 'X' is false"),
        (lambda d: swap_in(search_of(d)["symmetries"][0]["image"]), "symmetry is false"),
        (lambda d: swap_in(d["sectors"][1]["twin"]["image"]), "symmetry is false"),
        (lambda d: d.update(lower=19), "claims the lower bound 19"),
        (lambda d: d.update(lower=None), "claims the lower bound"),
        (lambda d: d.update(upper=16), "claims the upper bound 16"),
        (raise_search, "finds a word"),
        (lambda d: search_of(d)["work"].pop(), "is missing"),
        (lambda d: d["sectors"].pop(), "sectors are not"),
        (lambda d: d["sectors"][1].update(twin=None), "claims the lower bound"),
        (lambda d: d["sectors"][0].update(empty=True), "said to have no word"),
    ],
)
def test_check_rejects_a_changed_certificate(tmp_path, certificate_text, tamper, reason):
    document = json.loads(certificate_text)
    tamper(document)
    (path := tmp_path / "certificate.json").write_text(json.dumps(document))
    audit = dv.check(path, replay="all")
    assert (audit.status, audit.lower) == ("rejected", None) and re.search(reason, audit.reason)


@pytest.fixture(scope="module")
def many_units(tmp_path_factory, long_code):
    path = tmp_path_factory.mktemp("proof") / "certificate.json"
    dv.verify(long_code, 22, "ic", certificate=path)
    return path.read_text()


def count_otherwise(document):
    for pair in search_of(document)["work"]:
        pair[1] += 1


@pytest.mark.parametrize(
    "change", [shorten_search, count_otherwise, lambda d: search_of(d).update(plan="another")]
)
@pytest.mark.parametrize("replay", [1, "all"])
def test_a_proof_that_was_planned_or_counted_otherwise_is_replayed_in_full(
    tmp_path, many_units, change, replay
):
    document = json.loads(many_units)
    assert search_of(document)["units"] > 1
    change(document)
    (path := tmp_path / "certificate.json").write_text(json.dumps(document))
    audit = dv.check(path, replay=replay)
    assert (audit.status, audit.lower) == ("confirmed", 22)
    assert "other units or steps" in " ".join(audit.checked)


@pytest.mark.parametrize(
    ("change", "status", "exit_status"),
    [
        (lambda d: d.update(sectors=7), "damaged", 1),
        (lambda d: search_of(d).update(weight=10**30), "damaged", 1),
        (lambda d: search_of(d).update(method="of a later release"), "unchecked", 3),
        (lambda d: d["question"].update(sector="of a later release"), "unchecked", 3),
        (lambda d: d["sectors"][1].update(name="of a later release"), "unchecked", 3),
        (lambda d: search_of(d).update(via=[{"name": "of a later release"}]), "unchecked", 3),
        (lambda d: search_of(d).update(method="bz", symmetries=[], memory=1), "unchecked", 3),
    ],
)
def test_what_is_not_shown_false_is_not_rejected(
    tmp_path, certificate_text, change, status, exit_status
):
    change(document := json.loads(certificate_text))
    (path := tmp_path / "certificate.json").write_text(json.dumps(document))
    audit = dv.check(path, replay="all")
    assert (audit.status, audit.valid, audit.confirmed) == (status, False, False)
    assert main(["check", str(path)]) == exit_status


def test_a_script_can_tell_a_sample_from_a_proof(tmp_path, many_units, capsys):
    (path := tmp_path / "certificate.json").write_text(many_units)
    for replay, is_full in ((1, False), ("all", True)):
        audit = dv.check(path, replay=replay)
        assert audit and audit.confirmed is is_full
        command = ["check", str(path), "--replay", str(replay), "--json"]
        assert main(command) == 0 and json.loads(capsys.readouterr().out)["confirmed"] is is_full
        assert main([*command, "--strict"]) == (0 if is_full else 3)
        capsys.readouterr()


def test_a_raised_bound_cannot_hide_behind_another_planning_version(tmp_path, certificate_text):
    document = json.loads(certificate_text) | {"planning": 0}
    (path := tmp_path / "certificate.json").write_text(json.dumps(document))
    assert dv.check(path, replay="all").lower == 18
    raise_search(document)
    path.write_text(json.dumps(document))
    assert "finds a word" in dv.check(path, replay="all").reason


def test_check_says_what_it_took_on_trust(tmp_path, long_code):
    dv.distance(long_code, certificate=(path := tmp_path / "certificate.json"))
    trusted = " ".join(dv.check(path, replay=1).trusted)
    assert "those of your code" in trusted and "units have no word" in trusted
    assert "another code" in dv.check(path, families.named("gross")).reason


def test_a_model_certificate_must_cover_every_observable(tmp_path):
    dv.distance(model(), certificate=(path := tmp_path / "certificate.json"))
    document = json.loads(path.read_text())
    document["sectors"][0]["relaxation"]["observables"].pop()
    path.write_text(json.dumps(document))
    assert "leave out an observable" in dv.check(path).reason


def test_a_certificate_never_replaces_another_file(tmp_path):
    (path := tmp_path / "code.json").write_text('{"n": 7}')
    with pytest.raises(dv.InputError, match="will not be overwritten"):
        dv.distance(families.steane(), certificate=path)
    with pytest.raises(dv.InputError, match="folder"):
        dv.distance(families.steane(), certificate=tmp_path / "missing" / "proof.json")
    assert path.read_text() == '{"n": 7}'


@pytest.mark.parametrize("name", CASES)
def test_version_one_certificates_still_check(name):
    path = FIXTURES / f"certificate-1-{name}.json"
    audit = dv.check(path, CASES[name][0](), replay="all")
    assert audit.valid, audit.reason
    assert audit.lower == audit.upper == json.loads(path.read_text())["lower"]


def test_version_one_checkpoints_still_resume(tmp_path, long_code, asked):
    path = Path(shutil.copy(FIXTURES / "checkpoint-1.json", tmp_path))
    stored = json.loads(path.read_text())["sectors"][0]
    assert dv.verify(long_code, 12, checkpoint=path).lower == stored["search"]["weight"] + 2
    assert json.loads(path.read_text())["sectors"][0] == stored
    # Its finished units are those of a kernel that is gone, so none may be credited.
    assert stored["pending"]["work"] and dv.verify(long_code, 22, checkpoint=path)
    finished = json.loads(path.read_text())["sectors"][0]["search"]
    assert finished["plan"] != stored["pending"]["plan"]
    assert list(range(finished["units"])) in asked


@pytest.mark.parametrize("path", sorted(KERNELS.glob("certificate-*")), ids=lambda path: path.stem)
def test_each_kernel_plans_and_counts_as_it_did_in_the_first_release(path):
    """If this fails, raise PLANNING_VERSION."""
    audit, document = dv.check(path, replay="all"), json.loads(path.read_text())
    assert (audit.status, audit.lower) == ("confirmed", document["lower"]) and audit.units
    if document["planning"] == PLANNING_VERSION:
        assert not any("other units or steps" in note for note in audit.checked)


@pytest.mark.parametrize("kernel", ["batches", "pb", "sparse-trellis"])
def test_a_level_that_the_first_release_began_is_finished(tmp_path, kernel, asked):
    proof = json.loads((KERNELS / f"certificate-{kernel}.json").read_text())
    path = Path(shutil.copy(KERNELS / f"checkpoint-{kernel}.json", tmp_path))
    pending = json.loads(path.read_text())["sectors"][0]["pending"]
    code, claim = rebuild_code(proof["code"]), pending["weight"] + 1
    assert dv.verify(code, claim, pending["method"], checkpoint=path, **proof["question"])
    assert set().union(*asked) == set(range(pending["units"])) - dict(pending["work"]).keys()
    assert json.loads(path.read_text())["sectors"][0]["search"]["work"] == search_of(proof)["work"]


@pytest.mark.parametrize("seed", range(3))
def test_a_certificate_holds_the_witness_of_the_answer(tmp_path, seed):
    stim = pytest.importorskip("stim")
    circuit = stim.Circuit.generated(
        "color_code:memory_xyz", distance=7, rounds=8, after_clifford_depolarization=0.001
    )
    result = dv.distance(circuit, "isd", seed=seed, target=100, certificate=tmp_path / "proof")
    assert dv.check(tmp_path / "proof", circuit).upper == result.upper


@pytest.mark.parametrize("method", ["isd", "cs"])
def test_a_random_search_keeps_the_bound_of_a_checkpoint(tmp_path, method):
    code, path = families.named("bb-72"), tmp_path / "proof.json"
    assert dv.distance(code, checkpoint=path).distance == 6
    assert dv.distance(code, method, checkpoint=path).distance == 6


def test_a_certificate_cannot_skip_weights(tmp_path):
    dv.distance(families.named("bb-72"), certificate=(path := tmp_path / "proof.json"))
    document = json.loads(path.read_text()) | {"lower": 100, "upper": None}
    for sector in document["sectors"]:
        sector |= {"weights": {"step": 100, "remainder": 0}, "witness": None}
    path.write_text(json.dumps(document))
    assert "claims the lower bound 100" in dv.check(path).reason


def test_a_certificate_that_was_not_written_is_reported(tmp_path):
    result = dv.distance(families.toric(60), timeout=0, certificate=tmp_path / "proof.json")
    assert "no certificate" in result.message and not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["summed", "repeated"])
def test_version_two_certificates_still_check(name):
    audit = dv.check(FIXTURES / f"certificate-2-{name}.json", replay="all")
    assert (audit.status, audit.lower, audit.upper) == ("confirmed", 5, 5)
    assert any(name in note for note in audit.checked)


def test_version_two_checkpoints_still_resume(tmp_path):
    model = rebuild_code(json.loads((FIXTURES / "certificate-2-summed.json").read_text())["code"])
    path = Path(shutil.copy(FIXTURES / "checkpoint-2.json", tmp_path))
    stored = json.loads(path.read_text())["sectors"]
    assert dv.distance(model, checkpoint=path).distance == 5
    assert json.loads(path.read_text())["sectors"] == stored and stored[0]["search"]["via"]
