from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from distverify._kernels.control import Control
from distverify._kernels.packed import Moves

class Combinations:
    def __init__(self, moves: Moves, weight: int, depth: int, sketch_words: int) -> None: ...
    def run(
        self, prefix: Sequence[int], count: int, limit: int, sink: Any, control: Control
    ) -> tuple[int, list[NDArray[Any]]]: ...
