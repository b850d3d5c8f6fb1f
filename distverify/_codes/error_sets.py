"""Sets of a model's errors, for the search among faults that can happen together."""

from collections.abc import Collection, Sequence

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._base.control import Control
from distverify._codes.error_model import ErrorModel
from distverify._codes.stim_faults import FaultFinder

_MOST_OUTCOMES = 15  # of any channel but a long chain


def merge_pairs(model: ErrorModel, word: Sequence[int]) -> tuple[int, ...]:
    """A word with the same effect, in which no two errors cancel or add up to a third."""
    matrices = model._h, model._observables

    def flips(error: int) -> frozenset[int]:
        detectors, observables = (matrix.transposed.support(error) for matrix in matrices)
        return frozenset(detectors.tolist() + (~observables).tolist())

    # A sum of the word's errors lies within the rows that they meet.
    met = []
    for matrix in matrices:
        rows = np.unique(matrix.transposed.take_rows(np.array(word)).indices)
        met.append(matrix.take_rows(rows).indices)
    near, inside = np.unique(np.concatenate(met), return_counts=True)
    columns = [matrix.transposed.starts for matrix in matrices]
    weights = sum(starts[near + 1] - starts[near] for starts in columns)
    known = {flips(error): error for error in [*near[inside == weights].tolist(), *word]}
    kept: set[frozenset[int]] = set()
    waiting = list(map(flips, word))
    while waiting:
        effect = waiting.pop()
        if effect in kept or not effect:
            kept.discard(effect)
        elif other := next((each for each in kept if each ^ effect in known), None):
            kept.remove(other)
            waiting.append(other ^ effect)
        else:
            kept.add(effect)
    return tuple(sorted(known[effect] for effect in kept))


def without_errors(model: ErrorModel, errors: Collection[int]) -> ErrorModel:
    """The errors keep their indices, and flip nothing."""
    stays = np.ones(model.n, bool)
    stays[list(errors)] = False

    def emptied(matrix: SparseMatrix) -> SparseMatrix:
        kept = stays[matrix.indices].nonzero()[0]
        starts = kept.searchsorted(matrix.starts)
        return SparseMatrix(starts, matrix.indices[kept], matrix.values[kept], model.n)

    return ErrorModel(emptied(model._h), emptied(model._observables))


def unusable_errors(model: ErrorModel, finder: FaultFinder, control: Control) -> frozenset[int]:
    """Errors in no real word: those of no fault, and those on a detector that one channel owns."""
    alike, h = finder.first_alike, model._h
    is_first = alike == np.arange(model.n)
    distinct = np.bincount(h.entry_rows[is_first[h.indices]], minlength=h.rows)
    rows = [set(alike[h.support(row)].tolist()) for row in np.where(distinct <= _MOST_OUTCOMES)[0]]
    faults = finder.all_faults(set().union(*rows), control)
    unusable, before = set(finder.channels.phantoms), -1
    while len(unusable) > before:
        before = len(unusable)
        for errors in rows:
            control.check()
            if len({channel for error in errors - unusable for channel in faults[error]}) < 2:
                unusable |= errors
    return frozenset(np.isin(alike, list(unusable)).nonzero()[0].tolist())
