"""`check --independent` and `export`."""

import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from claims import certified
from memories import bicycle_memory

import distverify as dv
from distverify._base.control import Control
from distverify._checker.running import Status, run_checker
from distverify._cli import main

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def write(tmp_path):
    def write(document):
        (path := tmp_path / "proof.json").write_text(json.dumps(document))
        return str(path)

    return write


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("certificate-*.json")), ids=lambda p: p.stem)
def test_stored_certificates_are_confirmed_or_said_to_be_beyond_it(path):
    document, audit = json.loads(path.read_text()), dv.check(path, independent=True, timeout=60)
    if document["code"]["q"] == 2:
        assert audit.status == "confirmed"
        assert (audit.lower, audit.upper) == (document["lower"], document["upper"])
    else:
        assert audit.status == "unchecked" and "binary codes" in audit.reason


def test_a_stored_claim_is_still_confirmed():
    claim = (FIXTURES / "claim-1.txt").read_bytes()
    assert run_checker(claim, 2, Control()) == (Status.CONFIRMED, "6 <= d <= 6")


def mixed(rows, seed=0):
    size = len(rows)
    mixer = np.triu(np.random.default_rng(seed).integers(2, size=(size, size)), 1) + np.eye(size)
    return mixer.astype(int) @ rows % 2


def mixed_steane():
    h = dv.families.hamming(3).h
    return dv.StabilizerCode(mixed(np.kron(np.eye(2, dtype=int), h)))


def mixed_gross():
    gross = dv.families.named("gross")
    return dv.CSSCode(mixed(gross.hx), mixed(gross.hz))


@pytest.mark.parametrize(
    ("build", "options", "distance"),
    [
        (mixed_gross, {}, 12),
        (mixed_steane, {}, 3),
        (lambda: dv.families.bacon_shor(4), {}, 4),
        (lambda: dv.families.colour(11), {"method": "trellis"}, 11),
        (lambda: dv.families.named("surface:9,1"), {"sector": "X"}, 9),
        (lambda: dv.families.golay().punctured([0]), {"method": "bz"}, 6),
        (lambda: dv.StabilizerCode(["XZI", "ZXZ", "IZX"]), {"k0": "stabilizer"}, 2),
        (lambda: dv.CSSCode([[1, 1]], [[1, 1]]), {"k0": "stabilizer"}, 2),
        (lambda: dv.CSSCode([[1, 1]], [[1, 1]]), {}, None),
        (lambda: bicycle_memory(4)[0], {"method": "summed"}, ...),
        (lambda: bicycle_memory(4, flaw="extra")[0], {"method": "summed"}, ...),
    ],
)
def test_each_kind_of_proof_is_confirmed_and_its_forgery_is_not(build, options, distance, write):
    found, document = certified(code := build(), **options)
    assert distance in (found, ...)
    audit = dv.check(write(document), code, independent=True, threads=3, timeout=60)
    assert (audit.status, audit.lower, audit.sector) == ("confirmed", found, options.get("sector"))
    if found is not None:
        sectors = [sector | {"witness": None} for sector in document["sectors"]]
        for lower in (found + 1, None):
            forged = document | {"lower": lower, "upper": None, "sectors": sectors}
            assert dv.check(write(forged), independent=True, timeout=60).status == "rejected"
        forged = document | {"lower": 1, "upper": found - 1}
        assert dv.check(write(forged), independent=True).status == "rejected"


def test_a_false_symmetry_in_a_certificate_is_rejected(write):
    document = certified(dv.families.named("two-gross"), "ic")[1]
    image = document["sectors"][0]["search"]["symmetries"][0]["image"]
    image[:2] = image[1::-1]
    assert "does not keep the words" in dv.check(write(document), independent=True).reason


@pytest.mark.parametrize("name", ["forged-no-planning.json", "forged-units.json"])
def test_the_forged_certificates_of_the_corpus_are_rejected(corpus, name):
    if not (path := corpus.parent / "cases" / "faults" / name).exists():
        pytest.skip("the cases are not beside the corpus")
    assert main(["check", "--independent", str(path)]) == 1


