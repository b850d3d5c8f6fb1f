"""A code's distance is the least of those of its sectors, each reached by one route or more."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from distverify._algebra.field import Array
from distverify._algebra.sparse import SparseMatrix
from distverify._kernels.control import Control
from distverify._problem import Problem
from distverify._structure import relaxation
from distverify._structure.expansion import contract_word, expand_to_binary
from distverify._structure.weights import has_words


class Question(NamedTuple):
    """The options on which the sectors depend."""

    sector: str | None = None
    k0: str = "none"
    backend: str = "fast"


@dataclass(eq=False)
class Route:
    """A problem whose distance is at most its sector's.

    `lift` gives the code word that one of its words stands for. It gives None only on a
    relaxation, whose words may trip detectors that it left out.
    """

    name: str
    problem: Problem
    lift: Callable[[Array], Array | None]
    is_model: bool = False

    def for_clusters(self, control: Control) -> Problem:
        """The problem in the form that suits the cluster search, with the same distance."""
        if self.is_expanded:
            return self._expanded
        if self.is_model:
            return replace(self.problem, trivial=relaxation.trivial_triples(self.problem, control))
        return self.problem

    @property
    def is_expanded(self) -> bool:
        return self.problem.block == 2 and self.problem.field.q == 2

    @cached_property
    def _expanded(self) -> Problem:
        return expand_to_binary(self.problem)

    def lift_exactly(self, word: Array) -> Array:
        """For a route that is no relaxation."""
        lifted = self.lift(word)
        assert lifted is not None
        return lifted

    def lift_cluster(self, word: Array) -> Array | None:
        """For a word of the problem that `for_clusters` gives."""
        return self.lift(contract_word(word) if self.is_expanded else word)


@dataclass(eq=False)
class Sector:
    """The last route is exact; any before it are relaxations."""

    name: str
    routes: list[Route]
    duals: SparseMatrix | None  # rows, on code words, that are null on just the trivial ones
    half: int | None = None  # 0 for X and 1 for Z, where `duals` act on that half of a code word
    restrictions: list[Route] = field(default_factory=list)  # for upper bounds only
    group: tuple[Array, Array] | None = None  # an error model's observables and detectors

    @property
    def exact(self) -> Route:
        return self.routes[-1]

    @property
    def problem(self) -> Problem:
        return self.routes[-1].problem

    def has_words(self, control: Control) -> bool:
        # A restriction is smaller, and usually settles it.
        return any(has_words(route.problem, control) for route in [*self.restrictions, self.exact])


def whole_sector(problem: Problem) -> Sector:
    """For a problem whose words are the code words themselves."""
    return Sector("all", [Route("full", problem, lambda word: word)], problem.logicals)
