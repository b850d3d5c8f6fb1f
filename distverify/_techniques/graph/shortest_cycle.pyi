from typing import Any

from numpy.typing import NDArray

from distverify._base.control import Control

class CycleSearch:
    is_balanced: bool
    work: int
    roots_left: int
    def __init__(self, problem: Any) -> None: ...
    def search_roots(self, count: int, control: Control) -> None: ...
    def lightest(self) -> NDArray[Any] | None: ...
