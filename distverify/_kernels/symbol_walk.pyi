from distverify._algebra.field import Array, Field
from distverify._algebra.sparse import SparseMatrix
from distverify._kernels.walk import Walk

class SymbolWalk(Walk):
    def __init__(
        self,
        checks: SparseMatrix,
        basis: Array,
        block: int,
        field: Field,
        seed: int,
        patience: int,
        depth: int,
        temperature: float,
    ) -> None: ...
