"""How many runs the irreducible-cluster search makes."""

import math
from collections import Counter
from functools import cache
from itertools import accumulate
from operator import mul

import numpy as np

from distverify._algebra.field import factor_prime_power
from distverify._base import UnsupportedError, whole_number
from distverify.theory._arguments import check_kind, field_order
from distverify.theory._solve import bisect

_MAX_ODD_ORDER = 31
_MAX_CHECK_WEIGHT = 10**18
_MAX_RUN_WEIGHT = 10_000


def is_countable(q: int) -> bool:
    return field_order(q) % 2 == 0 or q <= _MAX_ODD_ORDER


def _choices_per_symbol(q: int, kind: str) -> int:
    """On a qudit, q Paulis give each non-zero contribution to a check."""
    check_kind(kind)
    return field_order(q) if kind == "stabilizer" else 1


def selection_counts(q: int, *, kind: str = "classical") -> tuple[int, ...]:
    """N_1(q), N_2(q), ... up to the last that is not zero; q^v times more for stabilizer codes.

    N_v counts the strings of v symbols that have a given non-zero sum, and no part of sum zero.

    >>> selection_counts(5)
    (1, 3, 4, 1)
    """
    factor = _choices_per_symbol(q, kind)
    if not is_countable(q):
        raise UnsupportedError(
            f"selections are counted for powers of 2, and for other q up to {_MAX_ODD_ORDER}, not "
            f"for q={q}; gamma_bound takes any q"
        )
    p, degree = factor_prime_power(q)
    if p == 2:
        counts = tuple(accumulate((int(q) - 2**v for v in range(1, degree)), mul, initial=1))
    else:
        counts = count_by_subset_sums(p, degree)
    return tuple(count * factor**v for v, count in enumerate(counts, 1))


@cache
def count_by_subset_sums(p: int, degree: int) -> tuple[int, ...]:
    """Strings with the same set of subset sums, held as a bit mask, have the same extensions.

    Scaling matches the strings with a given sum to those that begin with 1, which are counted.
    """
    q, places = p**degree, [p**digit for digit in range(degree)]
    # Adding a symbol rotates the mask once for each of its digits.
    rotations = {
        symbol: [
            (sum(1 << e for e in range(q) if e // place % p + step < p), step * place, p * place)
            for place in places
            if (step := symbol // place % p)
        ]
        for symbol in range(1, q)
    }
    counts, strings = [], Counter({0b11: 1})
    while strings:
        counts.append(strings.total())
        longer: Counter[int] = Counter()
        for sums, count in strings.items():
            for steps in rotations.values():
                moved = sums
                for unwrapped, shift, period in steps:
                    moved = (moved & unwrapped) << shift | (moved & ~unwrapped) >> (period - shift)
                if not moved & 1:
                    longer[sums | moved] += count
        strings = longer
    return tuple(counts)


def _other_positions(m: float) -> int:
    return whole_number("m", m, 2, _MAX_CHECK_WEIGHT) - 1


def run_count(h: int, m: int, q: int = 2, *, kind: str = "classical") -> int:
    """S_h(m, q), exactly: the most runs that add h symbols to a start, with checks of weight m.

    >>> run_count(3, 6), run_count(3, 6, 3)
    (125, 225)
    """
    h, others = whole_number("h", h, 0, _MAX_RUN_WEIGHT), _other_positions(m)
    steps = [n * math.comb(others, v) for v, n in enumerate(selection_counts(q, kind=kind), 1)]
    runs = [1]
    for _ in range(h):
        runs.append(sum(map(mul, steps, reversed(runs))))
    return runs[h]


def gamma(m: float, q: int = 2, *, kind: str = "classical") -> float:
    """gamma_m: S_h(m, q) grows as (gamma_m (m - 1))^h. `m` may be `math.inf`, for the limit.

    >>> round(gamma(5, 4), 5), round(gamma(math.inf, 4), 5)
    (1.5, 1.61803)
    """
    factor = _choices_per_symbol(q, kind)
    spacing = 0 if m == math.inf else 1 / _other_positions(m)
    # With z = 1 / (gamma (m - 1)), these are the coefficients of T(z) as a series in 1 / gamma.
    coefficients, binomial = [0.0], 1.0
    for v, count in enumerate(selection_counts(q), 1):
        binomial *= max(1 - (v - 1) * spacing, 0) / v
        coefficients.append(count * binomial)
    root = bisect(lambda x: np.polyval(coefficients[::-1], 1 / x) <= 1, 1.0, float(q))
    return factor * float(root)


def gamma_bound(m: float, q: int = 2, *, kind: str = "classical") -> float:
    """The bound on gamma_m from N_v <= (q - 1)^(v - 1); at m = `math.inf`, (q - 1) / ln q.

    >>> round(gamma_bound(math.inf, 4), 5)
    2.16404
    """
    scale = _choices_per_symbol(q, kind) * (field_order(q) - 1)
    if m == math.inf:
        return scale / math.log(q)
    others = _other_positions(m)
    return scale / (others * math.expm1(math.log(q) / others))


def growth_in_bits(m: int, q: int, kind: str) -> float:
    """log2(gamma_m (m - 1)), by the bound where the selections are too many to count."""
    return math.log2(
        _other_positions(m) * (gamma if is_countable(q) else gamma_bound)(m, q, kind=kind)
    )
