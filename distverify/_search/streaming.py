"""The words of a level as they are found, in a fixed order and in bounded memory."""

import threading
from collections import deque
from collections.abc import Callable, Generator

from distverify._algebra import Array
from distverify._base import Stopped
from distverify._base.control import Control
from distverify._base.threads import UNREAD_PER_THREAD, WAIT_SECONDS
from distverify._search.budget import Budget
from distverify._techniques.contract import Level

_UNREAD_BYTES = 1 << 23

Report = Callable[[float], object]  # is often given the share of the units that have ended


class _Pipes:
    """A queue for each unit under way, ended by None. The reader is at the first."""

    def __init__(self, level: Level, threads: int, control: Control) -> None:
        self.level, self.most_pipes = level, threads * UNREAD_PER_THREAD
        self.control = Control(parent=control)
        self.changed = threading.Condition()
        self.pipes: deque[deque[Array | None]] = deque()
        self.begun = self.ended = self.unread_bytes = 0
        self.failure: BaseException | None = None

    def work(self) -> None:
        pipe: deque[Array | None] = deque()
        try:
            run = self.level.runner(lambda words: self._put(pipe, words))
            while (unit := self._begin(pipe := deque())) is not None:
                run(unit, self.control)
                self._put(pipe, None)
        except BaseException as failure:
            self.end(failure)

    def end(self, failure: BaseException) -> None:
        with self.changed:
            self.failure = self.failure or failure
            self.control.stop()
            self.changed.notify_all()

    def _begin(self, pipe: deque[Array | None]) -> int | None:
        with self.changed:
            self.changed.wait_for(lambda: self.failure or len(self.pipes) < self.most_pipes)
            self.control.check()
            if self.begun == self.level.units:
                return None
            self.pipes.append(pipe)
            self.begun += 1
            return self.begun - 1

    def _put(self, pipe: deque[Array | None], words: Array | None) -> None:
        if words is not None and not len(words):
            return
        with self.changed:
            # An empty pipe always has room, as the reader may be waiting for it.
            self.changed.wait_for(
                lambda: self.failure or not pipe or self.unread_bytes < _UNREAD_BYTES
            )
            self.control.check()
            pipe.append(words)
            self.ended += words is None
            self.unread_bytes += 0 if words is None else words.nbytes
            self.changed.notify_all()

    def _is_ready(self, control: Control) -> bool:
        with self.changed:
            control.check()  # first, as it knows why the workers were stopped
            if self.failure is not None:
                raise self.failure
            if self.pipes and self.pipes[0]:
                return True
            self.changed.wait(WAIT_SECONDS)
            return False

    def get(self, control: Control, report: Report | None) -> Array | None:
        """The next batch, or None at the end of a unit."""
        is_ready = False
        while not is_ready:
            if report is not None:
                report(self.ended / self.level.units)
            is_ready = self._is_ready(control)
        with self.changed:
            if (words := self.pipes[0].popleft()) is None:
                self.pipes.popleft()
            else:
                self.unread_bytes -= words.nbytes
            self.changed.notify_all()
            return words


def stream_level(
    level: Level, budget: Budget, control: Control, is_metered: bool = True
) -> Generator[Array, None, None]:
    """Batches of words, unit by unit. Closing the generator stops the work."""
    threads = min(budget.options.thread_count(), level.units, level.max_threads or level.units)
    pipes, report = _Pipes(level, threads, control), budget.meter.advance if is_metered else None
    with budget.pool.running(pipes.work, threads, lambda: pipes.end(Stopped())):
        for _ in range(level.units):
            while (words := pipes.get(control, report)) is not None:
                yield words
