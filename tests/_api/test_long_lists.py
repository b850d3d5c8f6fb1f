"""Lists too long to hold: each word once, soon, and in little memory."""

import json
import threading
import tracemalloc
from collections import Counter
from itertools import islice
from math import comb

import pytest
from problems import FIELDS, KINDS, all_words, as_set, random_problem, run_level, with_error

import distverify as dv
from distverify import families
from distverify._base import tuning
from distverify._base.control import Control
from distverify._cli import main
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._search import structure
from distverify._techniques.contract import Goal, Settings
from distverify._techniques.registry import build_technique


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", FIELDS[:5])
@pytest.mark.parametrize("method", ["ic", "bz", "sw", "mb", "pb"])
def test_a_level_meets_each_word_once(method, q, kind):
    for seed in range(6):
        problem = random_problem(seed, q, kind, 2000)
        symmetries = find_symmetries(problem, Control()) if method == "ic" and seed % 2 else ()
        for each, error in ((problem, None), with_error(problem, seed)):
            words, weights = all_words(each, error)
            most = min(int(weights.min()) + 2, 6 if q**each.block < 9 else 3)
            settings = Settings(symmetries=symmetries)
            technique = build_technique(method, "fast", each, settings, Control())
            listed = run_level(technique, Goal(most, listing=True, once=True))
            assert len(listed) == len(as_set(each, listed))
            assert as_set(each, listed) == as_set(each, words[weights <= most])


@pytest.mark.parametrize("irreducible", [False, True])
@pytest.mark.parametrize("method", ["ic", "cs"])
@pytest.mark.parametrize(
    ("name", "most", "sector"),
    [("toric:4", 6, "X"), ("hamming:4", 5, None), ("five-qudit:3", 4, None), ("bb-72", 6, "Z")],
)
def test_no_word_is_lost_or_repeated_when_the_memory_fills(
    monkeypatch, name, most, sector, method, irreducible
):
    code, asked = families.named(name), {"sector": sector, "irreducible": irreducible}
    expected = Counter(dv.codewords(code, most, "bz", **asked))
    monkeypatch.setattr(structure, "symmetry_price", lambda problem: -1)
    for remembered in (0, 3000):
        monkeypatch.setattr(tuning, "KEPT_WORDS", remembered)
        assert Counter(dv.codewords(code, most, method, **asked)) == expected
    assert len(expected) > 30 and set(expected.values()) == {1}


@pytest.mark.parametrize("threads", [1, 3])
def test_a_list_that_is_not_kept_acts_as_one_that_is(monkeypatch, threads):
    monkeypatch.setattr(tuning, "KEPT_WORDS", 3000)
    words = dv.codewords(families.golay(), 12, threads=threads)
    early = iter(words)
    start = list(islice(early, 700))
    assert len(words) == 253 + 506 + 2 * 1288 and sum(map(len, words._kept)) < 700
    whole = start + list(early)
    assert whole == list(words) and len(set(whole)) == len(words)
    assert (words[2000], words[5:2500:7], words[-1]) == (whole[2000], whole[5:2500:7], whole[-1])
    assert list(words) == whole and words[::-1] == whole[::-1]
    with pytest.raises(IndexError):
        words[len(whole)]


def test_counting_does_not_hold_the_words(monkeypatch):
    monkeypatch.setattr(tuning, "KEPT_WORDS", 0)
    tracemalloc.start()
    counts = dv.codewords(dv.ClassicalCode([[1] * 22]), 22, threads=1).counts
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts == {weight: comb(22, weight) for weight in range(2, 23, 2)}
    assert peak < 11 * 2**21  # half of a byte for each symbol


@pytest.mark.parametrize("method", ["auto", "ic", "bz", "mb", "pb", "cs"])
def test_the_first_words_of_an_endless_list_come_and_the_threads_go(method):
    before = set(threading.enumerate())
    words = dv.codewords(families.hamming(6), 12 if method != "cs" else 8, method, threads=2)
    assert len(set(islice(words, 3000))) == 3000
    del words
    assert set(threading.enumerate()) <= before


def test_streamed_json_is_one_object(capsys):
    for most, count in ((2, 0), (3, 7)):
        assert main(["codewords", "hamming:3", "--max-weight", str(most), "--json"]) == 0
        answer = json.loads(capsys.readouterr().out)
        assert len(answer["words"]) == sum(answer["counts"].values()) == count
        assert (answer["complete"], answer["n"]) == (True, 7)
