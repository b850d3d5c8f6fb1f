"""The layouts of decoders, standards and code tables."""

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from test_formats import FIVE, MTX

from distverify import InputError
from distverify._algebra.field import get_field
from distverify._cli import main
from distverify._cli.output import describe
from distverify._io.load import load_all


def lines(rows, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("layout", ["pairs", "split", "both halves"])
@pytest.mark.parametrize("has_largest", [False, True])
def test_non_binary_lists(read, layout, has_largest):
    for seed, q in enumerate([4, 8, 16, 32, 256] * 4):
        rng, field = np.random.default_rng(seed), get_field(q)
        m, n = rng.integers(3, 6), rng.integers(7, 12)
        powers = np.where(rng.random((m, n)) < 0.4, rng.integers(0, q - 1, (m, n)), -1)
        powers[np.arange(n) % m, np.arange(n)] = 0
        is_set = powers >= 0
        degrees = [is_set.sum(axis=0), is_set.sum(axis=1)]

        def pairs(matrix):
            return [
                [x for j in np.flatnonzero(row >= 0) for x in (j + 1, row[j])] for row in matrix
            ]

        body = {
            "pairs": pairs(powers),
            "split": [*map(np.flatnonzero, is_set), [], *(row[row >= 0] + 1 for row in powers)],
            "both halves": pairs(powers.T) + pairs(powers),
        }[layout]
        head = lines([[n, m, q], map(max, degrees) if has_largest else [], *degrees])
        expected = np.where(is_set, field.powers[powers], 0).tolist()
        assert read(head + lines(body)).h.tolist() == expected
        if not has_largest:
            assert read(head + lines(body).replace("\n", " ")).h.tolist() == expected


def test_the_values_of_non_binary_lists(read):
    head = "3 2 8\n1 2 1\n2 2\n"
    split = head + "0 1\n1 2\n1 4\n7 2\n"
    assert read(split).h.tolist() == [[1, 3, 0], [0, 5, 2]]
    assert read(split, entries="elements").h.tolist() == [[1, 4, 0], [0, 7, 2]]
    assert "--entries elements" in describe(read(split)) and "--polynomial" in describe(read(split))
    for body, message in [
        ("1 1 2 7\n2 1 3 1\n", "--entries"),
        ("1 1 2 1\n1 1 3 1\n", "no known layout"),
        ("1 1 2 1\n2 1 3\n", "promise 4 entries"),
        ("1 1 2 9\n2 1 3 1\n", "line 4: powers over"),
    ]:
        with pytest.raises(InputError, match=message):
            read(head + body)
    with pytest.raises(InputError, match=r"--polynomial, such as x\^6\+x\+1"):
        read(split.replace("3 2 8", "3 2 64"))


def base_graph(shifts, between, has_header=True, is_filled=False):
    rows = [["Row index", "Column index", "Set index"], ["", "", *range(8)]] * has_header
    for row, column in np.argwhere(shifts[..., 0] >= 0):
        rows.append([row if is_filled or column == 0 else "", column, *shifts[row, column]])
    return lines(rows, between)


@pytest.mark.parametrize(
    ("index", "lift"), [*enumerate([2, 3, 5, 7, 9, 11, 13, 15]), (0, 256), (1, 384), (6, 52)]
)
def test_base_graphs(read, index, lift):
    rng = np.random.default_rng(lift)
    shifts = rng.integers(0, 384, (3, 5, 8))
    shifts[rng.integers(0, 3, 2), [2, 4]] = -1
    expected = read(lines(shifts[..., index]), lift=lift)._h
    for between in ";,\t ":
        for form in [{}, {"is_filled": True}] + [{"has_header": False}] * (between != " "):
            code = read(base_graph(shifts, between, **form), lift=lift)
            assert code._h.equals(expected) and f"set {index}" in describe(code)


def test_base_graphs_that_are_refused(read):
    text = base_graph(np.ones((2, 3, 8), int), ";")
    for content, lift, message in [
        (text, None, "lifting size: give --lift"),
        (text, 17, "none of the lifting sets"),
        (text, 448, "none of the lifting sets"),
        (text + ";2" + ";1" * 8, 2, "line 9: the same position"),
        (text + "2;;" + "1;" * 8, 2, "line 9: a cell is empty"),
        (text + "2;0" + ";1" * 7, 2, "line 9: expected 10"),
        (text + "19999999;0" + ";1" * 8, 384, "limit"),
    ]:
        with pytest.raises(InputError, match=message):
            read(content, lift=lift)
    assert read("row,col,shift\n1,1,0\n1,2,1", lift=2).h.tolist() == [[1, 0, 0, 1], [0, 1, 1, 0]]


def test_repeated_entries_are_added(read):
    body = "1 3 4\n1 1 1\n1 3 1\n1 2 1\n1 3 1\n"
    assert read(MTX + body).h.tolist() == [[1, 1, 0]]
    assert read(MTX + body, q=3).h.tolist() == [[1, 1, 2]]
    assert "added modulo 2, the first on line 6" in describe(read(MTX + body))
    assert "added" not in describe(read(MTX + "1 2 2\n1 1 1\n1 2 0"))


def test_json_records(read):
    record = {"n": 4, "is_subsystem": 1, "code_type": "StabSubSystemCode", "d": 9}
    stabilizers = record | {"isotropic_generators": ["X0X1X2X3", "Z0Z1Z2Z3"]}
    code = read({"7": stabilizers | {"k": 2, "logical_ops": ["X0X1", "X0X2", "Z0Z1", "Z0Z2"]}})
    assert (code.kind, code.k) == ("stabilizer", 2)
    code = read({"7": stabilizers | {"k": 1, "hyperbolic_generators": ["X0X1", "Z0Z2"]}})
    assert (code.kind, code.k) == ("subsystem", 1)
    assert read(record | {"isotropic_generators": []}).k == 4
    five = read("\n".join(FIVE)).s
    pairs = [
        {"X": np.flatnonzero(r[:5]).tolist(), "Z": np.flatnonzero(r[5:]).tolist()} for r in five
    ]
    page = "https://codetables.de/QECC/QECC.php?q=4&n=5&k=1"
    for content in (
        {"n": 5, "code_type": "stabilizer", "checks": {"S": pairs}},
        {"n": 5, "k": 1, "url": page, "pcm": [np.flatnonzero(row).tolist() for row in five]},
        json.dumps([{"stabilizers": FIVE}]),
    ):
        assert read(content).s.tolist() == five.tolist()


def test_json_tables(read, tmp_path):
    first, second, bad = {"g": [[1, 1, 1]]}, {"stabilizers": FIVE}, {"h": [[1, 2]]}
    path = tmp_path / "table"
    for text, labels in [
        (json.dumps({"a": first, "b": second, "c": bad}), "a b c"),
        (json.dumps([first, second, bad], indent=1), "0 1 2"),
        ("\n".join(map(json.dumps, [first, second, bad])), "0 1 2"),
        (json.dumps({"codes": [first, second, bad]}), "codes.0 codes.1 codes.2"),
    ]:
        path.write_text(text)
        names, (classical, quantum, error) = zip(*load_all(path), strict=True)
        assert list(names) == [f"{path}:{label}" for label in labels.split()]
        assert (classical.k, quantum.n, type(error)) == (1, 5, InputError)
        with pytest.raises(InputError, match=r"3 codes.*batch"):
            read(text)
    with pytest.raises(InputError, match="item 1 of the list holds no code"):
        read(json.dumps([first, {"n": 3}]))


def test_shared_cases(corpus, monkeypatch, capsys):
    folder = Path(corpus).parent / "cases" / "inputs"
    if not folder.is_dir():
        pytest.skip("the cases are not beside the corpus")
    monkeypatch.chdir(folder)
    with open("cases.csv", encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if not row["file"].endswith(".stim")]
    for row in (row for row in rows if row["distance"].isdigit() or row["distance"] == "refuse"):
        status = main(["distance", row["file"], *shlex.split(row["args"]), "--json"])
        output = capsys.readouterr().out
        assert status == (2 if row["distance"] == "refuse" else 0), row["file"]
        if not status:
            found = [str(json.loads(output)[key]) for key in ("n", "k", "lower", "upper")]
            assert found == [row["n"], row["k"], row["distance"], row["distance"]], row["file"]
