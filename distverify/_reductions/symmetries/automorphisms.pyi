from typing import Any

from numpy.typing import NDArray

from distverify._base.control import Control

class GraphSearch:
    is_complete: bool
    orbit_sizes: list[int]
    def __init__(
        self,
        starts: NDArray[Any],
        neighbours: NDArray[Any],
        labels: NDArray[Any],
        budget: int,
        control: Control,
    ) -> None: ...
    def generators(self, vertex_colours: NDArray[Any]) -> list[NDArray[Any]]: ...
    def isomorphism(self, first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any] | None: ...
