"""A technique or a reduction needs only its entry in a registry."""

import json
from dataclasses import replace

import numpy as np
import pytest
from problems import all_words

import distverify as dv
from distverify._algebra import SparseMatrix
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.registry import REDUCTIONS
from distverify._techniques.contract import Bid, Level, Method, Outcome, Serves, Technique
from distverify._techniques.registry import METHODS


class Enumeration(Technique):
    """Tries every solution, and bids so that it wins on the fewest checks and columns."""

    def cost(self, weight, control):
        return 1e-9 * sum(self.problem.checks.shape)

    def level(self, goal, control):
        words, weights = all_words(self.problem)
        return _Words(words[weights <= goal.weight])


class _Words(Level):
    units = 1

    def __init__(self, words):
        self.words = words

    def runner(self, sink=None):
        def run(unit, control):
            if sink is not None:
                sink(self.words)
            return Outcome(1, [] if sink else sorted(self.words, key=np.count_nonzero)[:1])

        return run


class Toy(Reduction):
    @classmethod
    def price(cls, source):
        return 0.0

    @classmethod
    def find(cls, source, control):
        return [0]


class DroppedCheck(Toy):
    """A relaxation."""

    relation = Relation.RELAXED

    def __init__(self, source, hints, control):
        super().__init__(source, hints)
        if hints not in range(source.problem.checks.rows):
            raise dv.InputError("there is no such check")
        rows = np.delete(np.arange(source.problem.checks.rows), hints)
        self.problem = replace(source.problem, checks=source.problem.checks.take_rows(rows))

    def back(self, word):
        problem = self.source.problem
        return None if problem.checks.apply(word, problem.field).any() else word


class FilteredCheck(DroppedCheck):
    """The same, closing its gap."""

    relation = Relation.PROJECTED

    def lifter(self, weight, symmetries):
        return lambda words, control: next((w for w in words if self.back(w) is not None), None)


class Shortened(Toy):
    """Gives upper bounds only."""

    relation = Relation.RESTRICTED

    def __init__(self, source, hints, control):
        super().__init__(source, hints)
        dense = source.problem.checks.to_dense()[:, 1:]
        self.problem = replace(source.problem, checks=SparseMatrix.from_dense(dense))

    def back(self, word):
        return np.insert(word, 0, 0)


def golay():
    """Its first check is redundant, and without its second no word has weight 1."""
    h = dv.families.golay().h
    return dv.ClassicalCode(np.vstack([h[0], h[0], h[1:] ^ h[0]]))


@pytest.fixture
def solve(monkeypatch, tmp_path):
    toy = Method(
        "toy",
        Enumeration,
        serves=Serves.EXCLUDING | Serves.LISTING,
        bid=lambda route, backend: Bid(-1, 0.0),
    )
    monkeypatch.setitem(METHODS, "toy", toy)

    def solve(code, claim=None, **reductions):
        for name, reduction in reductions.items():
            monkeypatch.setitem(REDUCTIONS, name, reduction)
        path = tmp_path / f"proof-{claim}"
        result = (
            dv.verify(code, claim, certificate=path)
            if claim
            else dv.distance(code, certificate=path)
        )
        assert dv.check(path, code, replay="all").lower == result.lower
        search = json.loads(path.read_text())["sectors"][0]["search"]
        return result, [step["name"] for step in search.get("via", [])], path

    return solve


def test_auto_uses_a_new_technique(solve):
    result, via, path = solve(dv.families.golay())
    assert (result.distance, result.methods[0], via) == (7, "toy", [])
    assert json.loads(path.read_text())["version"] == 1
    assert dv.distance(dv.families.hamming(3), "toy").distance == 3


def test_auto_chains_new_relaxations_and_leaves_them_at_their_distance(solve):
    reductions = {"first": DroppedCheck, "second": DroppedCheck}
    result, via, path = solve(golay(), 2, **reductions)
    assert result.status == "proved" and sorted(via) == ["first", "second"]
    document = json.loads(path.read_text())
    assert document["version"] == 2
    document["sectors"][0]["search"]["via"][0]["hints"] = 99
    path.write_text(json.dumps(document))
    assert "no such check" in dv.check(path).reason
    assert solve(golay(), **reductions)[0].distance == 7


def test_a_reduction_can_close_its_gap(solve):
    result, via, _ = solve(golay(), filtered=FilteredCheck)
    assert (result.distance, via) == (7, ["filtered"])


def test_an_upper_bound_reduction_never_proves(solve):
    code = dv.ClassicalCode([[0, 1, 1, 0], [0, 0, 1, 1], [0, 1, 0, 1]])
    assert dv.distance(code).distance == 1
    result, via, path = solve(dv.families.golay(), shortened=Shortened)
    assert (result.distance, via) == (7, [])
    assert dv.distance(code, checkpoint=path.with_name("checkpoint")).distance == 1
    document = json.loads(path.read_text())
    document["sectors"][0]["search"]["via"] = [{"name": "shortened", "hints": 0}]
    path.write_text(json.dumps(document))
    assert "no lower bound" in dv.check(path).reason
