"""What the solvers of one call share: its limits, its threads, its trace and its progress."""

from collections.abc import Iterable
from functools import cached_property
from time import perf_counter
from typing import Any

from distverify._base import Stopped
from distverify._base.control import Control
from distverify._base.threads import Pool, Team
from distverify._search.meter import Meter
from distverify._search.options import Options
from distverify._search.trace import Trace
from distverify._techniques.contract import Level, Reports


class Budget:
    """Its `with` block ends quietly at the time limit, a cancellation or Ctrl-C.

    `stopped` then says which, and the question answers with what it has.
    """

    def __init__(self, options: Options) -> None:
        self.options, self.control = options, options.new_control()
        self.trace, self.pool = Trace(perf_counter()), Pool()
        self.solvers: dict[object, Any] = {}
        self.stopped: str | None = None

    @cached_property
    def meter(self) -> Meter:
        return Meter(self.options.progress, self.trace.started)

    @property
    def elapsed(self) -> float:
        return perf_counter() - self.trace.started

    def __enter__(self) -> "Budget":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        self.close()
        if not isinstance(error, (Stopped, KeyboardInterrupt)):
            return False
        self.stopped = self.options.stop_reason() if isinstance(error, Stopped) else "interrupted"
        self.trace.say("stopped: %s", self.stopped)
        return True

    def close(self) -> None:
        self.pool.close()
        self.solvers.clear()

    def run(self, level: Level, units: Iterable[int], threads: int, control: Control) -> Reports:
        at_once = min(threads, level.units, level.max_threads or threads)
        level.team = Team(max(threads // max(at_once, 1), 1), self.pool)
        return self.pool.map(level.runner, units, at_once, control)
