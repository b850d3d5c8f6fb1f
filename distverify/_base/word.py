"""A word as users see it."""

from dataclasses import dataclass
from typing import Any

from distverify._base.naming import public


@public
@dataclass(frozen=True)
class Word:
    """A codeword, logical operator or error, by its non-zero positions.

    `support` counts from 0. `values` are field elements, Pauli letters for qubits, or (x, z)
    pairs for qudits. Decoding a quantum code or an error model also fills in `logical_class`:
    two errors with one syndrome have the same class exactly if they act alike on the logical state.
    """

    support: tuple[int, ...]
    values: tuple[Any, ...]
    logical_class: tuple[int, ...] | None = None

    @property
    def weight(self) -> int:
        return len(self.support)

    def to_dict(self) -> dict[str, Any]:
        values = [list(value) if isinstance(value, tuple) else value for value in self.values]
        fields: dict[str, Any] = {"support": list(self.support), "values": values}
        if self.logical_class is not None:
            fields["logical_class"] = list(self.logical_class)
        return fields
