"""What the search asks of a reduction."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import Any

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._problem import Problem, Symmetry

# From a batch of words of a reduction, as rows, to a word of its source or None. For one thread.
Lifter = Callable[[Array, Control], Array | None]


class Relation(Enum):
    """How the words of a reduction stand to those of its source. A reduction names one."""

    EQUIVALENT = auto()  # each stands for one that is no heavier, and the distance is the same
    RESTATED = auto()  # they are the same, by better rows
    ANNOTATED = auto()  # they are the same, by the same rows, and more is known of them
    RELAXED = auto()  # there are more, so it proves bounds only up to its own distance
    PROJECTED = auto()  # as RELAXED, but its `lifter` finds the source's words above them
    RESTRICTED = auto()  # there are fewer, so it gives witnesses and proves nothing


class Reduction:
    """A problem that stands for its `source`, or, at the start of a chain, for a code's words.

    A registered kind is made in two steps. `find` may guess as it likes. The constructor takes a
    guess, from there or from a stored proof, and must build something sound or raise InputError.
    """

    name = "full"
    relation = Relation.EQUIVALENT
    is_model = False  # inherited; many errors act alike, so heavy checks do not make it dense
    problem: Problem

    def __init__(self, source: Reduction | None, hints: Any = None, control: Any = None) -> None:
        self.source, self.hints = source, hints  # plain JSON values
        self.is_model = self.is_model or (source is not None and source.is_model)
        self.forms: dict[str, Reduction] = {}  # of this one, for techniques
        self.findings: dict[str, Any] = {}  # what several kinds would each look for in it

    def __str__(self) -> str:
        return "/".join(link.name for link in self.chain)

    @property
    def proves(self) -> bool:
        return self.relation is not Relation.RESTRICTED

    @property
    def always_lifts(self) -> bool:
        return self.relation not in (Relation.RELAXED, Relation.PROJECTED)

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
        """Verified ones, from its own: a small problem finds them far sooner."""
        return own if self.relation is Relation.RESTATED else ()

    def posed(self, syndrome: Array, control: Control) -> Array:
        """For its own checks, the syndrome that the first problem of the chain has here."""
        return syndrome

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
    """The problem whose words are those of the code, or stand for operators of one Pauli letter."""

    def __init__(self, problem: Problem, letter: str | None = None) -> None:
        super().__init__(None)
        self.problem, self.letter = problem, letter

    def back(self, word: Array) -> Array:
        if self.letter is None:
            return word
        pauli = word.repeat(2, axis=-1)
        if self.letter != "Y":
            pauli[..., int(self.letter == "X") :: 2] = 0
        return pauli
