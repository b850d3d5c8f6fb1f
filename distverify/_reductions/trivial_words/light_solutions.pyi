from distverify._algebra import Array, SparseMatrix
from distverify._base.control import Control

def light_solutions(
    checks: SparseMatrix, max_weight: int, most: int, control: Control
) -> tuple[Array, Array] | None: ...
