from typing import Any

from numpy.typing import NDArray

from distverify._base.control import Control

class GraphSearch:
    def __init__(
        self,
        starts: NDArray[Any],
        neighbours: NDArray[Any],
        labels: NDArray[Any],
        budget: int,
        control: Control,
    ) -> None: ...
    def generators(self, colours: NDArray[Any]) -> list[NDArray[Any]]: ...
    def isomorphism(
        self, colours: NDArray[Any], other_colours: NDArray[Any]
    ) -> NDArray[Any] | None: ...
