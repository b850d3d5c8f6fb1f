"""Lets a time limit end a long loop in Python."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from distverify._base.control import Control

Item = TypeVar("Item")


def polled(items: Iterable[Item], control: Control) -> Iterator[Item]:
    for item in items:
        control.check()
        yield item
