"""The hints and the argument for one part of a claim."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import unpack_bits
from distverify._base import tuning
from distverify._base.control import Control
from distverify._codes import Code, ErrorModel, SubsystemCode
from distverify._problem import Problem
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.registry import in_form
from distverify._reductions.rounds.summed import SummedRounds
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._reductions.trivial_words.reduction import trivial_words
from distverify._reductions.weights.possible import possible_weights
from distverify._search.options import validate
from distverify._search.solving import search
from distverify._sectors.sector import Sector
from distverify._storage.files import Document, Flaw, integers, member
from distverify._techniques.graph import is_graphlike
from distverify._techniques.trellis.column_swaps import Spans
from distverify._techniques.trellis.orders import (
    MOST_TRELLIS_CELLS,
    narrow_order,
    rough_orders,
    states,
)

_WIDEST_TRELLIS = 28
_LIGHT_SOLUTIONS = 4  # columns: LIGHT in checker.c
_NUMBERS_PER_LINE = 20


def numbers(values: Array) -> str:
    words = list(map(str, values.tolist()))
    starts = range(0, len(words), _NUMBERS_PER_LINE)
    return "\n".join(" ".join(words[start : start + _NUMBERS_PER_LINE]) for start in starts)


def row_line(columns: Array) -> str:
    return " ".join(map(str, [len(columns), *columns.tolist()]))


def matrix_lines(opening: str, matrix: SparseMatrix) -> Iterator[str]:
    yield f"{opening}{matrix.rows}"
    words = list(map(str, matrix.indices.tolist()))
    for start, stop in pairwise(matrix.starts.tolist()):
        yield " ".join([str(stop - start), *words[start:stop]])


def stored_permutation(symmetry: Document, n: int) -> Array:
    image = np.array(integers(symmetry, "image", n, n), np.intp)
    if len(np.unique(image)) < n:
        raise Flaw("a symmetry is false")
    return image


def _map_lines(name: str, onto: Array, image: Array) -> Iterator[str]:
    yield f"{name} {onto.max(initial=-1) + 1} {image.max(initial=-1) + 1}"
    yield from (numbers(onto), numbers(image))


def _places(rows: SparseMatrix, among: SparseMatrix) -> Array:
    """For each row, the first equal one of the others; -1 if there is none."""
    first = SparseMatrix.stack([among, rows]).first_equal_rows()[among.rows :]
    return np.where(first < among.rows, first, -1)


class Hints:
    """The checker sees the columns of `problem` in the order `order`."""

    def __init__(
        self,
        code: Code,
        sector: Sector,
        route: Reduction,
        stored: Document,
        weight: int,
        control: Control,
    ) -> None:
        self.code, self.sector, self.stored = code, sector, stored
        self.weight, self.control = weight, control
        self.summed = next((r for r in route.chain if isinstance(r, SummedRounds)), None)
        self.route = route = route.chain[0] if isinstance(code, ErrorModel) else route
        self.problem = in_form(route, ["expanded"], control).problem
        # Heavy columns have small trees, and are then out of the way.
        self.order = (-self.problem.checks.transposed.row_weights).argsort(kind="stable")

    def lines(self) -> Iterator[str]:
        if self.weight == 0:
            yield "clusters"
        elif is_graphlike(self.problem):
            yield from (*self._restatement(), "graph")
        elif spans := self._narrow_spans():
            self.order = spans.order
            rows = unpack_bits(
                Spans(self.problem.checks, self.order, self.control).packed_rows(), self.problem.n
            )
            yield from (*self._restatement(SparseMatrix.from_dense(rows)), "trellis")
        else:
            yield from self._clusters()

    def _narrow_spans(self) -> Spans | None:
        """For a proof that was no cluster search, or one whose checks are too heavy for that."""
        problem, checks = self.problem, self.problem.checks
        is_dense = len(checks.indices) > tuning.SPARSE_CHECK_WEIGHT * checks.rows
        if self.stored.get("method", "ic") == "ic" or not checks.rows * checks.columns > 0:
            return None
        if checks.rows * checks.columns > MOST_TRELLIS_CELLS:
            return None
        sweeps = problem.n if problem.logicals is None else problem.logicals.rows
        rough = rough_orders(checks, self.control)
        spans = narrow_order(checks, rough, 20 * sweeps, _WIDEST_TRELLIS, self.control)
        is_wanted = is_dense or self.stored["method"] == "trellis"
        is_cheap = sweeps * states(spans.widths) < 1e8
        return spans if spans.widths.max() <= _WIDEST_TRELLIS and (is_wanted or is_cheap) else None

    def _restatement(self, checks: SparseMatrix | None = None) -> Iterator[str]:
        """From the problem that the checker derives to ours."""
        code, problem, places = self.code, self.problem, self.order.argsort()
        if isinstance(code, ErrorModel):
            yield from _map_lines("map", *self._relaxation(code))
        else:
            yield f"order {problem.n}\n{numbers(places)}"
        is_restated = self.route.relation is Relation.RESTATED
        if checks is None and (isinstance(code, SubsystemCode) or is_restated):
            checks = problem.checks.take_columns(self.order)
        if checks is not None:
            yield from matrix_lines("checks ", checks)

    def _relaxation(self, model: ErrorModel) -> tuple[Array, Array]:
        """The place of each detector and each error in the route's problem, or -1."""
        problem, group = self.problem, self.sector.group
        assert group is not None and problem.logicals is not None
        kept = group[1] if self.route.name == "relaxed" else np.arange(model._h.rows)
        detectors = model._h.take_rows(kept)
        # Of equal detectors the route keeps the first.
        is_first = detectors.first_equal_rows() == np.arange(len(kept))
        kept = kept[is_first & (detectors.row_weights > 0)]
        onto = np.full(model._h.rows, -1)
        onto[kept] = np.arange(len(kept))
        given = [model._h.take_rows(kept), model._observables.take_rows(group[0])]
        merged = SparseMatrix.stack([problem.checks, problem.logicals]).take_columns(self.order)
        return onto, _places(SparseMatrix.stack(given).transposed, merged.transposed)

    def _symmetries(self) -> list[Array]:
        if self.summed is not None:
            own = find_symmetries(self.summed.problem, self.control)
            return [each.image for each in self.summed.source_symmetries(own, self.control)]
        given, n = member(self.stored, "symmetries", list, True), self.problem.n
        if given and self.stored.get("method") == "ic" and self.stored.get("backend") == "fast":
            return [stored_permutation(each, n) for each in given]
        is_small = self.weight < tuning.DEEP_START
        return [] if is_small else [s.image for s in find_symmetries(self.problem, self.control)]

    def _can_climb(self, summed: Problem) -> bool:
        """The checker gives up at a summed word that is far below the weight."""
        least = self.weight - _LIGHT_SOLUTIONS
        options = validate(at_least=max(least, 1), timeout=self.control.seconds_left())
        result = search(ErrorModel(summed.checks, summed.logicals), options)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        return (result.upper or least) >= least

    def _clusters(self) -> Iterator[str]:
        problem = self.problem
        if self.summed is not None and not self._can_climb(self.summed.problem):
            self.summed, self.stored = None, {}
        yield from self._restatement()
        places = self.order.argsort()
        weights = possible_weights(replace(problem, trivial=None), self.control)
        if weights.step % 2 == 0:
            yield f"parity {weights.remainder % 2}"
        for image in self._symmetries():
            yield f"symmetry {numbers(places[image[self.order]])}"
        if self.summed is not None:
            yield from _map_lines("summed", self.summed.rounds.check, self.summed.image[self.order])
            return
        trivial = trivial_words(problem, self.control) if self.route.is_model else problem.trivial
        if trivial is not None:
            yield from matrix_lines("trivial ", trivial.take_columns(self.order))
        yield "clusters"
