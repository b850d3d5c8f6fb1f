"""Sets of a model's errors, for the search among faults that can happen together."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from distverify._algebra.repeated_columns import rows_or_zero
from distverify._base.polling import polled
from distverify._codes.error_model import ErrorModel
from distverify._codes.stim_faults import FaultFinder

_MOST_OUTCOMES = 15  # of any channel but a long chain


def merge_pairs(model: ErrorModel, word: Sequence[int]) -> tuple[int, ...]:
    """A word with the same effect, in which no two errors cancel or add up to a third."""
    matrices = model._h, model._observables

    def flips(error: int) -> frozenset[int]:
        detectors, observables = (matrix.transposed.support(error) for matrix in matrices)
        return frozenset(detectors.tolist() + (~observables).tolist())

    # A sum of the word's errors lies within the detectors that they trip.
    errors = model._h.transposed
    met = model._h.take_rows(np.unique(errors.take_rows(np.array(word)).indices))
    is_near = np.bincount(met.indices, minlength=model.n) == errors.row_weights
    is_near &= errors.row_weights + model._observables.transposed.row_weights > 0
    known = {flips(error): error for error in [*is_near.nonzero()[0].tolist(), *word]}
    # If a + b = c, then each row of a is in b or in c.
    holding = defaultdict(list)
    for effect in known:
        for row in effect:
            holding[row].append(effect)
    kept: set[frozenset[int]] = set()
    waiting = list(map(flips, word))
    while waiting:
        effect = waiting.pop()
        if effect in kept or not effect:
            kept.discard(effect)
            continue
        pairs = ((each, each ^ effect) for each in holding[max(effect)] if each ^ effect in known)
        if other := next((each for pair in pairs for each in pair if each in kept), None):
            kept.remove(other)
            waiting.append(other ^ effect)
        else:
            kept.add(effect)
    return tuple(sorted(known[effect] for effect in kept))


def without_errors(model: ErrorModel, errors: Collection[int]) -> ErrorModel:
    """The errors keep their indices, and flip nothing."""
    kept = np.arange(model.n)
    kept[list(errors)] = -1
    matrices = model._h, model._observables
    return ErrorModel(*(rows_or_zero(each.transposed, kept).transposed for each in matrices))


def unusable_errors(model: ErrorModel, finder: FaultFinder) -> frozenset[int]:
    """Errors in no real word: those of no fault, and those on a detector that one channel owns."""
    alike, h, control = finder.first_alike, model._h, finder.control
    is_first = alike == np.arange(model.n)
    distinct = np.bincount(h.entry_rows[is_first[h.indices]], minlength=h.rows)
    narrow = (distinct <= _MOST_OUTCOMES).nonzero()[0].tolist()
    rows = [set(alike[h.support(row)].tolist()) for row in polled(narrow, control)]
    faults = finder.all_faults(set().union(*rows))
    unusable, before = set(finder.channels.phantoms), -1
    while len(unusable) > before:
        before = len(unusable)
        for errors in polled(rows, control):
            if len({channel for error in errors - unusable for channel in faults[error]}) < 2:
                unusable |= errors
    return frozenset(np.isin(alike, list(unusable)).nonzero()[0].tolist())
