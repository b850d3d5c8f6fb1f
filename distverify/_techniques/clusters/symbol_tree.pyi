from typing import Any

from numpy.typing import NDArray

from distverify._techniques.clusters.tree import Tree

class SymbolTree(Tree):
    full_runs: int
    def pose(self, syndrome: NDArray[Any]) -> None: ...
