"""The validated arguments of a search."""

import os
import re
import threading
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

from distverify._base import InputError, one_of, whole_number
from distverify._base.control import Control, EventControl
from distverify._search.results import Progress
from distverify._sectors.sector import Observable, Question
from distverify._techniques.contract import DEFAULT_MEMORY, Settings
from distverify._techniques.registry import METHODS

DEFAULT_FAILURE_PROBABILITY = 1e-9
BACKENDS = ("fast", "reference")
SECTORS = ("X", "Y", "Z", "both")
K0_CONVENTIONS = ("none", "stabilizer")
_MAX_THREADS = 4096


def available_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Options(NamedTuple):
    method: str = "auto"
    timeout: float | None = None
    threads: int | None = None
    seed: int = 0
    backend: str = "fast"
    sector: str | None = None
    k0: str = "none"
    memory: int = DEFAULT_MEMORY
    failure_probability: float = DEFAULT_FAILURE_PROBABILITY
    observable: Observable = None
    at_least: int | None = None
    target: int | None = None
    progress: Callable[[Progress], object] | None = None
    cancel: threading.Event | None = None
    client: Any = None
    remote: Callable[..., Any] | None = None  # runs a job's units elsewhere, as `Budget.run` does
    without: frozenset[str] = frozenset()  # pruning rules; for tests and benchmarks

    @property
    def settings(self) -> Settings:
        return Settings(self.memory, self.without)

    @property
    def question(self) -> Question:
        return Question(self.sector, self.k0, self.backend, self.observable)

    @property
    def is_exhaustive(self) -> bool:
        return self.method == "auto" or METHODS[self.method].technique is not None

    def thread_count(self) -> int:
        return self.threads or available_threads()

    def new_control(self) -> Control:
        if self.cancel is None:
            return Control(self.timeout)
        return EventControl(self.timeout, self.cancel)

    def stop_reason(self) -> str:
        return "cancelled" if self.cancel is not None and self.cancel.is_set() else "timeout"

    def incomplete_list(self) -> TimeoutError:
        return TimeoutError(f"the list is incomplete: {self.stop_reason()}")


def _seconds(name: str, value: Any) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and float(value) >= 0:
        return float(value)
    raise InputError(f"{name} must be a number of seconds, at least 0, not {value!r}")


def _byte_count(value: Any) -> int:
    count = value
    if isinstance(value, str) and (
        match := re.fullmatch(r"(\d{1,15}(?:\.\d+)?) *(?:([KMGT])(I?))?B?", value.strip().upper())
    ):
        count = float(match[1]) * (1024 if match[3] else 1000) ** " KMGT".index(match[2] or " ")
    if isinstance(count, Real) and 1 <= float(count) < 2**62:
        return int(float(count))
    raise InputError(f"memory must be a number of bytes, or a size such as '500MB', not {value!r}")


def _probability(value: Any) -> float:
    if isinstance(value, Real) and 0 < float(value) < 1:
        return float(value)
    raise InputError(f"failure_probability must lie strictly between 0 and 1, not {value!r}")


def _offering(name: str, value: Any, attribute: str, what: str) -> Any:
    if not hasattr(value, attribute):
        raise InputError(f"{name} must be {what}, not {value!r}")
    return value


_VALIDATORS: dict[str, Callable[[Any], Any]] = {
    "method": lambda value: one_of("method", value, ("auto", *METHODS)),
    "timeout": lambda value: _seconds("timeout", value),
    "threads": lambda value: whole_number("threads", value, 1, _MAX_THREADS),
    "seed": lambda value: whole_number("seed", value, 0),
    "backend": lambda value: one_of("backend", value, BACKENDS),
    "sector": lambda value: one_of("sector", value, SECTORS),
    "k0": lambda value: one_of("k0", value, K0_CONVENTIONS),
    "memory": _byte_count,
    "failure_probability": _probability,
    "at_least": lambda value: whole_number("at_least", value, 1),
    "target": lambda value: whole_number("target", value, 1),
    "progress": lambda value: _offering("progress", value, "__call__", "a function"),
    "cancel": lambda value: _offering("cancel", value, "is_set", "a threading.Event"),
    "client": lambda value: _offering("client", value, "submit", "a distributed.Client"),
}
_DEFAULTS = Options._field_defaults


def validate(**given: Any) -> Options:
    """None stands for an argument's default."""
    return Options(
        **{
            name: _VALIDATORS[name](value)
            for name, value in given.items()
            if value is not None and value is not _DEFAULTS[name]
        }
    )
