"""No command destroys its input, or the work of another run."""

import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import distverify as dv
from distverify import families
from distverify._cli import main
from distverify._storage.store import time_left_by_writing

H = "1 1 0\n0 1 1\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("h.txt").write_text(H)
    Path("empty.dem").touch()
    Path("sub").mkdir()
    os.link("h.txt", "hard.txt")
    if os.name == "posix":
        os.symlink("h.txt", "soft.txt")
        os.symlink("new", "dangling")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
@pytest.mark.parametrize(
    "command",
    [
        "distance h.txt --witness h.txt",
        "distance h.txt --witness sub/../h.txt",
        "distance h.txt --witness hard.txt",
        "verify soft.txt --at-least 9 --witness h.txt",
        "distance hard.txt h.txt --witness soft.txt",
        "distance empty.dem --checkpoint empty.dem",
        "distance empty.dem --certificate ./empty.dem",
        "distance steane --certificate new --witness ./new",
        "distance steane --checkpoint new --witness dangling",
        "distance steane --checkpoint new --certificate sub/../new",
        "convert h.txt -o soft.txt --to alist",
        "convert steane -o new --output-z dangling --to mtx",
        "convert h.txt hard.txt -o x.mtx --output-z h.txt",
        "batch empty.dem -o empty.dem",
    ],
)
def test_one_file_cannot_have_two_roles(command, folder, capsys):
    before = contents(folder)
    assert main(command.split()) == 2
    out, err = capsys.readouterr()
    assert not out and "two different files" in err and contents(folder) == before


def test_a_file_on_standard_input_is_an_input(folder):
    command = [sys.executable, "-m", "distverify", "distance", "-", "--witness", "h.txt"]
    with open("h.txt") as stream:
        assert subprocess.run(command, stdin=stream, capture_output=True).returncode == 2
    assert Path("h.txt").read_text() == H


@pytest.mark.parametrize("name", ["checkpoint", "certificate", "rows.csv", "rows.jsonl"])
def test_stored_work_is_not_overwritten(name, folder, capsys):
    dv.distance(families.shor(), checkpoint="checkpoint", certificate="certificate")
    dv.batch([families.shor()], output="rows.csv")
    dv.batch([families.shor()], output="rows.jsonl")
    before = contents(folder)
    for command in (f"distance steane --witness {name}", f"convert h.txt -o {name} --to text"):
        assert main(command.split()) == 2
        assert "will not be overwritten" in capsys.readouterr().err
    assert contents(folder) == before


def test_an_unwritable_witness_is_refused_before_the_search(capsys):
    assert main(["distance", "steane", "--witness", "missing/w"]) == 2
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("kind", ["checkpoint", "certificate"])
def test_a_second_run_on_one_file_is_refused(kind, folder):
    code, refusals = families.named("two-gross"), []

    def second_run(_):
        with pytest.raises(dv.InputError, match=f"another run is using the {kind}") as refusal:
            dv.distance(code, **{kind: folder / "sub" / ".." / "proof"})
        refusals.append(refusal)

    before = set(contents(folder))
    assert dv.verify(code, 12, progress=second_run, **{kind: "proof"}) and refusals
    assert set(contents(folder)) == before | {"proof"}
    assert dv.distance(code, **{kind: "proof"}).distance == 18


def test_a_certificate_does_not_replace_a_stronger_one():
    code = families.named("gross")
    dv.verify(code, 6, certificate="proof")
    assert dv.distance(code, certificate="proof").message is None
    assert "the higher bound 12" in dv.verify(code, 6, certificate="proof").message
    assert dv.check("proof", code).lower == 12


def test_a_failed_write_leaves_the_old_file(folder):
    words = [dv.Word((0,), (1,))] * 5000 + [dv.Word((0,), (2,))]
    os.chmod("h.txt", 0o640)
    before, mode = contents(folder), stat.S_IMODE(os.stat("h.txt").st_mode)
    with pytest.raises(dv.InputError, match="NZLIST"):
        dv.save_words(words, "h.txt", "nzlist")
    with pytest.raises(dv.InputError, match="cannot write"):
        dv.save(families.steane(), "h.txt", path_z="missing/z.txt")
    assert contents(folder) == before
    dv.save_words(words[0], "h.txt")
    assert Path("h.txt").read_text() == "0\n" and stat.S_IMODE(os.stat("h.txt").st_mode) == mode


@pytest.mark.parametrize(
    ("name", "text"),
    [("rows.jsonl", json.dumps({"version": 1, "h": [[1, 1]]})), ("rows.csv", "\n1,1,0")],
)
def test_a_file_that_only_resembles_a_torn_batch_is_kept(name, text):
    Path(name).write_text(text)
    with pytest.raises(dv.InputError, match="left as it is"):
        dv.batch([families.steane()], output=name)
    assert Path(name).read_text() == text


def test_a_batch_resumes_whatever_its_cells_hold():
    awkward = Path('=a,"b"".txt' if os.name == "posix" else "=a,b.txt")
    awkward.write_text(H)
    inputs = [families.repetition(20_000), awkward]
    rows = dv.batch(inputs, output="rows.csv")
    written = Path("rows.csv").read_text()
    assert len(written) > 2**17 and dv.batch(inputs, output="rows.csv") == rows
    assert Path("rows.csv").read_text() == written


def test_a_large_certificate_takes_its_writing_out_of_the_time_limit():
    assert time_left_by_writing(dv.families.steane(), 2) == 2
    large = dv.ClassicalCode(np.ones((1000, 2000), np.uint8))
    assert 1 < time_left_by_writing(large, 2) < 1.8 and time_left_by_writing(large, 0.1) == 0.05
