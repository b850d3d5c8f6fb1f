"""Each check's detectors summed over time, and the way from its words back to real ones."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._base.polling import polled
from distverify._problem import Symmetry
from distverify._reductions.contract import Lifter, Reduction, Relation
from distverify._reductions.merging import merge_alike
from distverify._reductions.rounds.chains import (
    ENTRIES_AT_ONCE,
    Rounds,
    find_chains,
    price_of_rounds,
)
from distverify._reductions.rounds.lifting import Climber, Lift
from distverify._reductions.rounds.real_symmetries import RealSymmetries
from distverify._reductions.trivial_words.reduction import solutions_up_to, trivial_words

_MOST_CLIMBED = 1 << 20  # words above one batch, for each thread: some 70 MB


class SummedRounds(Reduction):
    """Error e adds up to column `image[e]`, or to nothing if that is -1."""

    relation = Relation.PROJECTED

    def __init__(self, source: Reduction, hints: Any, control: Control) -> None:
        super().__init__(source, hints)
        self.rounds, self.real = rounds, real = Rounds.of(hints, source), source.problem
        assert real.logicals is not None
        errors, count, sums = real.checks.transposed, len(rounds.starts) - 1, []
        pieces = np.array_split(np.arange(real.n), len(errors.indices) // ENTRIES_AT_ONCE + 1)
        for some in polled(map(errors.take_rows, pieces), control):
            entries = some.entry_rows, rounds.check[some.indices], some.values
            sums.append(SparseMatrix.from_entries(*entries, (some.rows, count), real.field))
        problem, self.image = merge_alike(SparseMatrix.stack(sums).transposed, real.logicals)
        self.problem = replace(problem, trivial=trivial_words(problem, control))

    @classmethod
    def price(cls, source: Reduction) -> float:
        return price_of_rounds(source) if source.proves else math.inf

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[Any]:
        return find_chains(source, control)

    def back(self, word: Array) -> None:
        return None

    def lifter(self, weight: int, symmetries: tuple[Symmetry, ...]) -> Lifter:
        return _Lifter(self, weight, symmetries)

    @cached_property
    def _real_symmetries(self) -> RealSymmetries:
        return RealSymmetries(self.real.checks, self.problem.checks, self.image, self.rounds)

    def source_symmetries(
        self, own: tuple[Symmetry, ...], control: Control
    ) -> tuple[Symmetry, ...]:
        images = (self._real_symmetries.above(symmetry.image) for symmetry in own)
        ones = np.ones(self.real.n, np.uint8)
        return tuple(Symmetry(image, ones) for image in images if image is not None)

    def groups(self, symmetries: tuple[Symmetry, ...], control: Control) -> tuple[Array, Array]:
        generators = [symmetry.image for symmetry in symmetries]
        if (key := repr(list(map(bytes, generators)))) not in self.findings:
            self.findings[key] = self._real_symmetries.group_and_cosets(generators, control)
        return self.findings[key]

    def solutions(self, weight: int, control: Control) -> SparseMatrix:
        if (key := f"solutions to {weight}") not in self.findings:
            most = _MOST_CLIMBED // 8
            self.findings[key] = solutions_up_to(self.problem.checks, weight, most, control)
        if self.findings[key] is None:
            raise UnsupportedError("the summed rounds have too many light words to list")
        return self.findings[key]


class _Lifter:
    """Builds nothing until there is a seed, as most levels have none."""

    def __init__(self, summed: SummedRounds, weight: int, symmetries: tuple[Symmetry, ...]) -> None:
        self.summed, self.weight, self.symmetries = summed, weight, symmetries
        self.climber: Climber | None = None

    def __call__(self, seeds: Array, control: Control) -> Array | None:
        summed = self.summed
        group, cosets = summed.groups(self.symmetries, control)
        if self.climber is None:
            lift = Lift(summed.real.checks, summed.image, summed.problem.n, self.weight)
            self.climber = Climber(summed.problem, self.weight, group, _MOST_CLIMBED, lift)
        for seed in seeds:
            support = seed.nonzero()[0]
            solutions = summed.solutions(self.weight - len(support), control)
            errors = self.climber.climb(
                np.ascontiguousarray(cosets[:, support]), solutions, control
            )
            if errors is not None:
                (word := np.zeros(summed.real.n, np.uint8))[errors] = 1
                return word
        return None
