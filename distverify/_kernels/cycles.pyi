from typing import Any

from numpy.typing import NDArray

from distverify._kernels.control import Control

class CycleSearch:
    is_balanced: bool
    work: int
    def __init__(self, problem: Any) -> None: ...
    def shortest(self, control: Control) -> NDArray[Any] | None: ...
