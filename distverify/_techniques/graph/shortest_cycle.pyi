from distverify._algebra import Array
from distverify._base.control import Control
from distverify._techniques.graph.incidence import Incidence

class CycleSearch:
    work: int
    def __init__(self, graph: Incidence) -> None: ...
    def seams(self) -> tuple[Array, Array]: ...
    def lightest(
        self, roots: Array, first: int, last: int, weight: int, control: Control
    ) -> Array | None: ...
