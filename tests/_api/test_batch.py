import csv
import json
import shutil
from pathlib import Path

import pytest

import distverify as dv
from distverify import families
from distverify._api import batch as batch_module

FIXTURES = Path(__file__).parents[1] / "fixtures"


def sample_codes():
    return [families.steane(), families.five_qudit(3), "no such file", dv.ClassicalCode([[1]])]


@pytest.fixture
def solved(monkeypatch):
    """The lengths of the codes that were really searched."""
    lengths, solve = [], batch_module.solve
    monkeypatch.setattr(
        batch_module, "solve", lambda code, options: lengths.append(code.n) or solve(code, options)
    )
    return lengths


def test_one_bad_input_spoils_only_its_own_row(tmp_path):
    pair = tmp_path / "x.mtx", tmp_path / "z.mtx"
    dv.save(families.shor(), pair[0], path_z=pair[1])
    seen = []
    rows = dv.batch([*sample_codes(), pair, 42], progress=seen.append)
    assert [row["status"] for row in rows] == ["exact", "exact", "error", "none", "exact", "error"]
    assert [row["distance"] for row in rows] == [3, 3, None, None, 3, None]
    assert "no such file" in rows[2]["message"] and seen == rows


@pytest.mark.parametrize("name", ["rows.jsonl", "rows.csv"])
def test_a_batch_resumes_after_a_torn_row(tmp_path, solved, name):
    path = tmp_path / name
    rows = dv.batch(sample_codes(), output=path)
    whole = path.read_text()
    assert dv.batch(sample_codes(), output=path) == rows
    assert solved == [7, 5, 1] and path.read_text() == whole
    path.write_text(whole[:-90])
    assert [row["status"] for row in dv.batch(sample_codes(), output=path)][-1] == "none"
    assert solved == [7, 5, 1, 1] and path.read_text().count("\n") == whole.count("\n")


def test_a_changed_code_or_question_is_answered_anew(tmp_path, solved):
    path = tmp_path / "rows.jsonl"
    dv.batch([families.toric(3)], output=path)
    assert dv.batch([families.toric(4)], output=path)[0]["distance"] == 4
    assert dv.batch([families.toric(4)], at_least=5, output=path)[0]["status"] == "refuted"
    for timeout, status in [(0, "undecided"), (0, "undecided"), (60, "exact"), (0, "exact")]:
        assert dv.batch([families.toric(5)], timeout, output=path)[0]["status"] == status
    assert solved == [18, 32, 32, 50, 50]


@pytest.mark.parametrize("text", ["my notes\n", "my notes", '{"n": 7}\n', "1 0 1\n0 1 1"])
def test_another_file_is_never_appended_to(tmp_path, text):
    for name in ("rows.jsonl", "rows.csv"):
        (path := tmp_path / name).write_text(text)
        with pytest.raises(dv.InputError, match="line 1"):
            dv.batch([families.steane()], output=path)
        assert path.read_text() == text


def test_names_are_never_formulas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["=1+1", "@SUM(A1)", "+1", "-2", "\t=1", "'quoted", "a\n=1"]
    rows = dv.batch(names, output="rows.csv")
    with open("rows.csv", newline="") as stream:
        cells = [cell for line in csv.reader(stream) for cell in line]
    assert not any(cell.startswith(tuple("=@+-\t\r")) or "\n" in cell for cell in cells)
    with batch_module.open_output("rows.csv", None) as file:
        assert file.rows == rows


@pytest.mark.parametrize("name", ["batch-1.jsonl", "batch-1.csv"])
def test_version_one_results_still_resume(tmp_path, solved, name):
    path = Path(shutil.copy(FIXTURES / name, tmp_path))
    rows = dv.batch(sample_codes(), output=path)
    assert not solved and [row["distance"] for row in rows] == [3, 3, None, None]
    assert (
        rows[1]["witness"]
        == json.loads((FIXTURES / "batch-1.jsonl").read_text().splitlines()[1])["witness"]
    )


def test_a_row_is_not_reused_if_its_witness_cannot_happen(tmp_path):
    stim = pytest.importorskip("stim")
    circuit = stim.Circuit(
        "E(0.1) X0\nELSE_CORRELATED_ERROR(0.1) X1\nM 0 1\nDETECTOR rec[-1] rec[-2]\n"
        "OBSERVABLE_INCLUDE(0) rec[-1]"
    )
    model = circuit.detector_error_model(approximate_disjoint_errors=True)
    rows = [dv.batch([each], output=tmp_path / "rows")[0] for each in (model, circuit)]
    assert rows[0]["sha256"] == rows[1]["sha256"]
    assert [row["status"] for row in rows] == ["exact", "none"]
    assert dv.batch([circuit.without_noise()], at_least=3)[0]["status"] == "undecided"


def test_two_runs_cannot_write_one_file(tmp_path):
    path, codes = tmp_path / "rows.csv", [families.steane()]

    def run_another(row):
        with pytest.raises(dv.InputError, match="another run is using"):
            dv.batch(codes, output=path)

    rows = dv.batch(codes, output=path, progress=run_another)
    assert dv.batch(codes, output=path) == rows and list(tmp_path.iterdir()) == [path]
