"""Entries that are not plain numbers: w^2, a + 1, Z(4)^2, a dot, a dash, True, 0x01."""

import math
import re
from contextlib import suppress

import numpy as np

from distverify._algebra import Array, Field, get_field
from distverify._algebra.field import MAX_ORDER, factor_prime_power
from distverify._base import InputError, quote
from distverify._io.captions.claims import Claim
from distverify._io.entries import Place, is_primitive, prefixed
from distverify._io.options import ReadOptions, format_polynomial
from distverify._io.table import Table, not_a_number

# No plain number is this large.
MARK = 1_000_000_000
DASH = re.compile(r"(?<![^\s,;])[-\u2013\u2014]{1,2}(?![^\s,;])")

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
        return _SPACED_OPERATOR.sub(r"\1", row.replace(" + ", "+"))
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


def _power(field: Field, base: int, exponent: int) -> int:
    logarithm = int((field.powers == base).argmax())
    return int(field.powers[logarithm * exponent % (field.q - 1)])


def _root(order: int, field: Field) -> int:
    """GAP's Z(order), a root of Conway's polynomial. Those of a field and its subfields agree."""
    if field != get_field(field.q):
        raise InputError(f"is defined by Conway's polynomial, not by {format_polynomial(field)}")
    if order < 2 or order % field.p or (field.q - 1) % (order - 1):
        raise InputError(f"is not in {field}")
    return int(field.powers[(field.q - 1) // (order - 1) % (field.q - 1)])


class Words:
    """From words to numbers. A symbol gets a number from MARK up, until its field is known."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.symbols: dict[str, tuple[int, int]] = {}  # each one's number and first line
        # The names that a program defines: the order of the field that each generates, or else 0.
        self.names: dict[str, int] = {}
        self.generator: str | None = None

    def declare(self, name: str, order: int) -> None:
        self.names[name] = order if self.names.get(name, order) == order else 0

    def claims(self) -> list[Claim]:
        return [Claim("symbols", True, "")] if self.symbols else []

    def table(self, lines: list[int], rows: list[str]) -> Table:
        """Of rows with spaces between their entries."""
        with suppress(InputError):
            table = Table.parse("\n".join(rows) + "\n", lines)
            if np.abs(table.values).max(initial=0) < MARK:
                return table
        numbers: dict[str, str] = {}
        translated = []
        for line, row in zip(lines, rows, strict=True):
            words = row.split()
            numbers |= {w: self.number(line, w) for w in dict.fromkeys(words) if w not in numbers}
            translated.append(" ".join(map(numbers.__getitem__, words)))
        return Table.parse("\n".join(translated) + "\n", lines)

    def number(self, line: int, word: str) -> str:
        lower, is_base = word.lower(), self.options.lift is not None
        if _NUMBER.fullmatch(word) or lower in _TRUTHS:
            return _TRUTHS.get(lower, word)
        if _HEXADECIMAL.fullmatch(lower):
            return str(int(lower, 16))
        if DASH.fullmatch(word) and not is_base:
            raise InputError(
                f"line {line}: {quote(word)} is no entry; if it marks a zero block, this is a base "
                "matrix; give --lift"
            )
        if DASH.fullmatch(word):
            return "-1"
        if word in _DOTS and (is_base or self.options.entries == "powers"):
            raise InputError(f"line {line}: a dot may be 0 or -1 here; write the number")
        if word in _DOTS:
            return "0"
        names = [term[3] for term in _terms(word) or () if term[3]]
        known = (n in self.names or _USUAL_NAME.fullmatch(n) or _ROOT.match(n) for n in names)
        if is_base or not names or not all(known):
            raise not_a_number(line, word)
        return str(self.symbols.setdefault(word, (MARK + len(self.symbols), line))[0])

    def with_gap_field(self, options: ReadOptions) -> ReadOptions:
        """GAP writes each element in its own smallest field, so the matrix is over their join."""
        p, m = 0, 1
        for word, (_, line) in self.symbols.items():
            for root in _ROOT.finditer(word):
                with prefixed(f"line {line}: {root[0]}:"):
                    prime, degree = factor_prime_power(_order(root))
                    p, m = p or prime, math.lcm(m, degree)
                    if prime != p or p**m > MAX_ORDER:
                        raise InputError(
                            f"no field up to GF({MAX_ORDER}) has it and those before it"
                        )
        if not p or (options.q and options.field.p == p and options.field.m % m == 0):
            return options
        return options.with_field(p**m)

    def elements(
        self, numbers: Array, options: ReadOptions, place: Place, is_modular: bool = False
    ) -> Array:
        """Beside a symbol, a plain number is a multiple of 1, as it is to GAP, Sage and Magma."""
        field, has_symbols = options.field, numbers.max(initial=0) >= MARK
        if not has_symbols and (options.lift is not None or not is_modular):
            return numbers
        if not has_symbols and options.entries == "powers":
            raise InputError(f"{place(0)}: this matrix holds elements; leave out --entries")
        is_symbol = numbers >= MARK
        table = [self.element(line, word, options) for word, (_, line) in self.symbols.items()]
        is_large = ~is_symbol & (numbers >= field.p)
        if field.m == 1 or not is_large.any():
            plain = numbers % field.p
        elif options.entries == "elements":
            plain = numbers.copy()
        else:
            bad = int(is_large.argmax())
            raise InputError(
                f"{place(bad)}: here {numbers.flat[bad]} is {numbers.flat[bad] % field.p} over "
                f"{field}; write that, or give --entries elements if it numbers an element"
            )
        plain[is_symbol] = np.array(table, np.int32)[numbers[is_symbol] - MARK]
        return plain

    def element(self, line: int, word: str, options: ReadOptions) -> int:
        field, total = options.field, 0
        for sign, factor, name, bar, typed in (term.groups() for term in _terms(word) or ()):
            with prefixed(f"line {line}: {quote(word)}"):
                base = self._named(name, bar, int(typed or 1), options) if name else 1
            scalar = int(sign + (factor or "1")) % field.p
            power = _power(field, base, int(typed or 1))
            total = field.add[total, field.multiply[scalar, power]]
        return int(total)

    def _named(self, name: str, bar: str | None, exponent: int, options: ReadOptions) -> int:
        field, declared = options.field, self.names.get(name)
        if options.entries == "powers":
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
        if bar and field.q != 4:
            raise InputError("has a bar, which is understood only over GF(4); write the power")
        if not declared:
            self._check_undefined(name, exponent, field)
        return field.p + bool(bar)

    def _check_undefined(self, name: str, exponent: int, field: Field) -> None:
        self.generator = self.generator or name
        if name != self.generator:
            raise InputError(
                f"and {quote(self.generator)} are two names; write each entry as a power or a sum "
                "of powers of one"
            )
        if re.fullmatch("[zZ][2-8]", name) and int(name[1]) != field.m:
            raise InputError(f"belongs to a field of degree {name[1]}, not to {field}")
        is_power = name.lower() in ("\u03b1", "alpha") or not 0 <= exponent < field.m
        if is_power and not is_primitive(field):
            raise InputError(
                f"may be a power of a primitive element, which the root of "
                f"{format_polynomial(field)} is not; write the entries as numbers"
            )
