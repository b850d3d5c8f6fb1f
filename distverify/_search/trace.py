"""What a solver says of its work, to the logger `distverify`."""

import sys
from time import perf_counter
from typing import NamedTuple

from distverify._base.showing import duration

_DEBUG, _INFO = 10, 20


class Seconds(float):
    """Prints in a fitting unit, and only if the message is wanted."""

    def __str__(self) -> str:
        return duration(self) if self < 1e15 else "out of reach"


class Trace(NamedTuple):
    started: float
    subject: str = ""

    def say(self, message: str, *values: object, level: int = _INFO) -> None:
        # Nobody can be listening if nobody has imported it, and the import is slow.
        if (logging := sys.modules.get("logging")) is not None:
            logger = logging.getLogger("distverify")
            if logger.isEnabledFor(level):
                opening = perf_counter() - self.started, self.subject and f"{self.subject}: "
                logger.log(level, "%7.3f s  %s" + message, *opening, *values)

    def detail(self, message: str, *values: object) -> None:
        self.say(message, *values, level=_DEBUG)
