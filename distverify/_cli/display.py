"""The progress bar on a terminal."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import perf_counter
from typing import Any

from distverify._base import printable
from distverify._cli.gauges import Gauge, describe_step, step_gauge
from distverify._cli.output import distance_name
from distverify._search.results import Progress

_DELAY = 0.4  # s: quicker runs never pay for importing rich
_FRAME = 0.1  # s


def has_a_screen() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


class ProgressBar:
    """A `progress` callback that shows on stderr, if that is a terminal, and leaves no trace.

    A thread of its own draws it, so its clock runs also through steps that report nothing.
    """

    def __init__(
        self, timeout: float | None = None, sector: str | None = None, task: str = "preparing"
    ) -> None:
        self._timeout, self._name = timeout, distance_name(sector)
        self.overall: Gauge | None = None  # of a command that runs many searches
        self.restart(task)
        self._due = self._started + _DELAY
        self._live: Any = None
        self._screen, self._closed = threading.Lock(), threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def restart(self, task: str, heading: str = "") -> None:
        """For the next search, which has the whole time limit again."""
        self._task, self._heading, self._started = task, heading, perf_counter()
        self._latest: tuple[Progress, float] | None = None

    def __call__(self, progress: Progress) -> None:
        self._latest = progress, perf_counter()

    @property
    def last(self) -> Progress | None:
        return self._latest[0] if self._latest else None

    def __enter__(self) -> "ProgressBar":
        if has_a_screen():
            self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed.set()
        if self._painter.ident is not None:
            self._painter.join()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """For writing whole lines, flushed, to the same terminal."""
        with self._screen:
            self._erase()
            yield
            self._due = perf_counter() + _DELAY

    def _lines(self) -> list[Gauge | str]:
        now, latest = perf_counter(), self._latest
        progress, age = (latest[0], now - latest[1]) if latest else (None, 0.0)
        text = self._task if progress is None else describe_step(progress, self._name)
        lines: list[Gauge | str] = [printable(" | ".join(filter(None, [self._heading, text])))]
        lines.append(step_gauge(progress, age, now - self._started, self._timeout))
        return lines if self.overall is None else [*lines, self.overall]

    def _paint(self) -> None:
        # The search goes on if the terminal is gone.
        with suppress(OSError, ValueError):
            while not self._closed.wait(_FRAME):
                with self._screen:
                    if perf_counter() >= self._due:
                        self._draw()
            with self._screen:
                self._erase()

    def _draw(self) -> None:
        from distverify._cli.painting import draw, open_screen

        self._live = self._live or open_screen()
        draw(self._live, self._lines())

    def _erase(self) -> None:
        if self._live is not None:
            live, self._live = self._live, None
            live.stop()
