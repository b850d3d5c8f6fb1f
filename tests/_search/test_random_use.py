"""Drives the whole solver through random questions, limits and stops, against brute force.

The estimates lie at random, and small problems are cut into many units, so that levels overrun,
are abandoned and are resumed.
"""

import random
import threading
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest
from codes import CODE_KINDS, as_vector, logical_words, random_code, weights
from problems import all_words, random_matrix

import distverify as dv
from distverify._base import tuning
from distverify._search.budget import Budget
from distverify._search.candidates import Candidate
from distverify._search.effort import Effort
from distverify._search.solver import _Watch
from distverify._sectors.models import model_problem
from distverify._techniques.clusters import plans

PROVERS = ("auto", "auto", "auto", "ic", "bz", "mb", "pb", "sw", "trellis")
SMALL_UNITS = [
    (plans, "SMALL_TREE", 0), (plans, "SHORTEST_UNIT", 1),
    (tuning, "NEGLIGIBLE", 0), (tuning, "MOMENT", 1e-6),
]  # fmt: skip


def small_input(seed):
    """With all its words, as rows."""
    rng = np.random.default_rng(seed)
    while True:
        if seed % 3 == 0:
            code = random_code(
                int(rng.integers(10**6)), (2, 2, 3, 4)[seed % 4], rng.choice(CODE_KINDS)
            )
            words = logical_words(code)
        else:
            # Circulant blocks have symmetries, and rows mixed at random hide their light checks.
            size = int(rng.integers(5, 9))
            rows = random_matrix(rng, 2, 3 * size, 2, 0.25).reshape(2, 3, size)
            h = np.vstack([np.roll(rows, at, axis=2).reshape(2, -1) for at in range(size)])
            if seed % 2:
                h = (
                    np.tril(random_matrix(rng, len(h), len(h), 2, 0.4) | np.eye(len(h), dtype=int))
                    @ h
                    % 2
                )
            labels = (
                np.eye(3 * size, dtype=int)
                if seed % 3 == 1
                else rng.integers(2, size=(2, 3 * size))
            )
            model = dv.ErrorModel(h, labels)
            code = dv.ClassicalCode(h) if seed % 3 == 1 else model
            if dv.ClassicalCode(h).k > 12:
                continue
            words = all_words(model_problem(model))[0]
        if len(words):
            return code, words


