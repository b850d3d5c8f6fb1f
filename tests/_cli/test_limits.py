"""The time limit and Ctrl-C in steps that never look at them, and --verbose."""

import json
import logging
import os
import signal
import subprocess
import sys

import pytest

import distverify as dv
from distverify._api import distance
from distverify._cli import main

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

# `stall` keeps the GIL and ignores signals, as Stim does. With STOP set, it presses Ctrl-C first.
PRELUDE = """
import ctypes, os, subprocess, sys
import distverify as dv
from distverify._cli import main
def stall(*_, **__):
    if os.environ["STOP"]:
        subprocess.Popen(["sh", "-c", f"sleep 0.3; kill -INT {os.getpid()}"])
    lock = ctypes.pythonapi.PyThread_allocate_lock
    lock.restype = ctypes.c_void_p
    held = ctypes.c_void_p(lock())
    for _ in range(2):
        ctypes.pythonapi.PyThread_acquire_lock(held, 1)
"""
IN_READING = "import distverify.families as families; families.named = stall"


def stalled(patch, arguments, cause="timeout", timeout=2):
    limit = ["--timeout", str(timeout)] * (cause == "timeout")
    return subprocess.run(
        [sys.executable, "-c", f"{PRELUDE}\n{patch}\nsys.exit(main())", *arguments.split(), *limit],
        capture_output=True, text=True, timeout=60,
        env=os.environ | {"STOP": "1" * (cause == "interrupted")},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("distance steane", 0),
        ("verify steane --at-least 1", 3),
        ("codewords steane --max-weight 3", 0),
        ("decode steane --max-weight 1 --received XIIIIII", 0),
        ("estimate steane", 0),
        ("spectrum steane", 0),
        ("logicals steane", 0),
        ("symmetries steane", 0),
        ("equivalent steane steane", 3),
        ("confinement steane --max-weight 2", 0),
        ("check proof.json steane", 3),
    ],
)
def test_a_command_cut_off_in_reading_has_its_usual_keys(
    tmp_path, monkeypatch, capsys, arguments, status
):
    monkeypatch.chdir(tmp_path)
    dv.distance(dv.families.steane(), certificate="proof.json")
    assert main([*arguments.split(), "--json"]) == 0
    usual = json.loads(capsys.readouterr().out)
    done = stalled(IN_READING, f"{arguments} --json", timeout=0)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["stopped"]) == (status, "timeout")
    assert answer.keys() == usual.keys() | {"stopped"}
    assert not any(answer.get(key) for key in ("exact", "complete", "proved", "valid"))


@pytest.mark.parametrize(("cause", "status"), [("timeout", 3), ("interrupted", 130)])
def test_a_command_with_no_answer_writes_nothing(tmp_path, cause, status):
    done = stalled(IN_READING, f"convert steane -o {tmp_path / 'out.npz'}", cause)
    assert (done.returncode, done.stdout) == (status, "") and "while reading steane" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("cause", "status"), [("timeout", 0), ("interrupted", 130)])
def test_a_search_that_is_cut_off_gives_its_bracket(cause, status):
    patch = """
from distverify._cli.bounds import _Watcher
watch = _Watcher.__call__
_Watcher.__call__ = lambda self, now: (watch(self, now), now.lower > 9 and now.upper and stall())
"""
    done = stalled(patch, "distance bb-756 --sector X --json", cause, timeout=4)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["stopped"], answer["n"]) == (status, cause, 756)
    assert 9 < answer["lower"] == answer["sectors"]["X"]["lower"] < 34
    assert answer["upper"] == len(answer["witness"]["support"]) >= 34


def test_a_list_that_is_cut_off_is_closed_and_counted():
    patch = """
import itertools
from distverify._api import codewords as api
words = itertools.islice(api.codewords(dv.families.golay(), 11), 1400)
api.codewords = lambda *_, **__: itertools.chain(words, iter(stall, None))
"""
    answer = json.loads(
        stalled(patch, "codewords golay --max-weight 11 --json", "interrupted").stdout
    )
    assert 1000 < len(answer["words"]) == sum(answer["counts"].values()) and not answer["complete"]


def test_a_batch_goes_on_past_an_input_that_is_slow_to_read(tmp_path):
    os.mkfifo(endless := tmp_path / "endless")
    rows = tmp_path / "rows.jsonl"
    for _ in range(2):
        done = stalled("", f"batch steane {endless} shor -o {rows}", timeout=1.5)
        assert done.returncode == 0 and done.stderr.startswith("2 exact, 1 undecided")
        statuses = [json.loads(line)["status"] for line in rows.read_text().splitlines()]
        assert statuses == ["exact", "undecided", "exact"]


@pytest.mark.parametrize(
    ("flags", "lines"), [("", 0), ("--verbose", 1), ("--verbose --verbose", 2)]
)
def test_the_log_goes_to_standard_error_as_text(monkeypatch, capsys, flags, lines):
    logger, solve = logging.getLogger("distverify"), distance.solve

    def talk(*arguments):
        logger.info("said \x1b[2J")
        logger.debug("said in detail")
        return solve(*arguments)

    monkeypatch.setattr(distance, "solve", talk)
    assert main(["distance", "steane", "--json", *flags.split()]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["distance"] == 3 and err.count("said") == lines and "\x1b" not in err
    assert (logger.handlers, logger.level) == ([], logging.NOTSET)


def test_both_sectors_are_printed_even_if_they_are_alike(capsys):
    assert main(["distance", "steane", "--sector", "both"]) == 0
    assert "dX = 3, dZ = 3" in capsys.readouterr().out


def test_ctrl_c_in_an_import_is_no_missing_package(monkeypatch, capsys):
    def fail(*_):
        raise ImportError("initialization failed") from KeyboardInterrupt()

    monkeypatch.setattr(distance, "solve", fail)
    assert main(["distance", "steane"]) == 130 and "error" not in capsys.readouterr().err
