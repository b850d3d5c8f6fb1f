from typing import Any

from distverify._base.control import Control

def symbols_per_word(field: Any, block: int) -> int: ...

class Images:
    def __init__(self, encoding: Any) -> None: ...

class Moves(Images):
    positions: int
    def __init__(self, encoding: Any, control: Control) -> None: ...

class Finds:
    def __init__(self, images: Images, limit: int, sink: Any) -> None: ...
