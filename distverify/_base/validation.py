"""Checks of plain arguments, with errors that name the argument, the requirement and the value."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from distverify._base.errors import InputError
from distverify._base.messages import quote


def is_whole(value: Any) -> bool:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def whole_number(name: str, value: Any, least: int, most: int | None = None) -> int:
    if is_whole(value) and value >= least and (most is None or value <= most):
        return int(value)
    span = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r}")


def check_choice(name: str, value: Any, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {quote(value)}")


def one_of(name: str, value: Any, choices: Sequence[str]) -> str:
    """The choice that the value names, in any letter case."""
    if isinstance(value, str):
        value = next((choice for choice in choices if choice.lower() == value.lower()), value)
    check_choice(name, value, choices)
    return value
