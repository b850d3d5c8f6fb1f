"""Set the paper's theory beside this package's own runs. It counts steps, and times nothing.

Run `python benchmarks/theory.py [--plot FILE]`. It prints Markdown tables, and fails if the
cluster search makes more runs than S_h allows or the erasure threshold is far from theta*.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from distverify import ClassicalCode, theory
from distverify._algebra.linear import row_reduce
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._techniques.clusters.counts import count_runs
from distverify._techniques.contract import Goal, Settings
from distverify._techniques.windows.bipartition import MatchingBipartition, PuncturedBipartition
from distverify._techniques.windows.combinations import SlidingWindow
from distverify._techniques.windows.covering_set import CoveringLevel
from distverify.theory._figures import new_figure

COLUMN_WEIGHT, CHECK_WEIGHT = 3, 6
CLUSTER_LENGTH = 120
HEAVIEST_CLUSTER = {2: 7, 3: 6, 4: 6}
RATE = 0.5
# Below weight 7 the window methods trade steps for a cheaper set-up, which hides their growth.
WEIGHTS = {"sw": range(7, 15), "mb": range(4, 11), "pb": range(7, 15), "cs": range(7, 15)}
EXACT = {"sw": SlidingWindow, "mb": MatchingBipartition, "pb": PuncturedBipartition}
FAILURE_PROBABILITY = 0.01
ERASURE_LENGTHS = (300, 600, 1200, 2400, 4800)
ERASURE_CODES, ERASURE_ORDERS = 5, 5
ERASURE_TOLERANCE = 0.01


class Series(NamedTuple):
    sizes: list[int]
    measured: list[float]
    predicted: list[float]


def as_problem(code: ClassicalCode) -> Problem:
    return Problem(code._field, code._h)


def cluster_runs(q: int) -> Series:
    """Runs for each start position, against S_(d - 1)."""
    problem = as_problem(theory.regular_code(CLUSTER_LENGTH, COLUMN_WEIGHT, CHECK_WEIGHT, q))
    weights = list(range(2, HEAVIEST_CLUSTER[q] + 1))
    return Series(
        weights,
        [count_runs(problem, weight) / CLUSTER_LENGTH for weight in weights],
        [theory.run_count(weight - 1, CHECK_WEIGHT, q) for weight in weights],
    )


def work(method: str, code: ClassicalCode, weight: int) -> int:
    """The steps in listing every word up to this weight; a listing cannot end early by luck."""
    problem, goal, control = as_problem(code), Goal(weight, listing=True), Control()
    if method in EXACT:
        level = EXACT[method](problem, Settings(), control).level(goal, control)
    else:
        level = CoveringLevel(problem, goal, FAILURE_PROBABILITY, 0, control)
    run = level.runner()
    return sum(run(unit, control).work for unit in range(level.units))


def bare_count(method: str, n: int, weight: int) -> float:
    """log2 of the count from which the paper takes the exponent, before n goes to infinity."""

    def log_choose(share: float, size: float) -> float:
        parts = share * size, share * weight, share * (size - weight)
        return float(np.dot([math.lgamma(part + 1) for part in parts], [1, -1, -1])) / math.log(2)

    if method == "cs":
        return log_choose(1, n) - log_choose(1, n * (1 - RATE))
    return log_choose({"sw": RATE, "mb": 1 / 2, "pb": RATE / (1 + RATE)}[method], n)


def growth(method: str) -> Series:
    """log2 of the work, at the even lengths whose GV distance is nearest to each weight."""
    series = Series([], [], [])
    for weight in WEIGHTS[method]:
        n = 2 * round(weight / theory.gv_distance(RATE) / 2)
        code = theory.random_linear_code(n, round(RATE * n))
        series.sizes.append(n)
        series.measured.append(math.log2(work(method, code, weight)))
        series.predicted.append(bare_count(method, n, weight))
    return series


def erasure_thresholds(n: int) -> Iterator[float]:
    """The share of the positions that can be erased, in a random order, before two words agree."""
    rng = np.random.default_rng(n)
    for seed in range(ERASURE_CODES):
        code = theory.regular_code(n, COLUMN_WEIGHT, CHECK_WEIGHT, seed=seed)
        checks = code.h
        for _ in range(ERASURE_ORDERS):
            _, pivots = row_reduce(checks.take(rng.permutation(n)[: len(checks)], 1), code._field)
            yield np.count_nonzero(pivots == np.arange(len(pivots))) / n


def slope(sizes: list[int], values: list[float]) -> float:
    return float(np.polyfit(sizes, values, 1)[0])


def print_table(heads: list[str], rows: list[list[Any]]) -> None:
    for row in (heads, ["---"] * len(heads), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def report_clusters(axes: Any) -> bool:
    rows, is_within = [], True
    for q in HEAVIEST_CLUSTER:
        weights, runs, allowed = cluster_runs(q)
        ratio = max(np.divide(runs, allowed))
        is_within &= ratio <= 1
        rows.append([q, weights[-1], f"{runs[-1]:,.0f}", f"{allowed[-1]:,}", f"{ratio:.3f}"])
        if axes:
            axes.semilogy(weights, allowed, f"C{q - 2}-", linewidth=1)
            axes.semilogy(weights, runs, f"C{q - 2}o", markersize=4, label=f"q = {q}")
    print_table(["q", "d", "Runs from a start", "S_(d-1)", "Largest ratio, up to d"], rows)
    if axes:
        axes.set(title="Cluster runs (lines: $S_{d-1}$)", xlabel="weight $d$")
        axes.set(ylabel="runs from a start")
    return is_within


def report_growth(axes: Any) -> None:
    rows = []
    for index, (method, exponent) in enumerate(theory.generic_costs(RATE).exponents.items()):
        lengths, measured, counted = growth(method)
        slopes = exponent.bits, slope(lengths, counted), slope(lengths, measured)
        rows.append(
            [method.upper(), f"{lengths[0]} to {lengths[-1]}", *map("{:.3f}".format, slopes)]
        )
        if axes:
            line = np.mean(measured) + exponent.bits * (lengths - np.mean(lengths))
            axes.plot(lengths, line, f"C{index}-", linewidth=1)
            axes.plot(lengths, measured, f"C{index}o", markersize=4, label=method.upper())
    print_table(["Method", "n", "Exponent F", "Slope of the bare count", "Measured slope"], rows)
    if axes:
        axes.set(title="Work at rate 1/2 (lines: slope $F$)", xlabel="length $n$")
        axes.set(ylabel=r"$\log_2$ steps")


def report_erasures(axes: Any) -> bool:
    theta = theory.Ensemble(COLUMN_WEIGHT, CHECK_WEIGHT).theta
    samples = [list(erasure_thresholds(n)) for n in ERASURE_LENGTHS]
    low, median, high = np.quantile(samples, [0.25, 0.5, 0.75], axis=1)
    rows = [
        [n, f"{middle:.4f}", f"{first:.4f} to {third:.4f}"]
        for n, first, middle, third in zip(ERASURE_LENGTHS, low, median, high, strict=True)
    ]
    print_table(["n", f"Median threshold (theta* = {theta:.4f})", "Quartiles"], rows)
    if axes:
        spread = [median - low, high - median]
        axes.errorbar(ERASURE_LENGTHS, median, spread, fmt="o", label="median, quartiles")
        axes.axhline(theta, color="C1", label=r"$\theta_*$")
        axes.axhline(1 - COLUMN_WEIGHT / CHECK_WEIGHT, color="grey", linestyle=":", label="$1 - R$")
        axes.set(title="Erasure threshold of (3, 6) codes", xlabel="length $n$", xscale="log")
        axes.set(ylabel="share erased", ylim=(0.46, 0.505))
        axes.set_xticks(ERASURE_LENGTHS, map(str, ERASURE_LENGTHS))
        axes.minorticks_off()
    return abs(median[-1] - theta) <= ERASURE_TOLERANCE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, help="draw the results in this file")
    plot = parser.parse_args().plot
    panels = new_figure(11, 3.6).subplots(1, 3) if plot else [None] * 3
    runs_are_bounded = report_clusters(panels[0])
    report_growth(panels[1])
    threshold_is_near = report_erasures(panels[2])
    if plot:
        for axes in panels:
            axes.grid(alpha=0.3)
            axes.legend(loc="lower right")
        panels[0].figure.savefig(plot, dpi=100)
    if not runs_are_bounded:
        raise SystemExit("the cluster search made more runs than S_h allows")
    if not threshold_is_near:
        raise SystemExit(f"the erasure threshold is over {ERASURE_TOLERANCE} from theta*")


if __name__ == "__main__":
    main()
