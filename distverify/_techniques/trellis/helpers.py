"""Runs one sweep on several threads, where a level has fewer sweeps than threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from distverify._base import Stopped
from distverify._base.control import Control

Result = TypeVar("Result")


def first_result(
    task: Callable[[int, Control], Result | None], threads: int, control: Control
) -> Result | None:
    """Run the task with each thread's number, until one has a result or raises."""
    if threads == 1:
        return task(0, control)
    shared = Control(parent=control)
    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(task, number, shared) for number in range(threads)]
            results = (future.result() for future in as_completed(futures))
            return next((result for result in results if result is not None), None)
        except Stopped:
            control.check()  # raises the cause
            raise
        finally:
            shared.stop()
