"""Codes by name."""

import inspect
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from distverify._base import InputError
from distverify._codes import Code
from distverify.families import _classical, _lattices, _products, _small


def _bicycle(*arguments: Any) -> Callable[[], Code]:
    return partial(_products.bivariate_bicycle, *arguments)


# The bicycle codes are those of Bravyi et al., arXiv:2308.07915.
_CODES: dict[str, Callable[[], Code]] = {
    "bb-72": _bicycle(6, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    "bb-90": _bicycle(15, 3, "x^9 + y + y^2", "1 + x^2 + x^7"),
    "bb-108": _bicycle(9, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    "bb-144": _bicycle(12, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    "bb-288": _bicycle(12, 12, "x^3 + y^2 + y^7", "y^3 + x + x^2"),
    "bb-360": _bicycle(30, 6, "x^9 + y + y^2", "y^3 + x^25 + x^26"),
    "bb-756": _bicycle(21, 18, "x^3 + y^10 + y^17", "y^5 + x^3 + x^19"),
    "bb-784": _bicycle(28, 14, "x^26 + y^6 + y^8", "y^7 + x^9 + x^20"),
    "steane": _small.steane,
    "shor": _small.shor,
    "five-qubit": _small.five_qudit,
    "golay": _classical.golay,
    "extended-golay": partial(_classical.golay, extended=True),
    "ternary-golay": partial(_classical.golay, 3),
    "extended-ternary-golay": partial(_classical.golay, 3, extended=True),
    "hexacode": _classical.hexacode,
    "tanner-155": partial(
        _classical.quasi_cyclic, [[2**j * 5**i % 31 for j in range(5)] for i in range(3)], 31
    ),
}
_CODES |= {"gross": _CODES["bb-144"], "two-gross": _CODES["bb-288"]}

# Each family's constructor, and an example of its arguments.
_FAMILIES: dict[str, tuple[Callable[..., Code], str]] = {
    "repetition": (_classical.repetition, "5"),
    "hamming": (_classical.hamming, "3"),
    "bch": (_classical.bch, "63,7"),
    "reed-muller": (_classical.reed_muller, "2,5"),
    "reed-solomon": (_classical.reed_solomon, "15,9,16"),
    "toric": (_lattices.toric, "8"),
    "surface": (_lattices.surface, "5"),
    "unrotated-surface": (partial(_lattices.surface, rotated=False), "5"),
    "colour": (_lattices.colour, "5"),
    "color": (_lattices.colour, "5"),
    "bacon-shor": (_lattices.bacon_shor, "3"),
    "five-qudit": (_small.five_qudit, "3"),
    "bivariate-bicycle": (_products.bivariate_bicycle, "6,6,x^3+y+y^2,y^3+x+x^2"),
    "generalized-bicycle": (_products.generalized_bicycle, "5,1+x,1+x^2"),
}
_POLYNOMIAL_ARGUMENTS = ("a", "b")


def names() -> list[str]:
    """The names that `named` takes without arguments.

    >>> "gross" in names()
    True
    """
    return sorted(_CODES)


def named(name: str) -> Code:
    """A code from `names()`, or a family with its arguments, as in "toric:8" or "hamming:3,q=4".

    >>> named("gross").n, named("toric:8").n
    (144, 128)
    """
    if not isinstance(name, str):
        raise InputError(f"name must be a string such as 'gross' or 'toric:8', not {name!r}")
    head, colon, arguments = name.strip().lower().partition(":")
    head = head.replace("_", "-")
    if head in _CODES:
        if colon:
            raise InputError(f"the code {head!r} takes no arguments, but the name is {name!r}")
        return _CODES[head]()
    if head not in _FAMILIES:
        raise InputError(f"no code is named {name!r}; {_suggestion(head)}")
    build, example = _FAMILIES[head]
    try:
        bound = _bind(build, arguments)
    except TypeError as error:
        raise InputError(f"{name!r} must be written like '{head}:{example}': {error}") from None
    return build(**bound)


def _bind(build: Callable[..., Code], text: str) -> dict[str, Any]:
    """Arguments by name; as in a call, a TypeError says why they do not fit."""
    parts = [part.strip() for part in text.split(",")] if text else []
    keywords = {"q": parts.pop()[2:]} if parts and parts[-1].startswith("q=") else {}
    bound = dict(inspect.signature(build).bind(*parts, **keywords).arguments)
    for key, value in bound.items():
        if key not in _POLYNOMIAL_ARGUMENTS:
            if not re.fullmatch("-?[0-9]{1,18}", value):
                raise TypeError(f"{key} must be a whole number, not {value!r}")
            bound[key] = int(value)
    return bound


def _suggestion(head: str) -> str:
    from difflib import get_close_matches

    usage = {name: name for name in names()}
    usage |= {name: f"{name}:{example}" for name, (_, example) in _FAMILIES.items()}
    if close := get_close_matches(head[:100], usage):
        return f"did you mean {' or '.join(repr(usage[name]) for name in close)}?"
    return f"the names are {', '.join(usage.values())}"
