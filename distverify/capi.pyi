from typing import Any

class BoundedSearch:
    def __init__(self, h: Any, max_weight: int, logicals: Any = None) -> None: ...
