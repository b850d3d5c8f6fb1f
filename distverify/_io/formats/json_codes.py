"""The qLDPC leaderboard's JSON, and objects of named dense matrices. A distance is never read."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from typing import Any

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, get_field
from distverify._base import InputError, quote
from distverify._codes import Code
from distverify._codes.limits import MAX_SIDE, check_size
from distverify._codes.paulis import is_pauli_list, parse_paulis
from distverify._io.captions import keyed, roles
from distverify._io.captions.claims import Claim, Force, stated_length, with_stated_field
from distverify._io.captions.keyed import Facts
from distverify._io.captions.layouts import Part, side_by_side, upright
from distverify._io.entries import from_cells
from distverify._io.formats.arrays import CELLS_AT_ONCE, Dense
from distverify._io.options import ReadOptions
from distverify._io.reading import Listed, Reading, Text
from distverify._io.source import MAX_FILE_BYTES, check_nesting, damage_as_input_error

_NESTED_FACTS = ("metadata", "meta", "parameters", "params", "info", "properties", "config")
_LONG_TEXT = 1 << 25  # letters that take about half a second to parse
# Row reduction of a longer code can take far more time than writing it.
_MAX_LENGTH_FOR_RANK = 10_000
_UNCOUNTED = MAX_SIDE
_QUBIT_TABLE = re.compile(r"codetables\.de/QECC.*\bq=4\b")
_SPACE = re.compile(r"\s*")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) is not value:
            raise InputError(f"the key {quote(key)} is given twice")
    return members


def _parse(text: str) -> list[Any]:
    """The values of a file: one, or one on each line."""
    check_nesting(text, "[{", "]}", r'"(?:[^"\\\n]|\\.)*"?')
    # Only by calling back into Python does the parser hear Ctrl-C.
    hooks: Any = {"parse_int": lambda word: int(word), "parse_float": lambda word: float(word)}
    hooks = hooks if len(text) > _LONG_TEXT else {}
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, **hooks)
    values, at = [], 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            value, at = decoder.raw_decode(text, space.end())
            values.append(value)
        return values
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"this is not usable JSON: {error}") from None


def _members(value: Any, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a JSON object, not {quote(value)}")
    return {simple: value[key] for simple, key in keyed.simplify_keys(value).items()}


def _whole(value: Any, name: str) -> int:
    if (number := value if type(value) is int else keyed.as_integer(value)) is not None:
        return number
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


def _from_rows(rows: Any, name: str, options: ReadOptions) -> SparseMatrix:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f"{name} must be a list of rows of numbers, not {quote(rows)}")
    width = len(rows[0]) if rows else 0

    def pieces() -> Iterator[Array]:
        step = max(CELLS_AT_ONCE // max(width, 1), 1)
        for first in range(0, len(rows), step):
            cells: list[Any] = []
            for at, row in enumerate(rows[first : first + step], first):
                if len(row) != width:
                    raise InputError(
                        f"row {at} of {name} has {len(row)} entries, but row 0 has {width}"
                    )
                if not set(map(type, row)) <= {int, float, bool}:
                    what = f"each entry of {name}[{at}]"
                    row = [cell if type(cell) is bool else _whole(cell, what) for cell in row]
                cells += row
            with damage_as_input_error("JSON file"):
                yield np.array(cells, float)

    dense = Dense((len(rows), width), np.dtype(float), pieces)
    return dense.matrix(name, options, 8 * MAX_FILE_BYTES)


def _from_pairs(generators: Any, n: int, field: Field) -> SparseMatrix:
    """[X|Z] rows, from objects with the supports X and Z."""
    if not isinstance(generators, list):
        raise InputError(f"checks.S must be a list of objects, not {quote(generators)}")
    pairs = [_members(pair, "each of checks.S") for pair in generators]
    if any(pair.keys() != {"x", "z"} for pair in pairs):
        raise InputError("each of checks.S must have the keys X and Z, and no others")
    x, z = (_from_supports([pair[side] for pair in pairs], n, "checks.S", field) for side in "xz")
    return side_by_side(x, z)


def _leaderboard_parts(members: dict[str, Any], field: Field) -> list[Part]:
    n, checks = _whole(members.get("n"), "n"), _members(members["checks"], "checks")
    expected = "stabilizer" if checks.keys() == {"s"} else "CSS"
    if str(members.get("codetype") or expected).strip(" \t\n.").lower() != expected.lower():
        raise InputError(f"code_type must be {expected}, not {quote(members['codetype'])}")
    if checks.keys() == {"s"}:
        return [Part("stabilizer", "checks.S", partial(_from_pairs, checks["s"], n, field), 1)]
    if checks.keys() != {"x", "z"}:
        raise InputError(f"checks must have the keys X and Z, or S, not {quote(', '.join(checks))}")
    names = {side: f"checks.{side.upper()}" for side in "xz"}
    return [
        Part(side, name, partial(_from_supports, checks[side], n, name, field), 1)
        for side, name in names.items()
    ]


def _in_plain_keys(members: dict[str, Any]) -> dict[str, Any]:
    """The records of two collections, under the keys that others use."""
    members = dict(members)
    if "isotropicgenerators" in members:
        # Qiskit QEC calls every code a subsystem code. Its hyperbolic pairs are what make it one.
        members.pop("issubsystem", None)
        if members.get("hyperbolicgenerators") and "gauge" not in members:
            members["gauge"] = members.pop("hyperbolicgenerators")
        if members["isotropicgenerators"] == [] and "n" in members:
            members["isotropicgenerators"] = ["I0"]
    if isinstance(members.get("pcm"), list) and _QUBIT_TABLE.search(str(members.get("url"))):
        # The rows are the supports of [X|Z].
        n, field = _whole(members.get("n"), "n"), get_field(2)
        members["stabilizers"] = _from_supports(members.pop("pcm"), 2 * n, "pcm", field)
    return members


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


def _is_record(record: dict[str, Any]) -> bool:
    keys = keyed.simplify_keys(record)
    return "checks" in keys or any(
        _is_matrix(key, record[name]) and (roles.of_key(key) or _names_a_matrix(name))
        for key, name in keys.items()
    )


def _names_a_matrix(name: str) -> bool:
    """As steane_hx and Gsys do, but not check_weights."""
    meaning = roles.of_name(name)
    return meaning.is_sure and (not meaning.rest or name.lower().endswith(meaning.words))


def _records(value: Any, label: str, outer: Facts) -> Iterator[tuple[str, dict[str, Any], Facts]]:
    """The objects with matrices, each with its place and the members of the objects around it."""
    if isinstance(value, list):
        children = dict(enumerate(value))
    elif _is_record(value):
        yield label, value, outer
        return
    else:
        children, members = value, _members(value, label)
        outer = outer + [
            (key, fact)
            for key, fact in members.items()
            if key in _NESTED_FACTS or keyed.is_fact(key) or not isinstance(fact, list | dict)
        ]
    found = {
        key: list(_records(child, f"{label}.{key}" if label else str(key), outer))
        for key, child in children.items()
        if isinstance(child, dict) or (isinstance(child, list) and child and type(child[0]) is dict)
    }
    for key, child in children.items():
        if found.get(key):
            yield from found[key]
        elif isinstance(value, list) and any(found.values()):
            raise InputError(f"item {key} of the list holds no code, but {quote(child)}")


def read(text: Text, options: ReadOptions) -> Reading | list[Listed]:
    values, titles = _parse(text.body), text.claims
    whole = values[0] if len(values) == 1 else values
    records = list(_records(whole, "", [])) if isinstance(whole, list | dict) else []
    if len(records) < 2:
        _, record, outer = records[0] if records else ("", whole, [])
        return _read_record(record, outer, titles, options)

    def read_listed(record: dict[str, Any], outer: Facts, given: ReadOptions) -> Reading:
        reading = _read_record(record, outer, titles, with_stated_field(given, titles))
        return upright(replace(reading, claims=(*titles, *reading.claims)), given)

    return [Listed(label, partial(read_listed, own, outer)) for label, own, outer in records]


def _claims(facts: Facts, is_leaderboard: bool) -> list[Claim]:
    doubts: list[Claim] = []
    for key, value in [fact for fact in facts if isinstance(fact[1], dict)]:
        for inner, fact in zip(map(roles.simplify, value), value.values(), strict=True):
            if key in _NESTED_FACTS:
                facts.append((inner, fact))
            elif inner in ("q", "field"):
                # Another object's field may be that of this code, or of an ingredient.
                doubts += keyed.doubts_of(f"{key}.field", fact)
    if not is_leaderboard:
        return keyed.claims_of(facts) + doubts
    # Its matrices leave nothing open, and its entries are there to have their claims checked.
    remarks = keyed.claims_of(fact for fact in facts if keyed.is_fact(fact[0]))
    strict = keyed.claims_of(fact for fact in facts if fact[0] in ("q", "field", "kind", "type"))
    return [replace(claim, force=Force.ASIDE) for claim in remarks] + strict


def _read_record(record: Any, outer: Facts, titles: list[Claim], options: ReadOptions) -> Reading:
    members, names = _in_plain_keys(_members(record, "the file")), keyed.simplify_keys(record)
    rows = {
        key: len(value) if isinstance(value, list) else _UNCOUNTED
        for key, value in members.items()
        if key != "checks" and _is_matrix(key, value)
    }
    is_leaderboard = "checks" in members
    claims = _claims([f for f in (*outer, *members.items()) if f[0] not in rows], is_leaderboard)
    options = with_stated_field(options, claims)
    if options.entries == "powers" and is_leaderboard:
        raise InputError("leaderboard JSON holds positions, not powers")
    options = options.with_field(2) if is_leaderboard else options
    pauli_keys = []

    def matrix(name: str, stated: ReadOptions) -> SparseMatrix:
        value = members[roles.simplify(name)]
        if isinstance(value, SparseMatrix):
            return value
        if not is_pauli_list(value):
            return _from_rows(value, name, stated)
        role = roles.of_name(name).role
        if stated.field.q != 2 or role not in ("stabilizer", "gauge", "generator"):
            raise InputError(f"{name} over {stated.field} must hold numbers, not strings")
        pauli_keys.append(name)
        n = stated_length(titles + claims)
        if n is None and members.get("n") is not None:
            n = _whole(members["n"], "n")
        return parse_paulis(value, lambda row: f"{name}[{row}]", n)

    parts = _leaderboard_parts(members, options.field) if is_leaderboard else []
    spelled = {names.get(key, key): count for key, count in rows.items()}
    reading = keyed.read(spelled, claims, matrix, options, parts)
    if pauli_keys and reading.kind in ("check", "error-model"):
        raise InputError(f"{pauli_keys[0]} holds Pauli strings, but h does not; keep one")
    is_paulis = pauli_keys and len(reading.matrices) == 1
    return replace(reading, columns="blocks") if is_paulis else reading


def write(code: Code) -> Iterator[str]:
    if code.kind != "css" or code.q != 2:
        raise InputError("leaderboard JSON holds only CSS codes on qubits; npz holds any code")
    checks = {
        key: [matrix.indices[start:stop].tolist() for start, stop in pairwise(matrix.starts)]
        for key, matrix in zip("XZ", code._matrices().values(), strict=True)
    }
    k = code.k if code.n <= _MAX_LENGTH_FOR_RANK else code._k
    dimension = {} if k is None else {"k": k}
    yield json.dumps({"code_type": "CSS", "n": code.n, **dimension, "checks": checks}) + "\n"
