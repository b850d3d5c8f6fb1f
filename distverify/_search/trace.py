"""What a solver says of its work, to the logger `distverify`."""

import sys
from functools import cache
from time import perf_counter
from typing import Any, NamedTuple

from distverify._base.showing import duration

_DEBUG, _INFO = 10, 20


@cache
def _logger() -> Any:
    """Asking for it takes a lock, which Ctrl-C could leave held."""
    import logging

    return logging.getLogger("distverify")


class Seconds(float):
    """Prints in a fitting unit, and only if the message is wanted."""

    def __str__(self) -> str:
        return duration(self) if self < 1e15 else "out of reach"


class Trace(NamedTuple):
    started: float
    subject: str = ""

    def say(self, message: str, *values: object, level: int = _INFO) -> None:
        # Nobody can be listening if nobody has imported it, and the import is slow.
        if "logging" in sys.modules and _logger().isEnabledFor(level):
            opening = perf_counter() - self.started, self.subject and f"{self.subject}: "
            _logger().log(level, "%7.3f s  %s" + message, *opening, *values)

    def detail(self, message: str, *values: object) -> None:
        self.say(message, *values, level=_DEBUG)
