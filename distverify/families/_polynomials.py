"""Polynomials modulo x^l - 1 and y^m - 1, from text or from exponents."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from distverify._algebra import Field
from distverify._base import InputError, is_whole

# The non-zero coefficient of each tuple of reduced exponents.
Polynomial = dict[tuple[int, ...], int]
Term = tuple[list[int], int]

_NUMBER = "[0-9]{1,18}"
_POWER = rf"\s*(?:\^|\*\*)\s*(?:(-?{_NUMBER})|\((-?{_NUMBER})\)|\{{(-?{_NUMBER})\}})"
_FACTOR = re.compile(rf"(\*\s*)?([a-z])(?:{_POWER})?\s*")
_COEFFICIENT = re.compile(rf"\s*([+-])?\s*({_NUMBER})?\s*")


def as_polynomial(value: Any, orders: tuple[int, ...], field: Field, name: str) -> Polynomial:
    """Read a polynomial in as many variables as there are orders. Like terms are added."""
    if isinstance(value, str):
        terms = _parse(value, "xy"[: len(orders)], field, name)
    else:
        terms = _from_exponents(value, len(orders), name)
    polynomial: Polynomial = {}
    for exponents, coefficient in terms:
        key = tuple([exponent % order for exponent, order in zip(exponents, orders, strict=True)])
        known = polynomial.pop(key, 0)
        if total := int(field.add[known, coefficient]) if known else coefficient:
            polynomial[key] = total
    return polynomial


def _parse(text: str, variables: str, field: Field, name: str) -> Iterator[Term]:
    position = 0
    while position == 0 or position < len(text):
        head = _COEFFICIENT.match(text, position)
        assert head is not None  # every part of the pattern is optional
        sign, digits = head.groups()
        exponents, end, is_empty = [0] * len(variables), head.end(), digits is None
        while (factor := _FACTOR.match(text, end)) and factor[2] in variables:
            if is_empty and factor[1]:
                break
            exponents[variables.index(factor[2])] += int(factor[3] or factor[4] or factor[5] or 1)
            end, is_empty = factor.end(), False
        if is_empty or (position and not sign):
            raise InputError(
                f"{name} must be a sum of terms in {' and '.join(variables)}, such as '1 + x^3', "
                f"but {text!r} cannot be read from character {position + 1}"
            )
        coefficient = int(digits or 1)
        if coefficient >= field.q:
            raise InputError(
                f"the coefficients of {name} must be elements of {field}, from 0 to "
                f"{field.q - 1}, not {coefficient}"
            )
        yield exponents, int(field.negate[coefficient]) if sign == "-" else coefficient
        position = end


def _from_exponents(value: Any, variables: int, name: str) -> Iterator[Term]:
    wanted = "exponents" if variables == 1 else "pairs of exponents"
    if isinstance(value, (Mapping, bytes)) or not is_collection(value):
        raise InputError(f"{name} must be a string or a list of {wanted}, not {value!r}")
    for term in value:
        exponents = list(term) if is_collection(term) and variables > 1 else [term]
        if len(exponents) != variables or not all(map(is_whole, exponents)):
            raise InputError(f"{name} must list whole {wanted}, but it holds {term!r}")
        yield [int(exponent) for exponent in exponents], 1


def is_collection(value: Any) -> bool:
    is_scalar = isinstance(value, str) or getattr(value, "ndim", 1) == 0
    return hasattr(value, "__len__") and not is_scalar
