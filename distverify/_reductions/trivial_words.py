"""An error model with its light trivial words, which the cluster search prunes by."""

from dataclasses import replace

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.compressed_rows import first_nonzero_product
from distverify._base import tuning
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Reduction
from distverify._reductions.dropped_checks.error_passes import error_hashes


class TrivialWords(Reduction):
    keeps_columns = True

    def __init__(self, source: Reduction, hints: None, control: Control) -> None:
        super().__init__(source)
        self.problem = source.problem
        if source.is_model:
            self.problem = replace(self.problem, trivial=trivial_triples(self.problem, control))

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[None]:
        return [None] * source.is_model


def _find(ordered: Array, wanted: Array) -> tuple[Array, Array]:
    places = ordered.searchsorted(wanted).clip(max=len(ordered) - 1)
    return places, ordered[places] == wanted


def trivial_triples(problem: Problem, control: Control) -> SparseMatrix | None:
    """Sets of three errors that together do nothing, for the dominance rule; None if too many."""
    assert problem.logicals is not None
    checks = problem.checks
    if not 0 < (checks.row_weights.astype(np.int64) ** 2).sum() <= 2 * tuning.MOST_ERROR_PAIRS:
        return None
    effects = SparseMatrix.stack([checks, problem.logicals])
    hashes = error_hashes(effects.transposed)
    order = hashes.argsort(kind="stable")
    ordered, found = hashes[order], []
    for row in range(checks.rows):
        control.check()
        support = checks.support(row)
        first, second = (support[side] for side in np.triu_indices(len(support), 1))
        places, is_error = _find(ordered, hashes[first] ^ hashes[second])
        found.append(np.stack([first, second, order[places]], axis=1)[is_error])
    triples = np.sort(np.concatenate(found), axis=1)
    triples = triples[(triples[:, 0] != triples[:, 1]) & (triples[:, 1] != triples[:, 2])]
    starts = np.arange(0, triples.size + 1, 3)
    words = SparseMatrix(starts, triples.ravel(), np.ones(triples.size), problem.n).distinct_rows()
    # The hashes only suggested these words.
    is_sound = first_nonzero_product(words, effects.transposed, problem.field, control) is None
    return words if is_sound else None
