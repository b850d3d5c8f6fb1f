"""Sets of columns, as users give them and as results name them."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError, is_whole, quote

_RANGE = re.compile(r"([0-9]{1,18})(?:(?:-|\.\.)([0-9]{1,18}))?")
_MOST_RANGES_SHOWN = 8


def _ranges(columns: Any, name: str, noun: str) -> Iterable[tuple[int, int]]:
    if isinstance(columns, str):
        text = re.sub(r"\s*(-|\.\.)\s*", r"\1", columns.replace("\u2013", "-"))
        for part in re.split(r"[\s,]+", text.strip(" ,")):
            if not (match := _RANGE.fullmatch(part)) or int(match[1]) > int(match[2] or match[1]):
                raise InputError(f"{name} must look like 0-767 or 3,5,10-12, not {quote(columns)}")
            yield int(match[1]), int(match[2] or match[1])
        return
    if isinstance(columns, np.ndarray):
        columns = columns.tolist()
    for column in columns if isinstance(columns, Iterable) else [columns]:
        if not is_whole(column):
            raise InputError(f"{name} must be {noun} numbers, not {quote(repr(column))}")
        yield column, column


def marked_columns(
    columns: Any, n: int, name: str, owner: str = "code", noun: str = "column"
) -> Array:
    """A mask, from numbers or from text such as "0-767,800"."""
    is_marked = np.zeros(n, bool)
    for first, last in _ranges(columns, name, noun):
        if first < 0 or last >= n:
            raise InputError(
                f"{name} include {first if first < 0 else last}, but the {owner}'s {noun}s are "
                f"numbered from 0 to {n - 1}"
            )
        is_marked[first : last + 1] = True
    return is_marked


def describe_columns(columns: Array) -> str:
    """Of at least one, in order."""
    runs = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
    if len(runs) > _MOST_RANGES_SHOWN:
        return f"{len(columns)} columns, from {columns[0]} to {columns[-1]}"
    spans = (f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"column{'s' * (len(columns) > 1)} {','.join(spans)}"
