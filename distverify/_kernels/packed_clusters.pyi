from typing import Any

from numpy.typing import NDArray

from distverify._kernels.binary_tree import BinaryTree

class PackedTree(BinaryTree):
    def __init__(
        self,
        problem: Any,
        goal: Any,
        without: frozenset[str],
        roots: NDArray[Any],
        next_in_orbit: NDArray[Any],
        elements: NDArray[Any] | None,
        layout: Any,
    ) -> None: ...
