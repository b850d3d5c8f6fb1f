"""The logical operators that are made of one Pauli letter, in any quantum code."""

import numpy as np

from distverify._algebra import Field, SparseMatrix, symplectic
from distverify._algebra.linear import null_space_modulo
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Whole
from distverify._sectors.sector import Sector


def one_letter_sector(paulis: Problem, letter: str, control: Control) -> Sector:
    """Its word x stands for the operator with the power x[j] of that letter on qudit j."""
    field, checks = paulis.field, _acting_on(letter, paulis.checks, paulis.field)
    if paulis.logicals is None or paulis.trivial is None:
        return Sector(letter, [Whole(Problem(field, checks), letter)], None)
    labelled = SparseMatrix.stack([checks, _acting_on(letter, paulis.logicals, field)])
    # The generators of that letter are light, but may not span all its trivial operators.
    light = _made_of(letter, paulis.trivial)
    trivial = SparseMatrix.stack([light, null_space_modulo(labelled, light, field, control)])
    problem = Problem(field, checks, null_space_modulo(trivial, checks, field, control), trivial)
    return Sector(letter, [Whole(problem, letter)], paulis.logicals)


def _acting_on(letter: str, rows: SparseMatrix, field: Field) -> SparseMatrix:
    """Rows that give on a word what these give on its operator."""
    if letter != "Y":
        return symplectic.split(rows)[letter == "Z"].distinct_rows()
    entries = rows.entry_rows, rows.indices // 2, rows.values
    shape = rows.rows, rows.columns // 2
    return SparseMatrix.from_entries(*entries, shape, field).distinct_rows()


def _made_of(letter: str, operators: SparseMatrix) -> SparseMatrix:
    x, z = symplectic.split(operators)
    if letter == "Y":
        first = SparseMatrix.stack([x, z]).first_equal_rows()
        return x.take_rows(np.flatnonzero(first[: x.rows] == first[x.rows :]))
    own, other = (x, z) if letter == "X" else (z, x)
    return own.take_rows(np.flatnonzero(other.row_weights == 0))
