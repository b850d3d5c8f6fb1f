"""Write codes to files."""

import os
import sys
from collections.abc import Iterable
from contextlib import ExitStack

from distverify._algebra import symplectic
from distverify._base import InputError, quote
from distverify._base.paths import PathLike, check_distinct, check_path, writing_to
from distverify._codes import Code, as_code
from distverify._io.formats import registry
from distverify._io.reading import PAULI_KINDS

Pieces = Iterable[str] | Iterable[bytes]

FORMATS = {name: format.writer for name, format in registry.FORMATS.items() if format.writer}
_SUFFIXES = {ending: name for name in FORMATS for ending in registry.FORMATS[name].endings}


def _choose_format(path: str, format: str | None) -> str:
    chosen = format or _SUFFIXES.get(os.path.splitext(path)[1][1:].lower())
    if chosen is None or chosen not in FORMATS:
        cause = f"not {quote(format)}" if format else f"and the name {quote(path)} does not tell"
        raise InputError(f"the format to write must be one of {', '.join(FORMATS)}, {cause}")
    return chosen


def _contents(code: Code, format: str, files: int) -> list[Pieces]:
    write = registry.function(FORMATS[format])
    if registry.FORMATS[format].holds_code:
        return [write(code)]
    field, named = code._field, code._matrices()
    if code.kind in PAULI_KINDS:
        named = {name: symplectic.deinterleave(matrix) for name, matrix in named.items()}
    first, *others = named.values()
    if format == "paulis" and code.kind == "css":
        paulis = symplectic.deinterleave(symplectic.join(first, others[0]))
        return [write(paulis, field, "stabilizer")]
    if others and files == 1 and format != "paulis":
        raise InputError(
            f"{format} holds one matrix, but this code has {' and '.join(named)}: give a second "
            "output file, or write npz"
        )
    kind = None if code.kind in ("classical", "css") else code.kind
    return [write(matrix, field, kind) for matrix in named.values()]


def save(
    code: Code,
    path: PathLike,
    format: str | None = None,
    *,
    path_z: PathLike | None = None,
) -> None:
    """Write a code in the format that is given, or else that the name's ending tells.

    The formats are "mtx", "alist", "qc", "npy", "text", "paulis", "npz", "json" and "dem". The
    first five hold one matrix, so Hz, or an error model's observables, go to `path_z`.

    >>> from distverify import StabilizerCode
    >>> path = getfixture("tmp_path") / "bell.paulis"
    >>> save(StabilizerCode([[1, 1, 0, 0], [0, 0, 1, 1]]), path)
    >>> path.read_text().split()
    ['XX', 'ZZ']
    """
    paths = [check_path(path)] + ([] if path_z is None else [check_path(path_z)])
    format = _choose_format(paths[0], format)
    if len(set(paths)) < len(paths):
        raise InputError("the two output files must differ")
    check_distinct(dict(zip(("the first output", "the second"), paths, strict=False)))
    # All is made before a file is opened, so that a refusal leaves existing files as they were.
    contents = [
        [piece.encode() if isinstance(piece, str) else piece for piece in pieces]
        for pieces in _contents(as_code(code), format, len(paths))
    ]
    if len(contents) != len(paths):
        raise InputError(f"as {format} this code takes one file, so give no second one")
    with ExitStack() as files:  # neither file is replaced unless both can be written
        for name, encoded in zip(paths, contents, strict=True):
            stream = sys.stdout.buffer if name == "-" else files.enter_context(writing_to(name))
            stream.writelines(encoded)
            stream.flush()
