"""The examples, the docs and the shape of the package."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import distverify as dv
from distverify._base import tuning
from distverify._cli import group, main
from distverify._reductions.registry import REDUCTIONS
from distverify._techniques.registry import METHODS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    ("name", "needs", "expected"),
    [
        ("bicycle_search", None, ",6]]"),
        ("circuit_check", "stim", "loses"),
        ("monte_carlo", None, "failure rate"),
    ],
)
def test_examples_run(name, needs, expected):
    if needs:
        pytest.importorskip(needs)
    script = ROOT / "examples" / f"{name}.py"
    assert expected in subprocess.check_output([sys.executable, script], text=True)


def test_a_cython_extension_builds_against_the_package(tmp_path):
    pytest.importorskip("Cython")
    pytest.importorskip("setuptools")
    folder = shutil.copytree(ROOT / "examples" / "cython_simulator", tmp_path / "example")
    environment = os.environ | {"PYTHONPATH": dv.get_include()}
    for command in (["setup.py", "-q", "build_ext", "--inplace"], ["run.py"]):
        output = subprocess.check_output([sys.executable, *command], cwd=folder, env=environment)
    assert output.split() == b"rank 11 distance 7 failures 0 of 2000".split()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages_are_true(page, tmp_path, monkeypatch):
    """Python sessions and `$ distverify` lines run, and links lead somewhere."""
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    session = doctest.DocTestParser().get_doctest(sessions, {}, page.name, str(page), 0)
    assert not doctest.DocTestRunner().run(session).failed
    for line in re.findall(r"(?m)^\$ distverify (.*)$", text):
        assert main(shlex.split(line, comments=True)) == 0, line
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_the_manual_names_every_public_name():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in dv.__all__ if f"`{name}" not in manual] == []


def test_the_workflow_that_github_runs_is_the_one_at_the_top():
    assert (ROOT / ".github/workflows/wheels.yml").read_bytes() == (
        ROOT / "wheels.yml"
    ).read_bytes()


PACKAGE = Path(dv.__file__).parent
IMPORT = re.compile(r"(?m)^ *from (distverify[\w.]*) c?import (\([^)]*\)|.*)")


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


def imports():
    """Of each module, in Python or Cython, wherever in it they stand."""
    paths = [path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyx", ".pxd")]
    graph = {module_name(path): set() for path in paths}
    for path in paths:
        for source, names in IMPORT.findall(path.read_text(encoding="utf-8")):
            for name in re.findall(r"(?<! as )\b(?!as\b)\w+", names):
                graph[module_name(path)].add(
                    f"{source}.{name}" if f"{source}.{name}" in graph else source
                )
    # The commands are imported by name.
    graph["distverify._cli.group"] |= {f"distverify._cli.{m}" for m in group._MODULES.values()}
    return graph


def test_there_is_no_import_cycle():
    assert len(list(TopologicalSorter(imports()).static_order())) > 150


def test_each_package_imports_only_those_above_it_in_the_manual():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").split("\n## ")[0]
    layers = re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\| (`.*?) \|", page)))
    for name, imported in imports().items():
        if name not in ("distverify", "distverify.__main__"):
            own = name.split(".")[1]
            allowed = ["_reference"] if own == "_reference" else layers[: layers.index(own) + 1]
            assert {[*module.split("."), ""][1] for module in imported} <= set(allowed), name


def test_the_search_names_no_technique_and_no_reduction():
    names = re.compile("|".join(f'"{name}"' for name in [*METHODS, *REDUCTIONS]))
    for path in (PACKAGE / "_search").glob("*.py"):
        assert not names.search(path.read_text(encoding="utf-8")), path
    folders = {path.name for path in (PACKAGE / "_techniques").iterdir() if path.is_dir()}
    for name, imported in imports().items():
        if name.startswith("distverify._search"):
            assert not {[*module.split("."), "", ""][2] for module in imported} & folders, name


def test_every_tuning_constant_is_used_and_explained():
    source = " ".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    lines = re.findall(r"(?m)^([A-Z].*?) = (.*)", Path(tuning.__file__).read_text(encoding="utf-8"))
    assert 10 < len(lines) < 20 and all("  # " in value for _, value in lines)
    for name in ", ".join(names for names, _ in lines).split(", "):
        assert re.search(rf"tuning\.{name}\b", source), name
