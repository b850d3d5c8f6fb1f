"""Containers whose keys say what their matrices are: .npz archives and JSON objects."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from distverify._algebra.field import Field
from distverify._algebra.sparse import SparseMatrix
from distverify._errors import InputError
from distverify._io.reading import Reading
from distverify._messages import quote

# Keys, in lower case and without underscores, and the kind that they make. The first match wins.
_LAYOUTS = {
    ("hx", "hz"): "css",
    ("h", "observables"): "error-model",
    ("h", "l"): "error-model",
    ("h",): "check",
    ("g",): "generator",
    ("gauge",): "subsystem",
    ("s",): "stabilizer",
    ("stabilizers",): "stabilizer",
}


def simplify_keys(keys: Iterable[str]) -> dict[str, str]:
    """Each key under its simple spelling: H_X is hx."""
    simple: dict[str, str] = {}
    for key in keys:
        if (other := simple.setdefault(key.lower().replace("_", ""), key)) != key:
            raise InputError(f"the keys {quote(other)} and {quote(key)} mean the same; keep one")
    return simple


def kind_of(names: Iterable[str]) -> tuple[tuple[str, ...], str] | None:
    """The keys that make a code, and its kind."""
    present = set(names)
    return next((layout for layout in _LAYOUTS.items() if present.issuperset(layout[0])), None)


def read(names: Iterable[str], matrix: Callable[[str], SparseMatrix], field: Field) -> Reading:
    present = sorted(names)
    if layout := kind_of(present):
        return Reading(tuple(map(matrix, layout[0])), field, layout[1])
    expected = ", ".join(" with ".join(keys) for keys in _LAYOUTS)
    raise InputError(f"expected one of the keys {expected}, but found {quote(', '.join(present))}")
