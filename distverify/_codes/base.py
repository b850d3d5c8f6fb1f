"""What all codes have in common."""

from abc import abstractmethod
from typing import Any, ClassVar

from distverify._algebra import Field, SparseMatrix
from distverify._base import InputError, public
from distverify._base.control import Control
from distverify._base.showing import Rows, Shown


# Not an ABC, whose slower `isinstance` would show on small codes.
@public
class Code(Shown):
    """The base of every code class, for type annotations and `isinstance`.

    A code never changes; it only remembers what has been derived from it.
    """

    kind: ClassVar[str]
    _changes: tuple[str, ...] = ()  # from the code that was given, which each result repeats

    def __init__(self, field: Field, n: int) -> None:
        # A circuit without noise is a valid question, whose answer says that nothing can fail.
        if n == 0 and self.kind != "error-model":
            raise InputError("a code needs at least one position, but the matrix has no columns")
        self._field = field
        self._n = n
        self._k: int | None = None
        self._reading_notes: tuple[str, ...] = ()  # the choices made in reading it from a file
        self._sectors: dict[Any, Any] = {}  # by question; kept to spare the next search

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_sectors": {}}

    @property
    def n(self) -> int:
        """The number of symbols, qudits or error mechanisms."""
        return self._n

    @property
    def k(self) -> int:
        """The number of encoded symbols, qudits or observables; computed when first asked."""
        return self._dimension(Control())

    @property
    def q(self) -> int:
        """The order of the field."""
        return self._field.q

    @property
    def polynomial(self) -> int | None:
        """The field's polynomial as an integer in base p; None over a prime field."""
        return self._field.polynomial if self._field.m > 1 else None

    def _remember_dimension(self, k: int) -> None:
        """Finding the logical operators gives k for nothing."""
        self._k = k

    def _dimension(self, control: Control) -> int:
        if self._k is None:
            self._k = self._compute_dimension(control)
        return self._k

    @abstractmethod
    def _compute_dimension(self, control: Control) -> int: ...

    @abstractmethod
    def _matrices(self) -> dict[str, SparseMatrix]:
        """The matrices that define the code, by name; Paulis have interleaved columns."""

    def _headline(self) -> str:
        return (
            f"n = {self.n}" + ("" if self._k is None else f", k = {self._k}") + f", {self._field}"
        )

    def _rows(self) -> Rows:
        for name, matrix in self._matrices().items():
            entries = matrix.row_weights.sum(dtype=int)
            yield name, f"{matrix.rows:,} rows, with {entries:,} non-zero entries"
        yield "changed", "; ".join(self._changes)
        yield "read", "; ".join(self._reading_notes)

    def __repr__(self) -> str:
        dimension = "" if self._k is None else f", k={self._k}"
        return f"<{type(self).__name__} n={self.n}{dimension}, q={self.q}>"
