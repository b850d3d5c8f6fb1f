"""Spares the search of one CSS sector, where a symmetry swaps the two."""

from __future__ import annotations

import numpy as np

from distverify._algebra.sparse import SparseMatrix
from distverify._kernels.control import Control
from distverify._methods.symmetry import find_equivalence
from distverify._problem import Symmetry
from distverify._search.planner import symmetry_price
from distverify._search.run import Run
from distverify._search.witnesses import to_vector


def _are_equal(a: SparseMatrix, b: SparseMatrix) -> bool:
    return (
        a.indices.tobytes() == b.indices.tobytes()
        and a.starts.tobytes() == b.starts.tobytes()
        and a.values.tobytes() == b.values.tobytes()
    )


class TwinFinder:
    def __init__(self, run: Run) -> None:
        self.run = run
        parts = run.proof.parts
        self.is_done = (
            [part.sector.name for part in parts] != ["X", "Z"]
            or run.options.backend != "fast"
            or "symmetry" in run.options.without
            or parts[1].twin is not None
        )
        if self.is_done:
            return
        first, second = (part.sector.problem for part in parts)
        if first.trivial is second.checks and _are_equal(first.checks, second.checks):
            self._link(Symmetry(np.arange(first.n), np.ones(first.n, np.uint8)))

    def look(self, seconds_at_stake: float, control: Control) -> bool:
        """Search for the symmetry, once enough work is at stake; true if it has just been found."""
        if self.is_done:
            return False
        first, second = (part.sector.problem for part in self.run.proof.parts)
        if seconds_at_stake < symmetry_price(first):
            return False
        self.is_done = True
        if (symmetry := find_equivalence(first, second, control)) is not None:
            self._link(symmetry)
        return symmetry is not None

    def _link(self, symmetry: Symmetry) -> None:
        self.is_done = True
        run = self.run
        first, second = run.proof.parts
        second.twin = first, symmetry
        field = run.proof.code._field
        if second.witness is not None and second.found_by is not None:
            vector = to_vector(run.proof.code, second.witness)[1::2]
            back = field.multiply[field.invert[symmetry.scale], vector[symmetry.image]]
            lifted = first.sector.routes[-1].lift(back)
            assert lifted is not None
            run.proof.offer(first, lifted, second.found_by)
        if first.witness is not None and first.found_by is not None:
            run.share_witness(second, to_vector(run.proof.code, first.witness), first.found_by)
