"""The row spaces that make a code what it is, whatever rows it was given by."""

from collections.abc import Sequence
from functools import cache, cached_property, partial

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.linear import rank
from distverify._base.control import Control
from distverify._codes import Code, ErrorModel
from distverify._reductions.light_checks.lightest_rows import MOST_LIGHTENED_CELLS, lightest_rows
from distverify._reductions.symmetries.finding import same_span


class Spaces:
    def __init__(self, code: Code, control: Control) -> None:
        self.field, self.n, self.control = code._field, code.n, control
        self.given = [matrix.distinct_rows() for matrix in code._matrices().values()]
        if isinstance(code, ErrorModel):
            self.given[1] = SparseMatrix.stack(self.given).distinct_rows()
        self.block = self.given[0].columns // code.n if code.n else 1
        self._ranks = [cache(partial(rank, rows, self.field, control)) for rows in self.given]

    @property
    def ranks(self) -> list[int]:
        return [own_rank() for own_rank in self._ranks]

    @cached_property
    def light(self) -> list[SparseMatrix]:
        """Rows that span the same spaces, and as a rule show all their symmetries."""
        return [self.lightened(rows, self.control) for rows in self.given]

    def lightened(self, rows: SparseMatrix, control: Control) -> SparseMatrix:
        if rows.rows * rows.columns > MOST_LIGHTENED_CELLS:
            return rows
        return lightest_rows(rows, self.field, self.block, control)

    def go_to(self, other: "Spaces", permutations: Sequence[Array]) -> bool:
        """Whether each, sending position j to its entry j, maps these spaces onto the other's."""
        for image in permutations:
            columns = (self.block * image[:, None] + np.arange(self.block)).ravel()
            for rows, own_rank, target in zip(self.given, self._ranks, other.given, strict=True):
                pulled_back = target.take_columns(columns)
                if not same_span(rows, own_rank, pulled_back, self.field, self.control):
                    return False
        return True
