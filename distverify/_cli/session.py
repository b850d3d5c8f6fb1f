"""One run of a command: its clock, its progress bar, and what it has to show so far."""

import gc
import json
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

import click

from distverify._base import printable
from distverify._cli.display import ProgressBar, has_a_screen
from distverify._cli.status import INTERRUPTED, UNDECIDED
from distverify._cli.watchdog import Watchdog

GRACE = 0.5  # s, in which a command may still end by itself

_UNREAD = dict.fromkeys(("kind", "read", "n", "k", "q"))
_NO_LIST: dict[str, Any] = _UNREAD | {"counts": {}, "complete": False, "seconds": None}
# The exit status and the JSON keys of a command whose time ends before it has found anything.
_NOTHING_YET: dict[str | None, tuple[int, dict[str, Any]]] = {
    "codewords": (0, _NO_LIST | {"words": []}),
    "decode": (0, _NO_LIST | {"errors": []}),
    "spectrum": (
        0,
        _NO_LIST
        | dict.fromkeys(("distance", "max_weight", "probabilities", "message", "data_qubits"))
        | {"gates": [], "ticks": [], "methods": []},
    ),
    "estimate": (
        0,
        _UNREAD
        | dict.fromkeys(("upper", "threads", "message"))
        | {"costs": [], "needs_witness": False},
    ),
    "logicals": (0, _UNREAD | {"weights": [], "words": [], "proved": False}),
    "symmetries": (0, _UNREAD | {"order": 1, "generators": [], "complete": False}),
    "confinement": (0, _UNREAD | {"profile": [], "complete": False}),
    "exponents": (UNDECIDED, {"costs": [], "clusters": [], "figures": []}),
    "equivalent": (
        UNDECIDED,
        {"status": "undecided"} | dict.fromkeys(("permutation", "reason", "read")),
    ),
    "check": (
        UNDECIDED,
        dict.fromkeys(("lower", "upper", "reason", "sector", "observable", "units"))
        | dict.fromkeys(("valid", "confirmed", "damaged"), False)
        | {"status": "unchecked", "checked": [], "trusted": [], "replayed": 0},
    ),
}


def current_session() -> "Session":
    return click.get_current_context().ensure_object(Session)


class Session:
    """A search ends by itself at the limit. Any other step is cut off by the watchdog.

    That prints what `know` was last told. Only a command with a process of its own has one.
    """

    def __init__(self, started: float | None = None, owns_process: bool = False) -> None:
        self.started = started or perf_counter()
        self.watchdog = Watchdog(GRACE) if owns_process else None
        self.deadline, self.as_json = math.inf, False
        self.status, self.fields = UNDECIDED, dict[str, Any]()
        self.text, self.task, self.json_opening = "", "working", "{"
        self.is_answered = self.was_interrupted = False
        self.bar = ProgressBar()

    def begin(self, command: str | None, as_json: bool, timeout: float | None) -> None:
        self.status, self.fields = _NOTHING_YET.get(command, (UNDECIDED, _UNREAD))
        self.as_json = as_json
        if timeout is not None:
            # If the imports have taken all the time, there is still the grace.
            self.deadline = max(self.started + timeout, perf_counter())
        self.know()

    def seconds_left(self) -> float | None:
        return None if self.deadline == math.inf else max(self.deadline - perf_counter(), 0)

    def know(self, text: str | None = None, status: int | None = None, /, **fields: Any) -> None:
        """The answer so far: as text, its status at the time limit, and its JSON fields."""
        self.text = self.text if text is None else text
        self.status = self.status if status is None else status
        self.fields, self.is_answered = self.fields | fields, False
        self._renew()

    def hold(self) -> None:
        """The answer is about to be written, and must be whole. Nothing is cut off meanwhile."""
        self.is_answered = True
        self._prepare([])

    def finish(self, status: int) -> None:
        """All is printed, but freeing the memory or closing a connection can take long."""
        self._prepare([("", "", status)] * 2)
        if self.watchdog is not None:
            if status == INTERRUPTED:
                os._exit(status)  # a module that was half imported may abort as Python ends
            gc.freeze()  # or Python would look through every object on its way out

    def _renew(self) -> None:
        self._prepare([self._ending(cause) for cause in ("timeout", "interrupted")])

    def _prepare(self, endings: list[tuple[str, str, int]]) -> None:
        if self.watchdog is not None:
            encoded = [(_encode(out), _encode(note), status) for out, note, status in endings]
            self.watchdog.prepare(self.deadline - perf_counter(), encoded)

    def _ending(self, cause: str) -> tuple[str, str, int]:
        out = self.text
        if self.as_json:
            latest = {"reason": cause, "seconds": perf_counter() - self.started}
            fields = {key: latest.get(key, value) for key, value in self.fields.items()}
            out = self.json_opening + json.dumps(fields | {"stopped": cause})[1:] + "\n"
        what, status = ("time ran out", self.status) if cause == "timeout" else (cause, INTERRUPTED)
        erasing = "\r\x1b[K" * has_a_screen()
        return "" if self.is_answered else out, f"{erasing}{what} while {self.task}\n", status

    def print_after_ctrl_c(self) -> None:
        out, note, _ = self._ending("interrupted")
        self.hold()
        print(out, end="", flush=True)
        print(note, end="", file=sys.stderr)

    @contextmanager
    def step(self, task: str, sector: str | None = None) -> Iterator[ProgressBar]:
        self.task, self.bar = printable(task), ProgressBar(self.seconds_left(), sector, task)
        self._renew()
        with self.bar:
            yield self.bar

    @contextmanager
    def reading(self, *names: str | None) -> Iterator[None]:
        """No reader knows how long it will take, so the bar shows only a clock."""
        files = [name for name in names if name is not None]
        size = sum(os.path.getsize(name) for name in files if os.path.isfile(name))
        what = " and ".join("standard input" if name == "-" else name for name in files)
        # The bar stands still while Stim analyses a circuit, so a word goes ahead of it.
        notice = "reading" * bool(size and has_a_screen())
        print(notice, end="\r" * bool(notice), file=sys.stderr, flush=True)
        with self.step(f"reading {what}" + f" ({size / 1e6:,.0f} MB)" * (size >= 1e6)) as bar:
            if "-" in files and sys.stdin.isatty():
                bar.close()  # it would draw over what is typed
            yield
        print(" " * len(notice), end="\r" * bool(notice), file=sys.stderr, flush=True)

    @contextmanager
    def logging(self, verbosity: int) -> Iterator[None]:
        import logging

        logger, handler = logging.getLogger("distverify"), logging.StreamHandler(self)
        level = logger.level
        logger.setLevel(logging.INFO if verbosity == 1 else logging.DEBUG)
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)
            logger.setLevel(level)

    def write(self, line: str) -> None:
        """A line of the log, which goes above the bar."""
        with self.bar.hidden():
            print(printable(line.rstrip("\n")), file=sys.stderr, flush=True)


def _encode(text: str) -> bytes:
    return text.encode(sys.stdout.encoding, "backslashreplace")
