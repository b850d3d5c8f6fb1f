"""Entries that are not plain numbers: w^2, a + 1, Z(4)^2, a dot, a dash, True, 0x01."""

import math
import re
from collections.abc import Mapping

import numpy as np

from distverify._algebra import Array, Field, get_field
from distverify._algebra.field import MAX_ORDER, factor_prime_power
from distverify._base import InputError, quote
from distverify._io.entries import Place
from distverify._io.options import ReadOptions
from distverify._io.source import line_at
from distverify._io.table import not_a_number

# Added to an element that was written with a symbol, to tell it from a number.
MARK = 1_000_000_000
DASH = re.compile(r"(?<![^\s,;])[-\u2013\u2014]{1,2}(?![^\s,;])")
# The names that a file defines: the order of the field that each generates, or 0 for anything else.
Names = Mapping[str, int]

_DOTS = (".", "⋅", "·")
_TRUTHS = {"true": "1", "false": "0", "np.true_": "1", "np.false_": "0"}
_NUMBER = re.compile(r"[+-]?[0-9]{1,9}(?:\.0*)?|[0-9]\.[0-9]{1,30}[eE]\+0?[0-8]")
_HEXADECIMAL = re.compile(r"0x[0-9a-f]{1,7}")
_ROOT = re.compile(r"Z\( ?([0-9]{1,3})(?:\^([0-9]))? ?\)", re.IGNORECASE)
# Any other letter is more likely a slip, such as O for 0.
_USUAL_NAME = re.compile(r"[waz\u03b1ω]|alpha|omega|z[2-8]|(?:\$|[a-z]\w*)\.1", re.IGNORECASE)
_BAR = "\u0304"
_TERM = re.compile(
    r"([+-]?)(?:([0-9]{1,9})\*?)?"
    rf"(?:(Z\([0-9^]+\)|[$\w]+\.1|[^\W\d]\w*)({_BAR})?(?:\^\(?(-?[0-9]{{1,9}})\)?)?)?",
    re.IGNORECASE,
)
_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_SPACED_OPERATOR = re.compile(r"(?<=[\w)]) {0,2}([+*^]|(?<= )-) {1,2}(?=[\w$])|(?<=\() | (?=\))")
_LETTER = re.compile(r"[^\W\d]|\$")
_LONGEST_WORD = 200


def closed_up(row: str) -> str:
    """Without the spaces inside its entries, as in Sage's a + 1."""
    if any(mark in row for mark in ("+ ", " - ", "* ", "^ ", "( ")) and _LETTER.search(row):
        return _SPACED_OPERATOR.sub(r"\1", row)
    return row


def _terms(word: str) -> list[re.Match[str]] | None:
    """Those of a sum that has a name in it."""
    if len(word) > _LONGEST_WORD:
        return None
    word = _RAISED.sub(lambda raised: "^" + raised[0].translate(_LOWERED), word.replace("**", "^"))
    parts = filter(None, re.split(r"(?<![(^])(?=[+-])", word))
    found = [_TERM.fullmatch(part) for part in parts]
    terms = [term for term in found if term and (term[2] or term[3])]
    return terms if len(terms) == len(found) and any(term[3] for term in terms) else None


def is_row(line: str) -> bool:
    """Whether most of its words are entries, some with a symbol: then it is no title."""
    words = re.findall(r"[^\s,;|&\[\]{}\"']+", closed_up(line[:1000]))
    names, entries = set(), 0
    for word in words:
        found = {"Z" if _ROOT.fullmatch(t[3]) else t[3] for t in _terms(word) or () if t[3]}
        if found and all(map(_USUAL_NAME.fullmatch, found)):
            names |= found
        elif _HEXADECIMAL.fullmatch(word.lower()):
            names.add("0x")
        elif not (_NUMBER.fullmatch(word) or word in _DOTS):
            continue
        entries += 1
    spellings = {name.lower() for name in names}
    return len(spellings) == 1 and 2 * entries > len(words) and not re.search("[=:]", line)


def _order(root: re.Match[str]) -> int:
    return int(root[1]) ** int(root[2] or 1)


def with_gap_field(text: str, options: ReadOptions) -> ReadOptions:
    """GAP writes each element in its own smallest field, so the matrix is over their join."""
    if "Z(" not in text and "z(" not in text:
        return options
    p, m = 0, 1
    for spelling, root in {root[0]: root for root in _ROOT.finditer(text)}.items():
        try:
            prime, degree = factor_prime_power(_order(root))
            p, m = p or prime, math.lcm(m, degree)
            if prime != p or p**m > MAX_ORDER:
                raise InputError(f"no field up to GF({MAX_ORDER}) has it and the entries before it")
        except InputError as error:
            line = line_at(text, text.index(spelling))
            raise InputError(f"line {line}: {spelling}: {error}") from None
    if not p or (options.q and options.field.p == p and options.field.m % m == 0):
        return options
    return options.with_field(p**m)


