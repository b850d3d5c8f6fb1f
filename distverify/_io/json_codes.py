"""The qLDPC leaderboard's JSON, and objects of named dense matrices. Claims are never read."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from distverify._algebra.field import Field
from distverify._algebra.sparse import SparseMatrix
from distverify._codes.limits import check_size
from distverify._codes.matrices import as_matrix
from distverify._codes.paulis import is_pauli_list, parse_paulis
from distverify._errors import InputError
from distverify._io import keyed
from distverify._io.entries import from_cells
from distverify._io.options import ReadOptions
from distverify._io.reading import PAULI_KINDS, Reading
from distverify._io.source import check_nesting
from distverify._messages import quote


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) is not value:
            raise InputError(f"the key {quote(key)} is given twice")
    return members


def _parse(text: str) -> Any:
    check_nesting(text, "[{", "]}", r'"(?:[^"\\\n]|\\.)*"?')
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"this is not usable JSON: {error}") from None


def _members(value: Any, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a JSON object, not {quote(value)}")
    return {simple: value[key] for simple, key in keyed.simplify_keys(value).items()}


def _whole(value: Any, name: str) -> int:
    if type(value) is int or (type(value) is float and value.is_integer()):
        return int(value)
    raise InputError(f"{name} must be a whole number, not {quote(json.dumps(value))}")


def _from_supports(supports: Any, n: int, name: str, field: Field) -> SparseMatrix:
    if not isinstance(supports, list) or not all(isinstance(row, list) for row in supports):
        raise InputError(f"{name} must be a list of lists of qubits, not {quote(supports)}")
    rows = np.arange(len(supports)).repeat(np.fromiter(map(len, supports), np.intp))
    check_size(len(supports), n, len(rows))
    qubits = list(chain.from_iterable(supports))
    if set(map(type, qubits)) - {int}:
        qubits = [_whole(q, f"a qubit in {name}[{r}]") for q, r in zip(qubits, rows, strict=True)]
    if qubits and not 0 <= min(qubits) <= max(qubits) < n:
        bad = next(entry for entry, qubit in enumerate(qubits) if not 0 <= qubit < n)
        raise InputError(
            f"{name}[{rows[bad]}]: qubits must be from 0 to {n - 1}, not {quote(qubits[bad])}"
        )
    columns, ones = np.array(qubits, np.int32), np.ones(len(rows), np.uint8)
    shape = len(supports), n
    return from_cells(rows, columns, ones, shape, field, lambda entry: f"{name}[{rows[entry]}]")


def _from_rows(rows: Any, name: str, field: Field) -> SparseMatrix:
    # NumPy would widen every cell to the longest string among them.
    if not isinstance(rows, list) or not all(
        isinstance(row, list) and set(map(type, row)) <= {int, float, bool} for row in rows
    ):
        raise InputError(f"{name} must be a list of rows of numbers, not {quote(rows)}")
    return as_matrix(rows, field, name)


def _read_leaderboard(members: dict[str, Any], options: ReadOptions) -> Reading:
    if str(members.get("codetype", "CSS")).upper() != "CSS":
        raise InputError(f"code_type must be CSS, not {quote(members['codetype'])}")
    field, n = options.with_field(2).field, _whole(members.get("n"), "n")
    checks = _members(members["checks"], "checks")
    if checks.keys() != {"x", "z"}:
        raise InputError(f"checks must have the keys X and Z, not {quote(', '.join(checks))}")
    matrices = (_from_supports(checks[key], n, f"checks.{key.upper()}", field) for key in "xz")
    return Reading(tuple(matrices), field, "css")


def read(text: str, options: ReadOptions) -> Reading:
    members = _members(_parse(text), "the file")
    if "q" in members:
        options = options.with_field(_whole(members["q"], "q"), members.get("polynomial"))
    if "checks" in members:
        return _read_leaderboard(members, options)
    pauli_keys = []

    def matrix(key: str) -> SparseMatrix:
        if not is_pauli_list(members[key]):
            return _from_rows(members[key], key, options.field)
        pauli_keys.append(key)
        return parse_paulis(members[key], lambda row: f"{key}[{row}]")

    reading = keyed.read(members, matrix, options.field)
    if pauli_keys and (reading.kind not in PAULI_KINDS or reading.field.q != 2):
        raise InputError(f"{pauli_keys[0]} over {reading.field} must hold numbers, not strings")
    return replace(reading, columns="blocks") if pauli_keys else reading


def write(hx: SparseMatrix, hz: SparseMatrix, k: int | None) -> Iterator[str]:
    checks = {
        key: [matrix.indices[start:stop].tolist() for start, stop in pairwise(matrix.starts)]
        for key, matrix in (("X", hx), ("Z", hz))
    }
    dimension = {} if k is None else {"k": k}
    yield json.dumps({"code_type": "CSS", "n": hx.columns, **dimension, "checks": checks}) + "\n"
