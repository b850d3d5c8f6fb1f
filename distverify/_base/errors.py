"""The exceptions that the package raises."""

from distverify._base.naming import public


@public
class InputError(ValueError):
    """A matrix, file or argument cannot be used; the message names the cause."""


@public
class UnsupportedError(InputError):
    """The input is valid, but the chosen method cannot take it; the message says why."""


class Stopped(Exception):
    """Internal: a time limit or a cancellation ended a step, whose partial work proves nothing."""
