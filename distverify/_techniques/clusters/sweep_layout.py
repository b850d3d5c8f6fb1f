"""The order in which the dual bound sweeps over the checks."""

from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix

GROUP = 4
_OCTET_BYTES = 16
_OPEN_GROUPS = 24
_ENTRY_NANOSECONDS = 3


class SweepLayout(NamedTuple):
    """Checks in groups that share no column, padded to one width with columns of their own."""

    n: int
    places: int  # the columns, with the padding
    heaviest_column: int
    widths: Array  # of each group
    slot_of_check: Array
    offsets: Array  # of each entry's column: by group, then entry, then member
    steps_per_sweep: int  # its cost, in nodes of the plain search


def sweep_layout(checks: SparseMatrix, node_nanoseconds: int) -> SweepLayout:
    rows = [list(row) for row in checks.to_dicts()]
    groups: list[list[int]] = []
    open_groups: list[tuple[list[int], set[int]]] = []
    for check in sorted(range(checks.rows), key=lambda row: -len(rows[row])):
        place = next((g for g in open_groups if g[1].isdisjoint(rows[check])), None)
        if place is None:
            place = [], set()
            groups.append(place[0])
            open_groups = [*open_groups[-_OPEN_GROUPS:], place]
        place[0].append(check)
        place[1].update(rows[check])
        if len(place[0]) == GROUP:
            open_groups = [group for group in open_groups if group is not place]
    widths = np.array([len(rows[group[0]]) for group in groups], np.int32)
    columns = np.full((int(widths.sum()), GROUP), -1)
    slot_of_check = np.zeros(checks.rows, np.int32)
    first = 0
    for index, group in enumerate(groups):
        for member, check in enumerate(group):
            slot_of_check[check] = GROUP * index + member
            columns[first : first + len(rows[check]), member] = rows[check]
        first += widths[index]
    padding = int((columns < 0).sum())
    columns[columns < 0] = checks.columns + np.arange(padding)
    return SweepLayout(
        checks.columns,
        -(-(checks.columns + padding) // GROUP) * GROUP,
        int(checks.transposed.row_weights.max()),
        widths,
        slot_of_check,
        (_OCTET_BYTES * columns).astype(np.uint32).ravel(),
        1 + _ENTRY_NANOSECONDS * columns.size // node_nanoseconds,
    )
