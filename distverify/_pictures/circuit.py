"""The faults of a witness on the qubits of their circuit."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._codes import ErrorModel
from distverify._codes.stim_faults import ErrorLocation
from distverify._codes.stim_gates import Schedule
from distverify._codes.stim_models import require_stim
from distverify._pictures.geometry import is_placed, spacing
from distverify._pictures.marks import Marks
from distverify._pictures.sheet import FAINT, GREY, INK, STRONG, Sheet

_MOST_LISTED = 26
_LONGEST_ENTRY = 72
_LEAST_NODE = 13.0  # points: its number must be legible


def _flips(fault: ErrorLocation) -> dict[int, str]:
    return {int(qubit): letter for letter, qubit in re.findall(r"([XYZ])(\d+)", fault.flipped)}


def faults_with_gates(model: ErrorModel, errors: Sequence[int]) -> list[ErrorLocation]:
    """As `explain`. Noise that goes with a gate on its qubits is named like DEPOLARIZE2 at CX."""
    faults, channels = model.explain(errors), model._channels
    if not (channels and channels.given and channels.is_small):
        return faults
    schedule = Schedule(channels, model._h, model._observables, Control())
    gates = defaultdict(set)
    for each in schedule.faults(np.array(errors)):
        gates[schedule.steps[each.step].name, each.gate.qubits, each.gate.tick].add(each.gate.name)
    for place, fault in enumerate(faults):
        names = gates[fault.gate, fault.qubits, fault.tick]
        if len(names) == 1 and fault.gate not in names:
            faults[place] = replace(fault, gate=f"{fault.gate} at {min(names)}")
    return faults


def _entry(number: int, fault: ErrorLocation) -> str:
    gate = " ".join([fault.gate, *map(str, fault.qubits)])
    text = f"{number}.  tick {fault.tick}: {gate} flips {fault.flipped or 'its herald'}"
    return text if len(text) <= _LONGEST_ENTRY else text[: _LONGEST_ENTRY - 3] + "..."


def fault_marks(faults: Sequence[ErrorLocation]) -> Marks:
    """Numbered in the order of time. A fault of one letter has that letter's colour."""
    letters = [set(_flips(fault).values()) for fault in faults]
    kinds = [min(each) if len(each) == 1 else "" for each in letters]
    order = sorted(range(len(faults)), key=lambda place: faults[place].tick)
    numbers = {place: number for number, place in enumerate(order, 1)}
    keys = {_entry(numbers[at], faults[at]): kinds[at] for at in order[:_MOST_LISTED]}
    if len(faults) > _MOST_LISTED:
        keys[f"and {len(faults) - _MOST_LISTED} more"] = "none"
    return Marks(kinds, [str(numbers[place]) for place in range(len(faults))], [], keys)


def _coupled_pairs(block: Any) -> set[tuple[int, ...]]:
    pairs: set[tuple[int, ...]] = set()
    for item in block:
        if item.name == "REPEAT":
            pairs |= _coupled_pairs(item.body_copy())
        elif (gate := require_stim().gate_data(item.name)).is_two_qubit_gate:
            qubits = [target.qubit_value for target in item.targets_copy()]
            if gate.is_unitary or gate.produces_measurements:
                both = zip(qubits[::2], qubits[1::2], strict=True)
                pairs.update(tuple(sorted(pair)) for pair in both if None not in pair)
    return pairs


def can_place(faults: Sequence[ErrorLocation], points: Array) -> bool:
    return all(each.qubits and is_placed(points[list(each.qubits)]).all() for each in faults)


def draw_circuit(sheet: Sheet, circuit: Any, faults: Sequence[ErrorLocation], points: Array) -> str:
    """Gives the words for where the word is shown."""
    placed, marks = points[is_placed(points)], fault_marks(faults)
    gap = spacing(placed)
    sheet.frame(placed, max(0.7 * gap, 0.04 * np.ptp(placed, axis=0).max()))
    size, small = max(sheet.node_size(gap, 0.5), _LEAST_NODE), min(sheet.points(gap) / 4, 9)
    couplers = points[np.array(sorted(_coupled_pairs(circuit)), np.intp).reshape(-1, 2)]
    sheet.lines(couplers[~np.isnan(couplers).any(axis=(1, 2))], small / 5, FAINT, gid="couplers")
    sheet.dots(placed, small, "white", edgecolors=GREY, linewidths=small / 9)
    centres = np.array([points[list(fault.qubits)].mean(axis=0) for fault in faults])
    at = sheet.fanned(centres, size)
    marks.list_keys(sheet)
    _draw_gates(sheet, faults, points, at, size)
    marks.draw(sheet, at, size)
    if size > _LEAST_NODE or len(faults) <= _MOST_LISTED // 2:
        for place, fault in zip(at, faults, strict=True):
            sheet.tag(place, size, f"tick {fault.tick}", 7.5)
    return "on the circuit's qubits"


def _draw_gates(
    sheet: Sheet, faults: Sequence[ErrorLocation], points: Array, at: Array, size: float
) -> None:
    """Each fault is joined to its qubits, which have the colour of what it does to them."""
    spokes, fills = [], []
    for place, fault in zip(at, faults, strict=True):
        flips = _flips(fault)
        spokes += [(place, points[qubit]) for qubit in fault.qubits]
        fills += [STRONG[flips[qubit]] if qubit in flips else "white" for qubit in fault.qubits]
    sheet.lines(spokes, size / 7, INK, zorder=3.5, gid="gates")
    ends = np.array([end for _, end in spokes])
    sheet.keep_clear(ends)
    if any(len(fault.qubits) > 1 for fault in faults):
        texts = {STRONG[letter]: f"qubit flipped by {letter}" for letter in "XYZ"}
        for fill, text in (texts | {"white": "qubit of the gate, not flipped"}).items():
            if fill in fills:
                sheet.key(text, fill, rim=INK)
    sheet.dots(ends, 0.5 * size, fills, edgecolors=INK, linewidths=1.1, zorder=4)
