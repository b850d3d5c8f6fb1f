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
from distverify._reductions.weights.possible import has_words

_FIRST_SIZE = 32  # detectors of a neighbourhood
_LEAST_SHRINKING = 16  # times: a shorter model is hunted well as a whole
_CHEAPNESS = 20  # times: a neighbourhood is found so much sooner than the rounds


class _Window(Reduction):
    """The errors that trip only the detectors of a mask."""

    relation = Relation.RESTRICTED

    def __init__(self, source: Reduction, hints: Any, is_inside: Array) -> None:
        super().__init__(source, hints)
        problem = source.problem
        assert problem.logicals is not None
        inside = np.bincount(
            problem.checks.take_rows(is_inside.nonzero()[0]).indices, minlength=problem.n
        )
        self.errors = (inside == problem.checks.transposed.row_weights).nonzero()[0]
        self.length = problem.n
        checks = problem.checks.take_columns(self.errors).distinct_rows()
        self.problem = Problem(problem.field, checks, problem.logicals.take_columns(self.errors))

    @classmethod
    def price(cls, source: Reduction) -> float:
        return price_of_rounds(source) if source.always_lifts else math.inf

    def back(self, word: Array) -> Array:
        lifted = np.zeros(self.length, np.uint8)
        lifted[self.errors] = word
        return lifted


class WindowOfRounds(_Window):
    def __init__(self, source: Reduction, hints: Any, control: Control) -> None:
        if not (isinstance(hints, dict) and is_whole(layers := hints.get("layers"))):
            raise InputError("a window needs a number of layers")
        time = Rounds.of(hints.get("chains"), source).time
        first = (time.max(initial=0) + 1 - layers) // 2
        super().__init__(source, hints, (time >= first) & (time < first + layers))

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[Any]:
        return [
            {"chains": chains, "layers": layers}
            for chains in find_chains(source, control)
            for layers in tuning.WINDOWS_OF_ROUNDS
            if layers + 1 < max(map(len, chains))
        ]


class Neighbourhood(_Window):
    """So many detectors round the middle one. In a long circuit they fill a few rounds.

    It needs no chains, which are lacking where a measurement error trips three detectors.
    """

    def __init__(self, source: Reduction, hints: Any, control: Control) -> None:
        checks = source.problem.checks
        if not (source.is_model and is_whole(hints) and 0 < hints <= checks.rows):
            raise InputError("a neighbourhood needs a number of a model's detectors")
        reached = front = np.array([checks.rows // 2])
        while len(front) and len(reached) < hints:
            control.check()
            errors = np.unique(checks.take_rows(front).indices)
            front = np.setdiff1d(checks.transposed.take_rows(errors).indices, reached)
            reached = np.append(reached, front)
        super().__init__(source, hints, np.bincount(reached[:hints], minlength=checks.rows) > 0)

    @classmethod
    def price(cls, source: Reduction) -> float:
        checks = source.problem.checks
        is_graph = len(checks.indices) <= 2 * checks.columns
        if is_graph or checks.rows < _LEAST_SHRINKING * _FIRST_SIZE:
            return math.inf
        return tuning.NEGLIGIBLE + super().price(source) / _CHEAPNESS

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[Any]:
        """Twice the least that holds a word, since that may hold only crooked ones."""
        size = _FIRST_SIZE
        while _LEAST_SHRINKING * size <= source.problem.checks.rows:
            if has_words(cls(source, size, control).problem, control):
                return [2 * size]
            size *= 2
        return []
