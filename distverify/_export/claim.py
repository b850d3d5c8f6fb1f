"""Writes the claim of a certificate, as docs/checker.md defines it.

Nothing here needs to be right for a bound to be safe: the checker verifies each hint.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from distverify._algebra import SparseMatrix, symplectic
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._codes import ClassicalCode, Code, ErrorModel, QuantumCode
from distverify._codes.quantum import pauli_rows
from distverify._export.hints import Hints, matrix_lines, numbers, row_line, stored_permutation
from distverify._reductions.pauli_expansion import binary_columns
from distverify._reductions.registry import in_form
from distverify._sectors.models import model_problem
from distverify._sectors.quantum import asked_pauli_problem, pauli_problem
from distverify._sectors.sector import Question, Sector, whole_sector
from distverify._storage.files import Document, Flaw, Unfamiliar, member
from distverify._storage.stored_proofs import stored_route, stored_sectors, stored_witness

CLAIM_VERSION = 1


def _letters(code: QuantumCode) -> SparseMatrix:
    """The generators, with column 3q + t for X, Z or Y on qubit q."""
    paulis = pauli_rows(code)
    rows, qubits, pairs = symplectic.factors(paulis)
    columns, ones = binary_columns(qubits, pairs), np.ones(len(rows), np.uint8)
    return SparseMatrix.from_entries(rows, columns, ones, (paulis.rows, 3 * code.n), code._field)


def _has_pure_generators(code: Code) -> bool:
    if not isinstance(code, QuantumCode):
        return False
    kinds = (letters := _letters(code)).indices % 3
    return bool((kinds < 2).all() and (kinds == kinds[letters.starts[letters.entry_rows]]).all())


def _witness_line(code: Code, stored: Any, half: int | None) -> Iterator[str]:
    if (witness := member(stored, "witness", dict, True)) is None:
        return
    vector = stored_witness(code, witness)
    support = vector.nonzero()[0]
    if isinstance(code, QuantumCode):
        if half is not None and (support % 2 != half).any():
            raise Flaw(f"the witness of sector {'XZ'[half]!r} is false")
        pairs = vector.reshape(-1, 2)
        support = np.flatnonzero(pairs.any(axis=1))
        support = support if half is not None else binary_columns(support, pairs[support])
    yield "witness " + row_line(support)


class ClaimWriter:
    def __init__(
        self, document: Document, code: Code, question: Question, control: Control
    ) -> None:
        if code.q != 2:
            raise UnsupportedError(
                f"the checker takes binary codes and error models, but this code is over "
                f"GF({code.q}); check --replay all repeats its proof with distverify's own kernels"
            )
        if question.sector and not (question.sector in ("X", "Z") and _has_pure_generators(code)):
            raise UnsupportedError(
                "for one sector, the checker takes X or Z, and generators of just X or Z"
            )
        self.code, self.question, self.control = code, question, control
        self.entries = member(document, "sectors", list)
        self.sectors = stored_sectors(code, self.entries, question, control)
        self.lower, self.upper = (member(document, key, int, True) for key in ("lower", "upper"))
        if self.lower is not None and not 1 <= self.lower <= code.n + 1:
            raise Flaw(f"it claims the lower bound {self.lower}, which is out of range")
        witnesses = [member(entry, "witness", dict, True) for entry in self.entries]
        weights = [len(member(each, "support", list)) for each in witnesses if each is not None]
        if self.upper is not None and self.upper < min(weights, default=self.upper + 1):
            raise Flaw(f"it claims the upper bound {self.upper}, but has no witness that light")

    def text(self) -> bytes:
        return "\n".join([*self._lines(), "end\n"]).encode()

    def _lines(self) -> Iterator[str]:
        code = self.code
        yield f"distverify-claim {CLAIM_VERSION}"
        if self.question.observable is not None:
            yield from self._one_observable()
            return
        if isinstance(code, QuantumCode):
            yield from self._quantum(code)
            return
        assert isinstance(code, (ClassicalCode, ErrorModel))
        yield f"{'model' if isinstance(code, ErrorModel) else 'classical'} {code.n}"
        yield "# Each row is its weight, and then its columns, counted from 0."
        for name, matrix in code._matrices().items():
            yield from matrix_lines(f"# {name}\n", matrix)
        yield self._bound()
        for sector, entry in zip(self.sectors, self.entries, strict=True):
            yield "part " + ("" if sector.group is None else row_line(np.unique(sector.group[0])))
            yield from _witness_line(code, entry, None)
            yield from self._argument(sector, entry)

    def _bound(self) -> str:
        return f"lower {self.code.n + 1 if self.lower is None else self.lower}"

    def _one_observable(self) -> Iterator[str]:
        """As a model that has no other."""
        code, parts = self.code, list(zip(self.sectors, self.entries, strict=True))
        witnessed = self.entries
        if isinstance(code, ErrorModel):
            problem, columns = model_problem(code, self.question.observable), "its errors"
        else:
            assert isinstance(code, QuantumCode)
            if len(parts) > 1:
                whole = asked_pauli_problem(code, self.question, self.control)
                parts, witnessed = [(whole_sector(whole), {})], [self._lightest_entry()]
            problem = in_form(parts[0][0].exact, ["expanded"], self.control).problem
            half = parts[0][0].half
            columns = "X, Z and Y on each qubit" if half is None else f"{'XZ'[half]} on each qubit"
        assert problem.logicals is not None
        yield f"model {problem.n}"
        yield f"# The columns are {columns}. Each row is its weight, and then those that flip it."
        yield from matrix_lines("# The checks\n", problem.checks)
        yield from matrix_lines("# The observable\n", problem.logicals)
        yield self._bound()
        for (sector, entry), witness in zip(parts, witnessed, strict=True):
            yield "part 1 0"
            yield from _witness_line(code, witness, sector.half)
            yield from self._argument(sector, entry)

    def _lightest_entry(self) -> Any:
        witnessed = [entry for entry in self.entries if entry.get("witness")]
        return min(witnessed, key=lambda entry: len(entry["witness"]["support"]), default={})

    def _quantum(self, code: QuantumCode) -> Iterator[str]:
        asked = self.question.sector or "all"
        yield f"quantum {code.n}"
        yield "# Each generator is its weight, and then 3q, 3q+1 or 3q+2 for X, Z or Y on qubit q."
        yield from matrix_lines("", _letters(code))
        is_pure = bool(self.sectors) and self.sectors[0].problem.logicals is None
        yield asked + " pure" * is_pure
        yield self._bound()
        if self.sectors and (self.sectors[0].half is None or _has_pure_generators(code)):
            for sector, entry in zip(self.sectors, self.entries, strict=True):
                yield f"part {sector.name}"
                yield from _witness_line(code, entry, sector.half)
                yield from self._argument(sector, entry)
            return
        yield f"part {asked}"
        if not self.sectors:
            yield "empty"
            return
        # A CSS code that was given by mixed generators is searched as a whole.
        yield from _witness_line(code, self._lightest_entry(), None)
        problem = pauli_problem(code, "fast", self.control)
        sector = whole_sector(replace(problem, logicals=None, trivial=None) if is_pure else problem)
        yield from self._argument(sector, {})

    def _argument(self, sector: Sector, entry: Any) -> Iterable[str]:
        if self.lower is None or member(entry, "empty", bool, True):
            return ["empty"]
        if (twin := member(entry, "twin", dict, True)) is not None:
            image = stored_permutation(twin, self.code.n)
            if sector is self.sectors[0]:
                raise Flaw("a symmetry is false")
            return ["twin " + numbers(image.argsort())]
        search = member(entry, "search", dict, True)
        try:
            route = sector.exact if search is None else stored_route(sector, search, self.control)
        except Unfamiliar:
            route, search = sector.exact, None
        # A relaxation's bound may have been rounded up by the parity of the whole problem.
        if search and sector.group and member(search, "weight", int) < self.lower - 1:
            route, search = sector.exact, None
        return Hints(self.code, sector, route, search or {}, self.lower - 1, self.control).lines()
