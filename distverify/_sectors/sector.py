"""A code's distance is the least of those of its sectors, each reached by one route or more."""

from dataclasses import dataclass
from typing import NamedTuple

from distverify._algebra import Array, SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Reduction, Whole
from distverify._reductions.weights.possible import has_words

# An error model's row, or the columns and values of a Pauli operator.
Observable = int | tuple[tuple[int, int], ...] | None


class Question(NamedTuple):
    """The options on which the sectors depend."""

    sector: str | None = None
    k0: str = "none"
    backend: str = "fast"
    observable: Observable = None  # only the words that flip it count


@dataclass(eq=False)
class Sector:
    """The last route has the sector's distance; any before it bound it from one side."""

    name: str
    routes: list[Reduction]
    duals: SparseMatrix | None  # rows, on code words, that are null on just the trivial ones
    half: int | None = None  # of a CSS code: 0 for X and 1 for Z, and `duals` act on that half
    group: tuple[Array, Array] | None = None  # an error model's observables and detectors

    @property
    def title(self) -> str:
        return "" if self.name == "all" else f"sector {self.name}"

    @property
    def letter(self) -> str | None:
        """If its words stand for operators that are made of one."""
        return self.name if self.name in ("X", "Y", "Z") else None

    def own_word(self, word: Array) -> Array:
        """From one of the code that lies in this sector."""
        return word if self.letter is None else word[int(self.letter == "Z") :: 2]

    @property
    def exact(self) -> Reduction:
        return self.routes[-1]

    @property
    def problem(self) -> Problem:
        return self.routes[-1].problem

    def has_words(self, control: Control) -> bool:
        # A restriction is smaller, and usually settles it.
        return any(has_words(route.problem, control) for route in self.routes if route.always_lifts)


def whole_sector(problem: Problem, half: int | None = None) -> Sector:
    letter = None if half is None else "XZ"[half]
    return Sector(letter or "all", [Whole(problem, letter)], problem.logicals, half)