def test_progress_and_the_time_limit(write, capsys):
    code = dv.families.named("bb-756")
    path = write({})
    Path(path).unlink()
    assert dv.verify(code, 12, certificate=path)
    document = json.loads(Path(path).read_text())
    path, seen = write(document | {"lower": 34}), []
    audit = dv.check(path, independent=True, timeout=1, progress=seen.append)
    assert (audit.status, audit.reason, audit.lower) == ("unchecked", "the time ran out", None)
    assert seen and all(now.weight == 33 and 0 <= now.fraction < 1 for now in seen)
    assert main(["check", "--independent", "--timeout", "0.1", path]) == 3
    assert "NOT CHECKED: the time ran out" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("cc"), reason="no C compiler")
def test_the_exported_folder_runs_by_its_own_instructions(write, tmp_path):
    path, folder = write(certified(dv.families.named("gross"))[1]), tmp_path / "supplement"
    for _ in range(2):
        assert main(["export", path, "--as", "claim", "-o", str(folder)]) == 0
    lines = (folder / "README.md").read_text().splitlines()
    commands = " && ".join(line for line in lines if line.startswith("    "))
    output = subprocess.check_output(commands, shell=True, cwd=folder, text=True)
    assert output == "confirmed: 12 <= d <= 12\n"
    share = subprocess.run(["./checker", "claim.txt", "2", "3"], cwd=folder, capture_output=True)
    assert share.returncode == 4 and b"NOT the proof" in share.stdout


def test_an_export_overwrites_nothing_else(write, tmp_path):
    path = write(certified(dv.families.steane())[1])
    (tmp_path / "README.md").write_text("mine")
    with pytest.raises(dv.InputError, match="will not be overwritten"):
        dv.export(path, tmp_path, "claim")
    assert not (tmp_path / "claim.txt").exists()
    for form in ("claim", "board"):
        with pytest.raises(dv.InputError):
            dv.export(path, path, form)
    assert dv.check(path)


def board(write, code, **changes):
    path = write(certified(code)[1] | changes)
    dv.export(path, path + ".board", "board")
    return json.loads(Path(path + ".board").read_text())


def test_a_board_entry_is_exact_or_partial_and_bound_to_its_checks(write):
    code = dv.CSSCode([[1, 1, 1, 1]], [[0, 0, 1, 1], [1, 1, 0, 0]])
    entry = board(write, code)
    digest = hashlib.sha256(b'{"X":[[0,1,2,3]],"Z":[[0,1],[2,3]]}').hexdigest()
    assert (entry["d"], entry["d_exact"], entry["d_lower"]) == (2, True, 2)
    assert entry["verification"].items() >= {"level": "solver", "checks_sha256": digest}.items()
    entry = board(write, dv.families.toric(5), lower=4)
    assert (entry["d"], entry["d_exact"], entry["d_lower"]) == (5, False, 4)
    assert {name: side["proved_min"] for name, side in entry["sides"].items()} == {"X": 4, "Z": 4}
    assert not any(side["exact"] for side in entry["sides"].values())
    entry = board(write, dv.StabilizerCode(["ZZZZ", "XYYX"]))
    digest = hashlib.sha256(b'{"S":[[[],[0,1,2,3]],[[0,1,2,3],[1,2]]]}').hexdigest()
    assert list(entry["sides"]) == ["P"] and entry["verification"]["checks_sha256"] == digest


@pytest.mark.parametrize(
    ("code", "changes", "cause"),
    [
        (dv.families.golay(), {}, "CSS and stabilizer codes on qubits"),
        (dv.families.steane(), {"lower": 1}, "no more than d >= 1"),
        (dv.families.steane(), {"lower": 4}, "its searches give 3"),
        (dv.families.steane(), {"question": {"sector": "X", "k0": "none"}}, "both sides"),
    ],
)
def test_what_the_board_cannot_take_is_refused(write, code, changes, cause):
    with pytest.raises(dv.InputError, match=cause):
        board(write, code, **changes)
