from distverify._algebra import Array, SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem

class Lift:
    steps: int
    def __init__(self, real: SparseMatrix, image: Array, columns: int, limit: int) -> None: ...

class Climber:
    lifted: int
    def __init__(self, summed: Problem, lift: Lift, group: Array, most: int) -> None: ...
    def climb(
        self, seeds: Array, solutions: SparseMatrix, control: Control
    ) -> list[int] | None: ...
