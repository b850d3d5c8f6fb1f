"""Turns what a question is given into a code, within the question's time."""

from time import perf_counter
from typing import Any

from distverify._base.control import Control
from distverify._codes import Code, ErrorModel, as_code
from distverify._codes.stim_models import is_circuit, is_model
from distverify._search.options import Options

UNREAD = "the work ended before the error model was made"
_GRACE = 0.5  # s: a small circuit is read however short the time, so that its answer has its size


class _Patient(Control):
    def __init__(self, control: Control) -> None:
        super().__init__(None, control)
        self.started = perf_counter()

    def check(self) -> None:
        if perf_counter() - self.started > _GRACE:
            super().check()


def read_in_time(given: Any, options: Options) -> tuple[Code, Options]:
    """The code, and the options with the time that is left. It may raise Stopped."""
    if not (is_circuit(given) or is_model(given)):
        return as_code(given), options
    model = ErrorModel._from_stim(given, control := _Patient(options.new_control()))
    left = None if options.timeout is None else control.seconds_left()
    return model, options._replace(timeout=left)
