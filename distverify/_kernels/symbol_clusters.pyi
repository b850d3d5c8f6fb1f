from typing import Any

from numpy.typing import NDArray

from distverify._kernels.tree import Tree

class SymbolTree(Tree):
    full_runs: int
    def pose(self, syndrome: NDArray[Any]) -> None: ...
