"""Checks of the arguments that set a code's size, made before anything is allocated."""

from __future__ import annotations

from typing import Any

import numpy as np

from distverify._errors import InputError

MAX_ENTRIES = 20_000_000


def is_whole(value: Any) -> bool:
    return isinstance(value, (int, np.integer)) and not isinstance(value, bool)


def whole_number(value: Any, name: str, least: int, most: int = MAX_ENTRIES) -> int:
    if not is_whole(value) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def check_size(entries: int) -> None:
    if entries > MAX_ENTRIES:
        raise InputError(
            f"the code is too large: a matrix may have at most {MAX_ENTRIES} rows, columns or "
            f"entries, but this one needs {entries}"
        )
