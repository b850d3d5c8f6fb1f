from distverify._algebra import Array, SparseMatrix

class Opening:
    depth: int
    def __init__(
        self,
        checks: SparseMatrix,
        roots: Array,
        by_root: Array,
        root_starts: Array,
        elements: Array | None,
    ) -> None: ...
