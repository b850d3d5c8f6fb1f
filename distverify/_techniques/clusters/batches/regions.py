"""The roots of the tree, in groups that need only a part of the problem.

A root's clusters avoid the orbits of all earlier roots, and are connected. So once the heavy
columns have had their turn, a product code falls apart into its stripes.
"""

from typing import NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.permutations import components
from distverify._problem import Problem
from distverify._techniques.clusters import plans


class Region(NamedTuple):
    problem: Problem
    columns: Array  # of the whole problem
    roots: Array
    ranks: Array  # for each column, the turn of its orbit
    elements: Array | None  # symmetries, as rows

    @property
    def step_nanoseconds(self) -> int:
        """A rough model. Plans depend on it, so it is never measured."""
        return 400 + 2 * len(self.problem.checks.indices) // 5

    @property
    def batch_bytes(self) -> int:
        """At the widest vector level."""
        checks, trivial = self.problem.checks, self.problem.trivial
        symbols = sum(checks.shape) if self.problem.field.q > 2 else 0
        ties = trivial.rows // 8 if trivial else 0
        return 64 * (2 * checks.columns + 3 * checks.rows + symbols + ties)


def root_orders(problem: Problem, needed: Array, orbits: Array) -> list[Array]:
    """Heavy columns first, whose trees are small; with and without some that need no turn."""
    roots = np.unique(orbits)
    degrees, sizes = problem.checks.transposed.row_weights[roots], np.bincount(orbits)[roots]
    is_needed = np.isin(roots, needed)
    order = np.lexsort((-sizes, ~is_needed, -degrees))
    roots, is_needed = roots[order], is_needed[order]
    with_heavy = roots[: is_needed.nonzero()[0][-1] + 1]
    return [with_heavy] + [roots[is_needed]] * (len(with_heavy) > 1.5 * len(needed))


def split(whole: Region) -> list[Region]:
    problem, roots = whole.problem, whole.roots
    degrees = problem.checks.transposed.row_weights[roots]
    for turn in np.diff(degrees).nonzero()[0] + 1 if problem.n > plans.LEAST_SPLIT_COLUMNS else ():
        left = (whole.ranks >= turn).nonzero()[0]
        parts = np.full(problem.n, -1)
        parts[left] = _connected_parts(problem.checks.take_columns(left))
        rooted = np.unique(parts[roots[turn:]])
        if len(rooted) <= plans.MOST_REGIONS and 2 * np.bincount(parts[left]).max() <= problem.n:
            later = [_restricted(whole, (parts == part).nonzero()[0]) for part in rooted]
            return [whole._replace(roots=roots[:turn]), *later]
    return [whole]


def _connected_parts(checks: SparseMatrix) -> Array:
    firsts = checks.indices[checks.starts[checks.entry_rows]]
    return components(checks.columns, firsts, checks.indices)


def _restricted(whole: Region, columns: Array) -> Region:
    """It keeps the trivial words that lie within it, and the symmetries that fix it."""
    problem, places = whole.problem, np.full(whole.problem.n, -1, np.int32)
    places[columns] = np.arange(len(columns))
    checks, logicals, trivial = (
        None if rows is None else rows.take_columns(columns)
        for rows in (problem.checks, problem.logicals, problem.trivial)
    )
    assert checks is not None
    if trivial is not None and problem.trivial is not None:
        is_within = trivial.row_weights == problem.trivial.row_weights
        trivial = trivial.take_rows(is_within.nonzero()[0])
    elements = whole.elements
    if elements is not None:
        elements = places[elements[places[elements[:, columns[0]]] >= 0].take(columns, axis=1)]
    checks = checks.take_rows(checks.row_weights.nonzero()[0])
    roots = places[whole.roots]
    own = Problem(problem.field, checks, logicals, trivial)
    return Region(own, columns, roots[roots >= 0], whole.ranks[columns], elements)
