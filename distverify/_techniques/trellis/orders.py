"""Looks for an order of the positions in which few checks are open at once. Any order is sound."""

from collections.abc import Iterator

import numpy as np

from distverify._algebra import Array, SparseMatrix, get_field
from distverify._base import tuning
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._techniques.trellis.column_swaps import Spans, closing_order

MOST_TRELLIS_CELLS = 1 << 26  # rows times columns: the checks are held as bytes
WIDTH_IN_DOUBT = 8  # bits: about the most that annealing gains
_ANNEALING_HEAT = 0.3  # bits of width: hotter loses the start's shape
_FIRST_ANNEALING = 30  # passes along the order: enough to tell the starts apart
_ORDERS_KEPT = 6  # for annealing; each holds a copy of the checks
_SWEEP_DIRECTIONS = 12  # across a lattice: its width changes little within 15 degrees
_SMOOTHING_STEPS = 4  # for each root of the length: enough for a wave to cross a lattice
_SECONDS_PER_SWAP = 1.5e-8
SECONDS_PER_STATE = 8e-11


def states(widths: Array) -> float:
    return float(np.exp2(widths.clip(max=500)).sum())


def position_checks(problem: Problem) -> SparseMatrix:
    """Over other fields, which positions a check meets stands in for the check."""
    checks = problem.checks
    if problem.is_binary:
        return checks
    cells = checks.entry_rows.astype(np.int64) * problem.n + checks.indices // problem.block
    cells = cells[np.diff(cells, prepend=-1) > 0]
    ones = np.ones(len(cells), np.uint8)
    return SparseMatrix.from_entries(
        *np.divmod(cells, problem.n), ones, (checks.rows, problem.n), get_field(2)
    )


def _slow_waves(checks: SparseMatrix, control: Control) -> Array:
    """Three functions of the columns that vary least along the checks: a lattice's coordinates."""
    rows, columns, n = checks.entry_rows, checks.indices, checks.columns
    shares = 1 / checks.row_weights[rows]
    degrees = np.bincount(columns, shares, n).clip(min=1e-9)
    waves = np.random.default_rng(0).standard_normal((4, n))

    def smoothed(waves: Array) -> Array:
        """Averaging, stretched so that only the slowest waves grow."""
        sums = (np.bincount(rows, wave[columns] * shares, checks.rows) for wave in waves)
        means = np.array([np.bincount(columns, each[rows] * shares, n) for each in sums]) / degrees
        return 2.04 * means - waves

    for _ in range(_SMOOTHING_STEPS * int(n**0.5) // 8):
        control.check()
        # Chebyshev's recurrence, which needs only the root of the plain averaging's steps.
        waves, before = smoothed(waves), waves
        for _ in range(7):
            waves, before = 2 * smoothed(waves) - before, waves
        waves[0] = 1
        waves = np.linalg.qr(waves.T)[0].T
    return waves[1:]


def _first_orders(checks: SparseMatrix, control: Control) -> Iterator[Array]:
    yield np.arange(checks.columns)
    for start in np.random.default_rng(0).integers(checks.columns, size=3).tolist():
        yield closing_order(checks, int(closing_order(checks, start)[-1]))
    if checks.columns > 8:
        waves = _slow_waves(checks, control)
        for angle in np.linspace(0, np.pi, _SWEEP_DIRECTIONS, endpoint=False):
            yield (np.cos(angle) * waves[0] + np.sin(angle) * waves[1]).argsort(kind="stable")


def rough_orders(checks: SparseMatrix, control: Control) -> list[Spans]:
    """The few narrowest of those that are quick to find, the best first."""
    found: list[Spans] = []
    for order in _first_orders(checks, control):
        found.append(Spans(checks, order, control))
        found = sorted(found, key=lambda spans: states(spans.widths))[:_ORDERS_KEPT]
    return found


def narrow_order(
    checks: SparseMatrix, found: list[Spans], sweeps: int, widest: int, control: Control
) -> Spans:
    """Spends on it about what so many sweeps would then take, if `widest` seems within reach."""
    passes, spent = _FIRST_ANNEALING, 0.0
    while True:
        found = sorted(found, key=lambda spans: states(spans.widths))
        best = found[0]
        if best.widths.max() > widest + WIDTH_IN_DOUBT // (1 + bool(spent)):
            return best
        found = found[: len(found) // 2 + 1]
        spent += len(found) * passes * checks.columns * _SECONDS_PER_SWAP
        if spent > min(sweeps * states(best.widths) * SECONDS_PER_STATE, tuning.WAIT):
            return best
        found = [Spans(checks, spans.order, control) for spans in found]
        for index, spans in enumerate(found):
            spans.anneal(passes, _ANNEALING_HEAT, passes + index, control)
        found.append(best)
        passes *= 3
