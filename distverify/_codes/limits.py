"""Limits on input that can claim far more than it holds; each is checked before allocating."""

from __future__ import annotations

from distverify._codes.matrices import MAX_NONZEROS, MAX_SIDE
from distverify._errors import InputError

MAX_NESTING = 32
MAX_QUBITS = 2_000_000
# What a short description, such as a repeat block or a base matrix, may grow to.
MAX_EXPANDED = 20_000_000
# Rows and columns cost memory even when they are empty.
MAX_UNUSED_SIDE = 4_000_000


def check_limit(value: int, limit: int, what: str) -> None:
    if value > limit:
        raise InputError(f"the limit is {limit:,} {what}, but this input needs {value:,}")


def check_size(rows: int, columns: int, entries: int) -> None:
    if min(rows, columns, entries) < 0:
        raise InputError(f"sizes cannot be negative: {rows} x {columns} with {entries} entries")
    check_limit(entries, MAX_NONZEROS, "non-zero entries")
    check_limit(max(rows, columns), MAX_SIDE, "rows or columns")
    check_limit(max(rows, columns) - entries, MAX_UNUSED_SIDE, "empty rows or columns")
