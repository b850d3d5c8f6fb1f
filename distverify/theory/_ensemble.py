"""Regular and irregular LDPC ensembles over GF(q)."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError, public, whole_number
from distverify.theory._arguments import field_order, fractions, plain
from distverify.theory._costs import Costs, ensemble_costs
from distverify.theory._entropy import log_choose
from distverify.theory._solve import bisect, peak
from distverify.theory._spectrum import Curve, Degrees, Points

_MAX_WEIGHT = 1_000_000
_ROUNDING = 1e-12


def _read_degrees(value: Any, name: str, least: int, by_edges: bool) -> Degrees:
    table = (
        value if isinstance(value, Mapping) else {whole_number(name, value, least, _MAX_WEIGHT): 1}
    )
    weights = np.array(
        [whole_number(f"a weight in {name}", key, least, _MAX_WEIGHT) for key in table]
    )
    shares = fractions(list(table.values()), f"a share in {name}")
    # Published distributions are rounded to a few digits.
    if shares.ndim != 1 or abs(shares.sum() - 1) > 1e-3:
        raise InputError(f"the shares in {name} must be numbers that sum to 1, not {value!r}")
    shares = shares / weights if by_edges else shares
    return Degrees(weights[shares > 0], shares[shares > 0] / shares.sum())


@public
class Ensemble:
    """Random check matrices with columns of weight `l` and rows of weight `m`.

    For an irregular ensemble, either is a mapping from a weight to the share of columns or rows
    that have it; with `by_edges`, to the share of non-zero entries, as in lambda and rho.
    Over GF(q) the non-zero entries are uniform and independent.

    >>> round(Ensemble(3, 6).theta, 5)
    0.48336
    >>> Ensemble({3: 0.5, 4: 0.5}, 7, q=4).rate
    0.5
    """

    def __init__(
        self,
        l: int | Mapping[int, float],  # noqa: E741
        m: int | Mapping[int, float],
        q: int = 2,
        *,
        by_edges: bool = False,
    ) -> None:
        columns, rows = _read_degrees(l, "l", 2, by_edges), _read_degrees(m, "m", 3, by_edges)
        if columns.mean > rows.mean + _ROUNDING:
            raise InputError(
                f"the rate 1 - l/m may not be negative, but l is {columns.mean:g} and m is "
                f"{rows.mean:g} on average"
            )
        self._curve = Curve(columns, rows, field_order(q))
        self._text = f"Ensemble({l!r}, {m!r}, q={q}{', by_edges=True' if by_edges else ''})"

    def __repr__(self) -> str:
        return self._text

    @property
    def rate(self) -> float:
        """The design rate, 1 - l/m."""
        return max(1 - self._curve.columns.mean / self._curve.rows.mean, 0.0)

    def spectrum(self, beta: Any) -> Any:
        """F, where a code has on average q^(F n) words of weight `beta` n; -inf if it has none."""
        curve, beta = self._curve, fractions(beta, "beta")
        weights, growth = curve.points
        targets = beta.ravel()
        result = np.where(targets <= weights[0], targets * (growth[0] / weights[0]), -np.inf)
        # Each step of the curve's grid passes over a run of the sorted targets.
        order = targets.argsort()
        ranks = targets[order].searchsorted(weights, side="right")
        moving = np.flatnonzero(np.diff(ranks))
        if len(moving):
            runs = [order[slice(*sorted(ranks[step : step + 2]))] for step in moving]
            steps, passed = moving.repeat([len(run) for run in runs]), np.concatenate(runs)
            is_falling = weights[steps + 1] < weights[steps]
            tilts = bisect(
                lambda tilt: curve.at(tilt).weight >= targets[passed],
                curve.tilts[steps + is_falling],
                curve.tilts[steps + ~is_falling],
            )
            np.maximum.at(result, passed, curve.at(tilts).growth)
        # A binary check of odd weight cannot have all its symbols set, so the curve ends early.
        is_cut = curve.q == 2 and (curve.rows.weights % 2).any()
        result[targets >= weights[-1] - 1e-15] = -np.inf if is_cut else growth[-1]
        return plain(result.reshape(beta.shape) / math.log(curve.q) + 0.0)

    def shortened_spectrum(self, theta: Any, *, interior: bool = False) -> Any:
        """f(theta): on average, q^(f n) non-zero words lie within a given `theta` n positions.

        The lightest words hold f at 0 up to the threshold. With `interior` they are left out:
        the result is the highest local maximum over weights, or -inf if there is none.
        """
        theta = fractions(theta, "theta")
        peaks = np.reshape([self._highest_peak(value) for value in theta.ravel()], theta.shape)
        return plain((peaks if interior else np.maximum(peaks, 0)) / math.log(self._curve.q))

    def _highest_peak(self, theta: float) -> float:
        curve = self._curve
        values = _growth_within(theta, curve.points)
        is_peak = (values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])
        # Where the curve has come to rest at its end, rounding makes false peaks.
        is_peak &= curve.points.weight[1:-1] < curve.points.weight[-1] * (1 - 1e-9)
        if not is_peak.any():
            return -math.inf
        index = int(np.where(is_peak, values[1:-1], -np.inf).argmax()) + 1
        return peak(lambda tilt: _growth_within(theta, curve.at(tilt)), curve.tilts, index)

    @cached_property
    def delta(self) -> float:
        """delta*, the relative distance: where the spectrum first reaches zero."""
        curve = self._curve
        is_reached = curve.points.growth >= 0
        if is_reached[0]:
            return 0.0
        steps = np.flatnonzero(is_reached[1:] != is_reached[:-1])
        tilts = bisect(
            lambda tilt: curve.at(tilt).growth >= 0,
            curve.tilts[steps + is_reached[steps]],
            curve.tilts[steps + ~is_reached[steps]],
        )
        # At rate 0 the spectrum only touches zero, at the weight of a uniform word.
        return float(curve.at(tilts).weight.min(initial=1 - 1 / curve.q))

    @cached_property
    def theta(self) -> float:
        """theta*, a lower bound on the erasure threshold: where f(theta) turns positive."""
        curve = self._curve
        index = int(_room_needed(curve.points).argmin())
        return -peak(lambda tilt: -_room_needed(curve.at(tilt)), curve.tilts, index)

    def costs(self) -> Costs:
        """The distance, the erasure threshold, the exponents and the cheapest technique."""
        heaviest = int(self._curve.rows.weights.max())
        return ensemble_costs(self.delta, self.theta, self._curve.q, m=heaviest)


def _growth_within(theta: Any, points: Points) -> Array:
    """The growth of the words of each weight that lie within a given share of the positions."""
    weight, growth = points
    within = growth + log_choose(theta, weight) - log_choose(1, weight)
    return np.where(weight <= theta, within, -np.inf)


def _room_needed(points: Points) -> Array:
    """The least share of the positions that holds a word of each weight on average; at most 1."""
    least = np.log(np.minimum(points.weight, 1))
    return np.exp(bisect(lambda room: _growth_within(np.exp(room), points) >= 0, least, 0.0))
