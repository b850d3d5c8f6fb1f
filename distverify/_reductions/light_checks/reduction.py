"""The same words, by lighter checks and trivial words, redundant ones included."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix
from distverify._algebra.linear import rank, row_reduce
from distverify._base import InputError, tuning
from distverify._base.control import Control
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.light_checks.lightest_rows import (
    HEAVIEST_LIGHT_ROW,
    LEAST_DRAWS,
    MOST_LIGHTENED_CELLS,
    lightest_rows,
    seconds_per_draw,
)

_PARTS = ("checks", "trivial")


class LightChecks(Reduction):
    """Its hints give, for each part that changes, every row as its columns and its values."""

    relation = Relation.RESTATED

    def __init__(self, source: Reduction, hints: Any, control: Control) -> None:
        super().__init__(source, hints)
        problem = source.problem
        changes: dict[str, Any] = {}
        if not isinstance(hints, dict) or not set(hints) <= set(_PARTS):
            raise InputError("light checks must be given as 'checks' and 'trivial'")
        for part, stored in hints.items():
            if (given := getattr(problem, part)) is None:
                raise InputError(f"this problem has no {part!r} to replace")
            rows = changes[part] = _read_rows(stored, given.columns, problem.field)
            both = SparseMatrix.stack([given, rows])
            if len({rank(each, problem.field, control) for each in (given, rows, both)}) > 1:
                raise InputError(f"the light {part!r} do not span the same rows")
        self.problem = replace(problem, **changes)
        if problem.syndrome is not None:
            self.problem = replace(self.problem, syndrome=self.posed(problem.syndrome, control))

    @classmethod
    def price(cls, source: Reduction) -> float:
        problem, checks = source.problem, source.problem.checks
        is_code = source.source is None and not source.is_model
        if not is_code or checks.rows * checks.columns > MOST_LIGHTENED_CELLS:
            return math.inf
        price = 2 * LEAST_DRAWS * seconds_per_draw(checks, problem.field, problem.block)
        is_light = len(checks.indices) <= HEAVIEST_LIGHT_ROW * problem.block * checks.rows
        # Rows that are light are probably all there.
        return price * (tuning.WORTH if is_light else 1 / 2)

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[Any]:
        problem, hints = source.problem, {}
        for part in _PARTS:
            if (given := getattr(problem, part)) is None:
                continue
            # One sector's checks are the other's trivial words.
            key = cls.__name__, problem.field, problem.block
            if key not in given.findings:
                rows = lightest_rows(given, problem.field, problem.block, control)
                given.findings[key] = None if rows is given else rows
            if (rows := given.findings[key]) is not None:
                hints[part] = [[list(row), list(row.values())] for row in rows.to_dicts()]
        return [hints] * bool(hints)

    def posed(self, syndrome: Array, control: Control) -> Array:
        """Right for each syndrome that some error has. The others may gain false solutions."""
        assert self.source is not None
        given, field = self.source.problem.checks, self.problem.field
        if "factors" not in self.findings:
            both = SparseMatrix.stack([given, self.problem.checks]).transposed.to_dense()
            reduced, basis = row_reduce(both, field, control, pivot_columns=given.rows)
            factors = SparseMatrix.from_dense(reduced[: len(basis), given.rows :].T)
            self.findings["factors"] = basis, factors
        basis, factors = self.findings["factors"]
        return factors.apply(syndrome[basis], field)


def _read_rows(stored: Any, columns: int, field: Field) -> SparseMatrix:
    def is_list(items: Any, first: int, end: int) -> bool:
        return isinstance(items, list) and all(type(i) is int and first <= i < end for i in items)

    if not isinstance(stored, list) or not all(
        isinstance(row, list)
        and len(row) == 2
        and is_list(row[0], 0, columns)
        and is_list(row[1], 1, field.q)
        and len(row[0]) == len(row[1])
        for row in stored
    ):
        raise InputError("a light row must be a list of columns and a list of their values")
    rows = np.arange(len(stored)).repeat([len(row[0]) for row in stored])
    indices, values = (np.array([i for row in stored for i in row[at]], np.int64) for at in (0, 1))
    shape = len(stored), columns
    return SparseMatrix.from_entries(rows, indices, values.astype(np.uint8), shape, field)
