"""The gate that each fault of a circuit belongs to, and the data qubits that it spreads to."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

from distverify._algebra import Array, SparseMatrix
from distverify._base.control import Control
from distverify._codes.stim_faults import Channels, FaultFinder
from distverify._codes.stim_models import require_stim
from distverify._codes.stim_outline import CHAIN_UNIT, Outline, measures

_ON_ONE_QUBIT = ("M", "MX", "MY", "MR", "MRX", "MRY")
_FAULTS_AT_ONCE = 1 << 13


class Gate(NamedTuple):
    """Where the qubits are idle, the noise stands for itself."""

    name: str
    qubits: tuple[int, ...]
    tick: int


class Fault(NamedTuple):
    error: int
    gate: Gate
    chance: float
    step: int
    paulis: dict[int, str]


class Schedule:
    """A circuit with its loops unrolled."""

    def __init__(self, channels: Channels, h: SparseMatrix, observables: SparseMatrix) -> None:
        outline = Outline(require_stim().Circuit(channels.given).flattened())
        self.steps, self._spare = outline.steps(), outline.spare_qubit
        numbered = replace(channels, circuit=outline.with_numbered_noise())
        self._finder = FaultFinder(numbered, h, observables)
        self.ticks = list(accumulate(int(step.name == "TICK") for step in self.steps))
        self._uses: dict[int, list[tuple[int, tuple[int, ...]]]] = defaultdict(list)
        for index, step in enumerate(self.steps):
            for qubits in step.qubits:
                for qubit in qubits:
                    self._uses[qubit].append((index, qubits))
        self._gates: dict[tuple[int, tuple[int, ...]], Gate] = {}

    def faults(self, errors: Array, control: Control) -> list[Fault]:
        """Each once, under the first of the errors with its symptoms."""
        finder, faults = self._finder, []
        distinct = sorted(set(finder.first_alike[errors].tolist()) - finder.channels.phantoms)
        for error, records in finder.records(distinct, False, control).items():
            control.check()
            faults += [self._fault(error, record) for record in records]
        return faults

    def _fault(self, error: int, record: Any) -> Fault:
        noise = record.instruction_targets
        index = round(max(noise.args) / CHAIN_UNIT) - 1
        targets = (each.gate_target.qubit_value for each in noise.targets_in_range)
        qubits = tuple(qubit for qubit in targets if qubit not in (None, self._spare))
        flips = (each.gate_target for each in record.flipped_pauli_product)
        paulis = {flip.value: flip.pauli_type for flip in flips}
        chances, outcome = self.steps[index].chances, 0
        if len(chances) > 1:
            for qubit in qubits:
                outcome = 4 * outcome + "IXYZ".index(paulis.get(qubit, "I"))
            outcome -= len(chances) % 2  # only a heralded channel lists the identity
        if (index, qubits) not in self._gates:
            self._gates[index, qubits] = self._gate_of(index, qubits)
        return Fault(error, self._gates[index, qubits], chances[outcome], index, paulis)

    def _gate_of(self, index: int, qubits: tuple[int, ...]) -> Gate:
        """The last gate on those qubits in the same tick, or else the next."""
        tick, uses = self.ticks[index], self._uses[qubits[0]] if qubits else []
        if not self.steps[index].qubits:
            place = bisect_left(uses, (index,))
            for step, own in uses[max(place - 1, 0) : place + 1]:
                fits = set(qubits) == set(own) or (len(qubits) == 1 and len(own) == 2)
                if self.ticks[step] == tick and fits:
                    return Gate(self.steps[step].name, own, tick)
        return Gate(self.steps[index].name, qubits, tick)

    def phases(self) -> list[int]:
        """For each tick, how many more come before a measurement: its place in the round."""
        steps = zip(self.ticks, self.steps, strict=True)
        measuring = sorted({tick for tick, step in steps if measures(step.name)} | {self.ticks[-1]})
        return [
            measuring[bisect_left(measuring, tick)] - tick for tick in range(self.ticks[-1] + 1)
        ]

    def _ancillas(self) -> set[int]:
        """Qubits that are measured and used again, or else measured before the last ones are."""
        reused, early = set(), set()
        single = [index for index, step in enumerate(self.steps) if step.name in _ON_ONE_QUBIT]
        for index in single:
            for (qubit,) in self.steps[index].qubits:
                if self._uses[qubit][-1][0] > index:
                    reused.add(qubit)
                if index < single[-1]:
                    early.add(qubit)
        return reused or early

    def _ends_of_rounds(self, ancillas: set[int]) -> list[int]:
        """For each step, the one by which every ancilla has been measured again."""
        ends, measured_at, waiting = [], dict[int, int](), Counter[int]()
        for index, step in reversed(list(enumerate(self.steps))):
            for qubit, *_ in step.qubits if step.name in _ON_ONE_QUBIT else ():
                if qubit in ancillas:
                    waiting[measured_at.get(qubit, -1)] -= 1
                    waiting[index] += 1
                    measured_at[qubit] = index
            waiting = +waiting
            ends.append(max(waiting, default=index))
        return ends[::-1]

    def spreads(self, faults: Sequence[Fault], control: Control) -> list[tuple[int, ...]]:
        """The data qubits that each fault is on at the end of its round."""
        stim, ancillas = require_stim(), self._ancillas()
        ends = self._ends_of_rounds(ancillas)
        circuits = [stim.Circuit(step.noiseless) for step in self.steps]
        spreads: list[tuple[int, ...]] = [()] * len(faults)
        order = sorted(range(len(faults)), key=lambda fault: faults[fault].step)
        for first in range(0, len(order), _FAULTS_AT_ONCE):
            batch = order[first : first + _FAULTS_AT_ONCE]
            simulator = stim.FlipSimulator(
                batch_size=len(batch), disable_stabilizer_randomization=True, num_qubits=self._spare
            )
            starting, ending = defaultdict(list), defaultdict(list)
            for shot, fault in enumerate(batch):
                starting[faults[fault].step].append(shot)
                ending[ends[faults[fault].step]].append(shot)
            for index in range(max(ending) + 1):
                control.check()
                if self.steps[index].name not in ("DETECTOR", "OBSERVABLE_INCLUDE"):
                    simulator.do(circuits[index])
                for shot in starting[index]:
                    for qubit, pauli in faults[batch[shot]].paulis.items():
                        simulator.set_pauli_flip(pauli, qubit_index=qubit, instance_index=shot)
                for shot in ending[index]:
                    flipped = simulator.peek_pauli_flips(instance_index=shot).pauli_indices()
                    spreads[batch[shot]] = tuple(q for q in flipped if q not in ancillas)
        return spreads
