from distverify._algebra import Array, Field, SparseMatrix
from distverify._base.control import Control

def substitute(
    checks: SparseMatrix, pivots: Array, values: Array, field: Field, control: Control
) -> Array: ...
