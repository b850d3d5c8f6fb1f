"""Linear codes."""

from __future__ import annotations

from typing import Any

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import null_space, rank
from distverify._base import public
from distverify._base.control import Control
from distverify._codes.base import Code
from distverify._codes.matrices import as_matrix, resolve_field


@public
class ClassicalCode(Code):
    """The linear code over GF(q) with check matrix `h`, whose rows may be redundant.

    `q` is 2 unless it is given or `h` is a `galois` array.

    >>> ClassicalCode([[1, 1, 0], [0, 1, 1]]).k
    1
    """

    kind = "classical"

    def __init__(self, h: Any, q: int | None = None, *, polynomial: int | None = None) -> None:
        field = resolve_field(q, polynomial, h)
        self._h = as_matrix(h, field, "h")
        self._generator: SparseMatrix | None = None
        super().__init__(field, self._h.columns)

    @classmethod
    def from_generator(
        cls, g: Any, q: int | None = None, *, polynomial: int | None = None
    ) -> ClassicalCode:
        """The code spanned by the rows of `g`."""
        field = resolve_field(q, polynomial, g)
        generator = as_matrix(g, field, "g")
        code = cls(null_space(generator, field), field.q, polynomial=field.polynomial)
        code._generator = generator
        code._k = code.n - code._h.rows
        return code

    @property
    def h(self) -> Array:
        """A dense copy of the check matrix."""
        return self._h.to_dense()

    @property
    def g(self) -> Array:
        """A dense generator matrix: the one given, or else a basis of the code."""
        return (self._generator or null_space(self._h, self._field)).to_dense()

    def _compute_dimension(self, control: Control) -> int:
        return self.n - rank(self._h, self._field, control)

    def _matrices(self) -> dict[str, SparseMatrix]:
        return {"h": self._h}
