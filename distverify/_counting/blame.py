"""Shares out the chance of a circuit's lightest failures among its gates and ticks."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from distverify._algebra import Array
from distverify._algebra.permutations import components
from distverify._base import public
from distverify._base.control import Control
from distverify._base.polling import polled
from distverify._codes.stim_gates import Fault, Gate, Schedule

_DIGITS = 9  # shares that agree so far are a tie


@public
@dataclass(frozen=True)
class Blame:
    """A gate with its copies, or a tick with its copies, and their share of the lightest failures.

    `gate` names the gate, or the noise on an idle qubit; for a tick, all that have a share.
    `qubits` has those of each copy of a gate. `hook_share` is the part of `share` that comes from
    hooks. The first copy's weightiest hook ends on the data qubits `spreads_to`.
    """

    share: float
    gate: str
    qubits: tuple[tuple[int, ...], ...]
    ticks: tuple[int, ...]
    hook_share: float
    spreads_to: tuple[int, ...]

    @property
    def is_hook(self) -> bool:
        """Whether hooks make up at least half of the share."""
        return 2 * self.hook_share >= self.share

    def to_dict(self) -> dict[str, Any]:
        lists = {name: list(getattr(self, name)) for name in ("ticks", "spreads_to")}
        return asdict(self) | lists | {"qubits": list(map(list, self.qubits)), "hook": self.is_hook}

    def __str__(self) -> str:
        ticks = f"tick{'s' * (len(self.ticks) > 1)} {_some(self.ticks, 4)}"
        parts = [f"{self.gate} at {ticks}"]
        if self.qubits:
            parts = [f"{' '.join([self.gate, *map(str, self.qubits[0])])} at {ticks}"]
        if (copies := len(self.qubits) - 1) > 0:
            parts.append(f"with {copies} symmetric cop{'ies' if copies > 1 else 'y'}")
        if self.is_hook:
            parts.append(f"HOOK onto data qubits {_some(self.spreads_to, 8)}")
        elif self.hook_share >= self.share / 10:
            parts.append(f"{self.hook_share / self.share:.0%} of it by hooks")
        return f"{self.share:6.1%}  " + "; ".join(parts)


def _some(numbers: Sequence[int], most: int) -> str:
    return ", ".join([*map(str, numbers[:most]), *["..."] * (len(numbers) > most)])


class _Charge(NamedTuple):
    gate: Gate
    column: int
    share: float
    hook: tuple[int, ...]  # the data qubits, or nothing if it is no hook


def _charges(
    faults: list[Fault], spreads: list[tuple[int, ...]], shares: Array, image: Array
) -> Iterator[_Charge]:
    """A column's share goes to its faults, in proportion to their chances."""
    columns = image[[fault.error for fault in faults]].tolist()
    chances = np.bincount(columns, [fault.chance for fault in faults])
    shares = np.where(chances > 0, shares[: len(chances)], 0)
    rates = (shares / shares.sum() / chances.clip(min=1e-300)).tolist()
    # A fault is no hook if one with the same symptoms stays on one qubit.
    narrow = {column for column, spread in zip(columns, spreads, strict=True) if len(spread) < 2}
    for fault, column, spread in zip(faults, columns, spreads, strict=True):
        hook = () if column in narrow else spread
        yield _Charge(fault.gate, column, rates[column] * fault.chance, hook)


def _grouped(charges: Iterable[_Charge], key: Callable[[Gate], Hashable]) -> list[list[_Charge]]:
    groups = defaultdict(list)
    for charge in charges:
        groups[key(charge.gate)].append(charge)
    return list(groups.values())


def _with_symmetric_copies(
    groups: list[list[_Charge]], moves: Sequence[Array], phases: list[int], control: Control
) -> list[list[_Charge]]:
    """Joins gates of one kind and phase if a symmetry maps the errors of one onto the other's."""
    kinds = [(group[0].gate.name, phases[group[0].gate.tick]) for group in groups]
    columns = [np.unique([charge.column for charge in group]) for group in polled(groups, control)]
    known = {(kinds[index], own.tobytes()): index for index, own in enumerate(columns)}
    pairs = [(0, 0)]
    for move in moves:
        for index, own in enumerate(polled(columns, control)):
            moved = np.sort(move[own]).astype(own.dtype)
            if not np.array_equal(moved, own):
                pairs.append((index, known.get((kinds[index], moved.tobytes()), index)))
    joined: dict[int, list[_Charge]] = defaultdict(list)
    labels = components(len(groups), *np.array(pairs, np.int32).T.copy())
    for label, group in zip(labels.tolist(), groups, strict=True):
        joined[label] += group
    return list(joined.values())


def _blame(charges: list[_Charge], names_qubits: bool) -> Blame:
    hooks = [charge for charge in charges if charge.hook]
    first = min(hooks or charges, key=lambda c: (-round(c.share, _DIGITS), len(c.hook), c.gate))
    others = sorted({charge.gate.qubits for charge in charges} - {first.gate.qubits})
    return Blame(
        sum(charge.share for charge in charges),
        ", ".join(sorted({charge.gate.name for charge in charges})),
        (first.gate.qubits, *others) if names_qubits else (),
        tuple(sorted({charge.gate.tick for charge in charges})),
        sum((charge.share for charge in hooks), 0.0),
        first.hook,
    )


def _ranked(groups: Iterable[list[_Charge]], names_qubits: bool) -> tuple[Blame, ...]:
    blames = (_blame(group, names_qubits) for group in groups)
    return tuple(
        sorted(blames, key=lambda b: (-round(b.share, _DIGITS), not b.is_hook, b.ticks, b.qubits))
    )


def blame(
    schedule: Schedule, data: Collection[int], shares: Array, image: Array, moves: Sequence[Array]
) -> tuple[tuple[Blame, ...], tuple[Blame, ...]]:
    """Gates and ticks. `shares` and `moves` are of the columns into which `image` merges errors."""
    faults = schedule.faults((np.append(shares, 0)[image] > 0).nonzero()[0])
    if not faults:
        return (), ()
    control, spreads = schedule.control, schedule.spreads(faults, data)
    charges = list(polled(_charges(faults, spreads, shares, image), control))
    phases, layers = schedule.phases(), defaultdict[int, set[Hashable]](set)
    for tick, step in zip(schedule.ticks, polled(schedule.steps, control), strict=True):
        layers[tick].update((step.name, qubits) for qubits in step.qubits)
    numbers: dict[Hashable, int] = {}  # to compare ticks by their gates just once
    alike = {
        tick: numbers.setdefault((phases[tick], frozenset(gates)), len(numbers))
        for tick, gates in polled(layers.items(), control)
    }
    gates = _grouped(polled(charges, control), lambda g: (g.name, g.qubits, phases[g.tick]))
    gates = _with_symmetric_copies(gates, moves, phases, control)
    ticks = _grouped(polled(charges, control), lambda gate: alike[gate.tick])
    return _ranked(polled(gates, control), True), _ranked(polled(ticks, control), False)
