"""Stim's error models as matrices.

Stim does all the parsing. We scan only the canonical text that it prints, as a call into Stim for
each error would cost more than a whole proof.
"""

import io
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from distverify._algebra import Array, SparseMatrix
from distverify._algebra.repeated_columns import distinct_table, repeated_rows
from distverify._base import InputError
from distverify._base.control import Control
from distverify._base.polling import polled
from distverify._codes import limits
from distverify._codes.limits import MAX_EXPANDED, MAX_NESTING, check_limit
from distverify._codes.text_scanner import scan_errors

_OLDEST_STIM = (1, 14)
_PROBABILITY_OR_LOOP = re.compile(
    rb"(?m)^ *(?:error(?:\[[^\]]*\])?\(([^)]*)\)|repeat(?:\[[^\]]*\])? (\d+) \{|\})"
)
_REPEAT = re.compile(rb"repeat(?:\[[^\]]*\])? (\d+) \{\n")
# A call into Stim cannot be stopped. It reads or prints this much in about 0.2 s.
_LETTERS_AT_ONCE = 1 << 23
_TARGETS_AT_ONCE, _LEAST_ERRORS_AT_ONCE = 1 << 21, 1 << 10
_FEW_TARGETS = 8  # of an error


def is_circuit(value: Any) -> bool:
    """Only Stim's own will do, as its text is read. If Stim is not imported, there are none."""
    return isinstance(value, getattr(sys.modules.get("stim"), "Circuit", ()))


def is_model(value: Any) -> bool:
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


def parsed_pieces(parse: Callable[[str], Any], text: str) -> Iterator[Any]:
    """Between them, Ctrl-C is heard. A piece that ends within a block fails, and grows."""
    start, size = 0, _LETTERS_AT_ONCE
    while start < len(text):
        stop = text.find("\n", start + size) + 1 or len(text)
        try:
            yield parse(text[start:stop])
            start, size = stop, _LETTERS_AT_ONCE
        except (ValueError, IndexError):
            if stop == len(text):
                raise
            size *= 2


