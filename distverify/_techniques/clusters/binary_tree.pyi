from typing import Any

from numpy.typing import NDArray

from distverify._techniques.clusters.tree import Tree

class BinaryTree(Tree):
    def pose(self, bits: NDArray[Any]) -> None: ...
