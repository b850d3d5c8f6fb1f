"""Numbers that divide the weight of every word, so that other weights need no search."""

import numpy as np

from distverify._algebra import Array
from distverify._algebra.compressed_rows import has_odd_columns
from distverify._algebra.linear import null_space, row_reduce
from distverify._base.control import Control
from distverify._problem import Problem

# Larger matrices get only the test that takes linear time.
_MAX_ELIMINATED_CELLS = 1 << 20


def weight_divisor(problem: Problem, control: Control) -> int:
    """A proven divisor of the weight of every solution; 1 where none is known."""
    checks, field = problem.checks, problem.field
    if problem.syndrome is not None:
        return 1
    is_small = checks.rows * checks.columns <= _MAX_ELIMINATED_CELLS
    # Every divisor but that of an even binary code needs a self-orthogonal code.
    may_be_self_orthogonal = is_small and 2 * checks.rows >= checks.columns
    if problem.is_binary and not may_be_self_orthogonal:
        if has_odd_columns(checks):
            return 2
        if not is_small:
            return 1
        # The only combination of reduced rows that could be all ones is their sum.
        reduced = row_reduce(checks.to_dense(), field, control)[0]
        return 2 if (reduced.sum(axis=0) & 1).all() else 1
    kind = field.q, problem.block
    if not may_be_self_orthogonal or kind not in ((2, 1), (3, 1), (4, 1), (2, 2)):
        return 1
    basis = null_space(checks, field, control).to_dense()
    if kind == (2, 1):
        return _binary_divisor(basis, control)
    if kind == (3, 1):
        return 1 if field.matmul(basis, basis.T).any() else 3
    if kind == (4, 1):
        basis = np.vstack([basis, field.multiply[2, basis]])
        first, second = basis & 1, basis >> 1
    else:
        first, second = basis[:, ::2], basis[:, 1::2]
    # (a, b) -> (a, b, a + b) gives each non-zero position the binary weight 2.
    return _binary_divisor(np.hstack([first, second, first ^ second]), control) // 2


def _binary_divisor(basis: Array, control: Control) -> int:
    """The weight of a sum is: the weights, less 2 x the overlaps of pairs, plus 4 x triples, ..."""
    common = int(np.bitwise_or.reduce(basis.sum(axis=1, dtype=np.int64), initial=8))
    if common & 3:
        return common & -common
    rows = basis.astype(np.float64)
    common |= 2 * int(np.bitwise_or.reduce((rows @ rows.T).astype(np.int64), None, initial=0))
    if common & 7:
        return common & -common
    for index, row in enumerate(basis):
        control.check()
        inside = rows[index:, row != 0]
        if (inside @ inside.T % 2).any():
            return 4
    return 8
