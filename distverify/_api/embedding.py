"""The Python side of the Cython interface."""

from pathlib import Path
from typing import Any

import numpy as np

from distverify._base import whole_number
from distverify._codes import ClassicalCode, ErrorModel
from distverify._problem import Problem
from distverify._techniques.clusters.trees import TreeFactory
from distverify._techniques.contract import Goal, Settings


def get_include() -> str:
    """The folder to give `cythonize` as `include_path`, to `cimport distverify.capi`.

    >>> Path(get_include(), "distverify", "capi.pxd").is_file()
    True
    """
    return str(Path(__file__).resolve().parents[2])


def bounded_trees(h: Any, max_weight: int, logicals: Any) -> tuple[Any, Any]:
    """One tree for syndromes and one for words."""
    code = ClassicalCode(h, 2)
    labels = None if logicals is None else ErrorModel(code._h, logicals)._observables
    goal = Goal(min(whole_number("max_weight", max_weight, 0), code.n))
    errors = Problem(code._field, code._h, syndrome=np.zeros(code._h.rows, np.uint8))
    words = Problem(code._field, code._h, labels)
    return TreeFactory(errors, Settings()).build(goal), TreeFactory(words, Settings()).build(goal)
