"""What several commands print."""

import json
import sys
from contextlib import suppress
from typing import Any

import numpy as np

from distverify._algebra.symplectic import factors
from distverify._base import printable
from distverify._base.showing import duration
from distverify._codes import Code, StabilizerCode, SubsystemCode
from distverify._io.options import format_polynomial

_KIND_NAMES = {"css": "CSS code", "error-model": "error model"}


def _check_weights(code: Code) -> str:
    matrices = [matrix for name, matrix in code._matrices().items() if name != "observables"]
    if isinstance(code, (StabilizerCode, SubsystemCode)):
        weights = np.bincount(factors(matrices[0])[0], minlength=matrices[0].rows)
    else:
        weights = np.concatenate([matrix.row_weights for matrix in matrices])
    noun = {"error-model": "detector", "subsystem": "gauge generator"}.get(code.kind, "check")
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
    parts += code._changes
    notes = "; ".join(code._reading_notes)
    return ", ".join(parts) + (f" (read: {notes})" if notes else "")


def distance_name(sector: str | None) -> str:
    """Both sectors give d only if the code is CSS."""
    return "min(dX, dZ)" if sector == "both" else f"d{sector or ''}"


def note(text: str) -> None:
    """On stderr, and after the answer even where both go to one pipe."""
    sys.stdout.flush()
    with suppress(OSError):
        print(printable(text), file=sys.stderr)


def warn(text: str) -> None:
    note(f"distverify: warning: {text}")


def about(code: Code) -> dict[str, Any]:
    return {"kind": code.kind, "read": describe(code), "n": code.n, "k": code._k, "q": code.q}


def print_json(code: Code, fields: dict[str, Any], opening: str = "{") -> None:
    print(opening + json.dumps(about(code) | fields)[1:])


def rough_duration(seconds: float) -> str:
    """For a forecast, of which more digits would mean nothing."""
    if seconds < 1:
        return "under 1 s"
    return f"about {duration(seconds, 1 if seconds < 10 else 2)}"


def clock(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    if minutes < 60:
        return f"{minutes}:{second:02}"
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
