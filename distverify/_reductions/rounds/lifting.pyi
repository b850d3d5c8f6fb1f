from collections.abc import Callable

from distverify._algebra import Array, SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem

class Lift:
    steps: int
    def __init__(self, real: SparseMatrix, image: Array, columns: int, limit: int) -> None: ...
    def list_above(
        self, words: Array, lightest: int, sink: Callable[[Array], object], control: Control
    ) -> None: ...

class Climber:
    lifted: int
    count: int
    visited: int
    def __init__(
        self, summed: Problem, limit: int, group: Array, most: int, lift: Lift | None = None
    ) -> None: ...
    def orbits(self, first: int, control: Control) -> tuple[Array, Array]: ...
    def places(self, words: SparseMatrix) -> Array: ...
    def climb(
        self, seeds: Array, solutions: SparseMatrix, control: Control, pause_at: int = ...
    ) -> list[int] | None: ...
