"""The errors of a few middle rounds: a small problem, all of whose words are real."""

import math
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError, is_whole, tuning
from distverify._base.control import Control
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.rounds.chains import Rounds, find_chains, price_of_rounds
from distverify._reductions.rounds.nearby import neighbourhoods, within
from distverify._reductions.weights.possible import has_words

_WINDOWS_OF_ROUNDS = 2, 3  # layers of detectors: the errors of one round, and of two
_LEAST_SHRINKING, _FEW_DETECTORS = 8, 512  # a shorter model is hunted well as a whole
_CHEAPNESS = 100  # times: a neighbourhood is found so much sooner than the rounds


class _Window(Reduction):
    """The errors that trip only these detectors."""

    relation = Relation.RESTRICTED

    def __init__(
        self, source: Reduction, hints: Any, detectors: Array, heaviest: float = math.inf
    ) -> None:
        super().__init__(source, hints)
        self.problem, self.errors = within(source.problem, detectors, heaviest)
        self.length = source.problem.n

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
        super().__init__(source, hints, ((time >= first) & (time < first + layers)).nonzero()[0])

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[Any]:
        return [
            {"chains": chains, "layers": layers}
            for chains in find_chains(source, control)
            for layers in _WINDOWS_OF_ROUNDS
            if layers + 1 < max(map(len, chains))
        ]


class Neighbourhood(_Window):
    """So many detectors round the middle one. In a long circuit they fill a few rounds.

    It needs no chains, which are lacking where a measurement error trips three detectors. A walk
    is far quicker among errors that trip few, so the hints also give the most for one error.
    """

    def __init__(self, source: Reduction, hints: Any, control: Control) -> None:
        is_pair = isinstance(hints, list) and len(hints) == 2 and all(map(is_whole, hints))
        if not (is_pair and source.is_model):
            raise InputError("a neighbourhood of a model needs two numbers of detectors")
        *_, detectors = np.zeros(0, int), *neighbourhoods(source.problem.checks, hints[0], control)
        super().__init__(source, hints, detectors, hints[1])

    @classmethod
    def price(cls, source: Reduction) -> float:
        checks = source.problem.checks
        is_graph = len(checks.indices) <= 2 * checks.columns
        if is_graph or checks.rows < _FEW_DETECTORS:
            return math.inf
        return tuning.NEGLIGIBLE + super().price(source) / _CHEAPNESS

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[Any]:
        """Twice the least that holds a word, since that may hold only crooked ones."""
        problem = source.problem
        most = problem.checks.rows // _LEAST_SHRINKING // 2
        for detectors in neighbourhoods(problem.checks, most, control):
            if has_words(within(problem, detectors)[0], control):
                return [[2 * len(detectors), heaviest] for heaviest in (3, 2, len(detectors))]
        return []
