"""Detector error models."""

from __future__ import annotations

from typing import Any

from distverify._algebra.field import Array, get_field
from distverify._algebra.sparse import SparseMatrix
from distverify._codes.base import Code
from distverify._codes.matrices import as_matrix
from distverify._errors import InputError
from distverify._kernels.control import Control


class ErrorModel(Code):
    """Error mechanisms as columns: `h` has a row for each detector, `observables` for each one.

    The distance is the fewest errors that trip no detector and flip an observable.

    >>> ErrorModel([[1, 1]], [[0, 1]]).n
    2
    """

    kind = "error model"

    def __init__(self, h: Any, observables: Any) -> None:
        field = get_field(2)
        if isinstance(h, (list, tuple)) and not h:
            self._observables = as_matrix(observables, field, "observables")
            self._h = SparseMatrix.empty(self._observables.columns)
        else:
            self._h = as_matrix(h, field, "h")
            self._observables = as_matrix(observables, field, "observables", self._h.columns)
        if self._h.columns != self._observables.columns:
            raise InputError(
                f"h and observables must have a column for each error, but h has "
                f"{self._h.columns} and observables has {self._observables.columns}"
            )
        super().__init__(field, self._h.columns)

    @property
    def h(self) -> Array:
        """A dense copy of the detector matrix."""
        return self._h.to_dense()

    @property
    def observables(self) -> Array:
        """A dense copy of the observable matrix."""
        return self._observables.to_dense()

    def _compute_dimension(self, control: Control) -> int:
        return self._observables.rows

    def _matrices(self) -> dict[str, SparseMatrix]:
        return {"h": self._h, "observables": self._observables}
