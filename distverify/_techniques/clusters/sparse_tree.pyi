from distverify._techniques.clusters.binary_tree import BinaryTree

class SparseTree(BinaryTree):
    def __init__(self, *arguments: object) -> None: ...
