from distverify._algebra.field import Array, Field
from distverify._kernels.walk import Walk

class SymbolWalk(Walk):
    def __init__(
        self, basis: Array, n: int, block: int, field: Field, seed: int, patience: int, depth: int
    ) -> None: ...
