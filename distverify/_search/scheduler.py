"""Runs the units of a level on threads, which live only as long as the run."""

import _thread
import threading
from collections.abc import Callable, Generator, Iterable
from queue import Empty, SimpleQueue
from typing import NamedTuple

from distverify._base import Stopped
from distverify._base.control import Control
from distverify._techniques.contract import Level, Outcome, Runner


class Finished(NamedTuple):
    unit: int
    outcome: Outcome


# None is a sign of life, when a while has passed without a finished unit.
Reports = Generator[Finished | None, None, None]

WAIT_SECONDS = 0.02
_UNREAD_PER_THREAD = 16


def run_level(level: Level, units: Iterable[int], threads: int, control: Control) -> Reports:
    at_once = min(threads, level.units, level.max_threads or threads)
    level.threads_per_unit = max(threads // max(at_once, 1), 1)
    return run_units(level.runner, units, at_once, control)


def run_units(
    new_runner: Callable[[], Runner], units: Iterable[int], threads: int, control: Control
) -> Reports:
    """Yield every unit once it has finished, or raise. Closing the generator stops the work."""
    if threads <= 1:
        run = new_runner()
        for unit in units:
            control.check()
            yield Finished(unit, run(unit, control))
        return

    waiting, lock = iter(units), threading.Lock()
    shared = Control(parent=control)
    # Each worker ends with None, or with what it raised.
    reports: SimpleQueue[Finished | BaseException | None] = SimpleQueue()
    # A slow reader holds the workers back, so that listed words do not pile up.
    room = threading.Semaphore(threads * _UNREAD_PER_THREAD)

    def work(running: _thread.LockType) -> None:
        try:
            run = new_runner()
            while room.acquire():
                shared.check()
                with lock:
                    unit = next(waiting, None)
                if unit is None:
                    break
                reports.put(Finished(unit, run(unit, shared)))
            reports.put(None)
        except BaseException as error:
            reports.put(error)
        finally:
            running.release()

    # Not Thread objects: freeing one runs a callback, in which Python would drop a Ctrl-C.
    workers: dict[int, _thread.LockType] = {}
    try:
        for _ in range(threads):
            (running := threading.Lock()).acquire()
            workers[_thread.start_new_thread(work, (running,))] = running
        working = threads
        while working:
            control.check()
            try:
                report = reports.get(timeout=WAIT_SECONDS)
            except Empty:
                yield None
                continue
            if isinstance(report, Stopped):
                control.check()  # raises the cause, such as Ctrl-C
            if isinstance(report, BaseException):
                raise report
            working -= report is None
            room.release()
            yield report
    finally:
        shared.stop()
        room.release(threads)
        for worker, running in workers.items():
            if worker != _thread.get_ident():
                running.acquire()
