"""The threads of one call.

The calling thread waits only on primitives that are written in C. Ctrl-C could end one that is
written in Python, such as a Condition, with its lock still held.
"""

import _thread
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from queue import Empty, SimpleQueue
from typing import NamedTuple, TypeVar

from distverify._base.control import Control

Result = TypeVar("Result")
Worker = Callable[[int, Control], Result]
_Inbox = SimpleQueue[tuple[Callable[[], None], _thread.LockType] | None]

WAIT_SECONDS = 0.02
UNREAD_PER_THREAD = 16


def wait_while(is_early: Callable[[], bool], control: Control) -> None:
    """For a worker that is ahead of its reader."""
    pause = 1e-4
    control.check()
    while is_early():
        time.sleep(pause := min(2 * pause, WAIT_SECONDS))
        control.check()


def receive(
    inbox: SimpleQueue[Result | BaseException | None], control: Control
) -> Iterator[Result | None]:
    """What a worker sends, up to its None or what it raised. It yields None as a sign of life."""
    while True:
        control.check()
        try:
            sent = inbox.get(timeout=WAIT_SECONDS)
        except Empty:
            yield None
            continue
        if sent is None:
            return
        if isinstance(sent, BaseException):
            control.check()  # raises the cause, such as Ctrl-C, if the worker was stopped
            raise sent
        yield sent


class Pool:
    """Starts a thread when none is idle, and keeps it until `close`.

    They are not Thread objects: freeing one runs a callback, in which Python would drop a Ctrl-C.
    """

    def __init__(self) -> None:
        self._inboxes: list[_Inbox] = []
        self._idle: list[_Inbox] = []

    def close(self) -> None:
        inboxes, self._inboxes, self._idle = self._inboxes, [], []
        for inbox in inboxes:
            inbox.put(None)

    @staticmethod
    def _serve(inbox: _Inbox, idle: list[_Inbox]) -> None:
        while (job := inbox.get()) is not None:
            task, is_running = job
            try:
                task()
            finally:
                del job, task
                idle.append(inbox)
                is_running.release()

    @contextmanager
    def running(self, task: Callable[[], None], threads: int, control: Control) -> Iterator[None]:
        """Runs the task on so many threads. On leaving, it stops the control and waits for them."""
        locks, caller = [], _thread.get_ident()
        workers: list[int] = []

        def work() -> None:
            workers.append(_thread.get_ident())
            task()

        try:
            for _ in range(threads):
                if self._idle:
                    inbox = self._idle.pop()
                else:
                    self._inboxes.append(inbox := _Inbox())
                    _thread.start_new_thread(self._serve, (inbox, self._idle))
                (is_running := threading.Lock()).acquire()
                inbox.put((work, is_running))
                locks.append(is_running)
            yield
        finally:
            # The garbage collector may close a generator on one of its own workers.
            if not sys.is_finalizing():
                control.stop()
                if (own := _thread.get_ident()) == caller or own not in workers:
                    for is_running in locks:
                        is_running.acquire()

    def map(
        self,
        new_worker: Callable[[], Worker[Result]],
        units: Iterable[int],
        threads: int,
        control: Control,
    ) -> Generator[tuple[int, Result] | None, None, None]:
        """Yields each unit with its result once it has finished, or raises.

        None is a sign of life, after a while without one. Closing the generator stops the work.
        """
        if threads <= 1:
            run = new_worker()
            for unit in units:
                control.check()
                yield unit, run(unit, control)
            return

        waiting, lock, shared = iter(units), threading.Lock(), Control(parent=control)
        # Each worker ends with None, or with what it raised.
        reports: SimpleQueue[tuple[int, Result] | BaseException | None] = SimpleQueue()

        def work() -> None:
            try:
                run = new_worker()
                while True:
                    wait_while(lambda: reports.qsize() > threads * UNREAD_PER_THREAD, shared)
                    with lock:
                        if (unit := next(waiting, None)) is None:
                            return reports.put(None)
                    reports.put((unit, run(unit, shared)))
            except BaseException as error:
                reports.put(error)

        with self.running(work, threads, shared):
            for _ in range(threads):
                yield from receive(reports, control)


class Team(NamedTuple):
    """The threads that one unit may use, where a level has fewer units than threads."""

    size: int = 1
    pool: Pool | None = None

    def first_result(self, task: Worker[Result | None], control: Control) -> Result | None:
        """Runs the task with each thread's number, until one has a result or raises."""
        pool = self.pool or Pool()
        with closing(pool.map(lambda: task, range(self.size), self.size, control)) as reports:
            results = (result for _, result in filter(None, reports))
            return next((result for result in results if result is not None), None)
