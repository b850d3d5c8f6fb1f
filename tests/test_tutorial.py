"""The tutorial runs, and its notebook is the page."""

import json
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "tutorial.py"))


def test_it_prints_what_it_says_and_the_referee_confirms(tmp_path):
    pytest.importorskip("stim")
    pytest.importorskip("matplotlib")
    pictures = SCRIPT["run"](tmp_path)
    assert [content[1:4] for content in pictures.values()] == [b"PNG"] * 2
    if shutil.which("cc"):
        folder = tmp_path / "supplement"
        subprocess.run(["cc", "-O0", "-o", "checker", "checker.c"], cwd=folder, check=True)
        answer = subprocess.check_output(["./checker", "claim.txt"], cwd=folder, text=True)
        assert f"# {answer.strip()}\n" in SCRIPT["PAGE"].read_text(encoding="utf-8")


def test_the_notebook_is_up_to_date():
    names = [step["picture"] for step in SCRIPT["steps"]() if step["picture"]]
    pictures = {name: (SCRIPT["PAGE"].parent / name).read_bytes() for name in names}
    assert json.loads(SCRIPT["NOTEBOOK"].read_text(encoding="utf-8")) == SCRIPT["notebook"](
        pictures
    )
