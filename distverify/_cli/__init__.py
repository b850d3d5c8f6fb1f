"""The `distverify` command."""

import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from time import perf_counter

from distverify._base import InputError, printable
from distverify._cli.status import BAD_INPUT, BROKEN_PIPE, FAILED, INTERRUPTED


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Nothing escapes, as Python would then give 1.

    Without `arguments` the process is the command's own, and is ended if it overstays its limit.
    """
    started, session = perf_counter(), None
    try:
        _prepare_streams()
        if arguments is None:
            _start_quickly()
        # Here, so that a failure or Ctrl-C during the imports is caught too.
        from distverify._cli.group import run
        from distverify._cli.session import Session

        status = run(arguments, session := Session(started, owns_process=arguments is None))
        sys.stdout.flush()
    except BaseException as error:
        status, cause = _diagnose(error)
        if session is not None:
            session.hold()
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
    if session is not None:
        session.finish(status)
    return status


def _start_quickly() -> None:
    # OpenBLAS would start a thread for each core, which no search uses.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The imports make many objects, and no garbage.
    gc.set_threshold(100_000)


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
    # A compiled module turns a Ctrl-C during its import into an ImportError.
    cause: BaseException | None = error
    while isinstance(cause, (ImportError, InputError)):
        cause = cause.__cause__ or cause.__context__
    if isinstance(cause, KeyboardInterrupt):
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
