"""Checks of the arguments that set a code's size, made before anything is allocated."""

from __future__ import annotations

from typing import Any

from distverify._errors import InputError
from distverify._validation import whole_number

MAX_ENTRIES = 20_000_000


def size_argument(value: Any, name: str, least: int, most: int = MAX_ENTRIES) -> int:
    return whole_number(name, value, least, most)


def check_size(entries: int) -> None:
    if entries > MAX_ENTRIES:
        raise InputError(
            f"the code is too large: a matrix may have at most {MAX_ENTRIES} rows, columns or "
            f"entries, but this one needs {entries}"
        )
