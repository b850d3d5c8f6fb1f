"""The progress bar, the last line of a search that was cut short, Ctrl-C, and the help."""

import json
import os
import re
import signal
import subprocess
import sys
import threading

import click
import pytest

import distverify as dv
from distverify._base.showing import duration
from distverify._cli import display, group, main
from distverify._cli.advice import after_a_search
from distverify._cli.batch import _overall
from distverify._cli.gauges import Gauge, describe_step, step_gauge
from distverify._cli.output import clock, rough_duration

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")
COMMANDS = list(group._MODULES)


def on_a_terminal(arguments, awaited, cwd, **streams):
    """Presses Ctrl-C once the screen shows what is awaited. Gives the status and stdout."""
    import pty

    reader, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "200", "NO_COLOR": "1"}
    with open(cwd / "out", "w+") as out:
        process = subprocess.Popen(
            [sys.executable, "-m", "distverify", *arguments.split()], cwd=cwd, env=environment,
            stdout=out, stderr=terminal, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL),
            **streams,
        )  # fmt: skip
        os.close(terminal)
        watchdog, shown = threading.Timer(120, process.kill), b""
        watchdog.start()
        try:
            while not re.search(awaited.encode(), shown, re.DOTALL):
                piece = os.read(reader, 65536)
                assert piece, shown
                shown += piece
            process.send_signal(signal.SIGINT)
            status = process.wait()
        finally:
            watchdog.cancel()
            process.kill()
            os.close(reader)
        out.seek(0)
        return status, out.read()


@posix_only
@pytest.mark.parametrize(
    ("arguments", "awaited", "answer"),
    [
        ("distance bb-756 --sector X", r"\d <= dX <= \d.*%, .* left", "interrupted: dX >= "),
        ("codewords bb-756 --max-weight 30 --sector X --count", "words.*%, about", "INCOMPLETE"),
        ("logicals bb-756 --timeout 900", "word 1 of 16.* to the limit", "32 words of total"),
        ("symmetries bch:255,31", "listing all", "order at least"),
        ("confinement bb-756 --max-weight 30", r"weight \d+, of 30.*%", "confinement: 3,4,3"),
    ],
)
def test_a_long_command_shows_a_bar_and_answers_ctrl_c(tmp_path, arguments, awaited, answer):
    status, out = on_a_terminal(arguments, awaited, tmp_path)
    assert status == 130 and answer in out and "interrupted" in out and "\x1b" not in out


@posix_only
def test_a_long_read_shows_its_clock_and_no_forecast(tmp_path):
    awaited = r"reading standard input[^%]*0:0\d so far"
    assert on_a_terminal("distance -", awaited, tmp_path, stdin=subprocess.PIPE) == (130, "")


