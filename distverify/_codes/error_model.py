"""Detector error models."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from distverify._algebra import Array, SparseMatrix, get_field
from distverify._base import InputError, public, whole_number
from distverify._base.control import Control
from distverify._codes import stim_models
from distverify._codes.base import Code
from distverify._codes.matrices import as_matrix_pair

if TYPE_CHECKING:
    from distverify._codes.stim_faults import Channels, ErrorLocation


def _as_probabilities(given: Any, n: int) -> Array:
    try:
        values = np.array(given)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "iuf" or values.shape != (n,):
        raise InputError(f"probabilities must be {n} numbers, one for each error")
    if len(outside := (~((values >= 0) & (values <= 1))).nonzero()[0]):
        error = outside[0]
        raise InputError(
            f"probabilities must lie from 0 to 1, but error {error} has {values[error]}"
        )
    return values.astype(float)


@public
class ErrorModel(Code):
    """Error mechanisms as columns: `h` has a row for each detector, `observables` for each one.

    The distance is the fewest errors that trip no detector and flip an observable. Only
    `spectrum` uses `probabilities`, one for each error.

    >>> ErrorModel([[1, 1]], [[0, 1]]).n
    2
    """

    kind = "error-model"

    # Stim's own text, from which the probabilities are read only if they are asked for.
    _stim_text: bytes | None = None
    _probabilities: Array | None = None

    def __init__(self, h: Any, observables: Any, probabilities: Any = None) -> None:
        field = get_field(2)
        self._h, self._observables = as_matrix_pair(field, h=h, observables=observables)
        super().__init__(field, self._h.columns)
        self._k = self._observables.rows
        self._channels: Channels | None = None
        if probabilities is not None:
            self._probabilities = _as_probabilities(probabilities, self.n)

    @classmethod
    def from_stim(cls, circuit_or_model: Any) -> ErrorModel:
        """The errors of a `stim.Circuit` or a `stim.DetectorErrorModel`.

        Column j is error j of the flattened model, which for a circuit is
        `circuit.detector_error_model(approximate_disjoint_errors=True)`. Parts joined by `^` are
        one error, a repeated target cancels, and an error of probability 0 is an empty column.
        Faults of a circuit that Stim's arithmetic loses follow as further columns.

        >>> stim = __import__("pytest").importorskip("stim")
        >>> ErrorModel.from_stim(stim.DetectorErrorModel("error(0.1) D0 D1 ^ D1 L0")).h.tolist()
        [[1], [0]]
        """
        return cls._from_stim(circuit_or_model, Control())

    @classmethod
    def _from_stim(cls, circuit_or_model: Any, control: Control) -> ErrorModel:
        is_circuit = stim_models.is_circuit(circuit_or_model)
        if not (is_circuit or stim_models.is_model(circuit_or_model)):
            raise InputError(
                "circuit_or_model must be a stim.Circuit or a stim.DetectorErrorModel, not "
                f"{type(circuit_or_model).__name__}; load() reads files"
            )
        stim_models.require_stim()
        if not is_circuit:
            return cls._from_matrices(stim_models.read_model([circuit_or_model], control))
        from distverify._codes.stim_circuits import read_circuit

        return cls._from_matrices(*read_circuit(circuit_or_model, control))

    @classmethod
    def _from_matrices(
        cls, matrices: stim_models.Matrices, channels: Channels | None = None
    ) -> ErrorModel:
        model = cls(matrices.h, matrices.observables)
        model._stim_text, model._channels = matrices.text, channels
        return model

    def explain(self, support: Iterable[int]) -> list[ErrorLocation]:
        """For each error, a fault of the circuit that causes it.

        Each record has `error`, `gate`, `qubits`, `tick` and `flipped`. The faults lie in
        different channels wherever the errors allow it, as those of a witness do.

        >>> stim = __import__("pytest").importorskip("stim")
        >>> circuit = stim.Circuit("TICK\\nX_ERROR(0.1) 4\\nM 4\\nOBSERVABLE_INCLUDE(0) rec[-1]")
        >>> print(*ErrorModel.from_stim(circuit).explain([0]))
        error 0: X_ERROR 4 at tick 1 flips X4
        """
        if self._channels is None:
            raise InputError(
                "only a model made from a Stim circuit can explain its errors; this one has no "
                "gates, so give the circuit instead"
            )
        errors = [
            whole_number("an error of the support", error, 0, self.n - 1) for error in support
        ]
        from distverify._codes.stim_faults import FaultFinder

        return FaultFinder(self._channels, self._h, self._observables).locate(errors)

    @property
    def h(self) -> Array:
        """A dense copy of the detector matrix."""
        return self._h.to_dense()

    @property
    def observables(self) -> Array:
        """A dense copy of the observable matrix."""
        return self._observables.to_dense()

    @property
    def probabilities(self) -> Array | None:
        """A copy of the errors' probabilities, if they are known. A fault that Stim lost has 0."""
        return self._read_probabilities(Control())

    def _read_probabilities(self, control: Control) -> Array | None:
        if self._probabilities is None and self._stim_text is not None:
            known = stim_models.read_probabilities(self._stim_text, control)
            self._probabilities = np.pad(known, (0, self.n - len(known)))
        return None if self._probabilities is None else self._probabilities.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        channels = self._channels and asdict(self._channels)
        given = None if self._stim_text is not None else self._probabilities
        state = {"channels": channels, "stim_text": self._stim_text, "probabilities": given}
        return type(self), (self._h, self._observables), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        from distverify._codes.stim_faults import Channels

        self._stim_text, self._probabilities = state.get("stim_text"), state.get("probabilities")
        if state.get("channels"):
            self._channels = Channels(**state["channels"])
        elif state.get("_circuit") is not None:
            # Version 0.1.0 stored the circuit, beside matrices that may lack some faults. If they
            # lack none they stay, as stored witnesses count in their order.
            with suppress(InputError):
                fresh = self.from_stim(state["_circuit"])
                if fresh.n != self.n or (fresh._channels and fresh._channels.phantoms):
                    self.__dict__.update(vars(fresh))
                self._channels = fresh._channels

    def _compute_dimension(self, control: Control) -> int:
        return self._observables.rows

    def _matrices(self) -> dict[str, SparseMatrix]:
        return {"h": self._h, "observables": self._observables}
