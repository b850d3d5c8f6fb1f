"""The errors of a few middle rounds: a small problem, all of whose words are real."""

import math
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError, is_whole, tuning
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.rounds.chains import Rounds, find_chains, price_of_rounds


class WindowOfRounds(Reduction):
    relation = Relation.RESTRICTED

    def __init__(self, source: Reduction, hints: Any, control: Control) -> None:
        super().__init__(source, hints)
        if not (isinstance(hints, dict) and is_whole(layers := hints.get("layers"))):
            raise InputError("a window needs a number of layers")
        time, problem = Rounds.of(hints.get("chains"), source).time, source.problem
        assert problem.logicals is not None
        first = (time.max(initial=0) + 1 - layers) // 2
        is_outside = (time < first) | (time >= first + layers)
        is_kept = np.ones(problem.n, bool)
        is_kept[problem.checks.take_rows(is_outside.nonzero()[0]).indices] = False
        self.errors, self.length = is_kept.nonzero()[0], problem.n
        checks = problem.checks.take_columns(self.errors).distinct_rows()
        self.problem = Problem(problem.field, checks, problem.logicals.take_columns(self.errors))

    @classmethod
    def price(cls, source: Reduction) -> float:
        return price_of_rounds(source) if source.always_lifts else math.inf

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[Any]:
        return [
            {"chains": chains, "layers": layers}
            for chains in find_chains(source, control)
            for layers in tuning.WINDOWS_OF_ROUNDS
            if layers + 1 < max(map(len, chains))
        ]

    def back(self, word: Array) -> Array:
        lifted = np.zeros(self.length, np.uint8)
        lifted[self.errors] = word
        return lifted
