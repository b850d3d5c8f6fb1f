from distverify._algebra.field import Array
from distverify._algebra.sparse import SparseMatrix
from distverify._kernels.walk import Walk

class BinaryWalk(Walk):
    def __init__(
        self,
        checks: SparseMatrix,
        logicals: SparseMatrix | None,
        seed: int,
        patience: int,
        depth: int,
        temperature: float,
        capacity: int,
        centre: Array | None = None,
    ) -> None: ...
