"""Techniques with known costs, on a clock that only they advance."""

import math
import sys
from dataclasses import dataclass

import numpy as np

import distverify as dv
import distverify._search.prover
import distverify._search.random_search
from distverify._reductions.registry import REDUCTIONS
from distverify._techniques.contract import Bid, Level, Method, Outcome, Serves, Technique
from distverify._techniques.registry import METHODS

DISTANCE, UNITS = 21, 10


@dataclass
class Fake:
    """Its costs are functions of the weight. It says `estimate`, and takes `real`."""

    estimate: object
    real: object = None
    price: float = 0.0
    serves: Serves = Serves.EXCLUDING
    refuses_from: float = math.inf


class World:
    """The code is a repetition code, so the one word is known."""

    def __init__(self, monkeypatch):
        self.now, self.monkeypatch = 0.0, monkeypatch
        self.asked, self.ran = [], []  # a name and a weight; those and a unit
        self.hunted, self.hunt_needed = 0.0, math.inf
        self.code = dv.families.repetition(DISTANCE)
        for name, module in list(sys.modules.items()):
            if name.startswith("distverify._search") and hasattr(module, "perf_counter"):
                monkeypatch.setattr(module, "perf_counter", lambda: self.now)
        for registry in (METHODS, REDUCTIONS):
            # Emptied in place, and put back in their order.
            for name in reversed(list(registry)):
                monkeypatch.delitem(registry, name)
        monkeypatch.setitem(METHODS, "hunt", Method("hunt", hunter=lambda *_: self))

    def add(self, **fakes):
        for name, fake in fakes.items():
            bid = Bid(len(METHODS), fake.price)
            method = Method(
                name, self._technique(name, fake), None, fake.serves, (), lambda *_, bid=bid: bid
            )
            self.monkeypatch.setitem(METHODS, name, method)

    def use_symmetries(self, symmetries):
        pass

    def hunt(self, below, seconds, control):
        seconds = max(seconds, self.hunted / 10)  # or a long hunt would be many calls
        self.now, self.hunted = self.now + seconds, self.hunted + seconds
        is_found = self.hunted >= self.hunt_needed and below > DISTANCE
        return np.ones(DISTANCE, np.uint8) if is_found else None

    def _technique(self, name, fake):
        world = self

        class Faked(Technique):
            def cost(self, weight, control):
                world.asked.append((name, weight))
                world.now += fake.price
                return fake.estimate(weight)

            def reach(self, weight, control):
                return DISTANCE if Serves.SETTLING in fake.serves else weight

            def level(self, goal, control):
                if goal.weight >= fake.refuses_from:
                    raise dv.UnsupportedError(f"{name} has no room")
                return Units(goal.weight)

        class Units(Level):
            units = UNITS

            def __init__(self, weight):
                self.weight = weight

            def runner(self, sink=None):
                return self.run

            def run(self, unit, control):
                world.ran.append((name, self.weight, unit))
                world.now += (fake.real or fake.estimate)(self.weight) / UNITS
                has_word = self.weight >= DISTANCE and unit == UNITS - 1
                return Outcome(1, [np.ones(DISTANCE, np.uint8)] * has_word)

        return Faked

    def solve(self, claim=None, **options):
        if claim:
            return dv.verify(self.code, claim, threads=1, **options)
        result = dv.distance(self.code, threads=1, **options)
        assert result.distance == DISTANCE
        return result

    def finished(self, name):
        """The weights of its levels that ran to their end."""
        return [weight for own, weight, unit in self.ran if (own, unit) == (name, UNITS - 1)]
