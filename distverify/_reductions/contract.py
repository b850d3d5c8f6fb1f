"""What the search asks of a reduction."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry

# From a batch of words of a reduction, as rows, to a word of its source or None. For one thread.
Lifter = Callable[[Array, Control], Array | None]


class Reduction:
    """A problem that stands for its `source`, or, at the start of a chain, for a code's words.

    A registered kind is made in two steps. `find` may guess as it likes. The constructor takes a
    guess, from there or from a stored proof, and must build something sound or raise InputError.
    """

    name = "full"
    proves = True  # no word of the source is lighter than its lightest
    always_lifts = True  # each of its words stands for one of the source that is no heavier
    keeps_columns = False  # it has the source's words, and so the source's symmetries
    is_model = False  # many errors act alike, so heavy checks do not make it dense
    closes_gap = False  # it has a `lifter`
    shows_symmetries = False  # it has `source_symmetries`
    restates = False  # it has the source's words by better rows, so hunts and twins look there
    problem: Problem

    def __init__(self, source: Reduction | None, hints: Any = None, control: Any = None) -> None:
        self.source, self.hints = source, hints  # plain JSON values
        self.is_model = self.is_model or (source is not None and source.is_model)
        self.forms: dict[str, Reduction] = {}  # of this one, for techniques
        self.findings: dict[str, Any] = {}  # what several kinds would each look for in it

    @classmethod
    def price(cls, source: Reduction) -> float:
        """About the seconds that it takes to make; infinite where `auto` should not try."""
        return math.inf

    @classmethod
    def find(cls, source: Reduction, control: Control) -> Iterable[Any]:
        """The hints for each one that is worth making."""
        return ()

    def back(self, word: Array) -> Array | None:
        """The word of the source that this one stands for, if there is one."""
        return word

    def source_symmetries(
        self, own: tuple[Symmetry, ...], control: Control
    ) -> tuple[Symmetry, ...]:
        """Verified ones, if `shows_symmetries`: a small problem finds them far sooner."""
        return ()

    def lifter(self, weight: int, symmetries: tuple[Symmetry, ...]) -> Lifter:
        """If the source has a word within the weight, it finds one above some batch of the seeds.

        `Goal` says what seeds are. It may raise UnsupportedError, if the words are too many.
        """
        raise NotImplementedError

    @property
    def chain(self) -> list[Reduction]:
        """From the start to this one."""
        return [self] if self.source is None else [*self.source.chain, self]

    def lift(self, word: Array) -> Array | None:
        """All the way, to a word of the code."""
        lifted = self.back(word)
        return lifted if lifted is None or self.source is None else self.source.lift(lifted)

    def lift_exactly(self, word: Array) -> Array:
        lifted = self.lift(word)
        assert lifted is not None
        return lifted


class Whole(Reduction):
    """The problem whose words are those of the code, or with `half` their X or Z parts."""

    def __init__(self, problem: Problem, half: int | None = None) -> None:
        super().__init__(None)
        self.problem, self.half = problem, half

    def back(self, word: Array) -> Array:
        if self.half is None:
            return word
        pauli = word.repeat(2, axis=-1)
        pauli[..., 1 - self.half :: 2] = 0
        return pauli
