import json
import sys

import pytest
from click.testing import CliRunner

import distverify as dv
from distverify import theory
from distverify._cli.exponents import exponents


def run(*arguments):
    result = CliRunner().invoke(exponents, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def report(arguments):
    return json.loads(run(*arguments.split(), "--json"), parse_constant=pytest.fail)


def test_the_default_is_the_papers_tables():
    rows = [" ".join(line.split()) for line in run().splitlines()]
    assert "(3, 6) 0.50000 0.02273 0.48336 0.08087 0.07826 - 0.02425 0.05279 cs ic" in rows
    assert "3 0 0 0 4 24" in rows
    assert "inf 1.00000 1.36603 1.61803 1.95011 2.67799" in rows
    assert "bound 1.44270 1.82048 2.16404 2.48534 3.36629" in rows
    assert report("")["clusters"][2]["gamma"][-1]["m"] is None


def test_random_codes():
    (record,) = report("--rate 0.2 --delta 0.05 --kind stabilizer --q 3 --check-weight 6")["costs"]
    expected = theory.generic_costs(0.2, 0.05, 3, kind="stabilizer", m=6).exponents
    assert record["exponents"] == {
        name: {"value": e.value, "base": e.base, "bits": e.bits} for name, e in expected.items()
    }


def test_ensembles():
    irregular, given = report("--ensemble 3:0.5,4:0.5 7 --delta 0.02 --theta 0.4 --q 4")["costs"]
    assert irregular["theta"] == theory.Ensemble({3: 0.5, 4: 0.5}, 7, 4).theta
    assert given["exponents"]["sw"]["value"] == pytest.approx(0.6 * theory.entropy(0.02, 4))


def test_a_large_odd_field_gets_the_bound_alone():
    rows = [line.split() for line in run("--q", "49", "--check-weight", "6").splitlines()]
    assert rows[-2:] == [["6", "-"], ["bound", f"{theory.gamma_bound(6, 49):.5f}"]]


def test_figures(tmp_path):
    image = pytest.importorskip("matplotlib.image")
    paths = json.loads(run("--plot", str(tmp_path / "new"), "--json"))["figures"]
    assert [image.imread(path).std() > 0 for path in paths] == [True, True]
    with pytest.raises(dv.InputError, match="cannot write"):
        run("--plot", paths[0] + "/below")


def test_figures_without_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(dv.InputError, match=r"distverify\[plot\]"):
        run("--plot", str(tmp_path))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--rate 2", "rate must be from 0 to 1"),
        ("--delta 0.1", "needs --rate or --theta"),
        ("--theta 0.1", "needs --delta"),
        ("--ensemble three 6", "takes a weight"),
        ("--ensemble 3:0.5,3:1 6", "each weight once"),
        ("--ensemble 3 6 --kind css", "describe classical codes"),
        ("--q 6", "prime power"),
    ],
)
def test_bad_options(arguments, message):
    with pytest.raises(dv.InputError, match=message):
        run(*arguments.split())
