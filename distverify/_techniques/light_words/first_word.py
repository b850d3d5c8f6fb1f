"""A word of a long problem, without its elimination: most checks peel off as a triangle.

Any values of the free columns then satisfy the triangle. Those that also satisfy the few checks
left over, the *gap*, come from a small dense system.
"""

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import null_vectors
from distverify._algebra.sparse_elimination import peeling_order
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._techniques.light_words.search_spaces import MEMORY
from distverify._techniques.light_words.substitution import substitute

_SPARE = 64  # assignments beyond the gap's checks, and so words to choose from
_PASS_BYTES = 1 << 25


class _Triangle:
    def __init__(self, problem: Problem, control: Control) -> None:
        self.problem, self.control, self.field = problem, control, problem.field
        rows, columns, size = peeling_order(problem.checks, control, is_sparing=True)
        self.checks = problem.checks.take_rows(rows)
        self.pivots, self.free, self.gap = columns[:size], columns[size:], len(rows) - size
        self.per_byte = 8 if self.field.q == 2 else 1

    def gap_system(self, assignments: SparseMatrix) -> Array:
        """What each assignment, a row, leaves on each check of the gap; packed over GF(2)."""
        length, count = self.checks.columns, assignments.rows
        system = np.zeros((self.gap, -(-count // 64) * 64 // self.per_byte), np.uint8)
        width = min(max(_PASS_BYTES // length // 8 * 8, 8), 64)
        for start in range(0, system.shape[1] if self.gap else 0, width):
            first, part = start * self.per_byte, system[:, start : start + width]
            chosen = assignments.take_rows(
                np.arange(first, min(first + width * self.per_byte, count))
            )
            place, bit = np.divmod(chosen.entry_rows, self.per_byte)
            values = np.zeros((length, part.shape[1]), np.uint8)
            np.bitwise_or.at(values, (chosen.indices, place), chosen.values << bit.astype(np.uint8))
            part[:] = substitute(self.checks, self.pivots, values, self.field, self.control)
        return system

    def words(self, assignments: SparseMatrix) -> list[Array]:
        """Some combinations of the assignments, each completed to a solution."""
        system, words = self.gap_system(assignments), []
        for factors in null_vectors(system, assignments.rows, _SPARE, self.field, self.control):
            chosen = assignments.take_rows(used := factors.nonzero()[0])
            word = chosen.transposed.apply(factors[used], self.field)
            substitute(self.checks, self.pivots, word[:, None], self.field, self.control)
            words += [word] if self._counts(word) else []
            if len(words) * len(self.checks.indices) > _PASS_BYTES // 8:
                break
        return words

    def _counts(self, word: Array) -> bool:
        logicals = self.problem.logicals
        return bool((word if logicals is None else logicals.apply(word, self.field)).any())

    def single_columns(self, count: int, random: np.random.Generator) -> SparseMatrix:
        """Free columns whose last check is peeled early, as they reach the fewest pivots."""
        by_column = self.checks.transposed
        last_check = np.append(by_column.indices, 0)[by_column.starts[self.free + 1] - 1]
        early = self.free[last_check.argsort(kind="stable")[: count + _SPARE]]
        columns = random.permutation(early)[:count]
        starts = np.arange(len(columns) + 1)
        return SparseMatrix(starts, columns, np.ones(len(columns)), self.checks.columns)

    def mixtures(self, count: int, random: np.random.Generator) -> SparseMatrix:
        """Between them they use every free column a few times, so that no class is left out."""
        columns = np.concatenate([random.permutation(self.free) for _ in range(3)])
        rows = random.integers(count, size=len(columns))
        values = random.integers(1, self.field.q, size=len(columns), dtype=np.uint8)
        shape = (count, self.checks.columns)
        return SparseMatrix.from_entries(rows, columns, values, shape, self.field)


def first_word(problem: Problem, seed: int, control: Control) -> Array | None:
    """A word that counts, as a rule a heavy one; None if this attempt met only trivial words."""
    triangle = _Triangle(problem, control)
    count = triangle.gap + _SPARE
    if (memory := triangle.gap * count // triangle.per_byte) > MEMORY:
        raise UnsupportedError(
            f"{triangle.gap} of the {problem.checks.rows} checks do not peel off, and solving them "
            f"would need {memory // 10**6} MB; the limit is {MEMORY // 10**6} MB"
        )
    random = np.random.default_rng(seed)
    words = triangle.words(triangle.single_columns(count, random))
    words = words or triangle.words(triangle.mixtures(count, random))
    return min(words, key=problem.weight, default=None)
