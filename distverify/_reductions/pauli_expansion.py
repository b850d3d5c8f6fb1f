"""A qubit stabilizer problem as a binary one, with a column each for X, Z and Y.

A lightest word uses at most one of a qubit's three columns, as any two add up to the third. So
both problems have the same distance, and the symmetries of the binary one include local Cliffords.
"""

import numpy as np

from distverify._algebra import Array, SparseMatrix, symplectic
from distverify._base import InputError
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Reduction


class PauliExpansion(Reduction):
    def __init__(self, source: Reduction, hints: None, control: Control) -> None:
        super().__init__(source)
        if not self.find(source, control):
            raise InputError("only Paulis on qubits can be expanded")
        self.problem = expand_to_binary(source.problem)

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[None]:
        return [None] * (source.problem.block == 2 and source.problem.field.q == 2)

    def back(self, word: Array) -> Array:
        return contract_word(word)


def binary_columns(qubits: Array, pairs: Array) -> Array:
    """The column of each qubit's non-zero pair (x, z)."""
    return 3 * qubits + pairs[:, 0] + 2 * pairs[:, 1] - 1


def expand_to_binary(problem: Problem) -> Problem:
    """For q = 2 and block 2. Column 3j + t is X, Z or Y on qubit j, for t = 0, 1 or 2."""
    n, field = problem.n, problem.field

    def with_y_columns(rows: SparseMatrix) -> SparseMatrix:
        first = 3 * (rows.indices >> 1)
        columns = np.concatenate([first + (rows.indices & 1), first + 2])
        ones = np.ones(len(columns), np.uint8)
        return SparseMatrix.from_entries(
            np.tile(rows.entry_rows, 2), columns, ones, (rows.rows, 3 * n), field
        )

    # X, Z and Y on one qubit do nothing together.
    trivial = [SparseMatrix(np.arange(0, 3 * n + 1, 3), np.arange(3 * n), np.ones(3 * n), 3 * n)]
    if (words := problem.trivial) is not None:
        rows, qubits, pairs = symplectic.factors(words)
        columns, ones = binary_columns(qubits, pairs), np.ones(len(rows), np.uint8)
        trivial.append(SparseMatrix.from_entries(rows, columns, ones, (words.rows, 3 * n), field))
    # Without logicals every Pauli but the identity counts, so each symbol is a logical row.
    logicals = problem.logicals or SparseMatrix(
        np.arange(2 * n + 1), np.arange(2 * n), np.ones(2 * n), 2 * n
    )
    return Problem(
        field, with_y_columns(problem.checks), with_y_columns(logicals), SparseMatrix.stack(trivial)
    )


def contract_word(word: Array) -> Array:
    """The Pauli operator that a word of the binary problem stands for, or that of each row."""
    triples = word.reshape(*word.shape[:-1], -1, 3)
    return (triples[..., :2] ^ triples[..., 2:]).reshape(*word.shape[:-1], -1)
