"""The command line's side of reading a code."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import Any, TypeVar

import click
import numpy as np

from distverify._codes.base import Code
from distverify._codes.symplectic import deinterleave
from distverify._errors import InputError
from distverify._io.entries import pauli_cells
from distverify._io.load import load
from distverify._io.options import CHOICES, format_polynomial
from distverify._io.reading import PAULI_KINDS, notes_of
from distverify._io.source import printable

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS: dict[str, dict[str, Any]] = {
    "kind": {"help": "What the matrix is. Default: check for one file, css for two."},
    "q": {"type": int, "help": "The order of the field. Default: the file's, or 2."},
    "polynomial": {"help": "The field's polynomial, as x^6+x+1 or 67. Default: Conway's."},
    "columns": {"help": "The order of a Pauli matrix's columns: [X|Z], or x0 z0 x1 z1 ..."},
    "entries": {"help": "Whether numbers are field elements or powers of the primitive one."},
    "lift": {"type": int, "help": "The circulant size of a quasi-cyclic base matrix."},
    "transpose": {"is_flag": True, "help": "The file has a row for each position."},
    "format": {"help": "The input's format. Default: told by its content."},
}
INPUT_OPTIONS = tuple(_OPTIONS)
_KIND_NAMES = {"css": "CSS code", "error model": "error model"}


def input_options(command: Command) -> Command:
    """Add the flags that settle what a file leaves open; their names are INPUT_OPTIONS."""
    for name, settings in reversed(_OPTIONS.items()):
        choice: dict[str, Any] = (
            {"type": click.Choice(CHOICES[name], case_sensitive=False)} if name in CHOICES else {}
        )
        command = click.option(f"--{name}", **settings | choice)(command)
    return command


def read_input(first: str, second: str | None = None, **options: Any) -> Code:
    """A file, "-" or a built-in name; an existing file wins."""
    is_file = first == "-" or (os.path.exists(first) and not os.path.isdir(first))
    if is_file or second is not None or re.search(r"[/\\]|\.[A-Za-z]\w*$", first):
        return load(first, second, **options)
    from distverify.families import named

    try:
        code = named(first)
    except InputError as error:
        raise InputError(printable(f"there is no file {first!r}, and as a name: {error}")) from None
    if given := [name for name, value in options.items() if value not in (None, False)]:
        raise InputError(f"--{given[0]} is for files, but {first!r} is a built-in code")
    return code


def _check_weights(code: Code) -> str:
    matrices = [matrix for name, matrix in code._matrices().items() if name != "observables"]
    if code.kind in PAULI_KINDS:
        weights = np.bincount(pauli_cells(deinterleave(matrices[0]))[0], minlength=matrices[0].rows)
    else:
        weights = np.concatenate([matrix.row_weights for matrix in matrices])
    noun = {"error model": "detector", "subsystem": "gauge generator"}.get(code.kind, "check")
    if not len(weights):
        return f"no {noun}s"
    low, high = weights.min(), weights.max()
    span = str(low) if low == high else f"{low} to {high}"
    return f"{len(weights)} {noun}{'s' * (len(weights) > 1)} of weight {span}"


def describe(code: Code) -> str:
    """One line on what was read, and on each choice made in reading it. Never computes k."""
    field = code._field
    parts = [_KIND_NAMES.get(code.kind, f"{code.kind} code"), f"n = {code.n}"]
    if code._k is not None:
        parts.append(f"k = {code._k}")
    parts.append(f"{field} modulo {format_polynomial(field)}" if field.m > 1 else str(field))
    parts.append(_check_weights(code))
    notes = "; ".join(notes_of(code))
    return ", ".join(parts) + (f" (read: {notes})" if notes else "")
