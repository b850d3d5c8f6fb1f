"""Runs the checker on threads, a share each."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from enum import IntEnum
from importlib.resources import files

from distverify._base import tuning
from distverify._base.control import Control
from distverify._checker.share import Share


class Status(IntEnum):
    CONFIRMED, REJECTED, DAMAGED, UNCHECKABLE, SHARE_PASSED = range(5)


def checker_source() -> bytes:
    return files("distverify._checker").joinpath("checker.c").read_bytes()


def run_checker(
    claim: bytes,
    threads: int,
    control: Control,
    report: Callable[[int, float], object] | None = None,
) -> tuple[Status, str]:
    """The verdict on the whole claim. `report` gets the searches done, and a part of the next."""
    shares, shared = [Share() for _ in range(threads)], Control(parent=control)
    trees = set()
    with ThreadPoolExecutor(threads) as pool:
        try:
            runs = {pool.submit(s.run, claim, i, threads, shared) for i, s in enumerate(shares)}
            while runs:
                ended, runs = wait(runs, tuning.PROGRESS_INTERVAL, FIRST_COMPLETED)
                control.check()
                for status, message, pieces in (run.result() for run in ended):
                    if status != Status.SHARE_PASSED:
                        return Status(status), message
                    trees.add(pieces)
                if report is not None:
                    report(*min(share.progress() for share in shares))
        finally:
            shared.stop()
    if len(trees) > 1:
        raise RuntimeError("the checker's shares walked different trees: a bug")
    return Status.CONFIRMED, message.rpartition("to show ")[2]
