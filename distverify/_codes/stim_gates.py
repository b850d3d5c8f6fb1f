"""The gate that each fault of a circuit belongs to, and the data qubits that it spreads to."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base.control import Control
from distverify._base.polling import polled
from distverify._codes.stim_faults import Channels, FaultFinder
from distverify._codes.stim_models import require_stim
from distverify._codes.stim_outline import CHAIN_UNIT, Outline, measures

_NOT_SIMULATED = ("DETECTOR", "OBSERVABLE_INCLUDE")
_FAULTS_AT_ONCE = 1 << 13
_MOST_AMONG_DATA = 0.25  # of the two-qubit gates: with more, the rest are no plain ancillas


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

    def __init__(
        self, channels: Channels, h: SparseMatrix, observables: SparseMatrix, control: Control
    ) -> None:
        outline = Outline(require_stim().Circuit(channels.given).flattened(), control)
        self.steps, self._spare, self.control = outline.steps(), outline.spare_qubit, control
        numbered = replace(channels, circuit=outline.with_numbered_noise())
        self._finder = FaultFinder(numbered, h, observables, control)
        self.ticks = list(accumulate(int(step.name == "TICK") for step in self.steps))
        self._uses: dict[int, list[tuple[int, tuple[int, ...]]]] = defaultdict(list)
        for index, step in enumerate(polled(self.steps, control)):
            for qubits in step.qubits:
                for qubit in qubits:
                    self._uses[qubit].append((index, qubits))
        self._gates: dict[tuple[int, tuple[int, ...]], Gate] = {}

    def faults(self, errors: Array) -> list[Fault]:
        """Each once, under the first of the errors with its symptoms."""
        finder = self._finder
        distinct = sorted(set(finder.first_alike[errors].tolist()) - finder.channels.phantoms)
        return [self._fault(error, record) for error, _, record in finder.records(distinct, False)]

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

    @cached_property
    def _readouts(self) -> dict[int, list[int]]:
        """For each qubit, the steps that measure it alone, and first after it has met others."""
        readouts: dict[int, list[int]] = {}
        for qubit, uses in self._uses.items():
            readouts[qubit], has_met = [], False
            for index, qubits in polled(uses, self.control):
                if len(qubits) > 1:
                    has_met = True
                elif has_met and measures(self.steps[index].name):
                    readouts[qubit].append(index)
                    has_met = False
        return readouts

    def guess_data_qubits(self) -> set[int] | None:
        """None if the circuit does not seem to read its data by ancillas."""
        pairs = Counter[tuple[int, ...]]()
        for step in polled(self.steps, self.control):
            if not measures(step.name):
                pairs.update(qubits for qubits in step.qubits if len(qubits) == 2)
        readouts, paired = self._readouts, set().union(*pairs)
        fewest = max(min((len(readouts[qubit]) for qubit in paired), default=1), 1)
        data = {qubit for qubit, own in readouts.items() if len(own) <= fewest}
        if len(data) == len(readouts):
            # No ancilla is used again. The data are read last, and no gate joins two of them.
            last = {qubit: own[-1] if own else len(self.steps) for qubit, own in readouts.items()}
            latest_ancilla = max((min(last[a], last[b]) for a, b in pairs), default=-1)
            data = {qubit for qubit, index in last.items() if index > latest_ancilla}
        among_data = sum(count for pair, count in pairs.items() if data.issuperset(pair))
        is_plain = among_data <= _MOST_AMONG_DATA * pairs.total()
        return data if is_plain and (data & paired or not paired) else None

    def _ends_of_rounds(self, data: Collection[int]) -> list[int]:
        """For each step, the one by which every ancilla has been read again."""
        ends = list(range(len(self.steps)))
        for qubit, own in polled(self._readouts.items(), self.control):
            for before, index in pairwise(() if qubit in data else [-1, *own]):
                ends[before + 1] = max(ends[before + 1], index)
        return list(accumulate(ends, max))

    def spreads(self, faults: Sequence[Fault], data: Collection[int]) -> list[tuple[int, ...]]:
        """The data qubits that each fault is on at the end of its round."""
        stim, ends = require_stim(), self._ends_of_rounds(data)
        texts = ["" if step.name in _NOT_SIMULATED else step.noiseless for step in self.steps]
        # A simulation starts at its first fault, so feedback needs earlier results to look at.
        reach = max(map(int, re.findall(r"rec\[-(\d+)", "".join(texts))), default=0)
        parse = cache(stim.Circuit)
        spreads: list[tuple[int, ...]] = [()] * len(faults)
        order = np.argsort([fault.step for fault in faults], kind="stable").tolist()
        for first in range(0, len(order), _FAULTS_AT_ONCE):
            batch = order[first : first + _FAULTS_AT_ONCE]
            simulator = stim.FlipSimulator(
                batch_size=len(batch), disable_stabilizer_randomization=True, num_qubits=self._spare
            )
            simulator.do(parse("MPAD" + " 0" * reach))
            starting, ending = defaultdict(list), defaultdict(list)
            for shot, fault in enumerate(batch):
                starting[faults[fault].step].append(shot)
                ending[ends[faults[fault].step]].append(shot)
            for index in polled(range(min(starting), max(ending) + 1), self.control):
                simulator.do(parse(texts[index]))
                for shot in starting[index]:
                    for qubit, pauli in faults[batch[shot]].paulis.items():
                        simulator.set_pauli_flip(pauli, qubit_index=qubit, instance_index=shot)
                for shot in ending[index]:
                    flipped = simulator.peek_pauli_flips(instance_index=shot).pauli_indices()
                    spreads[batch[shot]] = tuple(q for q in flipped if q in data)
        return spreads
