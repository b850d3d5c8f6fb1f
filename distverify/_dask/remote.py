"""Runs the units of a level on the workers of a Dask cluster."""

import asyncio
import pickle
import pkgutil
import queue
import threading
from collections.abc import Iterable
from concurrent.futures import CancelledError
from contextlib import closing
from dataclasses import replace
from itertools import islice
from time import perf_counter
from typing import Any

from distributed import KilledWorker

from distverify._base import InputError, printable
from distverify._base.control import Control
from distverify._base.threads import WAIT_SECONDS
from distverify._search.candidates import Job
from distverify._search.results import Result
from distverify._techniques.contract import PLANNING_VERSION, Level, Outcome, Reports, Runner

_TASKS_PER_THREAD = 2  # so that a worker never waits for the next
_TASK_SECONDS = 1.0  # far above Dask's cost per task
_ATTEMPTS = 20  # in a row, with no unit finished


class _WorkerLevel:
    """A level as a worker holds it. If it is not portable, each worker plans it again, once."""

    def __init__(self, message: bytes) -> None:
        self._message = message
        self._lock = threading.Lock()
        self._level: Level | None = None
        self._idle: list[Runner] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return _WorkerLevel, (self._message,)

    def run(self, units: list[int]) -> tuple[list[Outcome], float]:
        control = Control()
        with self._lock:
            if self._level is None:
                job, plan, level = pickle.loads(self._message)
                level = level or job.level(control)
                if _identity(level) != plan:
                    raise RuntimeError(
                        "a worker plans other units; install the same distverify on all of them"
                    )
                self._level = level
            run = self._idle.pop() if self._idle else self._level.runner()
        started = perf_counter()
        outcomes = [run(unit, control) for unit in units]
        self._idle.append(run)
        return outcomes, perf_counter() - started


def _identity(level: Level) -> tuple[int, str]:
    return PLANNING_VERSION, level.fingerprint()


def _run_task(level: _WorkerLevel, units: list[int]) -> tuple[list[Outcome], float]:
    return level.run(units)


def threads_of_workers(client: Any) -> dict[str, int] | None:
    """None if the client is closed, or has lost its scheduler."""
    try:
        return client.nthreads() if client.status == "running" else None
    except (OSError, RuntimeError, CancelledError):
        return None


def with_the_cause_of_a_stop(result: Result, client: Any) -> Result:
    if not result.stopped or (workers := threads_of_workers(client)):
        return result
    cause = "the Dask scheduler has no workers"
    if workers is None:
        cause = "the Dask client was closed, or lost its scheduler"
        result = replace(result, stopped=result.stopped.replace("timeout", "cancelled"))
    return replace(result, message="; ".join(filter(None, [result.message, cause])))


def check_workers(client: Any, addresses: list[str] | None = None) -> None:
    """A worker that cannot import this module would die on its first task, without a word."""
    if addresses is None and client.status != "running":
        raise InputError("the Dask client is closed, or has lost its scheduler")
    wanted = f"{__name__}:PLANNING_VERSION"
    answers = client.run(pkgutil.resolve_name, wanted, workers=addresses, on_error="return")
    for address, answer in answers.items():
        advice = "install the same distverify on every worker"
        if isinstance(answer, (ImportError, AttributeError)):
            raise InputError(
                printable(f"the worker {address} cannot import distverify ({answer}): {advice}")
            )
        # Another error means that the worker has just left.
        if not isinstance(answer, BaseException) and answer != PLANNING_VERSION:
            raise RuntimeError(printable(f"the worker {address} plans other units: {advice}"))


def run_remotely(
    client: Any, job: Job, level: Level, units: Iterable[int], control: Control
) -> Reports:
    """As `Budget.run`. A restart of the cluster loses only the units under way."""
    # Dask's own pickling would leave arrays at addresses that the kernels cannot read.
    message = pickle.dumps((job, _identity(level), level if level.is_portable else None), 4)
    missing = dict.fromkeys(units)
    failures = 0
    while True:
        try:
            with closing(_run_tasks(client, message, list(missing), control)) as reports:
                for report in reports:
                    if report is not None:
                        del missing[report[0]]
                        failures = 0
                    yield report
            return
        except Exception as error:
            # Dask has many ways to say that it is gone.
            if threads_of_workers(client) is None:
                control.stop()
            control.check()
            failures += 1
            if not isinstance(error, (CancelledError, KilledWorker)) or failures == _ATTEMPTS:
                raise


def _run_tasks(client: Any, message: bytes, units: list[int], control: Control) -> Reports:
    """Dask itself reruns the tasks of a lost worker, a few times."""
    shared = client.submit(_WorkerLevel, message, pure=False)
    waiting = iter(units)
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, list[int]] = {}
    checked: set[str] = set()
    batch_size, capacity, counted_at = 1, 0, -1.0

    try:
        while True:
            control.check()
            if perf_counter() > counted_at + 2:
                workers, counted_at = client.nthreads(), perf_counter()
                if joined := sorted(workers.keys() - checked):
                    check_workers(client, joined)
                    checked.update(joined)
                # A result that is computed again does not call back again.
                for future in running:
                    if future.done():
                        finished.put(future)
                capacity = _TASKS_PER_THREAD * max(sum(workers.values()), 1)
            while len(running) < capacity and (batch := list(islice(waiting, batch_size))):
                future = client.submit(_run_task, shared, batch, pure=False)
                running[future] = batch
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=WAIT_SECONDS)
            except queue.Empty:
                yield None
                continue
            if future not in running:
                continue
            try:
                outcomes, seconds = future.result(timeout=5 * WAIT_SECONDS)
            except asyncio.TimeoutError:
                # Its worker died holding the result, and Dask is computing it again.
                continue
            batch = running.pop(future)
            fitting = int(_TASK_SECONDS * len(batch) / max(seconds, 1e-4))
            batch_size = max(1, min(2 * batch_size, fitting))
            yield from zip(batch, outcomes, strict=True)
    finally:
        if client.status == "running":
            client.cancel([*running, shared])
