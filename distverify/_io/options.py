"""What a caller, or a file itself, can say about how to read it."""

from __future__ import annotations

import dataclasses
import re
from dataclasses import dataclass, replace
from typing import Any

from distverify._algebra.field import Field, factor_prime_power, get_field
from distverify._base import InputError, check_choice, quote, whole_number
from distverify._io.formats.registry import FORMATS

CHOICES = {
    "kind": ("check", "generator", "css", "stabilizer", "subsystem", "error-model"),
    "columns": ("blocks", "interleaved"),
    "entries": ("elements", "powers"),
    "format": tuple(FORMATS),
}
# Where decoders and MATLAB do not use Conway's polynomial.
USUAL_POLYNOMIALS = {64: "x^6+x+1", 128: "x^7+x^3+1"}

_TERM = re.compile(r"([+-]?)(?:([0-9]{1,9})\*?)?(?:([xd])(?:\^([0-9]))?)?")
_DECLARATION = re.compile(r"^[ \t]*[#%]+[ \t]*distverify:[ \t]*(\w+[ \t]*=.*)", re.I | re.M)
_SETTING = re.compile(r"(\w+)[ \t]*=[ \t]*([^\s,;]+)")


def parse_polynomial(polynomial: int | str, q: int) -> int:
    """From 67, "0x43", "x^6+x+1" or MATLAB's "D^6+D+1" to an integer in base p."""
    if not isinstance(polynomial, str):
        return polynomial
    text = polynomial.lower().replace(" ", "").replace("**", "^")
    if re.fullmatch("[0-9]{1,9}|0x[0-9a-f]{1,7}|0b[01]{1,30}", text):
        return int(text, 10 if text.isdigit() else 0)
    p, _ = factor_prime_power(q)
    coefficients = [0] * 10
    for word in filter(None, re.split("(?=[+-])", text)):
        if not (term := _TERM.fullmatch(word)) or not (term[2] or term[3]):
            raise InputError(f"polynomial must look like x^6+x+1 or 67, not {quote(polynomial)}")
        coefficients[int(term[4] or 1) if term[3] else 0] += int(term[1] + (term[2] or "1"))
    return sum(coefficient % p * p**degree for degree, coefficient in enumerate(coefficients))


def format_polynomial(field: Field) -> str:
    terms = []
    for degree in range(field.m, -1, -1):
        if coefficient := field.polynomial // field.p**degree % field.p:
            power = "" if degree == 0 else "x" if degree == 1 else f"x^{degree}"
            factor = "" if coefficient == 1 and degree else str(coefficient)
            terms.append("*".join(filter(None, (factor, power))))
    return "+".join(terms)


@dataclass(frozen=True)
class ReadOptions:
    kind: str | None = None
    q: int | None = None
    polynomial: int | str | None = None
    columns: str | None = None
    entries: str | None = None
    lift: int | None = None
    transpose: bool = False
    format: str | None = None
    # The title or key that gave q, where the caller did not.
    field_source: str | None = dataclasses.field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None:
                check_choice(name, value, choices)
        if self.q is not None:
            factor_prime_power(self.q)
        if self.lift is not None:
            whole_number("lift", self.lift, 1)

    @property
    def field(self) -> Field:
        q = self.q or 2
        if self.polynomial is None:
            return get_field(q)
        if self.q is None:
            raise InputError("a polynomial needs the order of its field: give --q too")
        return get_field(q, parse_polynomial(self.polynomial, q))

    def with_field(self, q: int, polynomial: int | str | None = None) -> ReadOptions:
        """Add the field that a file states, which the caller may repeat but not contradict."""
        if self.q not in (None, q):
            other = f"{self.field_source} says q={self.q}" if self.field_source else None
            raise InputError(f"the file is over GF({q}), but {other or f'q={self.q} was given'}")
        given = replace(self, q=q)
        if polynomial is None:
            return given
        stated = replace(given, polynomial=polynomial)
        if self.polynomial is not None and given.field != stated.field:
            raise InputError(
                f"the file's polynomial is {format_polynomial(stated.field)}, but "
                f"{format_polynomial(given.field)} was given"
            )
        return stated

    def with_declaration(self, head: str) -> ReadOptions:
        """Add a comment such as "# distverify: kind=generator q=3"; the caller's word wins."""
        stated: dict[str, str] = {}
        for key, value in _SETTING.findall(" ".join(_DECLARATION.findall(head))):
            if stated.setdefault(key, value) != value:
                raise InputError(f"the distverify comments give {quote(key)} two values; keep one")
        if not stated:
            return self
        q, polynomial = stated.pop("q", None), stated.pop("polynomial", None)
        if unknown := stated.keys() - {"kind", "columns", "entries"}:
            raise InputError(
                f"the distverify comment has the unknown setting {quote(min(unknown))}"
            )
        merged: dict[str, Any] = {key: getattr(self, key) or stated[key] for key in stated}
        options = replace(self, **merged)
        if q is None:
            return replace(options, polynomial=self.polynomial or polynomial)
        if not re.fullmatch("[0-9]{1,9}", q):
            raise InputError(f"q in the distverify comment must be a number, not {quote(q)}")
        return options.with_field(int(q), polynomial)


def declaration(kind: str | None, field: Field, *more: str) -> str:
    """The comment that `with_declaration` reads, or nothing where the defaults are right."""
    settings = [f"kind={kind}"] if kind else []
    if field.q > 2:
        settings.append(f"q={field.q}")
    if field.m > 1:
        settings.append(f"polynomial={format_polynomial(field)}")
    return f"# distverify: {' '.join([*settings, *more])}\n" if settings else ""
