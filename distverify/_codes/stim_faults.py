"""The faults of a Stim circuit behind the errors of its model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from distverify._algebra.sparse import SparseMatrix
from distverify._errors import InputError


@dataclass(frozen=True)
class ErrorLocation:
    """One fault of the circuit that causes an error of the model; others may do the same.

    `tick` counts the TICKs before the gate. `flipped` is a Pauli product such as "X3*Z4", a
    measurement such as "rec[17]" (counted from the start of the circuit), or both.
    """

    error: int
    gate: str
    qubits: tuple[int, ...]
    tick: int
    flipped: str

    def __str__(self) -> str:
        qubits = " ".join(map(str, self.qubits))
        return f"error {self.error}: {self.gate} {qubits} at tick {self.tick} flips {self.flipped}"


def symptoms(h: SparseMatrix, observables: SparseMatrix, error: int) -> str:
    """What an error flips, as Stim writes it."""
    return " ".join(
        f"{letter}{row}"
        for letter, matrix in (("D", h), ("L", observables))
        for row in matrix.transposed.support(error).tolist()
    )


def locate(circuit: Any, errors: Sequence[tuple[int, str]]) -> list[ErrorLocation]:
    """Find a fault for each pair of an error and its symptoms."""
    import stim

    wanted = stim.DetectorErrorModel("\n".join(f"error(1) {flips}" for _, flips in errors))
    faults = {
        frozenset(str(term.dem_target) for term in found.dem_error_terms): fault
        for found in circuit.explain_detector_error_model_errors(
            dem_filter=wanted, reduce_to_one_representative_error=True
        )
        for fault in found.circuit_error_locations
    }
    locations = []
    for error, flips in errors:
        if (fault := faults.get(frozenset(flips.split()))) is None:
            raise InputError(f"Stim finds no single fault behind error {error} ({flips})")
        locations.append(_location(error, fault))
    return locations


def _location(error: int, fault: Any) -> ErrorLocation:
    factors = [factor.gate_target for factor in fault.flipped_pauli_product]
    flipped = ["*".join(f"{factor.pauli_type}{factor.value}" for factor in factors)]
    if fault.flipped_measurement is not None:
        flipped.append(f"rec[{fault.flipped_measurement.record_index}]")
    instruction = fault.instruction_targets
    qubits = (target.gate_target.qubit_value for target in instruction.targets_in_range)
    return ErrorLocation(
        error,
        instruction.gate,
        tuple(qubit for qubit in qubits if qubit is not None),
        fault.tick_offset,
        " and ".join(filter(None, flipped)),
    )
