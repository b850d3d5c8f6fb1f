"""Runs a function within the command's time, under a progress bar."""

from collections.abc import Callable
from typing import Any, TypeVar

from distverify._cli.advice import note_if_out_of_time
from distverify._cli.session import current_session
from distverify._cli.status import INTERRUPTED
from distverify._codes import Code
from distverify._search.results import Interrupted, Progress

Answer = TypeVar("Answer")


def ask(
    question: Callable[..., Answer], *codes: Code, **arguments: Any
) -> tuple[Answer, Progress | None]:
    """The answer, or after Ctrl-C the answer so far, and the last step."""
    session = current_session()
    if (seconds := session.seconds_left()) is not None:
        arguments["timeout"] = seconds
    with session.step("working", arguments.get("sector")) as bar:
        try:
            answer = question(*codes, progress=bar, **arguments)
        except Interrupted as interruption:
            answer, session.was_interrupted = interruption.result, True
        session.hold()
    return answer, bar.last


def conclude(stopped: str | None, last: Progress | None, status: int = 0) -> int:
    """Once the answer is printed. Gives the exit status."""
    note_if_out_of_time(stopped, last)
    return INTERRUPTED if stopped == "interrupted" else status
