"""The `distverify` command."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence

from distverify._cli.status import BAD_INPUT, INTERRUPTED
from distverify._errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        # Here, so that Ctrl-C during the imports ends quietly too.
        from distverify._cli.group import run

        status = run(arguments)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has seen enough, and Python must not flush to it again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError, MemoryError) as error:
        cause = getattr(error, "strerror", None) or str(error) or "out of memory"
        print(f"distverify: error: {cause}", file=sys.stderr)
        return BAD_INPUT
