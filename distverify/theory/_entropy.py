"""Entropy and the Gilbert-Varshamov bounds."""

import math
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import whole_number
from distverify.theory._arguments import check_at_most, check_kind, field_order, fractions, plain
from distverify.theory._solve import bisect

_TINY = 1e-300


def log_choose(whole: Any, part: Any) -> Array:
    """The limit of ln C(whole n, part n) / n, for part <= whole."""
    share = np.minimum(part / np.maximum(whole, _TINY), 1)
    chosen = share * np.log(np.maximum(share, _TINY))
    others = (1 - share) * np.log1p(-np.where(share < 1, share, 0))
    return 0.0 - whole * (chosen + others)


def _entropy(x: Array, q: int) -> Array:
    return (log_choose(1, x) + x * math.log(q - 1)) / math.log(q)


def entropy(x: Any, q: int = 2) -> Any:
    """h_q(x): there are about q^(h_q(x) n) words of length n and weight x n.

    >>> entropy(0.5)
    1.0
    """
    return plain(_entropy(fractions(x, "x"), whole_number("q", q, 2, 2**63)))


def alphabet(q: int, kind: str) -> int:
    """The number of values that one position of a word can take."""
    check_kind(kind)
    return field_order(q) ** (2 if kind == "stabilizer" else 1)


def check_distance(delta: Array, symbols: int) -> None:
    check_at_most(delta, 1 - 1 / symbols, "delta", "the Plotkin bound")


def redundancy(rate: Array, kind: str) -> Array:
    """1 - R', where R' is the rate of the code that is searched: (1 + R) / 2 if it is quantum."""
    return (1 - rate) / (1 if kind == "classical" else 2)


def gv_distance(rate: Any, q: int = 2, *, kind: str = "classical") -> Any:
    """The relative distance of most "classical", "stabilizer" or "css" codes of this rate.

    >>> round(gv_distance(0.5), 4), round(gv_distance(0, kind="stabilizer"), 4)
    (0.11, 0.1893)
    """
    symbols = alphabet(q, kind)
    target, most = redundancy(fractions(rate, "rate"), kind), 1 - 1 / symbols
    # Bisecting the logarithm keeps every digit of a tiny distance.
    root = bisect(lambda x: _entropy(np.exp(x), symbols) >= target, -50.0, math.log(most))
    return plain(np.select([target == 0, target == 1], [0, most], np.exp(root)))


def gv_rate(delta: Any, q: int = 2, *, kind: str = "classical") -> Any:
    """The inverse of `gv_distance`: 1 - h_q, 1 - 2 h_(q^2) or 1 - 2 h_q, by kind.

    >>> round(gv_rate(0.11), 3)
    0.5
    """
    symbols, delta = alphabet(q, kind), fractions(delta, "delta")
    check_at_most(delta, gv_distance(0, q, kind=kind), "delta", "where the rate reaches 0")
    return plain(np.maximum(1 - _entropy(delta, symbols) * (1 if kind == "classical" else 2), 0))