def _power(field: Field, base: int, exponent: int) -> int:
    logarithm = int((field.powers == base).argmax())
    return int(field.powers[logarithm * exponent % (field.q - 1)])


def _root(order: int, field: Field) -> int:
    """GAP's Z(order), a root of Conway's polynomial. Those of a field and its subfields agree."""
    if field != get_field(field.q):
        raise InputError("is defined by Conway's polynomial; leave out --polynomial")
    if order < 2 or order % field.p or (field.q - 1) % (order - 1):
        raise InputError(f"is not in {field}")
    return int(field.powers[(field.q - 1) // (order - 1) % (field.q - 1)])


class Translator:
    """From words to numbers. An element that has a symbol becomes MARK more than its number."""

    def __init__(self, options: ReadOptions, names: Names) -> None:
        self.options, self.names, self.field = options, names, options.field
        self.numbers: dict[str, str] = {}
        self.generator: str | None = None
        self.has_marks = False

    def row(self, line: int, row: str) -> str:
        words = row.split()
        for word in dict.fromkeys(words):
            if word not in self.numbers:
                self.numbers[word] = self._number(line, word)
        return " ".join(map(self.numbers.__getitem__, words))

    def _number(self, line: int, word: str) -> str:
        lower, is_base = word.lower(), self.options.lift is not None
        if _NUMBER.fullmatch(word) or lower in _TRUTHS:
            return _TRUTHS.get(lower, word)
        if _HEXADECIMAL.fullmatch(lower):
            return str(int(lower, 16))
        if DASH.fullmatch(word) and not is_base:
            raise InputError(
                f"line {line}: {quote(word)} marks a zero block, so this looks like a base matrix; "
                "give --lift"
            )
        if DASH.fullmatch(word):
            return "-1"
        if word in _DOTS and (is_base or self.options.entries == "powers"):
            raise InputError(f"line {line}: a dot may be 0 or -1 here; write the number")
        return "0" if word in _DOTS else str(MARK + self.element(line, word))

    def element(self, line: int, word: str) -> int:
        terms = _terms(word)
        if not terms or self.options.lift is not None:
            raise not_a_number(line, word)
        field, total = self.field, 0
        for sign, factor, name, bar, exponent in (term.groups() for term in terms):
            if name and not (
                name in self.names or _USUAL_NAME.fullmatch(name) or _ROOT.match(name)
            ):
                raise not_a_number(line, word)
            try:
                base = self._named(name, bar) if name else 1
            except InputError as error:
                raise InputError(f"line {line}: {quote(word)} {error}") from None
            scalar = int(sign + (factor or "1")) % field.p
            total = field.add[
                total, field.multiply[scalar, _power(field, base, int(exponent or 1))]
            ]
        self.has_marks = True
        return int(total)

    def _named(self, name: str, bar: str | None) -> int:
        field, declared = self.field, self.names.get(name)
        if self.options.entries == "powers":
            raise InputError("is an element, not a power; leave out --entries")
        if root := _ROOT.fullmatch(name):
            return _root(_order(root), field)
        if declared == 0:
            raise InputError(f"has {quote(name)}, which the file defines as no field's generator")
        if declared and (declared != field.q or field.m == 1):
            return _root(declared, field)
        if field.m == 1:
            raise InputError(
                f"is no entry over {field}; if it is in a field such as GF(4), give its order "
                "with --q"
            )
        if not declared:
            self._check_spelling(name)
        if bar and field.q != 4:
            raise InputError("has a bar, which is understood only over GF(4); write the power")
        return field.p + bool(bar)

    def _check_spelling(self, name: str) -> None:
        self.generator = self.generator or name
        if name != self.generator:
            raise InputError(
                f"and {quote(self.generator)} are two names; write each entry as a power or a sum "
                "of powers of one"
            )
        if re.fullmatch("[zZ][2-8]", name) and int(name[1]) != self.field.m:
            raise InputError(f"belongs to a field of degree {name[1]}, not to {self.field}")


def as_residues(numbers: Array, options: ReadOptions, place: Place) -> Array:
    """Elements, where a plain number is a multiple of 1, as it is to GAP, Sage and Magma."""
    field, is_marked = options.field, numbers >= MARK
    is_large = ~is_marked & (numbers >= field.p)
    if field.m == 1 or not is_large.any():
        return np.where(is_marked, numbers - MARK, numbers % field.p)
    if options.entries != "elements":
        bad = int(is_large.argmax())
        raise InputError(
            f"{place(bad)}: here {numbers.flat[bad]} is {numbers.flat[bad] % field.p} over "
            f"{field}; write that, or give --entries elements if it numbers an element"
        )
    return np.where(is_marked, numbers - MARK, numbers)
