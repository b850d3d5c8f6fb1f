"""The quantities of the paper's section V, counted by the kernel, to hold against the theory."""

import numpy as np

from distverify._algebra import Field, SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._techniques.clusters.trees import RULES, TreeFactory
from distverify._techniques.contract import Goal, Settings


def count_runs(problem: Problem, weight: int) -> int:
    """The runs of exactly this weight that the paper's bare search makes, from all positions."""
    tree = TreeFactory(problem, Settings(without=frozenset(RULES))).build_symbol_tree(
        Goal(weight, listing=True, irreducible=True)
    )
    tree.run(None, None, Control())
    return tree.full_runs


def count_selections(field: Field, length: int) -> int:
    """The paper's N_v(q), from the kernel: the selections that fill a check of this length."""
    check = SparseMatrix.from_dense(np.ones((1, length), np.uint8))
    problem = Problem(field, check, syndrome=np.ones(1, np.uint8))
    tree = TreeFactory(problem, Settings()).build_symbol_tree(
        Goal(length, listing=True, irreducible=True)
    )
    _, selections = tree.run(None, None, Control())
    return sum(len(moves) == length for moves in selections)
