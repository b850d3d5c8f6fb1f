"""File names from a caller, and the error for one that cannot be written."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from distverify._errors import InputError
from distverify._messages import printable

PathLike = str | os.PathLike[str]


def check_path(path: Any) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"path must be a file name, not {type(path).__name__}")
    return os.fsdecode(path)


@contextmanager
def writing_to(path: str) -> Iterator[None]:
    try:
        yield
    except TimeoutError:
        raise  # from a search whose words are being written
    except OSError as error:
        raise InputError(f"{printable(path)}: cannot write it: {error.strerror}") from None
