"""What the progress bar says. It gives a time left only where one was measured or planned."""

import math
from typing import NamedTuple

from distverify._cli.output import clock, rough_duration
from distverify._search.results import Progress, describe_bounds


class Gauge(NamedTuple):
    fraction: float | None  # None where nobody can tell
    caption: str


def describe_step(progress: Progress, name: str) -> str:
    subject = progress.task or describe_bounds(progress.lower, progress.upper, name)
    if progress.task is None and progress.fraction == 1:
        return f"{subject} | planning the next step"
    if progress.weight is not None:
        return f"{subject} | searching weight {progress.weight} ({progress.method})"
    wanted = "a witness" if progress.upper is None else "a lighter witness"
    return progress.task or f"{subject} | looking for {wanted}"


def step_gauge(progress: Progress | None, age: float, spent: float, timeout: float | None) -> Gauge:
    """`age` is the time since the report, by which its forecast has run down."""
    fraction, parts = None, []
    if progress is not None:
        # A level of one unit stays at 0 until it ends.
        if progress.fraction is not None and 0 < progress.fraction < 1:
            fraction = progress.fraction
            parts.append(f"{math.floor(100 * fraction)}%")
        if progress.seconds_left is not None and age < progress.seconds_left < math.inf:
            parts.append(f"{rough_duration(progress.seconds_left - age)} left")
    parts = [", ".join(parts)] * bool(parts) + [f"{clock(spent)} so far"]
    if timeout is not None and spent < timeout < math.inf:
        parts.append(f"{clock(math.ceil(timeout - spent))} to the limit")
    return Gauge(fraction, " | ".join(parts))
