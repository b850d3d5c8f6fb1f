"""The last line of a command that was cut short: what the rest would cost, and how to go on."""

import math
import shlex

from distverify._base import printable
from distverify._cli.output import note, rough_duration
from distverify._search.results import Progress, Result
from distverify._techniques.registry import METHODS


def _cost_of_the_next_bound(result: Result, last: Progress | None) -> str:
    if last is not None and last._next_bound is not None:
        sector, lower, seconds = last._next_bound
        if lower > (result.sectors.get(sector, result).lower or 0):
            if not seconds < math.inf:
                return f"d{sector} >= {lower} is out of reach"
            return f"d{sector} >= {lower} would take {rough_duration(seconds)} more"
    return "the next bound was not yet planned, but `distverify estimate` gives its cost"


def after_a_search(result: Result, last: Progress | None, method: str, file: str | None) -> str:
    """`file` is the checkpoint."""
    if method == "auto" or METHODS[method].technique is not None:
        cost = _cost_of_the_next_bound(result, last)
    else:
        cost = f"{method} proves no lower bound, but more time may give a lighter witness"
    if file is None:
        resume = "nothing was saved, so add --checkpoint FILE to make the next run resumable"
    else:
        resume = f"to resume, run it again with --checkpoint {shlex.quote(file)}"
    cause = "time ran out" if result.stopped == "timeout" else result.stopped
    return printable(f"{cause}: {cost}; {resume}")


def note_if_out_of_time(stopped: str | None, last: Progress | None) -> None:
    """For the commands that keep no checkpoint."""
    if stopped != "timeout":
        return
    step = f" while {last.task}" if last and last.task else ""
    if last is not None and last.seconds_left is not None and 0 < last.seconds_left < math.inf:
        step += f", a step that needed {rough_duration(last.seconds_left)} more"
    note(f"time ran out{step}; this cannot be resumed, so run it with a longer --timeout")
