"""Stim's error models as matrices.

Stim does all the parsing. We scan only the canonical text that it prints, as a call into Stim for
each error would cost more than a whole proof.
"""

import re
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._base import InputError
from distverify._codes.limits import MAX_EXPANDED, MAX_NESTING, check_limit, check_size
from distverify._codes.text_scanner import scan_errors

_OLDEST_STIM = (1, 14)
_PROBABILITY_OR_LOOP = re.compile(
    rb"(?m)^ *(?:error(?:\[[^\]]*\])?\(([^)]*)\)|repeat(?:\[[^\]]*\])? (\d+) \{|\})"
)
_REPEAT = re.compile(rb"repeat(?:\[[^\]]*\])? (\d+) \{\n")


def is_circuit(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("stim"), "Circuit", ()))


def is_model(value: Any) -> bool:
    """Not by its attributes: its text is scanned, and that of a look-alike means something else."""
    return isinstance(value, getattr(sys.modules.get("stim"), "DetectorErrorModel", ()))


def require_stim() -> Any:
    """The module. An extra does not bind a Stim that is installed already, so check its version."""
    try:
        import stim
    except ImportError:
        raise InputError(
            "reading Stim's files needs Stim: pip install 'distverify[stim]'"
        ) from None
    if tuple(map(int, re.findall(r"\d+", stim.__version__)[:2])) < _OLDEST_STIM:
        raise InputError(
            f"Stim {stim.__version__} makes wrong error models of some circuits, so 1.14 or later "
            "is needed: pip install --upgrade stim"
        )
    return stim


class _Flips(NamedTuple):
    """How many detectors, or observables, each error flips, and which ones."""

    weights: Array
    targets: Array

    def as_columns(self, rows: int) -> SparseMatrix:
        rows = max(rows, int(self.targets.max(initial=-1)) + 1)
        check_size(rows, len(self.weights), len(self.weights) + len(self.targets))
        starts = np.zeros(len(self.weights) + 1, np.int32)
        np.cumsum(self.weights, out=starts[1:])
        arrays = starts, self.targets, np.ones(len(self.targets), np.uint8)
        matrix = SparseMatrix(*arrays, rows).transposed
        # Every search wants the columns too. A second object avoids a reference cycle.
        matrix.transposed = SparseMatrix(*arrays, rows)
        return matrix


class _Run(NamedTuple):
    """Copies of some errors; copy i has its targets moved by `first + i * step`."""

    flips: _Flips
    copies: int
    first: int
    step: int


def _unroll(runs: list[_Run]) -> _Flips:
    errors = sum(run.copies * len(run.flips.weights) for run in runs)
    targets = sum(run.copies * len(run.flips.targets) for run in runs)
    check_limit(targets, 5 * MAX_EXPANDED, "targets with every repeat unrolled")
    whole = rest = _Flips(np.empty(errors, np.int32), np.empty(targets, np.int32))
    for flips, copies, first, step in runs:
        errors, targets = copies * len(flips.weights), copies * len(flips.targets)
        if errors:
            rest.weights[:errors].reshape(copies, -1)[:] = flips.weights
        if targets:
            last = first + (copies - 1) * step + int(flips.targets.max())
            check_limit(last, MAX_EXPANDED - 1, "as the index of a detector or an observable")
            shifts = first + np.arange(copies, dtype=np.int32) * (step if copies > 1 else 0)
            np.add(shifts[:, None], flips.targets, out=rest.targets[:targets].reshape(copies, -1))
        rest = _Flips(rest.weights[errors:], rest.targets[targets:])
    return whole


def _read_block(text: bytes, offset: int, depth: int) -> tuple[int, int, list[_Flips]]:
    """Flatten up to the closing brace: the offset after it, the block's shift and its flips."""
    check_limit(depth, MAX_NESTING, "levels of repeat")
    detectors: list[_Run] = []
    observables: list[_Run] = []
    shift = errors = 0

    def append(flips: Sequence[tuple[Array, Array]], copies: int, step: int) -> None:
        nonlocal shift, errors
        detectors.append(_Run(_Flips(*flips[0]), copies, shift, step))
        observables.append(_Run(_Flips(*flips[1]), copies, 0, 0))
        shift += copies * step
        errors += max(copies, 1) * len(flips[0][0])
        check_limit(errors, MAX_EXPANDED // 2, "errors with every repeat unrolled")

    while True:
        offset, step, flat = scan_errors(text, offset)
        append(flat, 1, step)
        if not (repeat := _REPEAT.match(text, offset)):
            return offset + len(b"}\n"), shift, [_unroll(detectors), _unroll(observables)]
        offset, step, body = _read_block(text, repeat.end(), depth + 1)
        append(body, int(repeat[1]), step)


def read_model(model: Any) -> tuple[SparseMatrix, SparseMatrix, bytes]:
    """Detectors and observables as rows, and the text. Column j is error j, once flattened."""
    _, _, (detectors, observables) = _read_block(text := str(model).encode(), 0, 0)
    h = detectors.as_columns(model.num_detectors)
    return h, observables.as_columns(model.num_observables), text


def read_probabilities(text: bytes) -> Array:
    """Of each error of a model that `read_model` has taken."""
    blocks: list[tuple[int, list[float]]] = [(1, [])]
    for probability, passes in _PROBABILITY_OR_LOOP.findall(text):
        if probability:
            blocks[-1][1].append(float(probability))
        elif passes:
            blocks.append((int(passes), []))
        else:
            count, body = blocks.pop()
            blocks[-1][1].extend(body * count if body else ())
    return np.array(blocks[0][1], float)
