"""What BZ, SW and PB share: a few windows, each searched to a radius, that no light word escapes.

A word that escapes has at least radius + 1 positions in every window. Summed over the windows,
each of its positions counts once for each window that covers it. So if the radii + 1 add up to
more than the W largest coverages, no word of weight at most W escapes.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

from distverify._algebra.field import Array
from distverify._kernels.control import Control
from distverify._methods.base import Goal, Level, Settings, Technique
from distverify._methods.encoding import (
    Encoding,
    Solutions,
    Window,
    label_rows,
    require_memory,
)
from distverify._problem import Problem

# Above this, even the elimination behind an estimate would take too long.
_MAX_ESTIMATED_COLUMNS = 1500
_MAX_ATTEMPTS = 24
_MAX_PLANNING_SECONDS = 0.25
_PLANNING_SHARE = 0.1
# Larger counts are all equally out of reach, and would overflow a float.
MAX_COUNT = 10**100


class Shape(NamedTuple):
    windows: int
    size: int  # zero for bare information sets


class Search(NamedTuple):
    """Every word with at most `radius` positions among the variables of an encoding."""

    encoding: Encoding
    radius: int


def fingerprint(searches: Sequence[Search], *details: object) -> bytes:
    plan = [(search.encoding.variables.tolist(), search.radius) for search in searches]
    return blake2b(repr((plan, details)).encode(), digest_size=16).digest()


def choose_radii(windows: Sequence[Window], n: int, weight: int) -> list[int]:
    """The most even radii that leave no escape; -1 leaves a window out."""
    coverage = np.bincount(np.concatenate([window.positions for window in windows]), minlength=n)
    needed = int(np.sort(coverage)[::-1][:weight].sum()) + 1
    radius, extra = divmod(needed, len(windows))
    radii = [radius - 1] * len(windows)
    for index in sorted(range(len(windows)), key=lambda i: len(windows[i].widths))[:extra]:
        radii[index] += 1
    return radii


class WindowTechnique(Technique):
    def __init__(self, problem: Problem, settings: Settings, control: Control) -> None:
        super().__init__(problem, settings, control)
        self._solutions: Solutions | None = None
        self._windows: dict[tuple[int, ...], Window] = {}
        self._rankings: dict[int, list[tuple[float, Shape]]] = {}
        self._seconds: dict[tuple[int, int, int], float] = {}
        columns, q = problem.checks.columns, problem.field.q
        self._setup_seconds = 1.2e-4 + 3e-9 * columns**2 + (2e-12 if q == 2 else 1e-10) * columns**3

    @abstractmethod
    def _shapes(self, information: int) -> Iterable[Shape]:
        """The shapes to consider, where an information set takes this many positions."""

    @abstractmethod
    def _search_seconds(self, singles: int, doubles: int, radius: int, dimension: int) -> float:
        """The cost of one window, with these numbers of positions of one and two variables."""

    @abstractmethod
    def _level(self, searches: list[Search], goal: Goal) -> Level: ...

    def _place(self, shape: Shape, attempt: int, control: Control) -> list[Window]:
        """Windows at even steps around the circle of positions."""
        n, windows = self.problem.n, []
        for start in (index * n // shape.windows for index in range(shape.windows)):
            key = attempt, start, shape.size
            if key not in self._windows:
                order = np.roll(self._order(attempt), -start)
                self._windows[key] = Window(self._solve(control), order, shape.size, control)
            windows.append(self._windows[key])
        return windows

    def _order(self, attempt: int) -> Array:
        """First the given order, which suits cyclic codes, and then fixed shuffles."""
        n = self.problem.n
        return np.array(Random(attempt).sample(range(n), n), np.intp) if attempt else np.arange(n)

    def _dense_bytes(self) -> int:
        rows, columns = self.problem.checks.shape
        return (columns + 1) * (max(rows, columns) + label_rows(self.problem).rows)

    def _solve(self, control: Control) -> Solutions:
        if self._solutions is None:
            require_memory(self._dense_bytes(), self.settings.memory, "the generator matrix")
            self._solutions = Solutions(self.problem, control)
        return self._solutions

    def _window_seconds(self, singles: int, doubles: int, radius: int, dimension: int) -> float:
        key = singles, doubles, min(radius, singles + doubles)
        if key not in self._seconds:
            self._seconds[key] = self._search_seconds(*key, dimension) if radius >= 0 else 0.0
        return self._setup_seconds + self._seconds[key]

    def _ranking(self, weight: int, dimension: int) -> list[tuple[float, Shape]]:
        """Shapes by their cost on a generic code, whose windows cover the positions evenly."""
        if weight in self._rankings:
            return self._rankings[weight]
        n, block = self.problem.n, self.problem.block
        information = -(-dimension // block)
        ranking, best = [], inf
        for shape in self._shapes(information):
            if shape.windows * self._setup_seconds > 4 * best:
                break
            size = shape.size or information
            doubles = (shape.size or dimension // 2) if block == 2 else 0
            coverage, deeper = divmod(shape.windows * size, max(n, 1))
            radius, extra = divmod(coverage * weight + min(weight, deeper) + 1, shape.windows)
            window = size - doubles, doubles
            seconds = (shape.windows - extra) * self._window_seconds(*window, radius - 1, dimension)
            if extra:
                seconds += extra * self._window_seconds(*window, radius, dimension)
            ranking.append((seconds, shape))
            best = min(best, seconds)
        self._rankings[weight] = ranking = sorted(ranking)
        return ranking

    def cost(self, weight: int, control: Control) -> float:
        problem = self.problem
        if max(problem.checks.shape) > _MAX_ESTIMATED_COLUMNS:
            return inf
        if self._dense_bytes() > self.settings.memory:
            return inf
        dimension = max(self._solve(control).dimension, 0)
        seconds, shape = self._ranking(min(weight, problem.n), dimension)[0]
        moves = (shape.size or dimension // problem.block) * (problem.field.q**problem.block - 1)
        move_bytes = 56 + problem.checks.columns * problem.field.q.bit_length() // 8
        return seconds if shape.windows * moves * move_bytes < self.settings.memory else inf

    def _plan(self, weight: int, control: Control) -> list[tuple[Window, int]]:
        """Try the best shapes on the real code, and shuffle again while that may pay."""
        dimension = self._solve(control).dimension
        ranking = self._ranking(weight, dimension)
        best: list[tuple[Window, int]] = []
        best_seconds, spent = inf, 0.0
        for attempt in range(_MAX_ATTEMPTS):
            for hoped, shape in ranking[: attempt + 2]:
                budget = min(_PLANNING_SHARE * best_seconds, _MAX_PLANNING_SECONDS)
                if best and (1.05 * hoped > best_seconds or spent > budget):
                    break
                control.check()
                windows = self._place(shape, attempt, control)
                spent += len(windows) * self._setup_seconds
                radii = choose_radii(windows, self.problem.n, weight)
                plan = list(zip(windows, radii, strict=True))
                seconds = sum(
                    self._window_seconds(each.widths.count(1), each.widths.count(2), r, dimension)
                    for each, r in plan
                )
                if not best or seconds < best_seconds:
                    best, best_seconds = plan, seconds
        # Only the chosen windows are worth their memory.
        chosen = [window for window, _ in best]
        self._windows = {key: each for key, each in self._windows.items() if each in chosen}
        return best

    def level(self, goal: Goal, control: Control) -> Level:
        if goal.weight < 0 or self._solve(control).is_empty:
            return self._level([], goal)
        goal = goal._replace(weight=min(goal.weight, self.problem.n))
        searches = [
            Search(window.encoding, min(radius, len(window.widths)))
            for window, radius in self._plan(goal.weight, control)
            if radius >= 0
        ]
        return self._level(searches, goal)