def _printed(model: Any, errors_at_once: int, depth: int = 0) -> Iterator[str]:
    check_limit(depth, MAX_NESTING, "levels of repeat")
    pieces = min(-(-model.num_errors // errors_at_once), MAX_EXPANDED // errors_at_once)
    if pieces <= 1:
        yield f"{model}\n"
    elif len(model) == 1:
        yield f"repeat {(block := model[0]).repeat_count} {{\n"
        yield from _printed(block.body_copy(), errors_at_once, depth + 1)
        yield "}\n"
    else:
        for start in range(0, len(model), size := -(-len(model) // pieces)):
            yield from _printed(model[start : start + size], errors_at_once, depth)


class _Flips(NamedTuple):
    """How many detectors, or observables, each error flips, and which ones."""

    weights: Array
    targets: Array

    def as_rows(self, columns: int) -> SparseMatrix:
        columns = max(columns, int(self.targets.max(initial=-1)) + 1)
        limits.check_size(columns, len(self.weights), len(self.weights) + len(self.targets))
        starts = np.zeros(len(self.weights) + 1, np.int32)
        np.cumsum(self.weights, out=starts[1:])
        return SparseMatrix(starts, self.targets, np.ones(len(self.targets), np.uint8), columns)

    def as_columns(self, rows: int) -> SparseMatrix:
        errors = self.as_rows(rows)
        # Every search wants the columns too. A second object avoids a reference cycle.
        errors.transposed.transposed = SparseMatrix(
            errors.starts, errors.indices, errors.values, errors.columns
        )
        return errors.transposed


class _Run(NamedTuple):
    """Copies of some errors; copy i has its targets moved by `first + i * step`."""

    flips: _Flips
    copies: int
    first: int
    step: int


def _unroll(runs: list[_Run]) -> _Flips:
    errors = sum(run.copies * len(run.flips.weights) for run in runs)
    targets = sum(run.copies * len(run.flips.targets) for run in runs)
    check_limit(targets, limits.MAX_NONZEROS, "targets with every repeat unrolled")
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


class _Block:
    """The model, or the body of a repeat, as far as it has been read."""

    def __init__(self, copies: int) -> None:
        self.copies, self.shift, self.errors = copies, 0, 0
        self.runs: tuple[list[_Run], list[_Run]] = [], []

    def append(self, flips: Sequence[_Flips], copies: int, step: int) -> None:
        self.runs[0].append(_Run(flips[0], copies, self.shift, step))
        self.runs[1].append(_Run(flips[1], copies, 0, 0))
        self.shift += copies * step
        self.errors += max(copies, 1) * len(flips[0].weights)
        check_limit(self.errors, MAX_EXPANDED // 2, "errors with every repeat unrolled")

    def flips(self) -> list[_Flips]:
        return [_unroll(runs) for runs in self.runs]


class _Kinds(dict[bytes, int]):
    """Numbers the distinct sets of observables."""

    def numbered(self, observables: _Flips) -> _Flips:
        """With one target for each error: the number of its set."""
        table, kinds = distinct_table(observables.as_rows(0))
        sets = (table.indices[a:b].tobytes() for a, b in pairwise(table.starts.tolist()))
        numbers = np.array([self.setdefault(each, len(self)) for each in sets], np.int32)
        return _Flips(np.ones(len(kinds), np.int32), numbers[kinds])

    def table(self, observables: int) -> SparseMatrix:
        weights = np.array([len(each) // 4 for each in self], np.int32)
        return _Flips(weights, np.frombuffer(bytearray().join(self), np.int32)).as_rows(observables)


def _without_targets(text: bytes) -> bytes:
    lines = text.split(b"\n")
    return b"\n".join(x[: x.rfind(b")") + 1] if x.lstrip()[:1] == b"e" else x for x in lines)


class Matrices(NamedTuple):
    """Column j is error j of the flattened model."""

    h: SparseMatrix
    observables: SparseMatrix
    text: bytes  # for `read_probabilities`


def read_model(parts: Sequence[Any], control: Control) -> Matrices:
    """Of Stim's models, one after the other. To join them would cost as much as to parse them."""
    k = max((part.num_observables for part in parts), default=0)
    blocks, texts, height = [_Block(1)], io.BytesIO(), 0
    kinds = _Kinds() if k > _FEW_TARGETS else None
    errors_at_once = max(_TARGETS_AT_ONCE // (_FEW_TARGETS + k), _LEAST_ERRORS_AT_ONCE)

    def scan(text: bytes) -> None:
        offset = 0
        texts.write(text if kinds is None else _without_targets(text))
        while offset < len(text):
            control.check()
            offset, step, scanned = scan_errors(text, offset)
            flips = [_Flips(*each) for each in scanned]
            if kinds is not None:
                # The copy frees the scanner's array, which holds the observables too.
                flips[0] = _Flips(flips[0].weights, flips[0].targets.copy())
                flips[1] = kinds.numbered(flips[1])
            blocks[-1].append(flips, 1, step)
            if repeat := _REPEAT.match(text, offset):
                check_limit(len(blocks), MAX_NESTING, "levels of repeat")
                blocks.append(_Block(int(repeat[1])))
                offset = repeat.end()
            elif offset < len(text):
                body = blocks.pop()
                blocks[-1].append(body.flips(), body.copies, body.shift)
                offset += len(b"}\n")

    for part in parts:
        if count := part.num_detectors:
            height = max(height, blocks[0].shift + count)
        for piece in _printed(part, errors_at_once):
            scan(piece.encode())
    detectors, flipped = blocks.pop().flips()
    if kinds is None:
        observables = flipped.as_columns(k)
    else:
        observables = repeated_rows(kinds.table(k), flipped.targets).transposed
    return Matrices(detectors.as_columns(height), observables, texts.getvalue())


def read_probabilities(text: bytes, control: Control) -> Array:
    """Of each error of a model that `read_model` has taken."""
    blocks: list[tuple[int, list[float]]] = [(1, [])]
    for line in polled(_PROBABILITY_OR_LOOP.finditer(text), control):
        if line[1]:
            blocks[-1][1].append(float(line[1]))
        elif line[2]:
            blocks.append((int(line[2]), []))
        else:
            count, body = blocks.pop()
            blocks[-1][1].extend(body * count if body else ())
    return np.array(blocks[0][1], float)
