"""The one rule by which side work gets its time.

Side work is whatever may shorten the search, and is not the search: asking a technique for its
cost, or looking for a reduction. It is due once it is cheap beside the next level, or beside all
the time so far. Its price follows what it really takes, so work that overruns backs off.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from distverify._base import Stopped, tuning
from distverify._base.control import Control


class Effort:
    def __init__(self, price: float) -> None:
        self.price = price  # about the seconds of the next attempt
        self.spent = 0.0

    @property
    def least_stake(self) -> float:
        return tuning.WORTH * self.price

    def is_due(self, at_stake: float, elapsed: float = 0.0) -> bool:
        return self.least_stake < max(at_stake, elapsed - tuning.WORTH * self.spent)

    @contextmanager
    def attempt(self, seconds: float | None, control: Control) -> Iterator[Control]:
        """Leaves the block, and raises nothing, if only these seconds run out."""
        started = perf_counter()
        try:
            yield Control(seconds, control)
        except Stopped:
            control.check()
            self.price = max(self.price, perf_counter() - started)
        else:
            self.price = (self.price + perf_counter() - started) / 2
        finally:
            self.spent += perf_counter() - started
