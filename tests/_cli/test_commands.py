"""The command line."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from distverify._cli import main

COMMAND = [sys.executable, "-m", "distverify"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


def test_json_has_the_documented_keys(run):
    status, out, err = run("distance", "gross", "--json")
    answer = json.loads(out)
    assert (status, err) == (0, "")
    expected = {"n": 144, "k": 12, "q": 2, "lower": 12, "upper": 12, "exact": True, "distance": 12}
    assert answer.items() >= expected.items() and answer["seconds"] > 0
    assert len(answer["witness"]["support"]) == len(answer["witness"]["values"]) == 12
    assert "weight 6" in answer["read"]


def test_witness_values_by_kind(run):
    values = {
        name: json.loads(run("distance", name, "--json")[1])["witness"]["values"]
        for name in ("hexacode", "five-qubit", "five-qudit:3")
    }
    assert set(values["hexacode"]) <= {1, 2, 3} and set(values["five-qubit"]) <= set("XYZ")
    assert [len(pair) for pair in values["five-qudit:3"]] == [2, 2, 2]


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        ("verify steane --at-least 3", 0, "is proved"),
        ("verify steane --at-least 4", 1, "witness: "),
        ("verify bb-756 --at-least 34 --timeout 0.05", 3, "undecided"),
        ("distance bb-756 --timeout 0.05", 0, "timeout"),
        ("distance surface:3,5 --sector both", 0, "= 5"),
        ("distance golay --method cs", 0, "not proved"),
        ("codewords golay --max-weight 7 --count", 0, "253 of weight 7"),
        ("codewords bb-756 --max-weight 30 --timeout 0.05 --count", 0, "INCOMPLETE"),
        ("codewords steane --max-weight 3 --words-as paulis", 0, "YYY"),
        ("decode steane --received IIXIIII --max-weight 1", 0, "X2  class"),
        ("decode repetition:3 --syndrome 1,0 --max-weight 2 --json", 0, '"support": [1, 2]'),
        ("estimate gross", 0, "d >= 12"),
        ("batch steane nothing toric:3 --at-least 3 --csv", 0, "steane,proved"),
        ("--version", 0, "distverify"),
        ("--help", 0, "exponents"),
    ],
)
def test_answers(run, arguments, status, text):
    result = run(*arguments.split())
    assert result[0] == status and text in result[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("distance missing.mtx", "missing.mtx"),
        ("distance steane --threads 0", "threads"),
        ("distance steane --timeout -1", "timeout"),
        ("distance steane --method graph", "two checks"),
        ("distance steane --explain", "Stim circuit"),
        ("verify steane", "--at-least"),
        ("decode steane --syndrome 1x --max-weight 1", "--syndrome"),
        ("check missing.json", "cannot read"),
        ("batch one --pairs", "even number"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_bad_input_exits_with_two(run, arguments, cause):
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "") and cause in err


def test_nothing_to_find_gives_nulls_and_a_message(run, tmp_path):
    (path := tmp_path / "h.txt").write_text("10\n01\n")
    status, out, _ = run("distance", path, "--json")
    answer = json.loads(out)
    assert status == 0 and "k = 0" in answer["message"]
    assert [answer[key] for key in ("lower", "upper", "distance", "witness")] == [None] * 4


def test_a_certificate_round_trip(run, tmp_path):
    path, witness = tmp_path / "proof.json", tmp_path / "witness.nz"
    run("distance", "gross", "--certificate", path, "--witness", witness, "--words-as", "nzlist")
    assert witness.read_text().startswith("%% NZLIST")
    status, out, _ = run("check", path, "gross", "--replay", "all")
    assert status == 0 and "12 <= d <= 12" in out and "Taken on trust" in out
    assert run("check", path, "bb-72")[:2] == (
        1,
        "REJECTED: it is the certificate of another code\n",
    )


def test_explain_names_the_gates(run, tmp_path):
    pytest.importorskip("stim")
    (path := tmp_path / "c.stim").write_text(
        "TICK\nX_ERROR(0.1) 4\nM 4\nOBSERVABLE_INCLUDE(0) rec[-1]"
    )
    (fault,) = json.loads(run("distance", path, "--explain", "--json")[1])["explanation"]
    assert (fault["gate"], fault["qubits"], fault["tick"]) == ("X_ERROR", [4], 1)


def start_long_proof(checkpoint, *flags):
    """Returns once the search has saved a lower bound."""
    command = [*COMMAND, "distance", "bb-756", "--json", "--checkpoint", checkpoint, *flags]
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)
    )
    while not (checkpoint.exists() and '"search":{' in checkpoint.read_text()):
        assert process.poll() is None
        time.sleep(0.05)
    return process


@posix_only
@pytest.mark.parametrize("threads", ["1", "2"])
def test_ctrl_c_prints_the_bracket_so_far(tmp_path, threads):
    with start_long_proof(tmp_path / "proof.json", "--threads", threads) as process:
        process.send_signal(signal.SIGINT)
        answer = json.load(process.stdout)
    assert process.returncode == 130 and answer["stopped"] == "interrupted"
    assert 2 < answer["lower"] < 34 and not answer["exact"]


@posix_only
def test_a_killed_run_resumes(run, tmp_path):
    with start_long_proof(path := tmp_path / "proof.json") as process:
        process.kill()
    saved = json.loads(path.read_text())["sectors"][0]["search"]["weight"]
    status, out, _ = run("verify", "bb-756", "--at-least", 3, "--checkpoint", path, "--json")
    assert status == 0 and json.loads(out)["lower"] == saved + 2


@posix_only
def test_a_terminal_shows_progress_and_names_stay_text(tmp_path):
    import pty

    import distverify as dv

    dv.save(dv.families.named("bb-756"), path := tmp_path / "[red]x\x1b[2J.json")
    reader, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "400"}
    command = [*COMMAND, "batch", path, "--timeout", "3"]
    shown = b""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment):
        os.close(terminal)
        while b"undecided" not in shown:
            shown += os.read(reader, 65536)
    os.close(reader)
    assert b"[red]x" in shown and b"\x1b[2J" not in shown
    assert b"<= d <=" in shown and b"so far" in shown
