"""The faults of a Stim circuit behind the errors of its model."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.repeated_columns import effects
from distverify._base import UnsupportedError, public
from distverify._base.control import Control
from distverify._base.polling import polled
from distverify._codes.stim_models import require_stim
from distverify._codes.stim_outline import CHAIN_UNIT

# Stim's explainer unrolls the circuit, and keeps every fault that it is asked for.
_SMALL_CIRCUIT = 2_000_000  # targets
# It cannot be stopped, so it is given the noise of a part of the circuit, and some of the errors.
_SECONDS_AT_ONCE, _ERRORS_AT_ONCE = 0.3, 1 << 14
_SECONDS_PER_TARGET, _SECONDS_PER_FLIP = 6e-7, 3e-8

Channel = tuple[int, ...]  # a part of the circuit, an instruction with its passes, and its targets
Faults = dict[Channel, Any]  # for each channel that can cause an error, Stim's record of how


@public
@dataclass(frozen=True)
class ErrorLocation:
    """One fault of the circuit that causes an error of the model; others may do the same.

    `tick` counts the TICKs before the gate. `flipped` is a Pauli product such as "X3*Z4", a
    measurement such as "rec[17]" (counted from the start of the circuit), or both. It leaves out
    the herald of a heralded channel.
    """

    error: int
    gate: str
    qubits: tuple[int, ...]
    tick: int
    flipped: str

    def __str__(self) -> str:
        gate = " ".join([self.gate, *map(str, self.qubits)])
        flipped = self.flipped or "only its herald"
        return f"error {self.error}: {gate} at tick {self.tick} flips {flipped}"


@dataclass(frozen=True)
class Channels:
    """What a model keeps of its circuit."""

    circuit: str  # with plain noise
    spare_qubit: int  # its measurements stand for MPAD
    length: int
    is_closed: bool  # every error is a fault, and so is the product of two of one channel
    phantoms: frozenset[int]  # errors of Stim's model that no one fault causes
    given: str = ""  # the circuit with its own noise; older pickles lack it

    @property
    def is_small(self) -> bool:
        return self.length <= _SMALL_CIRCUIT


def symptoms(h: SparseMatrix, observables: SparseMatrix, error: int) -> str:
    """What an error flips, as Stim writes it."""
    return " ".join(
        f"{letter}{row}"
        for letter, matrix in (("D", h), ("L", observables))
        for row in matrix.transposed.support(error).tolist()
    )


class FaultFinder:
    """Gives each error of a set a channel of its own, where that can be done."""

    def __init__(
        self, channels: Channels, h: SparseMatrix, observables: SparseMatrix,
        control: Control | None = None,
    ) -> None:  # fmt: skip
        self.channels, self._matrices = channels, (h, observables)
        self.control = control or Control()
        self._all: dict[int, Faults] = {error: {} for error in channels.phantoms}
        self._has_met_a_clash = False
        flips = observables.row_weights.sum(dtype=int) / max(h.columns, 1)
        # Of one pass of the explainer.
        self.seconds = channels.length * (_SECONDS_PER_TARGET + _SECONDS_PER_FLIP * flips)

    @cached_property
    def first_alike(self) -> Array:
        """For each error, the first with the same symptoms."""
        return effects(*self._matrices).first_equal_rows()

    @cached_property
    def _circuit(self) -> Any:
        text = self.channels.circuit
        if "PAULI_CHANNEL_2" in text and _explainer_swaps_y_and_z():
            text = re.sub(r"(?m)(?<=^PAULI_CHANNEL_2\()[^)]*", _swap_y_and_z, text)
        return require_stim().Circuit(text)

    def _parts(self) -> Iterator[Any]:
        """Copies of the circuit, which share out its noise."""
        if self.seconds <= 2 * _SECONDS_AT_ONCE:
            yield self._circuit
            return
        flat = self._circuit.flattened()
        cuts = [*range(0, len(flat), int(len(flat) * _SECONDS_AT_ONCE / self.seconds) + 1)]
        for place in range(1, len(cuts)):
            while cuts[place] < len(flat) and flat[cuts[place]].name == "ELSE_CORRELATED_ERROR":
                cuts[place] += 1
        for start, stop in polled(pairwise([*cuts, len(flat)]), self.control):
            part = flat[:start].without_noise()
            part += flat[start:stop]
            part += flat[stop:].without_noise()
            yield part

    def conflict(self, errors: Sequence[int]) -> list[int]:
        """Some errors with fewer channels than members; none if all can happen together."""
        faults = self._enough_faults(errors)
        if not self.channels.is_small and _clash(faults):
            raise UnsupportedError(
                f"the model's witness may not be able to happen, and the limit for finding out is "
                f"{_SMALL_CIRCUIT:,} targets with every REPEAT unrolled"
            )
        return [errors[place] for place in min(_match(faults)[1], key=len, default=[])]

    def locate(self, errors: Sequence[int]) -> list[ErrorLocation]:
        for error in self.channels.phantoms.intersection(errors):
            raise self._no_fault(error)
        faults = self._enough_faults(errors)
        chosen, spare = _match(faults)[0], self.channels.spare_qubit
        return [
            _location(error, known[chosen.get(place) or next(iter(known))], spare)
            for place, (error, known) in enumerate(zip(errors, faults, strict=True))
        ]

    def all_faults(self, errors: Iterable[int]) -> dict[int, Faults]:
        """Of these errors, and of those asked for before."""
        self._all |= self._ask_stim(set(errors) - self._all.keys(), False)
        return self._all

    def _enough_faults(self, errors: Sequence[int]) -> list[Faults]:
        """The simplest fault of each error, unless two of those share a channel."""
        if not self._has_met_a_clash:
            simplest = self._ask_stim(set(errors) - self.channels.phantoms, True)
            faults = [simplest.get(error, {}) for error in errors]
            if not (_clash(faults) and self.channels.is_small):
                return faults
            self._has_met_a_clash = True
        known = self.all_faults(errors)
        return [known[error] for error in errors]

    def _ask_stim(self, errors: Collection[int], only_one: bool) -> dict[int, Faults]:
        found: dict[int, Faults] = {error: {} for error in errors}
        for error, part, record in self.records(errors, only_one):
            found[error][(part, *_channel(record))] = record
        return found

    def records(self, errors: Collection[int], only_one: bool) -> Iterator[tuple[int, int, Any]]:
        """Each error with Stim's record of a fault behind it, and that fault's part."""
        alike: dict[str, list[int]] = {}
        for error in polled(errors, self.control):
            alike.setdefault(symptoms(*self._matrices, error), []).append(error)
        unseen, filters = set(alike), []
        lines = [f"error(1) {text}" for text in alike]
        for at in polled(range(0, len(lines), _ERRORS_AT_ONCE), self.control):
            wanted = "\n".join(lines[at : at + _ERRORS_AT_ONCE])
            filters.append(require_stim().DetectorErrorModel(wanted))
        for part, circuit in enumerate(self._parts() if errors else ()):
            for wanted in polled(filters, self.control):
                entries = circuit.explain_detector_error_model_errors(
                    dem_filter=wanted, reduce_to_one_representative_error=only_one
                )
                for entry in polled(entries, self.control):
                    if records := entry.circuit_error_locations:
                        text = " ".join(str(term.dem_target) for term in entry.dem_error_terms)
                        if text in (unseen if only_one else alike):
                            yield from ((e, part, each) for e in alike[text] for each in records)
                        unseen.discard(text)
            if only_one and not unseen:
                break
        # No bound may rest on Stim's explainer having missed what its model holds.
        if unseen:
            raise self._no_fault(min(alike[text][0] for text in unseen))

    def _no_fault(self, error: int) -> UnsupportedError:
        flips = symptoms(*self._matrices, error)
        return UnsupportedError(f"Stim finds no single fault behind error {error} ({flips})")


def _explainer_swaps_y_and_z() -> bool:
    """Before Stim 1.16 it does, among the arguments of PAULI_CHANNEL_2. Only Y trips this one."""
    only_y = f"PAULI_CHANNEL_2(0,0.1{',0' * 13}) 0 1\nM 1\nDETECTOR rec[-1]"
    return not require_stim().Circuit(only_y).explain_detector_error_model_errors()


def _swap_y_and_z(arguments: re.Match[str]) -> str:
    values, order = ["", *arguments[0].split(",")], (0, 1, 3, 2)
    return ",".join([values[4 * first + second] for first in order for second in order][1:])


def _channel(fault: Any) -> Channel:
    instruction = fault.instruction_targets
    place = [x for at in fault.stack_frames for x in (at.iteration_index, at.instruction_offset)]
    if instruction.gate == "ELSE_CORRELATED_ERROR":
        place[-1] -= round(instruction.args[0] / CHAIN_UNIT) - 1
    return (*place, instruction.target_range_start)


def _clash(faults: Sequence[Faults]) -> bool:
    return len({channel for known in faults for channel in known}) < len(faults)


def _match(faults: Sequence[Faults]) -> tuple[dict[int, Channel], list[list[int]]]:
    """A largest matching of places to channels, and a Hall violator for each place left out."""
    chosen: dict[int, Channel] = {}
    owners: dict[Channel, int] = {}
    violators = []
    for start in range(len(faults)):
        places, reached_from = [start], dict[Channel, int]()
        free: Channel | None = None
        for place in places:
            new = [channel for channel in faults[place] if channel not in reached_from]
            reached_from |= dict.fromkeys(new, place)
            if free := next((channel for channel in new if channel not in owners), None):
                break
            places += [owners[channel] for channel in new]
        else:
            violators.append(places)
        while free:
            place = owners[free] = reached_from[free]
            chosen[place], free = free, chosen.get(place)
    return chosen, violators


def _location(error: int, fault: Any, spare_qubit: int) -> ErrorLocation:
    factors = [factor.gate_target for factor in fault.flipped_pauli_product]
    flipped = ["*".join(f"{factor.pauli_type}{factor.value}" for factor in factors)]
    if fault.flipped_measurement is not None:
        flipped.append(f"rec[{fault.flipped_measurement.record_index}]")
    instruction = fault.instruction_targets
    targets = (target.gate_target.qubit_value for target in instruction.targets_in_range)
    gate, qubits = instruction.gate, tuple(qubit for qubit in targets if qubit is not None)
    if qubits == (spare_qubit,):
        gate, qubits = "MPAD", ()
    return ErrorLocation(
        error, gate, qubits, fault.tick_offset, " and ".join(filter(None, flipped))
    )
