"""Members whose names say what they are: keys, variables, datasets and sheets."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from distverify._algebra import SparseMatrix
from distverify._base import InputError, quote
from distverify._io.captions import layouts, phrases, roles
from distverify._io.captions.claims import Claim, Force, with_stated_field
from distverify._io.captions.roles import simplify
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading

Facts = list[tuple[str, Any]]
MatrixOf = Callable[[str, ReadOptions], SparseMatrix]

UNREAD = object()  # the value of a fact that could not be read
# Keys are in lower case, and without underscores or spaces.
_TOPICS = {
    key: topic
    for topic, keys in {
        "n": "n length blocklength codelength numqubits nqubits qubits numdataqubits numbits nbits",
        "k": "k dimension dim numlogicals numlogicalqubits",
        "q": "q field gf fieldsize fieldorder alphabetsize modulus prime gforder gfsize "
        "galoisfield finitefield quditdim quditdimension localdim localdimension",
        "polynomial": "polynomial primitivepolynomial irreduciblepoly irreduciblepolynomial "
        "primpoly primitivepoly fieldpoly fieldpolynomial gfpoly",
        "kind": "kind type codetype matrixtype role",
        "columns": "columns layout ordering order convention",
        "transposed": "transpose transposed istransposed",
        "interleaved": "interleaved isinterleaved",
        "entries": "entries representation notation",
        "lift": "lift liftingsize circulantsize",
        "shape": "shape",
        "rows": "rows nrows numrows",
        "width": "cols ncols numcols",
        **{kind: f"is{kind}" for kind in ("generator", "stabilizer", "subsystem", "gauge")},
        "change": "punctured puncture puncturing puncturedbits shortened",
        "words": "name title description comment comments note notes label parameters params",
    }.items()
    for key in keys.split()
}
_FAMILIES = {
    **dict.fromkeys(("css", "quantum", "stabsubsystem"), "quantum"),
    **dict.fromkeys(("errormodel", "dem"), "error-model"),
    **{family: family for family in ("stabilizer", "subsystem", "classical")},
}
# What each topic claims if its key is true.
_FLAGS = {
    "transposed": ("transposed", True),
    "interleaved": ("columns", "interleaved"),
    **{role: ("role", role) for role in ("generator", "gauge")},
    **{family: ("family", family) for family in ("stabilizer", "subsystem")},
}
_TRUTHS = dict.fromkeys(("true", "yes", "y", "t", "1", "1.0"), True)
_TRUTHS |= dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "", "[]", "none"), False)
# What a fact is about if its name is unknown, but like one that matters.
_LIKE_A_TOPIC = {
    "change": "^(?!(?:is|was)(?:punct|short))(?!.*(?:distance|weight|rate|from))"
    ".*(?:punct|shorten|transpos|(?:removed|deleted)(?:col|row|bit))|^(?:is|use|take)?dual$",
    "polynomial": "^(?!.*(?:gen|check|crc)).*poly|^prim(?!e)|irred|^(?:p|mod)x$",
    "q": "field|galois|gf(?!2$)[0-9q]|^gf[a-z]|alphabet|characteristic|qudit|^q(?:ary|val|size)",
    "entries": "^(?:is|as|use)?(?:log|power|exponent)(?:s|form|domain)?$",
    "gauge": "^(?:n|num)?gauge(?:qubits|generators|operators|ops|[xz])?$",
}
_LIKE_A_FIELD = re.compile(r"(?i)^\D*(?:[3-9]|[12]\d|2\D+[2-8])|ternary|quaternary")
_PLAIN = "element|integer|vector|polynomial|dense|sparse"
_ABOUT_ROWS = "coord|pos|weight|degree|label|name|seed|classical|order|sched|group|shape|rate"
_ENDS_ABOUT_ROWS = f"(?:{_ABOUT_ROWS})[a-z]*$"
_LIKE_A_ROLE = re.compile(r"[hgs][xz]?[0-9y]|.*(?:gauge|stab|check|generator|hyperbolic).*")
_MORE_ROWS = re.compile("extra|more|add|rest|remain|append")


def simplify_keys(keys: Iterable[str]) -> dict[str, str]:
    """Each key under its simple spelling."""
    simple: dict[str, str] = {}
    for key in keys:
        if (other := simple.setdefault(simplify(key), key)) != key:
            raise InputError(f"the keys {quote(other)} and {quote(key)} mean the same; keep one")
    return simple


def is_fact(name: str) -> bool:
    return simplify(name) in _TOPICS


def as_integer(value: Any) -> int | None:
    """A whole number, which may be quoted, padded, or written as 3.0."""
    if isinstance(value, str) and (
        digits := re.fullmatch(r"\s*([+-]?[0-9]{1,18})(\.0*)?\s*", value)
    ):
        return int(digits[1])
    is_whole = type(value) is int or (type(value) is float and value.is_integer())
    return int(value) if is_whole and abs(value) < 1 << 62 else None


def _truth(value: Any) -> bool | None:
    return _TRUTHS.get(str(value[:1] if isinstance(value, list) else value).strip().lower())


def _of_fact(key: str, value: Any) -> Iterator[Claim]:
    topic, source, number = _TOPICS[key], f"the key {quote(key)}", as_integer(value)
    words = value.strip() if isinstance(value, str) else ""
    simple = re.sub("[^a-z]|code$", "", words.lower())
    said = phrases.read(words, source) if words else []
    sizes = tuple(map(as_integer, value[:3])) if isinstance(value, list) else ()
    if value is UNREAD and topic in ("q", "polynomial", "kind"):
        yield Claim("doubt", topic, source)
    elif topic in ("n", "k", "q", "lift", "rows", "width") and number is not None:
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
    elif topic == "kind" and simple in _FAMILIES:
        yield Claim("family", _FAMILIES[simple], source)
    elif topic == "kind" and (role := roles.of_key(simple)):
        yield Claim("role", role, source)
    elif topic == "columns" and simple in ("blocks", "xz", "zx"):
        yield Claim(topic, "swapped" if simple == "zx" else "blocks", source)
    elif topic in _FLAGS and _truth(value) is None:
        yield Claim("doubt", "kind", source)
    elif topic in _FLAGS:
        yield from [Claim(*_FLAGS[topic], source)] if _truth(value) else ()
    elif topic == "entries" and re.search("power|exp|log", simple):
        yield Claim(topic, "powers", source)
    elif topic == "shape" and len(sizes) == 2 and None not in sizes:
        yield Claim(topic, sizes, source)
    elif topic == "change" and _truth(value) is not False:
        yield Claim("change", True, source)
    elif topic == "words" and isinstance(value, list):
        yield from phrases.read(str(value[:4]), source)
    elif said:
        yield from said
    elif topic in ("columns", "entries") and number is None and not re.search(_PLAIN, simple):
        yield from (Claim("doubt", topic, source), Claim("unused", key, source))
    elif topic not in ("words", "change"):
        yield Claim("unused", key, source)


def doubts_of(key: str, value: Any) -> Iterator[Claim]:
    """From a member that is not understood, but that may change the matrix or its field."""
    source, number = f"the key {quote(key)}", as_integer(value)
    topic = next((topic for topic, like in _LIKE_A_TOPIC.items() if re.search(like, key)), None)
    if key in ("p", "mod", "order", "base", "char") and number is not None and 2 < number <= 256:
        yield Claim("size or field", number, source)
    elif topic is None or _truth(value) is False:
        return
    elif topic == "change":
        yield Claim(topic, True, source)
    elif topic != "q" or value is UNREAD or _LIKE_A_FIELD.search(str(value)[:100]):
        yield Claim("doubt", topic, source)


def claims_of(facts: Iterable[tuple[str, Any]]) -> list[Claim]:
    """From the members that are no matrices, as plain Python values."""
    claims: list[Claim] = []
    for key, value in facts:
        if value is not None:
            # "order" may be that of the columns, of a group or of the field.
            is_known = key in _TOPICS and not (key == "order" and as_integer(value))
            claims += (_of_fact if is_known else doubts_of)(key, value)
    return claims


def claims_of_name(name: str, source: str) -> list[Claim]:
    """For a lone matrix, which may have any name."""
    said = [c for c in phrases.read(name, source) if c.topic not in ("role", "hint")]
    role, is_sure, words, _ = roles.of_name(name)
    if role and words in ("x", "z", "l"):
        said.append(Claim("hint", role, source))
    elif role:
        said.append(Claim("role", role, source, Force.FIRM if is_sure else Force.LOOSE))
    if re.search(r"(?i)(?<![a-z])gf_?(?!2(?!\d))\d", name):
        said.append(Claim("doubt", "q", source))
    return said


def _roles(names: Iterable[str]) -> dict[str, str]:
    """Those of the plain names; or if they make no code, also of NAME_hx, NAME_hz and the like."""
    meanings = {name: roles.of_name(name) for name in sorted(names, key=len)}
    owners: dict[str | None, dict[str, str]] = {None: {}}
    for name, (role, is_sure, words, rest) in meanings.items():
        is_about_rows = not name.lower().endswith(words) and re.search(_ENDS_ABOUT_ROWS, rest)
        if role and (is_sure or simplify(name) in ("x", "z")) and not is_about_rows:
            owners.setdefault(None if roles.of_key(name) else rest, {})[name] = role
    found = owners.pop(None)
    if not layouts.layout_of(set(found.values())):
        codes = [own for own in owners.values() if layouts.layout_of(set(own.values()))]
        if len(codes) > 1:
            first, second = (quote(min(code)) for code in codes[:2])
            raise InputError(f"{first} and {second} are of two codes; put each in its own file")
        found |= codes[0] if codes else {}
    words_of = {name: meanings[name].words for name in found}
    if {"hx", "hz"} <= set(words_of.values()):
        # Beside stabilizers, Gx and Gz are gauge generators.
        found |= {name: f"{w[1]} gauge" for name, w in words_of.items() if w in ("gx", "gz")}
    return found


def _left_out(name: str, present: set[str], options: ReadOptions) -> Iterator[Claim]:
    """For a matrix beside those that make the code, whose roles are `present`."""
    key, source, is_css = simplify(name), f"the key {quote(name)}", {"x", "z"} <= present
    _, is_sure, words, rest = roles.of_name(name)
    # H1 and H2 beside Hx and Hz are the factors of a product.
    is_harmless = re.search(_ABOUT_ROWS, key) or (is_css and re.fullmatch("[hg][0-9]", key))
    is_quantum = is_css or not present.isdisjoint(("stabilizer", "gauge", "x gauge"))
    changes_kind = words in ("gx", "gz") or (not is_quantum and re.search("h[xz]|obs|logi", words))
    is_part = is_sure and (changes_kind or _MORE_ROWS.search(rest))
    if (is_part or _LIKE_A_ROLE.fullmatch(key)) and not is_harmless and options.kind is None:
        raise InputError(
            f"{source} holds a further matrix, whose role is not known; rename it, or, if it is "
            "no part of the code, remove it or give --kind"
        )
    yield Claim("unused", key, source)
    if not words:
        yield from claims_of([(key, UNREAD)])


def read(
    rows: dict[str, int],
    claims: list[Claim],
    matrix: MatrixOf,
    options: ReadOptions,
    parts: Iterable[layouts.Part] = (),
) -> Reading:
    """Of matrices that must have roles, by name and number of rows, and of any further parts."""
    simplify_keys(rows)
    found, options = _roles(rows), with_stated_field(options, claims)
    parts, claims = list(parts), list(claims)
    for name, role in found.items():
        source = f"the key {quote(name)}"
        parts.append(layouts.Part(role, source, partial(matrix, name, options), rows[name]))
        if not roles.of_key(name):
            said = claims_of_name(name, source)
            claims += [claim for claim in said if claim.topic in ("transposed", "doubt")]
    if not layouts.layout_of(present := {part.role for part in parts}):
        raise InputError(
            "expected one of the keys hx with hz, h, h with observables, g, stabilizers or gauge, "
            f"but found {quote(', '.join(sorted(rows))) if rows else 'no matrix'}"
        )
    for name in sorted(rows.keys() - found.keys()):
        claims += _left_out(name, present, options)
    reading = Reading((), options.field, claims=tuple(claims), lift=options.lift or 1)
    return layouts.assemble(parts, reading, options)


def read_variables(
    rows: dict[str, int], facts: Facts, matrix: MatrixOf, options: ReadOptions
) -> Reading:
    """As `read`, but a lone matrix may have any name."""
    claims = claims_of(facts)
    if len(rows) != 1:
        return read(rows, claims, matrix, options)
    (name,) = rows
    options = with_stated_field(options, claims)
    claims += claims_of_name(name, f"the variable {quote(name)}")
    matrices = (matrix(name, options),)
    return Reading(matrices, options.field, claims=tuple(claims), lift=options.lift or 1)
