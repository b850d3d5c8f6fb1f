"""The `distverify` command."""

import errno
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from distverify._base import InputError, printable
from distverify._cli.status import BAD_INPUT, BROKEN_PIPE, FAILED, INTERRUPTED


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Nothing escapes, as Python would then give 1."""
    try:
        _prepare_streams()
        # Here, so that a failure or Ctrl-C during the imports is caught too.
        from distverify._cli.group import run

        status = run(arguments)
        sys.stdout.flush()
    except BaseException as error:
        status, cause = _diagnose(error)
        if cause is not None:
            with suppress(OSError, ValueError):
                print(f"distverify: error: {cause}", file=sys.stderr)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (OSError, ValueError):
            # Python must not try again on exit.
            with suppress(OSError, ValueError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return status


def _prepare_streams() -> None:
    """A closed stream gets a stand-in, which fails when it is used unless it is stderr."""
    for name, access, mode in (
        ("stdin", os.O_WRONLY, "r"), ("stdout", os.O_RDONLY, "w"), ("stderr", os.O_WRONLY, "w"),
    ):  # fmt: skip
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _diagnose(error: BaseException) -> tuple[int, str | None]:
    if isinstance(error, SystemExit):  # from shell completion
        return FAILED if error.code else 0, None
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, None
    if isinstance(error, BrokenPipeError):
        return BROKEN_PIPE, None
    if isinstance(error, OSError) and error.errno == errno.EBADF:
        return FAILED, "standard output is closed"
    if isinstance(error, (InputError, OSError, MemoryError)):
        return BAD_INPUT, getattr(error, "strerror", None) or str(error) or "out of memory"
    if os.environ.get("DISTVERIFY_TRACEBACK"):
        with suppress(OSError, ValueError):
            sys.excepthook(type(error), error, error.__traceback__)
    return FAILED, printable(f"{type(error).__name__}: {' '.join(str(error).split())}")
