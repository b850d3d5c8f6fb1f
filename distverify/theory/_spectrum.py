"""The average weight spectrum of an LDPC ensemble, as a curve. docs/theory.md derives it."""

import math
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array
from distverify.theory._solve import bisect

_GRID_POINTS = 2000
# Below this expected number of non-zero symbols in a check, rounding swamps the spectrum.
_LEAST_LOAD = 1e-9
_LARGEST_TILT = 50.0


class Degrees(NamedTuple):
    """The weights of the rows or the columns, and the share of them that has each."""

    weights: Array
    shares: Array

    @property
    def mean(self) -> float:
        return float(self.weights @ self.shares)

    def log_edge_mean(self, logarithms: Array) -> Array:
        """ln of the mean over non-zero entries, of a quantity given by weight on the last axis."""
        edge_shares = self.weights * self.shares / self.mean
        return np.logaddexp.reduce(logarithms + np.log(edge_shares), axis=-1)


class Points(NamedTuple):
    """There are about exp(growth n) words of relative weight `weight`."""

    weight: Array
    growth: Array


def _log_probability(log_odds: Array) -> Array:
    return -np.logaddexp(0, -log_odds)


class Curve:
    """The stationary points of the count of words, by the tilt u = ln((q - 1) t).

    With one column weight this is the spectrum. With several the curve can fold back, and the
    spectrum is its upper envelope.
    """

    def __init__(self, columns: Degrees, rows: Degrees, q: int) -> None:
        self.columns, self.rows, self.q = columns, rows, q
        # At this tilt the symbols are uniform, and the growth is that of the whole code.
        centre = math.log(q - 1)
        least = math.log(_LEAST_LOAD / rows.mean)
        below = np.linspace(least, centre, _GRID_POINTS, endpoint=False)
        self.tilts = np.concatenate([below, np.linspace(centre, _LARGEST_TILT, _GRID_POINTS)])
        self.points = self.at(self.tilts)

    def at(self, tilt: Array) -> Points:
        edge_odds, log_satisfied = self._checks(tilt)
        column_odds = self._column_odds(edge_odds, edge_odds - tilt)
        log_on, log_off = _log_probability(column_odds), _log_probability(-column_odds)
        weight = np.exp(log_on) @ self.columns.shares
        supports = -(np.exp(log_on) * log_on + np.exp(log_off) * log_off) @ self.columns.shares
        return Points(weight, supports + weight * math.log(self.q - 1) + log_satisfied)

    def _checks(self, tilt: Array) -> tuple[Array, Array]:
        """The log odds that an edge is non-zero, and ln P / n that all checks then hold."""
        q, weights = self.q, self.rows.weights
        log_on, log_off = _log_probability(tilt), _log_probability(-tilt)
        holds, log_holds = self._sum_is_zero(tilt, weights)
        rest_is_zero, _ = self._sum_is_zero(tilt, weights - 1)
        rest_is_other = self._one_plus_power(tilt, weights - 1, -1) / q
        edge_odds = (
            tilt
            + self.rows.log_edge_mean(np.log(rest_is_other / holds))
            - self.rows.log_edge_mean(np.log(rest_is_zero / holds))
        )
        edge_on, edge_off = _log_probability(edge_odds), _log_probability(-edge_odds)
        divergence = np.exp(edge_on) * (edge_on - log_on) + np.exp(edge_off) * (edge_off - log_off)
        per_edge = log_holds @ self.rows.shares / self.rows.mean + divergence
        return edge_odds, self.columns.mean * per_edge

    def _sum_is_zero(self, tilt: Array, count: Array) -> tuple[Array, Array]:
        """The probability that `count` tilted symbols sum to zero, and its logarithm."""
        zero = self._one_plus_power(tilt, count, self.q - 1) / self.q
        other = self._one_plus_power(tilt, count, -1) * (1 - 1 / self.q)
        return zero, np.where(other < 0.5, np.log1p(-np.minimum(other, 0.5)), np.log(zero))

    def _one_plus_power(self, tilt: Array, power: Array, factor: int) -> Array:
        """1 + factor s^power for s = (1 - t) / (1 + (q - 1) t), without cancellation."""
        q, tilt = self.q, tilt[..., None]
        is_negative = tilt > math.log(q - 1)
        gap = np.where(is_negative, q, q / (q - 1)) / (
            1 + np.exp(np.where(is_negative, tilt, -tilt))
        )
        log_size = np.log1p(-np.minimum(gap, 1 - 1e-16)) - is_negative * math.log(q - 1)
        log_term = power * log_size + math.log(abs(factor))
        subtracts = (is_negative & (power % 2 == 1)) != (factor < 0)
        return np.where(subtracts, -np.expm1(log_term), 1 + np.exp(log_term))

    def _column_odds(self, edge_odds: Array, slope: Array) -> Array:
        """The log odds, linear in its weight, that a column is used, given those of an edge."""
        slopes = slope[..., None] * self.columns.weights

        def is_past(offset: Array) -> Array:
            odds = offset[..., None] + slopes
            on, off = (self.columns.log_edge_mean(_log_probability(s * odds)) for s in (1, -1))
            return on - off >= edge_odds

        offset = bisect(is_past, edge_odds - slopes.max(axis=-1), edge_odds - slopes.min(axis=-1))
        return offset[..., None] + slopes
