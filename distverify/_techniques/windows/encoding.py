"""Words as linear functions of some of their symbols: the form that the dense kernels take."""

from functools import cached_property
from math import comb
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import labelled_null_space, null_space, row_reduce
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._techniques.windows.moves import symbols_per_word


class Encoding(NamedTuple):
    """Values of the `variables` (columns of a word, grouped by position) determine the word.

    `images` has a row for each variable, and a last row that is added to every combination.
    Its columns are: `checks` symbols that must come to zero; the `derived` columns of the word;
    and the logical labels. The first `outside` derived columns make up whole positions; the
    others are hidden, in that they share a position with a variable.
    """

    problem: Problem
    variables: Array
    widths: list[int]  # the number of variables in each position that has any
    images: Array
    checks: int
    derived: Array
    outside: int

    @property
    def move_count(self) -> int:
        return sum(self.problem.field.q**width - 1 for width in self.widths)

    @property
    def move_bytes(self) -> int:
        """A ceiling on the memory of this and of its packed moves."""
        field = self.problem.field
        words = self.images.shape[1] // symbols_per_word(field, self.problem.block) + 4
        vectors = self.move_count + len(self.images) * field.m
        return self.images.nbytes + 8 * vectors * (words + 3)


def sphere(q: int, singles: int, doubles: int, weight: int) -> int:
    """The number of vectors of this weight, on positions of one symbol and of two."""
    if not doubles:
        return comb(singles, weight) * (q - 1) ** weight
    return sum(
        sphere(q, singles, 0, part) * sphere(q * q, doubles, 0, weight - part)
        for part in range(min(singles, weight) + 1)
    )


def label_rows(problem: Problem) -> SparseMatrix:
    """The logicals, where they decide whether a word counts."""
    if problem.logicals is None or problem.syndrome is not None:
        return SparseMatrix.empty(problem.checks.columns)
    return problem.logicals


def require_memory(needed: int, memory: int, what: str) -> None:
    if needed > memory:
        raise UnsupportedError(f"{what} would need {needed} bytes, but memory is {memory}")


def syndrome_encoding(problem: Problem, memory: int) -> Encoding:
    """Every symbol is a variable, and the problem's own checks must vanish."""
    rows, columns = problem.checks.shape
    labels = label_rows(problem)
    require_memory((columns + 1) * (rows + labels.rows), memory, "the dense check matrix")
    images = np.zeros((columns + 1, rows + labels.rows), np.uint8)
    for first, matrix in ((0, problem.checks), (rows, labels)):
        images[matrix.indices, first + matrix.entry_rows] = matrix.values
    if problem.syndrome is not None:
        images[-1] = problem.field.negate[problem.syndrome]
    widths = [problem.block] * problem.n
    return Encoding(problem, np.arange(columns), widths, images, rows, np.arange(0), 0)


class Solutions:
    """A basis of the solutions, each row followed by its logical labels.

    A syndrome s becomes one more unknown t, in checks @ x - t s = 0, kept in a last column.
    """

    def __init__(self, problem: Problem, control: Control) -> None:
        self.problem = problem
        field, checks = problem.field, problem.checks
        if problem.syndrome is None:
            self.rows = labelled_null_space(checks, label_rows(problem), field, control)
        else:
            last_column = SparseMatrix.from_dense(field.negate[problem.syndrome][None])
            extended = SparseMatrix.stack([checks.transposed, last_column]).transposed
            self.rows = null_space(extended, field, control).to_dense()
        self.is_empty = problem.syndrome is not None and not self.rows[:, -1].any()


class Window:
    """The first `size` positions of an order, and the first information set in that order.

    The variables are the information symbols or, if `size` is not zero, all the window's symbols.
    """

    def __init__(self, solutions: Solutions, order: Array, size: int, control: Control) -> None:
        self.problem = problem = solutions.problem
        self.is_punctured = size > 0
        block, total = problem.block, problem.checks.columns
        self.columns = order if block == 1 else (order[:, None] * block + np.arange(block)).ravel()
        if problem.syndrome is None:
            layout = np.concatenate([self.columns, np.arange(total, solutions.rows.shape[1])])
            rows, self.pivots = row_reduce(
                solutions.rows.take(layout, axis=1), problem.field, control, total
            )
            self.rows = np.concatenate([rows, np.zeros((1, rows.shape[1]), np.uint8)])
        else:
            # With t as the first pivot, its row is the solution that is zero on all the others.
            layout = np.concatenate([[total], self.columns])
            rows, pivots = row_reduce(solutions.rows.take(layout, axis=1), problem.field, control)
            self.rows, self.pivots = np.roll(rows[:, 1:], -1, axis=0), pivots[1:] - 1
        counts = np.bincount(self.pivots // block, minlength=problem.n)
        self.is_inside = counts > 0
        self.is_inside[:size] = True
        self.positions = order[self.is_inside]
        self.widths = [block] * len(self.positions) if size else counts[self.is_inside].tolist()

    @property
    def image_bytes(self) -> int:
        """Of the encoding. That of a punctured window is far larger than the generator."""
        return (sum(self.widths) + 1) * (self.rows.shape[1] - len(self.pivots))

    @cached_property
    def encoding(self) -> Encoding:
        is_inside = self.is_inside.repeat(self.problem.block)
        outside = (~is_inside).nonzero()[0]
        is_inside[self.pivots] = False
        redundant = is_inside.nonzero()[0]
        labels = np.arange(len(self.columns), self.rows.shape[1])
        if not self.is_punctured:
            derived = np.concatenate([outside, redundant])
            images = self.rows.take(np.concatenate([derived, labels]), axis=1)
            return self._encode(self.pivots, images, 0, derived, len(outside))
        # Each redundant symbol is a variable too, and must equal what the others make it.
        variables = np.sort(np.concatenate([self.pivots, redundant]))
        rows = self.rows.take(np.concatenate([redundant, outside, labels]), axis=1)
        images = np.zeros((len(variables) + 1, rows.shape[1]), np.uint8)
        images[variables.searchsorted(self.pivots)], images[-1] = rows[:-1], rows[-1]
        minus_one = self.problem.field.negate[1]
        images[variables.searchsorted(redundant), np.arange(len(redundant))] = minus_one
        return self._encode(variables, images, len(redundant), outside, len(outside))

    def _encode(
        self, variables: Array, images: Array, checks: int, derived: Array, outside: int
    ) -> Encoding:
        variables, derived = self.columns[variables], self.columns[derived]
        return Encoding(self.problem, variables, self.widths, images, checks, derived, outside)
