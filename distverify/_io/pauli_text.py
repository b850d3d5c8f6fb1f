"""Files of Pauli strings: one on each line, or a pasted list."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from distverify._algebra import Field, SparseMatrix, symplectic
from distverify._base import InputError
from distverify._codes.paulis import LETTERS, format_pauli, parse_paulis
from distverify._io import sections
from distverify._io.claims import Claim
from distverify._io.options import ReadOptions, declaration
from distverify._io.preamble import strip_comment
from distverify._io.reading import PAULI_KINDS, Reading

_MAX_DENSE_QUBITS = 2000
_WRAPPING = re.compile(r"(?:stim\.)?PauliString|(?:np\.)?array|dtype=\S*|[][(){}<>\"']")
_LABEL = re.compile(r"\s*(?:\w+\s*[:=]|[0-9]+[.,;\s])")
_NAME = re.compile(r"\s*([^\W\d]\w*?)_?[0-9]*\s*[:=]")
_NUMBERED_HEADER = re.compile(r"[\s,;]*0(?:[\s,;]+[0-9]+)*\s*")
_FACTOR = re.compile(r"[+-]?[IXYZ_.][0-9]*", re.IGNORECASE)


def cells(line: str) -> list[str]:
    """What stands between commas, without brackets, quotes and a leading label."""
    line = _WRAPPING.sub("", strip_comment(line))
    if _NUMBERED_HEADER.fullmatch(line):
        return []
    line = line[label.end() :] if (label := _LABEL.match(line)) else line
    return [cell.strip() for cell in re.split("[,;]", line) if cell.strip()]


def read(text: str, options: ReadOptions, n: int | None) -> Reading:
    """`n` is the number of qubits that the file states."""
    field = options.with_field(2).field
    lines: list[int] = []
    strings: list[str] = []
    claims: list[Claim] = []
    labels: dict[str, list[Claim]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        found = cells(line)
        if name := _NAME.match(line):
            # The name of a list holds for the lines below it, as a heading does.
            is_heading = not found or "[" in line[name.end() :]
            if name[1] not in labels:
                labels[name[1]] = sections.of_row(name[1], number)
            claims += [replace(mark, line=number - is_heading) for mark in labels[name[1]]]
        if not found and strings and strip_comment(line).strip(" \t,;").isdigit():
            raise InputError(f"line {number}: expected a Pauli string, not a number")
        if not re.search("[\"']", line) and len(found) > 1 and all(map(_FACTOR.fullmatch, found)):
            found = [" ".join(found)]
        lines += [number] * len(found)
        strings += found
    if not strings:
        raise InputError("there is no Pauli string in it")
    if len(strings) == 1 and re.search(r"[IXYZ_]{2}\s+[+-]?[IXYZ_]", strings[0], re.IGNORECASE):
        raise InputError(
            f"line {lines[0]}: this may be one Pauli string or several; remove the spaces, or "
            "separate the strings by commas or newlines"
        )
    matrix = parse_paulis(strings, lambda row: f"line {lines[row]}", n)
    return Reading((matrix,), field, "stabilizer", "blocks", (), tuple(claims), np.array(lines))


def write(matrix: SparseMatrix, field: Field, kind: str | None) -> Iterator[str]:
    """Dense strings, or sparse ones for long codes, whose first row then names both end qubits."""
    if kind not in PAULI_KINDS or field.q != 2:
        raise InputError("only quantum codes on qubits can be written as Pauli strings")
    n = matrix.columns // 2
    rows, qubits, pairs = symplectic.factors(symplectic.interleave(matrix))
    letters = np.array(list(LETTERS))[pairs[:, 0] + 2 * pairs[:, 1]]
    yield declaration(None if kind == "stabilizer" else kind, field)
    edges = rows.searchsorted(np.arange(max(matrix.rows, 1) + 1)).tolist()
    for row, (start, stop) in enumerate(pairwise(edges)):
        factors = dict(zip(qubits[start:stop].tolist(), letters[start:stop].tolist(), strict=True))
        if row == 0:
            factors = dict(sorted({0: "I", n - 1: "I", **factors}.items()))
        length = n if n <= _MAX_DENSE_QUBITS else None
        yield format_pauli(list(factors), list(factors.values()), length) + "\n"
