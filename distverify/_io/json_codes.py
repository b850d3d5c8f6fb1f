"""The qLDPC leaderboard's JSON, and objects of named dense matrices. A distance is never read."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from typing import Any

import numpy as np

from distverify._algebra import Field, SparseMatrix
from distverify._base import InputError, quote
from distverify._codes.limits import MAX_SIDE, check_size
from distverify._codes.matrices import as_matrix
from distverify._codes.paulis import is_pauli_list, parse_paulis
from distverify._io import keyed, roles
from distverify._io.claims import Claim, Force, stated_length, weakened, with_stated_field
from distverify._io.entries import from_cells
from distverify._io.layouts import Part
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading
from distverify._io.source import check_nesting

_NESTED_FACTS = ("metadata", "meta", "parameters", "params", "info", "properties")
_UNCOUNTED = MAX_SIDE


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


def _leaderboard_parts(members: dict[str, Any], field: Field) -> list[Part]:
    if str(members.get("codetype", "CSS")).upper() != "CSS":
        raise InputError(f"code_type must be CSS, not {quote(members['codetype'])}")
    n, checks = _whole(members.get("n"), "n"), _members(members["checks"], "checks")
    if checks.keys() != {"x", "z"}:
        raise InputError(f"checks must have the keys X and Z, not {quote(', '.join(checks))}")
    names = {side: f"checks.{side.upper()}" for side in "xz"}
    return [
        Part(side, name, partial(_from_supports, checks[side], n, name, field), 1)
        for side, name in names.items()
    ]


def _is_matrix(key: str, value: Any) -> bool:
    """Judged by its first row, so that a damaged matrix is refused rather than passed over."""
    role = roles.of_key(key)
    if key in ("h", "hx", "hz", "stabilizers") or (role and value == []):
        return True
    if role and not isinstance(value, list):
        return bool(value) and (isinstance(value, dict) or _is_pauli(value))
    if not isinstance(value, list) or not value:
        return False
    if role:
        # A flat list under g or s may be a polynomial or a syndrome.
        return key not in ("g", "s") or isinstance(value[0], list) or _is_pauli(value[0])
    return not keyed.is_fact(key) and (isinstance(value[0], list) or _is_pauli(value[0]))


def _is_pauli(value: Any) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"[-+IXYZ_0-9* ]+", value, re.I))


def _has_code(members: dict[str, Any]) -> bool:
    return any(roles.of_key(key) and _is_matrix(key, value) for key, value in members.items())


def _record(members: dict[str, Any]) -> tuple[dict[str, Any], list[tuple[str, Any]]]:
    """The object with the matrices, which may be the one record in another, and all its facts."""
    facts = list(members.items())
    if "checks" not in members and not _has_code(members):
        inner = {
            key: _members(value, quote(key)) for key, value in facts if isinstance(value, dict)
        }
        records = [key for key, value in inner.items() if "checks" in value or _has_code(value)]
        if len(records) > 1:
            raise InputError(
                f"it holds {len(records)} codes, under {quote(', '.join(records))}; put each in "
                "its own file"
            )
        if records:
            members = inner[records[0]]
            facts += members.items()
    for key, value in list(facts):
        if key in _NESTED_FACTS and isinstance(value, dict):
            facts += [(name.lower().replace("_", ""), fact) for name, fact in value.items()]
    return members, facts


def read(text: str, options: ReadOptions, titles: list[Claim]) -> Reading:
    """`titles` are the claims of the lines above the object."""
    members, facts = _record(_members(_parse(text), "the file"))
    claims, is_leaderboard = keyed.claims_of(facts), "checks" in members
    if is_leaderboard:
        # Its matrices leave nothing open, and its entries are there to have their claims checked.
        strict = [fact for fact in facts if fact[0] in ("q", "field", "kind", "type")]
        claims = weakened(claims, Force.ASIDE) + keyed.claims_of(strict)
    options = with_stated_field(options, claims)
    if options.entries == "powers":
        raise InputError("JSON holds field elements, not powers")
    field = (options.with_field(2) if is_leaderboard else options).field
    pauli_keys = []

    def matrix(key: str) -> SparseMatrix:
        if not is_pauli_list(members[key]):
            return _from_rows(members[key], key, field)
        if field.q != 2 or roles.of_key(key) not in ("stabilizer", "gauge", "generator"):
            raise InputError(f"{key} over {field} must hold numbers, not strings")
        pauli_keys.append(key)
        n = stated_length(titles + claims)
        if n is None and members.get("n") is not None:
            n = _whole(members["n"], "n")
        return parse_paulis(members[key], lambda row: f"{key}[{row}]", n)

    rows = {
        key: len(value) if isinstance(value, list) else _UNCOUNTED
        for key, value in members.items()
        if key != "checks" and _is_matrix(key, value)
    }
    parts = _leaderboard_parts(members, field) if is_leaderboard else []
    parts += keyed.parts_of(rows, matrix)
    reading = keyed.read(parts, rows, Reading((), field, claims=tuple(claims)), options)
    if pauli_keys and reading.kind in ("check", "error-model"):
        raise InputError(f"{pauli_keys[0]} holds Pauli strings, but h does not; keep one")
    return (
        replace(reading, columns="blocks") if pauli_keys and len(reading.matrices) == 1 else reading
    )


def write(hx: SparseMatrix, hz: SparseMatrix, k: int | None) -> Iterator[str]:
    checks = {
        key: [matrix.indices[start:stop].tolist() for start, stop in pairwise(matrix.starts)]
        for key, matrix in (("X", hx), ("Z", hz))
    }
    dimension = {} if k is None else {"k": k}
    yield json.dumps({"code_type": "CSS", "n": hx.columns, **dimension, "checks": checks}) + "\n"
