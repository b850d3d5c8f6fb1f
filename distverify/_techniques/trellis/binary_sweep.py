"""A sweep over GF(2), where a state is an index and a column flips some of its bits."""

import math

import numpy as np

from distverify._algebra import Array, Field
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel
from distverify._techniques.trellis.sweep import Sweep

_kernel = load_kernel("_techniques.trellis.binary_passes")

HEAVIEST = 254  # a byte of 255 means any greater weight
_BLOCK = 32  # the bits within one vector are always there, and lie idle while no row holds them


class BinarySweep(Sweep):
    """At each cut, the index is `origin` with the bit of each open row flipped if its sum is 1."""

    def __init__(self, rows: Array, field: Field, block: int) -> None:
        super().__init__(rows, field, block)
        opening = dict(zip(self.first.tolist(), range(len(rows)), strict=True))
        closing = dict(zip(self.last.tolist(), range(len(rows)), strict=True))
        bits: dict[int, int] = {}
        size, origin, idle, steps = _BLOCK, 0, [16, 8, 4, 2, 1], []
        self.cuts = [(size, origin, dict(bits))]
        for position, column in enumerate(self.columns):
            before, bit, kept = size, 0, 0
            if position in opening:
                bits[opening[position]], size = (idle.pop(), size) if idle else (size, 2 * size)
            flips = sum(bits[row] for row in column.nonzero()[0].tolist())
            if position in closing:
                bit = bits.pop(closing[position])
                origin ^= bit * int(self.wanted[closing[position]])
                kept = origin & bit
            steps.append((before, size, flips, bit, kept))
            if bit >= _BLOCK:
                size //= 2
                bits = {row: bit if held == size else held for row, held in bits.items()}
                origin = (origin ^ (bit if origin & size else 0)) % size
            elif bit:
                idle.append(bit)
            self.cuts.append((size, origin, dict(bits)))
        self.steps = np.array(steps, np.int64)

    def advanced(
        self, table: Array | None, first: int, last: int, control: Control
    ) -> tuple[Array, tuple[float, int]]:
        weights = np.empty(self.steps[first:last, 1].max(initial=_BLOCK), np.uint8)
        weights[: self.cuts[first][0]] = [0] + [255] * (_BLOCK - 1) if table is None else table
        weight, step = _kernel.run_steps(weights, self.steps[first:last], self.team, control)
        weights.resize(self.cuts[last][0], refcheck=False)
        return weights, (weight if weight <= HEAVIEST else math.inf, first + step)

    def look_up(self, table: Array, cut: int, sums: Array) -> Array:
        _, origin, bits = self.cuts[cut]
        weights = table[origin ^ sums[:, list(bits)] @ np.array(list(bits.values()), np.int64)]
        return np.where(weights <= HEAVIEST, weights, np.inf)
