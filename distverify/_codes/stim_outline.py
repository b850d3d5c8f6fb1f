"""A Stim circuit's instructions as a flat list: its size, its noise, and variants of it."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from distverify._base.control import Control
from distverify._base.polling import polled
from distverify._codes.limits import MAX_NESTING, check_limit

_HEAD = re.compile(r"\w+(?:\[[^\]]*\])?(?:\([^)]*\))?")
_QUBIT = re.compile(r"(?<=[ !XYZ])\d+")
_CHAINED = ("E", "ELSE_CORRELATED_ERROR")
_IDLE = ("I_ERROR", "II_ERROR")
_WITHOUT_QUBITS = ("DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "TICK", "")
# How many outcomes share one argument, where several do.
_OUTCOMES = {"DEPOLARIZE1": 3, "DEPOLARIZE2": 15, "HERALDED_ERASE": 4}
# Stim's arithmetic neither rounds away nor cancels a probability between these.
_LEAST_SAFE, _MOST_SAFE = 1e-9, 0.5
_PLAIN_PROBABILITY = 1e-3
# The probability of a chain's member is its place times this, which lets a fault name its chain.
CHAIN_UNIT = 1e-15


class _Line(NamedTuple):
    name: str  # empty at the edge of a loop
    text: str  # of noise, only the targets
    possible: tuple[bool, ...] = ()  # for each argument of noise
    arguments: tuple[float, ...] = ()


class Step(NamedTuple):
    """An instruction. `chances` has one for each of its outcomes, or one that they all have."""

    name: str
    qubits: list[tuple[int, ...]]  # of each gate; none for noise alone
    chances: tuple[float, ...]
    noiseless: str


class Outline:
    """`length` counts targets with every loop unrolled, and `outcomes` the faults likewise.

    `work` is the most targets that Stim visits while it looks for the periods of the loops.
    `is_closed` says that the product of two outcomes of any one channel is an outcome, or nothing.
    `is_delicate` says that Stim's model may lack an outcome, or hold an error that is none.
    """

    def __init__(self, circuit: Any, control: Control) -> None:
        import stim

        self._control, gates = control, stim.gate_data()
        self._noisy = {
            name for name, gate in gates.items() if gate.is_noisy_gate or gate.produces_measurements
        }
        self._pairs = {name for name, gate in gates.items() if gate.is_two_qubit_gate}
        self._lines: list[_Line] = []
        self._noise_seen: set[tuple[Any, ...]] = set()
        self.spare_qubit: int = max(circuit.num_qubits, 2)
        self.is_closed, self.is_delicate = True, False
        self.length = self.work = self.outcomes = self.loop_passes = 0
        self.repeated_detectors = 0  # the most copies of one that no measurement separates
        self._read(circuit, 0, 1, 1, 1)

    def _read(self, block: Any, depth: int, copies: int, visits: int, in_a_row: int) -> None:
        check_limit(depth, MAX_NESTING, "levels of REPEAT")
        length, members, is_chain_spent = 0, 0, False
        for item in polled(block, self._control):
            if (name := item.name) == "REPEAT":
                body, count = item.body_copy(), item.repeat_count
                self.loop_passes += copies * count
                # A loop of one pass is left out, as Stim would run it twice.
                edges = [f"REPEAT {count} {{", "}"] if count > 1 else ["", ""]
                self._lines.append(_Line("", edges[0]))
                self._read(
                    body, depth + 1, copies * count, visits * 2 * count,
                    1 if body.num_measurements else in_a_row * count,
                )  # fmt: skip
                self._lines.append(_Line("", edges[1]))
                continue
            text = str(item)
            length += 1 + text.count(" ")
            if name in _IDLE:
                continue
            if name not in self._noisy or not (arguments := item.gate_args_copy()):
                if name == "DETECTOR" and in_a_row > self.repeated_detectors:
                    self.repeated_detectors = in_a_row
                self._lines.append(_Line(name, text))
                continue
            possible = tuple(argument > 0 for argument in arguments)
            if name == "E":
                members, is_chain_spent = 0, False
            if name in _CHAINED:
                possible = (possible[0] and not is_chain_spent,)
                members, is_chain_spent = members + possible[0], is_chain_spent or arguments[0] == 1
                self.is_closed &= members < 2
            targets = _HEAD.sub("", text, 1)
            self._add_noise(_Line(name, targets, possible, tuple(arguments)), copies)
        length = max(length, len(block) == 0)
        self.length += copies * length
        self.work += visits * length

    def _add_noise(self, line: _Line, copies: int) -> None:
        name, targets, possible, arguments = line
        self._lines.append(line)
        channels = 1 if name in _CHAINED else targets.count(" ") // (1 + (name in self._pairs))
        outcomes = sum(possible) * _OUTCOMES.get(name, 1)
        self.outcomes += copies * channels * outcomes
        if name.startswith("HERALDED"):
            self.is_closed &= outcomes < 2
        elif len(possible) > 1:
            # In Stim's order of Paulis, the index of a product is the XOR of the indices.
            group = {0} | {index for index, can in enumerate(possible, 1) if can}
            self.is_closed &= all(a ^ b in group for a in group for b in group)
        if not self.is_delicate and (name, *arguments) not in self._noise_seen:
            self._noise_seen.add((name, *arguments))
            self.is_delicate = _is_delicate(name, arguments)

    def _text(self, write: Callable[[_Line], str]) -> str:
        """With the noise written anew."""
        lines = polled(self._lines, self._control)
        return "\n".join(write(line) if line.possible else line.text for line in lines)

    def with_plain_noise(self) -> str:
        """The same faults, in a form of which Stim's model and its explainer miss none."""
        place = 0

        def write(line: _Line) -> str:
            nonlocal place
            if line.name in _CHAINED:
                place = 1 if line.name == "E" else place + 1
                return f"{line.name}({place * CHAIN_UNIT}){line.text if line.possible[0] else ''}"
            return self._explainable(line, _PLAIN_PROBABILITY)

        return self._text(write)

    def _explainable(self, line: _Line, probability: float) -> str:
        if line.name == "MPAD":
            line = _Line("MR", f" {self.spare_qubit}" * line.text.count(" "), line.possible)
        if line.name.startswith("HERALDED"):
            # Stim 1.14 explains only one herald of an instruction rightly; I keeps them apart.
            head = _noise(line._replace(text=""), probability)
            return "\n".join(f"{head} {qubit}\nI {qubit}" for qubit in _QUBIT.findall(line.text))
        return _noise(line, probability)

    def with_numbered_noise(self) -> str:
        """The same faults. Those of step i have the probability `(i + 1) * CHAIN_UNIT`."""
        return "\n".join(
            self._explainable(line, number * CHAIN_UNIT) if line.possible else line.text
            for number, line in enumerate(polled(self._lines, self._control), 1)
        )

    def steps(self) -> list[Step]:
        """Of a circuit without loops."""
        steps, unspent = [], 1.0
        for line in polled(self._lines, self._control):
            chances = tuple(each / _OUTCOMES.get(line.name, 1) for each in line.arguments)
            if line.name in _CHAINED:
                unspent = 1.0 if line.name == "E" else unspent
                chances, unspent = (unspent * chances[0],), unspent * (1 - chances[0])
            targets = line.text if line.possible else _HEAD.sub("", line.text, 1)
            words = targets.split()
            if line.name in (*_WITHOUT_QUBITS, "MPAD") or (
                line.possible and not measures(line.name)
            ):
                words = []
            elif line.name in self._pairs:
                words = list(map(" ".join, zip(words[::2], words[1::2], strict=True)))
            qubits = [tuple(map(int, _QUBIT.findall(f" {word}"))) for word in words]
            steps.append(
                Step(line.name, qubits, chances, _noise(line, 0) if chances else line.text)
            )
        return steps

    def with_each_fault_at(self, probability: float) -> str:
        return self._text(lambda line: _noise(line, probability * _OUTCOMES.get(line.name, 1)))

    def with_each_target_failing_at(self, probability: float) -> str:
        """Noise before every gate, in place of the circuit's own."""
        lines = []
        for line in polled(self._lines, self._control):
            text = _noise(line, 0) if line.possible else line.text
            if line.name not in _WITHOUT_QUBITS:
                qubits = _QUBIT.findall(_HEAD.sub("", text, 1))
                lines.append(f"DEPOLARIZE1({probability}) {' '.join(qubits)}")
            lines.append(text)
        return "\n".join(lines)


