from typing import Any

from numpy.typing import NDArray

from distverify._base.control import Control
from distverify._techniques.clusters.tree import Tree

def new_classes(tree: Tree) -> NDArray[Any]: ...
def sample_tree(
    tree: Tree, classes: NDArray[Any], per_class: float, in_full: int, control: Control
) -> tuple[float, int, list[list[int]] | None]: ...
def cut_tree(
    tree: Tree, sizes: NDArray[Any], unit_steps: float, control: Control
) -> list[NDArray[Any]]: ...
