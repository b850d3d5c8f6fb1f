"""Eliminates some columns from a check matrix, keeping it as sparse and symmetric as it can."""

from typing import NamedTuple

import numpy as np

from distverify._algebra.field import Array, Field
from distverify._algebra.linear import row_reduce
from distverify._algebra.sparse import SparseMatrix
from distverify._base import UnsupportedError

_MAX_ENTRIES = 20_000_000
_DENSE_SHARE = 0.05
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Elimination(NamedTuple):
    """`checks` has no entry in the columns. Row i of a step, whose entry in `pivots[i]` is 1,
    gives that column from those that no earlier step, nor another row of it, has as a pivot."""

    checks: SparseMatrix
    steps: list[tuple[Array, SparseMatrix]]


def _mixed(values: Array) -> Array:
    values = (values.astype(np.uint64) + np.uint64(1)) * _MIXER
    return (values ^ values >> np.uint64(29)) * _MIXER


def _row_sums(matrix: SparseMatrix, by_column: Array) -> Array:
    running = np.append(np.uint64(0), by_column[matrix.indices].cumsum(dtype=np.uint64))
    return np.diff(running[matrix.starts])


def _colours(checks: SparseMatrix, is_punctured: Array) -> tuple[Array, Array]:
    """Of rows and columns, from their neighbourhoods: ties are then broken alike in all orbits."""
    columns = _mixed(is_punctured)
    for _ in range(3):
        rows = _mixed(_row_sums(checks, columns))
        columns = _mixed(columns + _row_sums(checks.transposed, rows))
    return rows, columns


def _choose_pivots(
    rows: SparseMatrix, is_punctured: Array, row_colours: Array, column_colours: Array
) -> Array:
    """Entries in light rows, none of which holds the column of another."""
    entries = is_punctured[rows.indices].nonzero()[0]
    row, column = rows.entry_rows[entries], rows.indices[entries]
    keys = _mixed(entries), column_colours[column], row_colours[row], rows.row_weights[row]
    order = np.lexsort(keys)
    best = order[np.unique(column[order], return_index=True)[1]]
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    # A column gives way to a better one that its row holds, or in whose row it lies.
    column_rank = np.full(rows.columns, len(order))
    column_rank[column[best]] = rank[best]
    best_in_row, best_pivot = np.full((2, rows.rows), len(order))
    np.minimum.at(best_in_row, row, column_rank[column])
    np.minimum.at(best_pivot, row[best], rank[best])
    np.minimum.at(column_rank, column, best_pivot[row])
    is_unbeaten = np.minimum(best_in_row[row[best]], column_rank[column[best]]) == rank[best]
    return entries[best[is_unbeaten]]


def _subtract(rows: SparseMatrix, pivots: Array, step: SparseMatrix, field: Field) -> SparseMatrix:
    factors = rows.take_columns(pivots)
    _check_entries(len(rows.indices) + int(step.row_weights[factors.indices].sum()))
    terms = step.take_rows(factors.indices)
    products = field.multiply[field.negate[factors.values][terms.entry_rows], terms.values]
    return SparseMatrix.from_entries(
        np.concatenate([rows.entry_rows, factors.entry_rows[terms.entry_rows]]),
        np.concatenate([rows.indices, terms.indices]),
        np.concatenate([rows.values, products]),
        rows.shape,
        field,
    )


def _check_entries(entries: int) -> None:
    if entries > _MAX_ENTRIES:
        raise UnsupportedError(
            f"without the punctured columns the checks fill in, past the limit of "
            f"{_MAX_ENTRIES:,} non-zero entries"
        )


def _eliminate_densely(rows: SparseMatrix, is_punctured: Array, field: Field) -> Elimination:
    order = (~is_punctured).argsort(kind="stable")
    reduced, pivots = row_reduce(rows.to_dense()[:, order], field, None, int(is_punctured.sum()))
    reduced = reduced[:, order.argsort()]
    step, rest = map(SparseMatrix.from_dense, np.split(reduced, [len(pivots)]))
    return Elimination(rest, [(order[pivots], step)])


def eliminate_columns(checks: SparseMatrix, is_punctured: Array, field: Field) -> Elimination:
    """The combinations of the checks that are zero in the marked columns."""
    row_colours, column_colours = _colours(checks, is_punctured)
    rows, finished = checks, []
    steps: list[tuple[Array, SparseMatrix]] = []
    while True:
        is_open = _row_sums(rows, is_punctured) > 0
        finished.append(rows.take_rows((~is_open & (rows.row_weights > 0)).nonzero()[0]))
        rows, row_colours = rows.take_rows(is_open.nonzero()[0]), row_colours[is_open]
        if not rows.rows:
            return Elimination(SparseMatrix.stack(finished), steps)
        entries = _choose_pivots(rows, is_punctured, row_colours, column_colours)
        is_dense = len(rows.indices) > _DENSE_SHARE * rows.rows * rows.columns
        if is_dense and len(rows.indices) > 10_000:
            rest = _eliminate_densely(rows, is_punctured, field)
            return Elimination(SparseMatrix.stack([*finished, rest.checks]), steps + rest.steps)
        step = rows.take_rows(rows.entry_rows[entries])
        scaled = field.multiply[field.invert[rows.values[entries]][step.entry_rows], step.values]
        step = SparseMatrix(step.starts, step.indices, scaled, step.columns)
        steps.append((rows.indices[entries], step))
        rows = _subtract(rows, *steps[-1], field)
