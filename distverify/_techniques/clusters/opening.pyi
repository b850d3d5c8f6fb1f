from distverify._algebra import Array
from distverify._problem import Problem

class Opening:
    def __init__(
        self,
        problem: Problem,
        roots: Array,
        ranks: Array,
        elements: Array | None,
    ) -> None: ...
