"""Status 1 means refuted or rejected, and 0 that the answer was given; whatever goes wrong."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import distverify as dv
from distverify._api import distance
from distverify._cli import main

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
COMMAND = [sys.executable, "-m", "distverify"]
BUFFERED = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}


def shell(arguments, **environment):
    command = ["sh", "-c", f'"$@" {arguments}', "sh", *COMMAND]
    return subprocess.run(command, capture_output=True, text=True, env=BUFFERED | environment)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("verify shor --at-least 3 >&-", 4, "standard output is closed"),
        ("verify shor --at-least 3 >&- 2>&-", 4, ""),
        ("verify shor --at-least 3 2>&-", 0, ""),
        ("verify shor --at-least 4 2>&-", 1, ""),
        ("verify missing.txt --at-least 3 2>&-", 2, ""),
        ("verify - --at-least 3 <&-", 2, "cannot read"),
    ],
)
def test_closed_streams(arguments, status, cause):
    done = shell(arguments)
    assert done.returncode == status and cause in done.stderr and "error" not in done.stdout


def test_a_failure_on_import_has_its_own_status():
    done = shell("verify shor --at-least 3", DISTVERIFY_SIMD="mmx")
    assert done.returncode == 4 and "DISTVERIFY_SIMD" in done.stderr
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize("failure", [RuntimeError("two\nlines"), SystemExit(1), GeneratorExit()])
def test_any_other_failure_has_it_too(monkeypatch, capsys, failure):
    def fail(*_):
        raise failure

    monkeypatch.setattr(distance, "solve", fail)
    assert main(["verify", "shor", "--at-least", "3"]) == 4
    assert capsys.readouterr().err.count("\n") <= 1


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(
    "arguments",
    ["distance shor --witness w", "check proof steane", "codewords golay --max-weight 8", "-h"],
)
def test_a_reader_that_has_gone_gets_no_verdict(tmp_path, arguments, unbuffered):
    dv.distance(dv.families.shor(), certificate=tmp_path / "proof")
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*COMMAND, *arguments.split()], cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
    )  # fmt: skip
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert (tmp_path / "w").exists() == ("--witness" in arguments)


def test_a_build_without_the_wide_kernels_runs(tmp_path):
    unwanted = shutil.ignore_patterns("*_avx*", "__pycache__")
    shutil.copytree(Path(dv.__file__).parent, tmp_path / "distverify", ignore=unwanted)
    # Without `site`, no editable installation can supply the missing builds.
    script = (
        f"import sys; sys.path[:] = {[str(tmp_path), *sys.path]!r};"
        "import distverify as dv, distverify._base.vector_levels as k;"
        "print(k.VECTOR_LEVEL, dv.distance(dv.families.named('gross')))"
    )
    kept = {name: value for name, value in os.environ.items() if name != "DISTVERIFY_SIMD"}
    output = subprocess.check_output([sys.executable, "-S", "-c", script], text=True, env=kept)
    assert output == "baseline d = 12\n"


def test_k_zero_is_proved_with_a_warning(tmp_path, capsys):
    (path := tmp_path / "h.txt").write_text("10\n11\n01\n")
    assert main(["verify", str(path), "--at-least", "5"]) == 0
    out, err = capsys.readouterr()
    assert "is proved" in out and "k = 0" in err and "--transpose" in err
    assert main(["verify", str(path), "--at-least", "5", "--transpose"]) == 1
    assert capsys.readouterr().err == ""
    path.write_text("10\n01\n")
    assert main(["verify", str(path), "--at-least", "5"]) == 0
    assert "k = 0" in (err := capsys.readouterr().err) and "--transpose" not in err


def test_a_result_is_printed_even_if_it_cannot_be_explained(tmp_path, capsys, monkeypatch):
    pytest.importorskip("stim")

    def explain(self, support):
        if support:
            raise dv.InputError("no fault fits")

    monkeypatch.setattr(dv.ErrorModel, "explain", explain)
    (path := tmp_path / "c.stim").write_text("X_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]")
    assert main(["distance", str(path), "--explain"]) == 0
    out, err = capsys.readouterr()
    assert "d = 1" in out and "warning" in err and "no fault fits" in err
