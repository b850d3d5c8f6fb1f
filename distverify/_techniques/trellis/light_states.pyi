from enum import IntEnum
from typing import Any

from distverify._algebra import Array
from distverify._base.control import Control

COST: int
LIVE_BYTES: int
STORED_BYTES: int

class Task(IntEnum):
    COUNT = ...
    STORE = ...
    MATCH = ...
    FIND = ...

class Ending(IntEnum):
    FINISHED = ...
    FOUND = ...
    TOO_MANY_STATES = ...
    STORE_IS_FULL = ...
    OUT_OF_STEPS = ...

class LightStates:
    steps: int
    made: int
    most_live: int
    key: int
    tag: int
    other_tag: int
    def __init__(self, capacity: int) -> None: ...
    def clear_store(self, bits: int) -> None: ...
    def run(
        self,
        side: Any,
        task: Task,
        limit: int,
        total: int,
        part_mask: int,
        part: int,
        control: Control,
        columns: int = ...,
        most_steps: int = ...,
    ) -> Ending: ...

def rest_bounds(flips: Array, closing: Array, wanted: Array, bounds: Array) -> None: ...