def test_a_quick_run_does_not_import_rich():
    script = (
        "import sys; from distverify._cli import display, main;"
        "display.has_a_screen = lambda: True; display._DELAY = 1000;"
        "main(['distance', 'gross']); print('rich' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("False\n")


@pytest.fixture
def reports(monkeypatch):
    seen, show = [], display.ProgressBar.__call__
    monkeypatch.setattr(
        display.ProgressBar, "__call__", lambda bar, now: (seen.append(now), show(bar, now))
    )
    return seen


@pytest.mark.parametrize(
    ("arguments", "task"),
    [
        ("codewords golay --max-weight 7 --count", "listing the words"),
        ("decode golay --syndrome 10000000001 --max-weight 3 --threads 1", "listing the errors"),
        ("estimate gross", "sampling the search of weight"),
        ("logicals surface:3,5", "proving Z word 1 of 1"),
        ("symmetries golay", "listing all"),
        ("equivalent gross bb-144", "matching the given rows"),
        ("confinement toric:4 --max-weight 2", "growing X clusters of weight 2"),
        ("check proof.json --replay all", "checking dZ = 12, sector Z"),
    ],
)
def test_each_command_tells_its_bar_what_it_does(reports, tmp_path, monkeypatch, arguments, task):
    monkeypatch.chdir(tmp_path)
    dv.distance(dv.families.named("gross"), sector="Z", certificate="proof.json")
    assert main(arguments.split()) == 0
    assert any(describe_step(report, "d").startswith(task) for report in reports)


@pytest.mark.parametrize(
    ("arguments", "key", "value"),
    [
        ("logicals toric:4", "stopped", "interrupted"),
        ("symmetries golay", "stopped", "interrupted"),
        ("equivalent gross bb-144", "reason", "interrupted"),
        ("confinement toric:4 --max-weight 3", "profile", []),
    ],
)
def test_ctrl_c_prints_json_too(monkeypatch, capsys, arguments, key, value):
    def interrupt(bar, progress):
        if progress.task != "making a first basis":
            raise KeyboardInterrupt

    monkeypatch.setattr(display.ProgressBar, "__call__", interrupt)
    assert main([*arguments.split(), "--json"]) == 130
    assert json.loads(capsys.readouterr().out)[key] == value


def test_a_forecast_runs_down_and_is_dropped_once_it_is_overdue():
    searching = dv.Progress(26, 34, 5.0, "ic", 26, 0.25, 30.0)
    assert describe_step(searching, "dX") == "26 <= dX <= 34 | searching weight 26 (ic)"
    assert step_gauge(searching, 10, 15, 75) == Gauge(
        0.25, "25%, about 20 s left | 0:15 so far | 1:00 to the limit"
    )
    assert step_gauge(searching, 31, 36, None) == Gauge(0.25, "25% | 0:36 so far")
    hunting = dv.Progress(26, None, 5.0, "isd")
    assert describe_step(hunting, "d") == "d >= 26 | looking for a witness"
    assert step_gauge(hunting, 0, 5, 60) == Gauge(None, "0:05 so far | 0:55 to the limit")


def test_a_batch_forecasts_only_after_a_few_inputs():
    assert _overall(0, 1, 5) is None and _overall(1, 10, 5) == Gauge(0.1, "1 of 10 inputs")
    assert "about 30 s left" in _overall(4, 10, 20).caption


def test_times_are_written_plainly():
    assert [rough_duration(s) for s in (0.2, 3.3, 111, 4000)] == [
        "under 1 s", "about 3 s", "about 110 s", "about 67 min",
    ]  # fmt: skip
    assert (duration(0.0999), clock(3725)) == ("100 ms", "1:02:05")


def stopped_at(lower, **arguments):
    cancel, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.lower >= lower:
            cancel.set()

    result = dv.distance(dv.families.named("bb-756"), progress=watch, cancel=cancel, **arguments)
    return result, seen[-1]


def test_the_last_line_prices_the_next_bound_and_says_how_to_resume():
    result, last = stopped_at(20, sector="X")
    line = after_a_search(result, last, "auto", None)
    (bound,) = re.findall(r"dX >= (\d+) would take (?:about|under) \d", line)
    assert int(bound) > result.lower and "add --checkpoint FILE" in line
    assert after_a_search(result, last, "auto", "a b").endswith("again with --checkpoint 'a b'")
    assert "isd proves no lower bound" in after_a_search(result, last, "isd", None)


def test_a_bound_already_proved_is_never_priced():
    (result, _), (_, earlier) = stopped_at(20), stopped_at(4)
    for last in (earlier, None):
        assert "not yet planned" in after_a_search(result, last, "auto", None)


def test_the_advice_is_the_last_line_but_stays_out_of_json(capsys):
    arguments = ["distance", "bb-756", "--timeout", "0.05"]
    main(arguments)
    assert capsys.readouterr().out.splitlines()[-1].startswith("time ran out: ")
    main([*arguments, "--json"])
    out, err = capsys.readouterr()
    assert json.loads(out)["stopped"] == "timeout" and err.startswith("time ran out: ")
    main(["confinement", "bb-756", "--max-weight", "40", "--timeout", "0.05"])
    assert "longer --timeout" in capsys.readouterr().err


def test_each_sector_reads_as_a_bracket(capsys, monkeypatch):
    word = dv.Word(tuple(range(34)), ("X",) * 34)
    sectors = {"X": dv.Bracket(26, 34, word), "Z": dv.Bracket(28, None, None)}
    result = dv.Result(26, 34, word, 756, 16, 2, 1.0, sectors=sectors)
    monkeypatch.setattr("distverify._api.distance.solve", lambda *_: result)
    main(["distance", "bb-756"])
    assert "\n26 <= dX <= 34\ndZ >= 28\n" in capsys.readouterr().out


def command_named(name):
    return group.distverify.get_command(click.Context(group.distverify), name)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_is_in_whole_sentences(capsys, name):
    command = command_named(name)
    assert main(["--help"]) == 0
    listing = " ".join(capsys.readouterr().out.split())
    first_sentence = re.match(r".*?\.(?= |$)", " ".join(command.help.split()))[0]
    assert f"{name} {first_sentence}" in listing and "... " not in listing.partition("Commands")[2]
    for flag in command.params:
        if isinstance(flag, click.Option):
            assert re.fullmatch(r"[A-Z].*\.", flag.help or "", re.DOTALL), flag.name
