from typing import Any

from numpy.typing import NDArray

from distverify._base.control import Control

class Tree:
    limit: int
    def __init__(
        self,
        problem: Any,
        goal: Any,
        without: frozenset[str],
        roots: NDArray[Any],
        next_in_orbit: NDArray[Any],
    ) -> None: ...
    def set_limit(self, limit: int) -> None: ...
    def run(
        self,
        begin: NDArray[Any] | None,
        end: NDArray[Any] | None,
        control: Control,
        sink: Any = None,
        largest_batch: int = 1,
    ) -> tuple[int, list[list[int]]]: ...
    def deepen(
        self, limit: int, step: int, last: int, most_steps: int, growth: int, control: Control
    ) -> tuple[int, list[int] | None]: ...
