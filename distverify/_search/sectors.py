"""Reduces each kind of code to problems. Its distance is the least of theirs.

A *code word* is a vector in the code's own coordinates: its symbols, its errors, or for a quantum
code the interleaved x0, z0, x1, z1, ...
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from distverify._algebra import linear
from distverify._algebra.field import Array, Field
from distverify._algebra.sparse import SparseMatrix
from distverify._codes import symplectic
from distverify._codes.base import Code
from distverify._codes.classical import ClassicalCode
from distverify._codes.error_model import ErrorModel
from distverify._codes.quantum import CSSCode, StabilizerCode, SubsystemCode
from distverify._errors import InputError
from distverify._kernels.control import Control
from distverify._methods import relaxation
from distverify._methods.expansion import contract_word, expand_to_binary
from distverify._methods.plain import dense_word, plain_field
from distverify._problem import Problem
from distverify._reference import algebra as reference
from distverify._search.options import Options

Lift = Callable[[Array], Array | None]
Groups = Sequence[tuple[Array, Array]]


@dataclass(eq=False)
class Route:
    """A problem whose distance is at most its sector's.

    `lift` gives the code word that one of its words stands for. It gives None only on a
    relaxation, whose words may trip detectors that it left out.
    """

    name: str
    problem: Problem
    lift: Lift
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
        return self.lift(contract_word(word) if self.is_expanded else word)


@dataclass(eq=False)
class Sector:
    """The last route is exact. `duals` are rows, on code words, that tell the trivial ones."""

    name: str
    routes: list[Route]
    duals: SparseMatrix | None
    part: int | None = None  # 0 for X and 1 for Z, where `duals` act on that half of a code word
    restrictions: list[Route] = field(default_factory=list)  # for upper bounds only
    group: tuple[Array, Array] | None = None  # an error model's observables and detectors

    @property
    def problem(self) -> Problem:
        return self.routes[-1].problem


def _same(word: Array) -> Array:
    return word


def _as_pauli(part: int, word: Array) -> Array:
    pauli = np.zeros(2 * len(word), np.uint8)
    pauli[part::2] = word
    return pauli


def _whole(problem: Problem) -> list[Sector]:
    return [Sector("all", [Route("full", problem, _same)], problem.logicals)]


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


def _css_parts(
    paulis: SparseMatrix, field: Field, control: Control
) -> tuple[SparseMatrix, SparseMatrix] | None:
    """X-type and Z-type generators of the same group, if it has them."""
    x_part, z_part = symplectic.split(paulis)
    if ((x_part.row_weights > 0) & (z_part.row_weights > 0)).any():
        ranks = [linear.rank(matrix, field, control) for matrix in (x_part, z_part, paulis)]
        if ranks[0] + ranks[1] != ranks[2]:
            return None
    return x_part.distinct_rows(), z_part.distinct_rows()


def stabilizers_of(code: StabilizerCode | SubsystemCode, control: Control) -> SparseMatrix:
    return code._centre(control) if isinstance(code, SubsystemCode) else code._paulis


def pauli_problem(
    code: CSSCode | StabilizerCode | SubsystemCode, backend: str, control: Control
) -> Problem:
    """The problem on whole Pauli operators. Its checks are in the order of a syndrome."""
    if isinstance(code, CSSCode):
        trivial = symplectic.join(code._hx, code._hz)
        checks = trivial.take_columns(np.arange(trivial.columns) ^ 1)
    else:
        trivial = code._paulis
        checks = symplectic.twist(stabilizers_of(code, control), code._field)
    duals = _duals(trivial, checks, code._field, backend, control)
    code._k = duals.rows // 2
    return Problem(code._field, checks, duals, trivial, block=2)


def _quantum_sectors(
    code: CSSCode | StabilizerCode | SubsystemCode, options: Options, control: Control
) -> list[Sector]:
    field = code._field
    if isinstance(code, CSSCode):
        gauge = stabilizers = code._hx, code._hz
    elif parts := _css_parts(code._paulis, field, control):
        gauge = stabilizers = parts
        if isinstance(code, SubsystemCode):
            x_part, z_part = symplectic.split(code._centre(control))
            stabilizers = x_part.distinct_rows(), z_part.distinct_rows()
    else:
        if options.sector is not None:
            raise InputError("sector is for CSS codes, but this code has no X and Z generators")
        problem = pauli_problem(code, options.backend, control)
        if code._k:
            return _whole(problem)
        if options.k0 == "none" or isinstance(code, SubsystemCode):
            return []
        return _whole(Problem(field, problem.checks, block=2))
    sectors, logicals = [], None
    is_self_dual = stabilizers is gauge and gauge[0].equals(gauge[1])
    for part, name in enumerate("XZ"):
        if options.sector not in (None, "both", name):
            continue
        checks, trivial = stabilizers[1 - part], gauge[part]
        if logicals is None or not is_self_dual:
            logicals = _duals(trivial, checks, field, options.backend, control)
        code._k = logicals.rows
        if code._k:
            problem = Problem(field, checks, logicals, trivial)
        elif options.k0 == "none" or isinstance(code, SubsystemCode):
            return []
        else:
            problem = Problem(field, checks)
        route = Route("full", problem, partial(_as_pauli, part))
        sectors.append(Sector(name, [route], problem.logicals, part))
    return sectors


def _model_sectors(model: ErrorModel, groups: Groups | None, control: Control) -> list[Sector]:
    """A word flips some observable, so each group of observables can be searched apart."""
    if groups is None:
        whole = Problem(model._field, model._h, model._observables)
        groups = relaxation.observable_groups(whole, control)

    def route(name: str, reduced: relaxation.Reduced) -> Route:
        return Route(name, reduced.problem, partial(reduced.lift, length=model.n), is_model=True)

    sectors = []
    for index, (observables, detectors) in enumerate(groups):
        control.check()
        problem = Problem(model._field, model._h, model._observables.take_rows(observables))
        relaxed = relaxation.keep_detectors(problem, detectors)
        sector = Sector(f"group {index}", [route("relaxed", relaxed)], problem.logicals)
        sector.group = observables, detectors
        if (relaxed.errors < 0).any():
            control.check()
            merged = relaxation.keep_detectors(problem, np.arange(model._h.rows))
            sector.routes.append(route("full", merged))
            sector.restrictions.append(route("restricted", relaxed.restricted()))
        sectors.append(sector)
    return sectors


def find_sectors(
    code: Code, options: Options, control: Control, groups: Groups | None = None
) -> list[Sector]:
    """`groups` replaces the search for relaxations of an error model by a stored choice."""
    if groups is not None:
        return _find_sectors(code, options, control, groups)
    key = options.sector, options.k0, options.backend
    if key not in code._reductions:
        code._reductions[key] = _find_sectors(code, options, control, None)
    return code._reductions[key]


def _find_sectors(
    code: Code, options: Options, control: Control, groups: Groups | None
) -> list[Sector]:
    if isinstance(code, (CSSCode, StabilizerCode, SubsystemCode)):
        return _quantum_sectors(code, options, control)
    if options.sector is not None:
        raise InputError(f"sector is for CSS codes, not for this {type(code).__name__}")
    if isinstance(code, ErrorModel):
        return _model_sectors(code, groups, control)
    assert isinstance(code, ClassicalCode)
    return _whole(Problem(code._field, code._h))


def has_words(problem: Problem, control: Control) -> bool:
    """Whether any word counts."""
    field, checks = problem.field, problem.checks
    if problem.logicals is None:
        return checks.rows < checks.columns or linear.rank(checks, field, control) < checks.columns
    if problem.trivial is not None:
        return problem.logicals.rows > 0
    both = SparseMatrix.stack([checks, problem.logicals])
    return linear.rank(both, field, control) > linear.rank(checks, field, control)


def why_nothing_exists(code: Code) -> str:
    if isinstance(code, ErrorModel):
        if code._observables.rows == 0:
            return "the model has no observable, so no error can be a logical one"
        if len(code._h.indices) + len(code._observables.indices) == 0:
            return "the model has no noise: no error trips a detector or flips an observable"
        return "no set of errors flips an observable without tripping a detector"
    if isinstance(code, ClassicalCode):
        return "k = 0, so the code has no non-zero word"
    return "k = 0, so the code has no logical operator"
