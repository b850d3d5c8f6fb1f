from typing import Any

def symbols_per_word(field: Any, block: int) -> int: ...

class Images:
    def __init__(self, encoding: Any) -> None: ...

class Moves(Images):
    positions: int

class Finds:
    def __init__(self, images: Images, limit: int, sink: Any) -> None: ...