class User:
    def __init__(self, seed, folder, monkeypatch):
        self.random, self.folder, self.stops = random.Random(seed), folder, 0
        self.code, self.words = small_input(seed)
        self.weights = weights(self.code, self.words)
        self.distance, self.known = int(self.weights.min()), set(map(bytes, self.words))
        self.countdown, self.cancel, self.best_stored = None, threading.Event(), 0
        self._disturb(monkeypatch, random.Random(seed))

    def _disturb(self, monkeypatch, chance):
        cost, run = Candidate.cost, Budget.run

        def counting_down(budget, *arguments):
            for report in run(budget, *arguments):
                yield report
                self._tick()

        for setting in SMALL_UNITS:
            monkeypatch.setattr(*setting)
        monkeypatch.setattr(
            Candidate, "cost", lambda *given: cost(*given) * 30 ** chance.uniform(-1, 1)
        )
        monkeypatch.setattr(Effort, "is_due", lambda *_: chance.random() < 0.3)
        monkeypatch.setattr(_Watch, "is_overrunning", lambda watch: chance.random() < 0.2)
        monkeypatch.setattr(Budget, "run", counting_down)

    def _tick(self, progress=None):
        assert progress is None or progress.lower <= self.distance <= (progress.upper or 99)
        if self.countdown is not None:
            self.countdown -= 1
            if self.countdown == 0:
                self.stops += 1
                if self.random.random() < 0.5:
                    raise KeyboardInterrupt
                self.cancel.set()

    def limits(self):
        """Half of the calls are cut short, in one of three ways."""
        self.cancel, way = threading.Event(), self.random.randrange(6)
        self.countdown = self.random.randint(1, 12) if way < 2 else None
        timeout = self.random.choice([0, 1e-3, 5e-3]) if way == 2 else None
        threads = self.random.choice([1, 2, 3])
        return {
            "timeout": timeout,
            "cancel": self.cancel,
            "threads": threads,
            "progress": self._tick,
        }

    def answer(self, question, *arguments, **keywords):
        try:
            return question(self.code, *arguments, **self.limits(), **keywords)
        except dv.Interrupted as stop:
            return stop.result

    def counts(self, most):
        multiples = self.code.q - 1
        return {w: n // multiples for w, n in Counter(self.weights.tolist()).items() if w <= most}

    def bracket(self):
        choose, claim = self.random.choice, self.random.randint(1, self.distance + 12)
        stores = {
            name: self.folder / name for name in ("checkpoint", "certificate") if choose([0, 1])
        }
        stores.get("certificate", self.folder / "none").unlink(missing_ok=True)
        question, arguments = choose([(dv.distance, ()), (dv.verify, (claim,))])
        result = self.answer(question, *arguments, method=choose(PROVERS), **stores)
        assert result.lower <= self.distance
        if result.witness is not None:
            assert bytes(as_vector(self.code, result.witness)) in self.known
            assert result.upper == result.witness.weight
        if not result.stopped and arguments:
            assert result.status == ("proved" if claim <= self.distance else "refuted")
        elif not result.stopped:
            assert result.distance == self.distance
        if "checkpoint" in stores and not result.stopped:
            assert result.lower >= self.best_stored
            self.best_stored = result.lower
        if "certificate" in stores and stores["certificate"].exists():
            self.countdown = None
            audit = dv.check(stores["certificate"], self.code, replay="all")
            assert audit.status == "confirmed" and audit.lower == result.lower

    def listing(self):
        most, listed = self.distance + self.random.randint(-1, 2), []
        method = self.random.choice(PROVERS[:-1])
        with suppress(TimeoutError, KeyboardInterrupt):
            listed += dv.codewords(self.code, most, method, **self.limits())
            assert Counter(word.weight for word in listed) == self.counts(most)
        vectors = {bytes(as_vector(self.code, word)) for word in listed}
        assert len(vectors) == len(listed) and vectors <= self.known

    def counting(self):
        extra = self.random.randint(0, 2)
        found = self.answer(dv.spectrum, extra)
        assert found.counts == self.counts(found.max_weight)
        assert found.stopped or found.max_weight == min(self.distance + extra, self.code.n)

    def decoding(self):
        if not isinstance(self.code, dv.ClassicalCode):
            return
        field, most = self.code._field, self.random.randint(0, min(self.distance + 1, 5))
        error = np.array([self.random.random() < 0.15 for _ in range(self.code.n)], np.uint8)
        coset = np.vstack([error, field.add[self.words, error]])
        expected = coset[np.count_nonzero(coset, axis=1) <= most]
        with suppress(TimeoutError, KeyboardInterrupt):
            found = dv.decode(self.code, received=error, max_weight=most, **self.limits())
            vectors = [bytes(as_vector(self.code, word)) for word in found]
            assert sorted(vectors) == sorted(map(bytes, expected))

    def basis(self):
        if not isinstance(self.code, dv.ErrorModel):
            with suppress(KeyboardInterrupt):
                found = self.answer(dv.logicals)
                assert {bytes(as_vector(self.code, word)) for word in found.words} <= self.known
                assert found.stopped or min(found.weights) == self.distance


@pytest.mark.parametrize("seeds", np.arange(48).reshape(4, -1).tolist(), ids=str)
def test_every_answer_is_true_however_it_is_asked(seeds, tmp_path, caplog):
    stops = 0
    for seed in seeds:
        (folder := tmp_path / str(seed)).mkdir()
        with pytest.MonkeyPatch.context() as monkeypatch, caplog.at_level("INFO", "distverify"):
            user = User(seed, folder, monkeypatch)
            questions = [
                *[user.bracket] * 4,
                user.listing,
                user.counting,
                user.decoding,
                user.basis,
            ]
            for _ in range(14):
                user.random.choice(questions)()
        stops += user.stops
    assert stops and "overran" in caplog.text
