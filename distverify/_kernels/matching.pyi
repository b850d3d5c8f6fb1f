from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from distverify._kernels.control import Control
from distverify._kernels.packed import Moves

def table_bytes(capacity: int, radius: int) -> int: ...
def scratch_bytes(moves: int, columns: int, radius: int) -> int: ...

class Matcher:
    def __init__(self, moves: Moves, radius: int, capacity: int) -> None: ...
    def run(
        self,
        cuts: Iterable[int],
        part: int,
        parts: int,
        limit: int,
        sink: Any,
        control: Control,
    ) -> tuple[int, list[NDArray[Any]]]: ...
