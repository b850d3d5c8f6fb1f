"""The sectors of a quantum code: X and Z if it has generators of those types, or the one asked."""

from dataclasses import replace

import numpy as np

from distverify._algebra import Field, SparseMatrix, linear, symplectic
from distverify._base import InputError
from distverify._base.control import Control
from distverify._codes import CSSCode, QuantumCode, SubsystemCode
from distverify._problem import Problem
from distverify._problem.plain import dense_word, plain_field
from distverify._reductions.weights.possible import has_words
from distverify._reference import algebra as reference
from distverify._sectors.observable import flipping_row
from distverify._sectors.one_letter import one_letter_sector
from distverify._sectors.sector import Question, Sector, whole_sector

Halves = tuple[SparseMatrix, SparseMatrix]  # X-type rows and Z-type rows


def quantum_sectors(code: QuantumCode, question: Question, control: Control) -> list[Sector]:
    """None at all if k = 0, unless the question is for the lightest stabilizer."""
    if question.sector != "Y" and (generators := _css_generators(code, control)) is not None:
        sectors = _css_sectors(code, generators, question, control)
        if question.observable is None:
            return sectors
        return _flipping_sectors(sectors, flipping_row(code, question.observable), control)
    problem = _as_asked(asked_pauli_problem(code, question, control), code, question)
    if problem is None or question.sector is None:
        return [] if problem is None else [whole_sector(problem)]
    letters = "XZ" if question.sector == "both" else question.sector
    sectors = [one_letter_sector(problem, letter, control) for letter in letters]
    if question.observable is not None:
        sectors = [sector for sector in sectors if sector.has_words(control)]
    if not sectors:
        raise _none_flips(" or ".join(letters))
    return sectors


def _none_flips(letter: str) -> InputError:
    return InputError(f"no {letter} operator flips this observable, so leave out the sector")


def _flipping_sectors(sectors: list[Sector], row: SparseMatrix, control: Control) -> list[Sector]:
    """An operator flips the observable only if its X half or its Z half does."""
    flipping = []
    for sector in sectors:
        assert sector.half is not None
        problem = replace(sector.problem, logicals=symplectic.split(row)[sector.half])
        if has_words(replace(problem, trivial=None), control):
            flipping.append(whole_sector(problem, sector.half))
    if not flipping:
        raise _none_flips(sectors[0].name)
    return flipping


def asked_pauli_problem(code: QuantumCode, question: Question, control: Control) -> Problem:
    problem = pauli_problem(code, question.backend, control)
    if question.observable is None:
        return problem
    return replace(problem, logicals=flipping_row(code, question.observable))


def pauli_problem(code: QuantumCode, backend: str, control: Control) -> Problem:
    """The problem on whole Pauli operators. Its checks are in the order of a syndrome."""
    if isinstance(code, CSSCode):
        trivial = symplectic.join(code._hx, code._hz)
        checks = trivial.take_columns(np.arange(trivial.columns) ^ 1)
    else:
        trivial = code._paulis
        checks = symplectic.twist(code._stabilizers(control), code._field)
    duals = _duals(trivial, checks, code._field, backend, control)
    code._remember_dimension(duals.rows // 2)
    return Problem(code._field, checks, duals, trivial, block=2)


def _css_generators(code: QuantumCode, control: Control) -> Halves | None:
    if isinstance(code, CSSCode):
        return code._hx, code._hz
    x_rows, z_rows = symplectic.split(code._paulis)
    if ((x_rows.row_weights > 0) & (z_rows.row_weights > 0)).any():
        # Mixed generators still make a CSS group if it holds the two halves of each.
        x_rank, z_rank, rank = (
            linear.rank(rows, code._field, control) for rows in (x_rows, z_rows, code._paulis)
        )
        if x_rank + z_rank != rank:
            return None
    return x_rows.distinct_rows(), z_rows.distinct_rows()


def _css_sectors(
    code: QuantumCode, generators: Halves, question: Question, control: Control
) -> list[Sector]:
    stabilizers = generators
    if isinstance(code, SubsystemCode):
        x_rows, z_rows = symplectic.split(code._stabilizers(control))
        stabilizers = x_rows.distinct_rows(), z_rows.distinct_rows()
    is_self_dual = stabilizers is generators and generators[0].equals(generators[1])
    sectors: list[Sector] = []
    for half, name in enumerate("XZ"):
        if question.sector not in (None, "both", name):
            continue
        if sectors and is_self_dual:
            problem: Problem | None = sectors[0].problem
        else:
            checks, trivial = stabilizers[1 - half], generators[half]
            duals = _duals(trivial, checks, code._field, question.backend, control)
            code._remember_dimension(duals.rows)
            problem = _as_asked(Problem(code._field, checks, duals, trivial), code, question)
        if problem is None:
            return []
        sectors.append(whole_sector(problem, half))
    return sectors


def _as_asked(problem: Problem, code: QuantumCode, question: Question) -> Problem | None:
    """At k = 0 nothing counts or, by the convention of code tables, every stabilizer does."""
    if code.k:
        return problem
    if question.k0 == "none" or isinstance(code, SubsystemCode):
        return None
    return Problem(problem.field, problem.checks, block=problem.block)


def _duals(
    trivial: SparseMatrix, checks: SparseMatrix, field: Field, backend: str, control: Control
) -> SparseMatrix:
    """Rows that are null on the trivial words, and with the checks span all such rows."""
    if backend == "fast":
        return linear.null_space_modulo(trivial, checks, field, control)
    rows = reference.null_space_modulo(
        plain_field(field), trivial.to_dicts(), checks.to_dicts(), checks.columns
    )
    dense = np.array([dense_word(row, checks.columns) for row in rows], np.uint8)
    return SparseMatrix.from_dense(dense.reshape(len(rows), checks.columns))
