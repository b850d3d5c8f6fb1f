import json
import pickle

import numpy as np
import pytest
from problems import FIELDS, all_words, random_matrix, random_problem

import distverify as dv
from distverify._algebra import SparseMatrix, get_field, puncturing
from distverify._base.control import Control
from distverify._cli import main
from distverify._problem import Problem
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._sectors.witnesses import WitnessChecker


def word_set(words):
    return {word.tobytes() for word in words if word.any()}


def words_of(problem):
    return word_set(all_words(problem)[0])


@pytest.mark.parametrize("q", FIELDS)
def test_any_sequence_of_changes_gives_the_brute_force_code(q):
    for seed in range(30):
        rng, problem = np.random.default_rng(seed), random_problem(seed, q, "classical", 600)
        code, words = dv.ClassicalCode(problem.checks, q), all_words(problem)[0]
        originals = np.arange(code.n)
        for _ in range(3):
            columns = rng.choice(code.n, rng.integers(min(code.n, 4)), replace=False)
            if rng.random() < 0.3:
                code, words = code.shortened(columns), words[~words[:, columns].any(axis=1)]
            else:
                is_lost = words.any(axis=1) & ~np.delete(words, columns, axis=1).any(axis=1)
                said = str(code._changes).count("wholly")
                code = code.punctured(columns)
                assert str(code._changes).count("wholly") - said == is_lost.any()
            words, originals = np.delete(words, columns, axis=1), np.delete(originals, columns)
        assert code.original_columns.tolist() == originals.tolist()
        for route in find_sectors(code, Question(), Control())[0].routes:
            lifted = [route.lift(word) for word in all_words(route.problem)[0]]
            assert word_set(lifted) == word_set(words) and all(word.any() for word in lifted)
        weights = np.count_nonzero(words, axis=1)
        assert dv.distance(code).distance == min(weights[weights > 0], default=None)


@pytest.mark.parametrize("q", [2, 3, 4])
def test_a_large_dense_code_is_punctured_as_its_generator_is(q):
    generator = random_matrix(np.random.default_rng(q), 4, 200, q, 0.6)
    code = dv.ClassicalCode(dv.ClassicalCode(generator, q).g, q)
    mixer = random_matrix(np.random.default_rng(0), 220, 196, q, 0.5)
    code = dv.ClassicalCode(get_field(q).matmul(mixer, code.h), q).punctured(range(0, 200, 3))
    expected = dv.ClassicalCode.from_generator(np.delete(generator, np.s_[::3], axis=1), q)
    assert words_of(Problem(code._field, code._h)) == words_of(Problem(code._field, expected._h))
    assert dv.distance(code).distance == dv.distance(expected).distance


@pytest.mark.parametrize("method", ["auto", "ic", "bz", "sw", "mb", "pb", "trellis", "cs", "isd"])
def test_every_method_takes_a_punctured_code_and_says_so(method):
    code = pickle.loads(pickle.dumps(dv.families.golay(extended=True).punctured("22-23")))
    result = dv.distance(code, method)
    assert (result.n, result.k, result.upper) == (22, 12, 6)
    assert result.message == "this is the code punctured at columns 22-23"


def test_a_witness_is_checked_against_the_matrix_that_was_given():
    code = dv.families.hamming(3).punctured([0])
    code._h = SparseMatrix.empty(6)
    sector = find_sectors(code, Question(), Control())[0]
    assert not WitnessChecker(code).accepts({5: 1}, sector)


def test_elimination_keeps_a_shuffled_code_sparse_and_quasi_cyclic():
    rng = np.random.default_rng(0)
    shifts = np.where(rng.random((6, 12)) < 0.6, rng.integers(31, size=(6, 12)), -1)
    order = rng.permutation(12 * 31)
    mother = dv.ClassicalCode(dv.families.quasi_cyclic(shifts.tolist(), 31).h[:, order])
    code = mother.punctured(np.flatnonzero(order < 62))
    assert len(code._h.indices) < 3 * len(mother._h.indices)
    assert find_symmetries(Problem(code._field, code._h), Control())


def test_a_long_run_of_an_accumulator_is_punctured_in_few_steps():
    code = dv.families.repetition(50_000).punctured(range(100, 49_000))
    assert (code.n, code.k) == (1100, 1) and len(code._parent[2]) < 60


def test_fill_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(puncturing, "_MAX_ENTRIES", 10)
    with pytest.raises(dv.UnsupportedError, match="checks fill in"):
        dv.families.golay().punctured([10])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ([7], "include 7, but the code's columns are numbered from 0 to 6"),
        ([-1], "include -1"),
        ("0-99999999999", "include 99999999999"),
        (range(10**15), "include 7"),
        ("5-3", "must look like 0-767"),
        ("", "must look like"),
        ([1.0], "must be column numbers"),
        (np.ones(7, bool), "must be column numbers"),
        (None, "must be column numbers"),
        (range(7), "all 7 columns"),
    ],
)
def test_bad_columns_are_refused(columns, cause):
    for change in (dv.families.hamming(3).punctured, dv.families.hamming(3).shortened):
        with pytest.raises(dv.InputError, match=cause):
            change(columns)


def test_the_flags_number_the_columns_as_read(capsys, tmp_path):
    flags = ["--shorten", "0, 1", "--puncture", "22..23"]
    certificate = str(tmp_path / "proof.json")
    assert main(["distance", "extended-golay", "--json", "--certificate", certificate, *flags]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["n"], answer["k"], answer["distance"]) == (20, 10, 6)
    assert "shortened at columns 0-1, punctured at columns 22-23" in answer["read"]
    assert main(["check", certificate, "extended-golay", *flags]) == 0
    assert main(["check", certificate, "extended-golay"]) == 1
    dv.save(dv.families.golay(), tmp_path / "golay.alist")
    capsys.readouterr()
    main(["batch", str(tmp_path / "golay.alist"), "--puncture", "0"])
    assert json.loads(capsys.readouterr().out)["distance"] == 6
    assert main(["distance", "golay", "--shorten", "1", "--puncture", "0-1"]) == 2
    assert main(["distance", "steane", "--puncture", "0"]) == 2
    errors = capsys.readouterr().err
    assert "column 1 cannot be both" in errors and "--puncture is for classical codes" in errors


def test_a_base_matrix_is_read_with_its_puncturing_row(tmp_path):
    path = tmp_path / "code.qc"
    path.write_text("4 2 5\n0 1 -1 0\n2 0 4 3\n1 0 1 1\n")
    whole = dv.families.quasi_cyclic([[0, 1, -1, 0], [2, 0, 4, 3]], 5)
    expected = dv.ClassicalCode.from_generator(np.delete(whole.g, np.s_[5:10], axis=1))
    code = dv.load(path)
    assert words_of(Problem(code._field, code._h)) == words_of(Problem(code._field, expected._h))
    assert "punctured at columns 5-9" in dv.distance(code).message
    with pytest.raises(dv.InputError, match="puncturing row"):
        dv.load(path, path)
