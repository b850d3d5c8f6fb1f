"""Figures without pyplot, and the files that they go to."""

import os
from io import BytesIO
from typing import Any

from distverify._base import InputError, UnsupportedError, printable
from distverify._base.paths import check_no_stored_work, check_writable, writing_to

FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")
_DOTS_PER_INCH = 200


def require_matplotlib() -> None:
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise UnsupportedError("pictures need matplotlib: pip install 'distverify[plot]'") from None


def _format_of(path: str) -> str:
    if (format := os.path.splitext(path)[1][1:].lower()) not in FORMATS:
        endings = ", ".join(f".{each}" for each in FORMATS)
        raise InputError(f"{printable(path)}: the name of a picture must end in one of {endings}")
    return format


def check_picture_file(path: str) -> None:
    """For a look before a long search."""
    check_writable(path)
    check_no_stored_work(path)
    _format_of(path)
    require_matplotlib()


def save_picture(figure: Any, path: str) -> None:
    figure.savefig(content := BytesIO(), format=_format_of(path), dpi=_DOTS_PER_INCH)
    with writing_to(path) as stream:
        stream.write(content.getvalue())
