"""The complexity exponent of each technique."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import public
from distverify.theory._arguments import broadcast, check_at_most, field_order, fractions, plain
from distverify.theory._clusters import growth_in_bits
from distverify.theory._entropy import (
    alphabet,
    check_distance,
    entropy,
    gv_distance,
    log_choose,
    redundancy,
)


@public
@dataclass(frozen=True)
class Exponent:
    """Work that grows as `base ** (value * n)`; `value` is a number or an array.

    >>> Exponent(0.25, 4).bits
    0.5
    """

    value: Any
    base: int

    @property
    def bits(self) -> Any:
        """The same exponent to base 2, in which techniques can be compared."""
        return self.value * math.log2(self.base)


@public
@dataclass(frozen=True)
class Costs:
    """A relative distance, an erasure threshold, and the exponents that follow, by method name.

    >>> generic_costs(0.5).exponents["sw"].base
    2
    """

    delta: Any
    theta: Any
    exponents: dict[str, Exponent]

    @property
    def cheapest(self) -> Any:
        """The name of the technique with the least exponent; the first listed wins a tie."""
        return self._least(list(self.exponents))

    @property
    def cheapest_deterministic(self) -> Any:
        """The same without covering sets, which can fail and so prove no lower bound."""
        return self._least([name for name in self.exponents if name != "cs"])

    def _least(self, names: list[str]) -> Any:
        bits = [self.exponents[name].bits for name in names]
        return plain(np.array(names)[np.argmin(bits, axis=0)])


def cluster_exponent(delta: Any, m: int, q: int = 2, *, kind: str = "classical") -> Exponent:
    """F_IC = delta log2(gamma_m (m - 1)), for any code whose checks have weight at most `m`.

    For odd q above 31, `gamma_bound` stands in for gamma_m.

    >>> cluster_exponent(0.1, 5)
    Exponent(value=0.2, base=2)
    """
    return Exponent(plain(fractions(delta, "delta") * growth_in_bits(m, q, kind)), 2)


def generic_costs(
    rate: Any, delta: Any = None, q: int = 2, *, kind: str = "classical", m: int | None = None
) -> Costs:
    """The exponents for random "classical", "stabilizer" or "css" codes of this rate.

    `delta` is the relative distance, by default that of the Gilbert-Varshamov bound.
    A check weight `m` adds the cluster search.

    >>> round(generic_costs(0, kind="stabilizer").exponents["cs"].value, 5)
    0.22147
    """
    rate = fractions(rate, "rate")
    delta = gv_distance(rate, q, kind=kind) if delta is None else delta
    rate, delta = broadcast(rate=rate, delta=fractions(delta, "delta"))
    theta = redundancy(rate, kind)
    check_at_most(delta, theta, "delta", "the Singleton bound at this rate")
    shares = {"sw": 1 - theta, "mb": 0.5, "pb": (1 - theta) / (2 - theta)}
    return _costs(delta, theta, shares, q, kind, m)


def ensemble_costs(delta: Any, theta: Any, q: int = 2, *, m: int | None = None) -> Costs:
    """The exponents for a permutation-invariant ensemble of linear codes over GF(q).

    `delta` is its relative distance, and `theta` a lower bound on its erasure threshold.
    A check weight `m` adds the cluster search.

    >>> round(ensemble_costs(0.02273, 0.48336).exponents["cs"].value, 4)
    0.0242
    """
    delta, theta = broadcast(delta=fractions(delta, "delta"), theta=fractions(theta, "theta"))
    check_at_most(delta, theta, "delta", "theta, as a code corrects any d - 1 erasures")
    return _costs(delta, theta, {"sw": 1 - theta, "mb": 0.5}, q, "classical", m)


def _costs(
    delta: Array, theta: Array, shares: dict[str, Any], q: int, kind: str, m: int | None
) -> Costs:
    """`shares` gives the fraction of the positions on which each technique lists all patterns."""
    symbols, q = alphabet(q, kind), field_order(q)
    check_distance(delta, symbols)
    patterns = entropy(delta, symbols) * (2 if kind == "stabilizer" else 1)
    exponents = {name: Exponent(plain(share * patterns), q) for name, share in shares.items()}
    trials = (log_choose(1, delta) - log_choose(theta, delta)) / math.log(2)
    exponents["cs"] = Exponent(plain(np.maximum(trials, 0)), 2)
    if m is not None:
        exponents["ic"] = cluster_exponent(delta, m, q, kind=kind)
    return Costs(plain(delta), plain(theta), exponents)
