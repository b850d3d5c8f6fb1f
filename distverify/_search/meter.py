"""Tells a `progress` callback about work that has no bracket of its own."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

from distverify._base import tuning
from distverify._search.results import Progress

# A pace that was measured on less says little.
_LEAST_FRACTION, _LEAST_SECONDS = 1e-4, 0.2


class Meter:
    """Follows one task after another. Without a callback it does nothing."""

    def __init__(self, progress: Callable[[Progress], object] | None, started: float) -> None:
        self._progress, self._started = progress, started
        self._task, self._method = "", ""
        self._weight: int | None = None
        self._began, self._due = self._started, -math.inf
        self.bounds: tuple[int, int | None] = 1, None

    def begin(self, task: str, method: str = "", weight: int | None = None) -> None:
        self._task = task
        self.search(method, weight)

    def search(self, method: str, weight: int | None) -> None:
        """The task goes on with a search, whose pace is measured from now."""
        self._method, self._weight, self._began = method, weight, perf_counter()
        self._due = -math.inf
        self.report(None if weight is None else 0.0)

    def advance(self, fraction: float) -> None:
        spent = perf_counter() - self._began
        is_known = fraction >= _LEAST_FRACTION and spent >= _LEAST_SECONDS
        self.report(fraction, spent * (1 / fraction - 1) if is_known else None)

    @contextmanager
    def muted(self) -> Iterator[None]:
        progress, self._progress = self._progress, None
        try:
            yield
        finally:
            self._progress = progress

    def relay(self, method: str, weight: int | None, *share_and_seconds: float | None) -> None:
        """For a search that measures its own pace."""
        if (method, weight) != (self._method, self._weight):
            self.search(method, weight)
        self.report(*share_and_seconds)

    def report(self, fraction: float | None = None, seconds_left: float | None = None) -> None:
        if self._progress is not None and (now := perf_counter()) >= self._due:
            self._due = now + tuning.PROGRESS_INTERVAL
            lower, upper = self.bounds
            step = self._method, self._weight, fraction, seconds_left, self._task
            self._progress(Progress(lower, upper, now - self._started, *step))
