"""CSS, stabilizer and subsystem codes."""

from typing import Any

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, symplectic
from distverify._algebra.compressed_rows import first_nonzero_product
from distverify._algebra.linear import null_space, rank
from distverify._base import InputError, public
from distverify._base.control import Control
from distverify._codes.base import Code
from distverify._codes.matrices import as_matrix, as_matrix_pair, resolve_field
from distverify._codes.paulis import is_pauli_list, parse_paulis


@public
class CSSCode(Code):
    """The CSS code with X checks `hx` and Z checks `hz`, whose rows may be redundant.

    dX is the weight of the lightest X-type logical operator, which `hz` does not detect.

    >>> CSSCode([[1, 1, 1, 1]], [[1, 1, 1, 1]]).k
    2
    """

    kind = "css"

    def __init__(
        self, hx: Any, hz: Any, q: int | None = None, *, polynomial: int | None = None
    ) -> None:
        field = resolve_field(q, polynomial, hx, hz)
        self._hx, self._hz = as_matrix_pair(field, hx=hx, hz=hz)
        super().__init__(field, self._hx.columns)
        if clash := first_nonzero_product(self._hx, self._hz.transposed, field, Control()):
            raise InputError(
                f"row {clash[0]} of hx and row {clash[1]} of hz do not commute over {field} "
                "(rows count from 0)"
            )

    @property
    def hx(self) -> Array:
        """A dense copy of the X checks."""
        return self._hx.to_dense()

    @property
    def hz(self) -> Array:
        """A dense copy of the Z checks."""
        return self._hz.to_dense()

    def _compute_dimension(self, control: Control) -> int:
        return self.n - rank(self._hx, self._field, control) - rank(self._hz, self._field, control)

    def _matrices(self) -> dict[str, SparseMatrix]:
        return {"hx": self._hx, "hz": self._hz}


def _as_paulis(value: Any, field: Field, name: str) -> SparseMatrix:
    if is_pauli_list(value):
        if field.q != 2:
            raise InputError(f"Pauli strings describe qubits; over {field} give an [X|Z] matrix")
        value = parse_paulis(value)
    blocks = as_matrix(value, field, name)
    if blocks.columns % 2:
        raise InputError(
            f"{name} must be an [X|Z] matrix with an even number of columns, not {blocks.columns}"
        )
    return symplectic.interleave(blocks)


def _dense_blocks(paulis: SparseMatrix) -> Array:
    return np.hstack([part.to_dense() for part in symplectic.split(paulis)])


@public
class StabilizerCode(Code):
    """The code stabilized by the rows of `s`: an [X|Z] matrix over GF(q), or Pauli strings.

    >>> StabilizerCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).k
    1
    """

    kind = "stabilizer"

    def __init__(self, s: Any, q: int | None = None, *, polynomial: int | None = None) -> None:
        field = resolve_field(q, polynomial, s)
        self._paulis = _as_paulis(s, field, "s")
        super().__init__(field, self._paulis.columns // 2)
        twisted = symplectic.twist(self._paulis, field)
        if clash := first_nonzero_product(twisted, self._paulis.transposed, field, Control()):
            raise InputError(
                f"rows {clash[0]} and {clash[1]} of s do not commute over {field} (rows count "
                "from 0); gauge generators make a subsystem code"
            )

    @property
    def s(self) -> Array:
        """A dense [X|Z] copy of the stabilizer generators."""
        return _dense_blocks(self._paulis)

    def _stabilizers(self, control: Control) -> SparseMatrix:
        return self._paulis

    def _compute_dimension(self, control: Control) -> int:
        return self.n - rank(self._paulis, self._field, control)

    def _matrices(self) -> dict[str, SparseMatrix]:
        return {"s": self._paulis}


@public
class SubsystemCode(Code):
    """The subsystem code with these gauge generators, in the forms that StabilizerCode takes.

    Its distance is the dressed one: of operators that commute with the centre of the gauge group,
    but lie outside that group.

    >>> SubsystemCode(["XXII", "IIXX", "ZIZI", "IZIZ"]).k
    1
    """

    kind = "subsystem"

    def __init__(self, gauge: Any, q: int | None = None, *, polynomial: int | None = None) -> None:
        field = resolve_field(q, polynomial, gauge)
        self._paulis = _as_paulis(gauge, field, "gauge")
        super().__init__(field, self._paulis.columns // 2)

    @property
    def gauge(self) -> Array:
        """A dense [X|Z] copy of the gauge generators."""
        return _dense_blocks(self._paulis)

    @property
    def s(self) -> Array:
        """Dense [X|Z] generators of the stabilizer group, in the order of a syndrome."""
        return _dense_blocks(self._stabilizers(Control()))

    def _stabilizers(self, control: Control) -> SparseMatrix:
        """The group is the null space of its own dual, so the centre is null on both."""
        dual = null_space(self._paulis, self._field, control)
        twisted = symplectic.twist(self._paulis, self._field)
        return null_space(SparseMatrix.stack([dual, twisted]), self._field, control)

    def _compute_dimension(self, control: Control) -> int:
        generators = rank(self._paulis, self._field, control)
        return self.n - (generators + self._stabilizers(control).rows) // 2

    def _matrices(self) -> dict[str, SparseMatrix]:
        return {"gauge": self._paulis}


QuantumCode = CSSCode | StabilizerCode | SubsystemCode


def pauli_rows(code: QuantumCode) -> SparseMatrix:
    """The given generators with interleaved columns; of a CSS code, the X ones come first."""
    return symplectic.join(code._hx, code._hz) if isinstance(code, CSSCode) else code._paulis
