"""Linear codes."""

from __future__ import annotations

from typing import Any

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import null_space, rank
from distverify._algebra.puncturing import eliminate_columns
from distverify._base import InputError, public
from distverify._base.control import Control
from distverify._codes.base import Code
from distverify._codes.column_lists import describe_columns, marked_columns
from distverify._codes.matrices import as_matrix, resolve_field


@public
class ClassicalCode(Code):
    """The linear code over GF(q) with check matrix `h`, whose rows may be redundant.

    `q` is 2 unless it is given or `h` is a `galois` array.

    >>> ClassicalCode([[1, 1, 0], [0, 1, 1]]).k
    1
    """

    kind = "classical"
    # The code that was punctured or shortened, its columns that are kept, and the steps of
    # `Elimination`, by which a witness is checked against it.
    _parent: tuple[Any, Array, list[tuple[Array, SparseMatrix]]] | None = None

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

    @property
    def original_columns(self) -> Array:
        """The number that each column had before any puncturing or shortening."""
        if self._parent is None:
            return np.arange(self.n)
        return self._parent[0].original_columns[self._parent[1]]

    def punctured(self, columns: Any) -> ClassicalCode:
        """The code that is sent if these columns are left out; the rest are numbered anew.

        `columns` are numbers from 0, or text such as "0-767,800".

        >>> ClassicalCode([[1, 1, 0], [0, 1, 1]]).punctured([0]).h.tolist()
        [[1, 1]]
        """
        is_dropped = marked_columns(columns, self.n, "the columns to puncture")
        checks, steps = eliminate_columns(self._h, is_dropped, self._field)
        code = self._without(is_dropped, checks, steps, "punctured")
        if lost := int(is_dropped.sum()) - sum(len(pivots) for pivots, _ in steps):
            code._changes += (
                f"a non-zero word lies wholly in the punctured columns, so k falls by {lost} and "
                "some messages are sent alike",
            )
        return code

    def shortened(self, columns: Any) -> ClassicalCode:
        """The words that are zero in these columns, without them; takes what `punctured` does."""
        is_dropped = marked_columns(columns, self.n, "the columns to shorten")
        return self._without(is_dropped, self._h, [], "shortened")

    def _without(
        self,
        is_dropped: Array,
        checks: SparseMatrix,
        steps: list[tuple[Array, SparseMatrix]],
        change: str,
    ) -> ClassicalCode:
        kept = (~is_dropped).nonzero()[0]
        if not len(kept):
            raise InputError(f"all {self.n} columns would be {change}, but a code needs one")
        code = ClassicalCode(checks.take_columns(kept), self.q, polynomial=self.polynomial)
        code._parent, code._reading_notes = (self, kept, steps), self._reading_notes
        code._changes = self._changes
        if is_dropped.any():
            originals = self.original_columns[is_dropped]
            code._changes += (f"{change} at {describe_columns(originals)}",)
        return code

    def _compute_dimension(self, control: Control) -> int:
        return self.n - rank(self._h, self._field, control)

    def _matrices(self) -> dict[str, SparseMatrix]:
        return {"h": self._h}
