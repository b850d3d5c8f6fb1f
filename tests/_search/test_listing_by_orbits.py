"""Lists that are climbed to from seeds, or made on recovered checks, against plain ones."""

import logging
from collections import Counter

import numpy as np
import pytest
from memories import cyclic_memory
from problems import all_words, list_words, random_problem, symmetric_sectors, with_error

import distverify as dv
from distverify._base import tuning
from distverify._base.control import Control
from distverify._search.effort import Effort
from distverify._search.listing import Listing
from distverify._search.options import Options
from distverify._search.orbits import Climb
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._techniques.contract import Goal


@pytest.fixture
def climbs(monkeypatch):
    """Every binary list is climbed to, whatever it costs."""
    cheapest, batches, climbs = Listing.cheapest, Climb.batches, []
    monkeypatch.setattr(Listing, "cheapest", lambda *given: cheapest(*given)._replace(cost=1e9))
    monkeypatch.setattr(Climb, "batches", lambda *given: climbs.append(1) or batches(*given))
    return climbs


def listed(problem, weight, method="ic", **goal):
    words = list_words(problem, Goal(weight, True, **goal), Options(method=method, threads=2))
    return Counter(map(bytes, words))


@pytest.mark.parametrize("kind", ["classical", "logical"])
def test_words_and_errors_match_brute_force(climbs, kind):
    for seed in range(40):
        problem = random_problem(seed, 2, kind, 2000)
        for each, error in ((problem, None), with_error(problem, seed)):
            words, weights = all_words(each, error)
            most = int(weights.min()) + seed % 4
            assert listed(each, most) == Counter(map(bytes, words[weights <= most])), seed
    assert len(climbs) == 80


@pytest.mark.parametrize("irreducible", [False, True])
def test_orbits_give_each_word_once_also_when_the_memory_fills(request, caplog, irreducible):
    cases = [
        (problem, distance + 2 * (distance > 3))
        for problem, distance, _ in symmetric_sectors()[:12]
    ]
    expected = [listed(*case, "bz", irreducible=irreducible) for case in cases]
    climbs, monkeypatch = map(request.getfixturevalue, ["climbs", "monkeypatch"])
    for memory in (tuning.KEPT_WORDS, 1000, 0):
        monkeypatch.setattr(tuning, "KEPT_WORDS", memory)
        with caplog.at_level(logging.INFO, "distverify"):
            assert [listed(*case, irreducible=irreducible) for case in cases] == expected
    assert len(climbs) == 3 * len(cases) and "the rest are listed one by one" in caplog.text


def test_errors_are_not_repeated_when_the_memory_fills(climbs, monkeypatch):
    monkeypatch.setattr(tuning, "KEPT_WORDS", 1000)
    for seed in range(20):
        problem, error = with_error(random_problem(seed, 2, "classical", 2000), seed)
        words, weights = all_words(problem, error)
        assert listed(problem, 5) == Counter(map(bytes, words[weights <= 5]))


@pytest.mark.parametrize("irreducible", [False, True])
def test_lists_that_are_lifted_from_shadows(monkeypatch, irreducible):
    monkeypatch.setattr(tuning, "WAIT", 0)
    codes = [dv.families.named(name) for name in ("steane", "shor", "toric:3", "bacon-shor:3")]
    for code in [*codes, *(cyclic_memory(seed)[0] for seed in range(6))]:
        most = (least := dv.distance(code).distance or 0) + (least < 4)
        lists = (
            Counter(dv.codewords(code, most, method, irreducible=irreducible))
            for method in ("auto", "ic")
        )
        assert next(lists) == next(lists)


def test_every_question_gets_the_light_checks_back(monkeypatch, caplog):
    monkeypatch.setattr(Effort, "least_stake", -1.0)
    rng, light = np.random.default_rng(0), dv.families.named("bb-72")
    mixing = np.tril(rng.integers(2, size=(36, 36)), -1) + np.eye(36, dtype=int)
    mixed, error = dv.CSSCode(mixing @ light.hx % 2, mixing @ light.hz % 2), np.arange(72) % 24 == 0
    for ask in (
        lambda code: set(dv.codewords(code, 6, sector="X")),
        lambda code: dv.spectrum(code, 2, sector="X").counts,
        lambda code: [e.support for e in dv.decode(code, received=error, max_weight=7, sector="X")],
    ):
        expected = ask(light)
        caplog.clear()
        with caplog.at_level(logging.DEBUG, "distverify"):
            assert ask(mixed) == expected and len(expected) > 1
        assert "on full/light" in caplog.text
    # Redundant rows rule this syndrome out, and the recovered checks cannot see that.
    impossible = mixed.hz @ error % 2
    impossible[np.flatnonzero(dv.ClassicalCode(mixed.hz.T).g[0])[-1]] ^= 1
    assert dv.decode(mixed, impossible, 5, sector="X") == []


def test_a_climb_goes_on_after_each_pause(request, monkeypatch):
    """Most of these words lie several stabilizers above a seed."""
    (sector,) = find_sectors(dv.families.toric(4), Question("X"), Control())
    goal, options = Goal(12, True), Options("ic")
    expected, climbs = listed(sector.problem, 12, "bz"), request.getfixturevalue("climbs")
    monkeypatch.setattr("distverify._search.orbits._FIRST_VISITS", 1)
    assert Counter(map(bytes, list_words(sector.problem, goal, options))) == expected
    assert climbs and len(expected) > 1000
