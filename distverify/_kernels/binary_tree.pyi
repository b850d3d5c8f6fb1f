from typing import Any

from numpy.typing import NDArray

from distverify._kernels.tree import Tree

class BinaryTree(Tree):
    has_odd_columns: bool
    def pose(self, bits: NDArray[Any]) -> None: ...