def measures(name: str) -> bool:
    return name.startswith("M") and name != "MPAD"


def _is_delicate(name: str, arguments: tuple[float, ...]) -> bool:
    import stim

    is_extreme = sum(arguments) > _MOST_SAFE or any(0 < p < _LEAST_SAFE for p in arguments)
    if is_extreme or name != "PAULI_CHANNEL_1":
        return is_extreme or name == "ELSE_CORRELATED_ERROR"
    # Stim may rewrite this channel as independent errors, so see which of them it keeps.
    checks = "MPP Z0*Z1 X0*X1\nDETECTOR rec[-2]\nDETECTOR rec[-1]"
    circuit = stim.Circuit(f"H 0\nCX 0 1\n{name}{arguments} 0\n{checks}")
    model = str(circuit.detector_error_model(approximate_disjoint_errors=True))
    outcomes = {flips for flips, p in zip(("D0", "D0 D1", "D1"), arguments, strict=True) if p}
    return set(re.findall(r"error\S+ (.*)", model)) != outcomes


def _noise(line: _Line, probability: float) -> str:
    return f"{line.name}({','.join(str(probability * can) for can in line.possible)}){line.text}"


def without_single_passes(circuit: Any) -> Any:
    """Replace each `REPEAT 1` by its body. Stim folds no such loop, so its model is the same."""
    import stim

    result, start = stim.Circuit(), 0
    for index, item in enumerate(circuit):
        if item.name == "REPEAT":
            result += circuit[start:index]
            body = without_single_passes(item.body_copy())
            if item.repeat_count == 1:
                result += body
            else:
                result.append(stim.CircuitRepeatBlock(item.repeat_count, body))
            start = index + 1
    return result + circuit[start:]
