from typing import Any

from numpy.typing import NDArray

from distverify._base.control import Control

def peeling_order(
    matrix: Any, control: Control, is_sparing: bool = False
) -> tuple[NDArray[Any], NDArray[Any], int]: ...

class Echelon:
    complete: bool
    pivots: NDArray[Any]
    def __init__(self, matrix: Any, field: Any, budget: int, control: Control) -> None: ...
    def null_vector(self, free_column: int) -> NDArray[Any]: ...
