"""Limits on files and arguments that ask for far more than they hold, checked before allocating."""

from typing import Any

from distverify._base import InputError, whole_number

MAX_SIDE = 20_000_000
MAX_NONZEROS = 200_000_000
MAX_NESTING = 32
MAX_QUBITS = 2_000_000
# What a short description, such as a repeat block or a base matrix, may grow to.
MAX_EXPANDED = 20_000_000
# Rows and columns cost memory even when they are empty.
MAX_UNUSED_SIDE = 4_000_000
# The detectors that a circuit's faults flip, summed over the faults, beyond FREE_FLIPS for each.
# Stim stores those of the noise, and tracks those of a fault at any gate.
MAX_FLIPS = 50_000_000
MAX_TRACKED_FLIPS = 4_000_000_000
FREE_FLIPS = 32
# For observables, each fault has far more, up to a sum. In a memory of 1,156 logical qubits and
# 32 rounds, a fault flips about 100, and the sum is 0.7 billion.
FREE_OBSERVABLE_FLIPS = 2048
MAX_OBSERVABLE_FLIPS = 20_000_000_000
MAX_DETECTOR_COPIES = 100_000
MAX_UNFOLDED_DETECTORS = 1_000_000


def check_limit(value: int, limit: int, what: str) -> None:
    if value > limit:
        raise InputError(f"the limit is {limit:,} {what}, but this input needs {value:,}")


def check_size(rows: int, columns: int, entries: int) -> None:
    if min(rows, columns, entries) < 0:
        raise InputError(f"sizes cannot be negative: {rows} x {columns} with {entries} entries")
    check_limit(entries, MAX_NONZEROS, "non-zero entries")
    check_limit(max(rows, columns), MAX_SIDE, "rows or columns")
    check_limit(max(rows, columns) - entries, MAX_UNUSED_SIDE, "empty rows or columns")


def size_argument(name: str, value: Any, least: int) -> int:
    return whole_number(name, value, least, MAX_EXPANDED)


def check_built_size(entries: int) -> None:
    """For a code that is built from a few arguments."""
    if entries > MAX_EXPANDED:
        raise InputError(
            f"the code is too large: a matrix may have at most {MAX_EXPANDED} rows, columns or "
            f"entries, but this one needs {entries}"
        )
