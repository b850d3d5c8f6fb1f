"""Containers whose keys say what their members are: .npz archives and JSON objects."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from distverify._algebra import SparseMatrix
from distverify._base import InputError, quote
from distverify._io.captions import layouts, phrases, roles
from distverify._io.captions.claims import Claim, Force, with_stated_field
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading

# Keys are in lower case and without underscores.
_TOPICS = {
    key: topic
    for topic, keys in {
        "n": "n length blocklength codelength numqubits nqubits qubits numdataqubits numbits nbits",
        "k": "k dimension dim numlogicals numlogicalqubits",
        "q": "q field gf fieldsize fieldorder alphabetsize modulus prime",
        "polynomial": "polynomial primitivepolynomial irreduciblepoly irreduciblepolynomial",
        "kind": "kind type codetype matrixtype role",
        "columns": "columns layout ordering order convention",
        "transposed": "transpose transposed",
        "interleaved": "interleaved",
        "entries": "entries",
        "lift": "lift liftingsize circulantsize",
        "shape": "shape",
        "rows": "rows nrows numrows",
        "width": "cols ncols numcols",
        "flag": "isgenerator isstabilizer issubsystem isgauge",
        "change": "punctured puncture puncturing puncturedbits shortened",
        "words": "name title description comment comments note notes label parameters params",
    }.items()
    for key in keys.split()
}
_KINDS = {
    "css": ("family", "quantum"),
    "quantum": ("family", "quantum"),
    "stabsubsystem": ("family", "quantum"),
    "stabilizer": ("family", "stabilizer"),
    "subsystem": ("family", "subsystem"),
    "classical": ("family", "classical"),
    "errormodel": ("family", "error-model"),
    "dem": ("family", "error-model"),
}
_TRUE = (True, "true", "True", "yes")
_ABOUT_ROWS = re.compile("coord|pos|weight|degree|label|name|seed|classical|order|sched|group")
_LIKE_A_ROLE = re.compile(r"[hgs][xz]?[0-9y]|.*(?:gauge|stab|check|generator|hyperbolic).*")


def simplify(key: str) -> str:
    return key.lower().replace("_", "")


def simplify_keys(keys: Iterable[str]) -> dict[str, str]:
    """Each key under its simple spelling: H_X is hx."""
    simple: dict[str, str] = {}
    for key in keys:
        if (other := simple.setdefault(simplify(key), key)) != key:
            raise InputError(f"the keys {quote(other)} and {quote(key)} mean the same; keep one")
    return simple


def is_fact(key: str) -> bool:
    return key in _TOPICS


def _integer(value: Any) -> int | None:
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,9}\s*", value):
        return int(value)
    is_whole = type(value) is int or (type(value) is float and value.is_integer())
    return int(value) if is_whole and abs(value) < 1 << 62 else None


def _of_fact(key: str, value: Any) -> Iterator[Claim]:
    topic, source, number = _TOPICS[key], f"the key {quote(key)}", _integer(value)
    words = value if isinstance(value, str) else ""
    simple = re.sub("[^a-z]|code$", "", words.lower())
    said = phrases.read(words, source) if words else []
    if topic in ("n", "k", "q", "lift") and number is not None:
        # Only the plainest names cannot mean something else.
        is_plain = key in ("n", "q", "numqubits", "nqubits")
        force = Force.LOOSE if key in ("dim", "dimension") else Force.FIRM
        yield Claim(topic, number, source, Force.BINDING if is_plain else force)
    elif topic == "q" and simple == "binary":
        yield Claim("q", 2, source)
    elif topic == "q":
        if not (orders := phrases.read(f"over {value}", source)):
            raise InputError(f"{source} must be a field's order, as 4 or GF(4), not {quote(value)}")
        yield from orders
    elif topic == "polynomial":
        yield Claim(topic, str(value) if number is None else number, source)
    elif topic == "kind" and simple in _KINDS:
        yield Claim(*_KINDS[simple], source)
    elif topic == "kind" and (role := roles.of_key(simple)):
        yield Claim("role", role, source)
    elif topic == "columns" and simple in ("blocks", "xz", "zx"):
        yield Claim(topic, "swapped" if simple == "zx" else "blocks", source)
    elif topic == "transposed":
        yield from [Claim(topic, True, source)] * (value in _TRUE)
    elif topic == "interleaved":
        yield from [Claim("columns", "interleaved", source)] * (value in _TRUE)
    elif topic == "flag":
        said = list(_of_fact("kind", key.removeprefix("is"))) if value in _TRUE else []
        yield from (replace(claim, source=source) for claim in said)
    elif topic in ("rows", "width") and number is not None:
        yield Claim(topic, number, source)
    elif topic == "entries" and simple == "powers":
        yield Claim(topic, simple, source)
    elif topic == "shape" and isinstance(value, list) and list(map(type, value)) == [int, int]:
        yield Claim(topic, tuple(value), source)
    elif topic == "change" and value:
        yield Claim("change", True, source)
    elif topic == "words" and isinstance(value, list):
        yield from phrases.read(str(value[:4]), source)
    elif said:
        yield from said
    elif topic not in ("words", "change"):
        yield Claim("unused", key, source)


def claims_of(facts: Iterable[tuple[str, Any]]) -> list[Claim]:
    """From the members that are no matrices, as plain Python values."""
    known = [(key, value) for key, value in facts if is_fact(key) and value is not None]
    return [claim for key, value in known for claim in _of_fact(key, value)]


def parts_of(rows: dict[str, int], matrix: Callable[[str], SparseMatrix]) -> list[layouts.Part]:
    """Of the matrices, given by key and number of rows, those whose key names a role."""
    found = {key: role for key in sorted(rows, key=len) if (role := roles.of_key(key))}
    if {"hx", "hz"} <= found.keys():
        # Beside stabilizers, Gx and Gz are gauge generators.
        found |= {key: f"{key[1]} gauge" for key in found.keys() & {"gx", "gz"}}
    return [
        layouts.Part(role, f"the key {quote(key)}", partial(matrix, key), rows[key])
        for key, role in found.items()
    ]


def read(
    parts: list[layouts.Part], names: Iterable[str], reading: Reading, options: ReadOptions
) -> Reading:
    """`names` are the keys of all matrices, and `reading` has the field and the claims so far."""
    names = sorted(names)
    if not layouts.layout_of({part.role for part in parts}):
        raise InputError(
            "expected one of the keys hx with hz, h, h with observables, g, stabilizers or gauge, "
            f"but found {quote(', '.join(names)) if names else 'no matrix'}"
        )
    unused, is_css = [], {"x", "z"} <= {part.role for part in parts}
    for key in (key for key in names if not roles.of_key(key)):
        source = f"the key {quote(key)}"
        # H1 and H2 beside Hx and Hz are the factors of a product.
        is_harmless = _ABOUT_ROWS.search(key) or (is_css and re.fullmatch("[hg][0-9]", key))
        if _LIKE_A_ROLE.fullmatch(key) and not is_harmless and options.kind is None:
            raise InputError(
                f"{source} holds a further matrix, whose role is not known; rename or remove it, "
                "or give --kind to leave it out"
            )
        unused.append(Claim("unused", key, source))
    return layouts.assemble(parts, replace(reading, claims=(*reading.claims, *unused)), options)


def read_variables(
    rows: dict[str, int],
    facts: list[tuple[str, Any]],
    matrix: Callable[[str, ReadOptions], SparseMatrix],
    options: ReadOptions,
) -> Reading:
    """Of the matrices of a program, given by name and number of rows. A lone one may have any."""
    names, claims = simplify_keys(rows), claims_of(facts)
    options = with_stated_field(options, claims)
    reading = Reading((), options.field, claims=tuple(claims), lift=options.lift or 1)
    if len(rows) == 1:
        (name,) = rows
        claims += phrases.read(name, f"the variable {quote(name)}")
        return replace(reading, matrices=(matrix(name, options),), claims=tuple(claims))
    counts = {key: rows[name] for key, name in names.items()}
    return read(parts_of(counts, lambda key: matrix(names[key], options)), counts, reading, options)
