"""The live line on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from distverify._cli.output import duration
from distverify._search.results import Progress

# Quick runs never pay for importing rich.
_DELAY = 0.3


def describe_progress(progress: Progress) -> str:
    lower, upper = progress.lower, progress.upper
    parts = [f"d >= {lower}" if upper is None else f"{lower} <= d <= {upper}"]
    if progress.weight is None:
        parts.append("looking for a lighter witness")
    else:
        parts.append(f"searching weight {progress.weight} ({progress.method})")
        parts.append(f"{progress.fraction or 0:.0%}")
    if progress.seconds_left is not None:
        parts.append(f"about {duration(progress.seconds_left)} left")
    return " | ".join([*parts, f"{duration(progress.seconds)} so far"])


@contextmanager
def live_line(is_wanted: bool = True) -> Iterator[Callable[[str], None] | None]:
    """A function that shows its text on stderr, or None if that is no terminal."""
    if not (is_wanted and sys.stderr.isatty()):
        yield None
        return
    started = perf_counter()
    live: Any = None
    spinner: Any = None

    def show(text: str) -> None:
        nonlocal live, spinner
        if perf_counter() - started < _DELAY:
            return
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        if live is None:
            spinner = Spinner("dots")
            live = Live(
                spinner, console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            live.start()
        # Text, unlike a string, is never read as markup.
        spinner.update(text=Text(text))

    try:
        yield show
    finally:
        if live is not None:
            live.stop()
