"""What BZ, SW and PB share: a few windows, each searched to a radius, that no light word escapes.

A word that escapes has at least radius + 1 positions in every window. Summed over the windows,
each of its positions counts once for each window that covers it. So if the radii + 1 add up to
more than the W largest coverages, no word of weight at most W escapes.
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

from distverify._algebra import Array
from distverify._algebra.linear import rank
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._techniques.contract import Goal, Level, Settings, Sink, Technique
from distverify._techniques.windows.encoding import (
    Encoding,
    Solutions,
    Window,
    label_rows,
    require_memory,
    sphere,
)

_SMALL_DIMENSION = 128
_MAX_DIMENSION = 1 << 14
# Estimates in this range are worth checking against real windows: on a sparse code, one of a few
# milliseconds can be a thousand times too low.
_LOOK_SECONDS = 1e-3, 1e6
_SECONDS_PER_REPEAT = 5e-7
# Larger counts are all equally out of reach, and would overflow a float.
MAX_COUNT = 10**100
# Plans depend on these, so a change needs a new PLANNING_VERSION.
_MOST_SHUFFLES = 24  # of the positions, for windows that overlap less
_LONGEST_SHUFFLING = 0.25  # s, by the cost model: later shuffles gain little
_SHUFFLING_SHARE = 0.1  # of the level's cost

Plan = list[tuple[Window, int]]  # windows and their radii


class Shape(NamedTuple):
    windows: int
    size: int  # zero for bare information sets


class Ball(NamedTuple):
    """Every word with at most `radius` positions among the variables of an encoding."""

    encoding: Encoding
    radius: int

    def holds(self, words: Array) -> Array:
        variables, block = self.encoding.variables, self.encoding.problem.block
        is_set = words[:, variables] != 0
        if block > 1 and len(variables):
            firsts = np.unique(variables // block, return_index=True)[1]
            is_set = np.logical_or.reduceat(is_set, np.sort(firsts), axis=1)
        return is_set.sum(axis=1) <= self.radius


def outside_of(balls: Sequence[Ball], sink: Sink) -> Sink:
    """A word is listed by the first ball that holds it."""

    def take(words: Array) -> None:
        for ball in balls:
            words = words[~ball.holds(words)]
        sink(words)

    return take


def plan_digest(balls: Sequence[Ball], *details: object) -> bytes:
    plan = [(ball.encoding.variables.tolist(), ball.radius) for ball in balls]
    return blake2b(repr((plan, details)).encode(), digest_size=16).digest()


def _elimination_seconds(rows: int, columns: int, q: int) -> float:
    return (3e-12 if q == 2 else 1e-10) * rows * columns * min(rows, columns)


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
        self._dimension: int | None = None
        self._setup_seconds = 0.0  # of one window; known with the dimension

    @abstractmethod
    def _shapes(self, information: int) -> Iterable[Shape]:
        """The shapes to consider, where an information set takes this many positions."""

    @abstractmethod
    def _search_seconds(self, singles: int, doubles: int, radius: int, dimension: int) -> float:
        """The cost of one window, with these numbers of positions of one and two variables."""

    @abstractmethod
    def _level(self, balls: list[Ball], goal: Goal, control: Control) -> Level: ...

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

    def _measure(self, control: Control) -> int:
        """The dimension of the space of solutions."""
        if self._dimension is None:
            checks, field = self.problem.checks, self.problem.field
            self._dimension = checks.columns - rank(checks, field, control)
            cells = self._dimension * checks.columns
            self._setup_seconds = 1.5e-4 + 1e-8 * cells + 3e-8 * checks.columns
            self._setup_seconds += _elimination_seconds(self._dimension, checks.columns, field.q)
        return self._dimension

    def _generator_bytes(self, dimension: int) -> int:
        return (dimension + 1) * (self.problem.checks.columns + label_rows(self.problem).rows)

    def _solve(self, control: Control) -> Solutions:
        if self._solutions is None:
            needed = self._generator_bytes(self._measure(control))
            require_memory(needed, self.settings.memory, "the generator matrix")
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

    def least_cost(self, weight: int, control: Control) -> float:
        problem = self.problem
        (rows, columns), q = problem.checks.shape, problem.field.q
        # A long code of small dimension is worth more, as no other technique can take it.
        patience = 1.0 if columns - rows <= _SMALL_DIMENSION else 0.01
        if _elimination_seconds(rows, columns, q) > patience or columns - rows > _MAX_DIMENSION:
            return inf
        dimension = self._measure(control)
        seconds, shape = self._ranking(min(weight, problem.n), dimension)[0]
        moves = (shape.size or dimension // problem.block) * (q**problem.block - 1)
        needed = self._generator_bytes(dimension) + moves * (56 + columns * q.bit_length() // 8)
        if shape.windows * needed >= self.settings.memory:
            return inf
        return seconds

    def cost(self, weight: int, control: Control) -> float:
        seconds, weight = self.least_cost(weight, control), min(weight, self.problem.n)
        if _LOOK_SECONDS[0] < seconds < _LOOK_SECONDS[1]:
            shape = self._ranking(weight, self._measure(control))[0][1]
            if shape.windows > 1:
                # Sparse codes can be far from generic. Further attempts often halve the first.
                return max(seconds, self._try(shape, 1, weight, control)[1] / 2)
        return seconds

    def _try(self, shape: Shape, attempt: int, weight: int, control: Control) -> tuple[Plan, float]:
        """Windows of this shape on the real code, with their radii, and the cost of them all."""
        control.check()
        windows, dimension = self._place(shape, attempt, control), self._measure(control)
        plan = list(zip(windows, choose_radii(windows, self.problem.n, weight), strict=True))
        return plan, sum(
            self._window_seconds(window.widths.count(1), window.widths.count(2), radius, dimension)
            for window, radius in plan
        )

    def _plan(self, weight: int, control: Control) -> Plan:
        """Try the best shapes on the real code, and shuffle again while that may pay."""
        ranking = self._ranking(weight, self._measure(control))
        best: Plan = []
        best_seconds, spent = inf, 0.0
        for attempt in range(_MOST_SHUFFLES):
            for hoped, shape in ranking[: attempt + 2]:
                budget = min(_SHUFFLING_SHARE * best_seconds, _LONGEST_SHUFFLING)
                if best and (1.05 * hoped > best_seconds or spent > budget):
                    break
                plan, seconds = self._try(shape, attempt, weight, control)
                spent += shape.windows * self._setup_seconds
                if not best or seconds < best_seconds:
                    best, best_seconds = plan, seconds
        # Only the chosen windows are worth their memory.
        chosen = [window for window, _ in best]
        self._windows = {key: each for key, each in self._windows.items() if each in chosen}
        return best

    def _shape_for_many_words(self, weight: int, control: Control) -> Shape | None:
        """Fewer windows than a proof would take, if meeting each word in several costs more."""
        problem, dimension = self.problem, self._measure(control)
        q, checks = problem.field.q, problem.checks.columns - dimension
        heaviest = min(weight, problem.n - problem.n // q**problem.block)
        words = min(sphere(q**problem.block, problem.n, 0, heaviest) // q**checks, MAX_COUNT)
        ranking = self._ranking(weight, dimension)
        _, shape = min(
            ranking, key=lambda each: each[0] + _SECONDS_PER_REPEAT * words * each[1].windows
        )
        return None if shape == ranking[0][1] else shape

    def level(self, goal: Goal, control: Control) -> Level:
        if goal.weight < 0 or self._solve(control).is_empty:
            return self._level([], goal, control)
        goal = goal._replace(weight=min(goal.weight, self.problem.n))
        plan = self._plan(goal.weight, control)
        if goal.listing and (shape := self._shape_for_many_words(goal.weight, control)):
            plan = self._try(shape, 0, goal.weight, control)[0]
        plan = [(window, min(radius, len(window.widths))) for window, radius in plan if radius >= 0]
        needed = sum(window.image_bytes for window, _ in plan)
        require_memory(needed, self.settings.memory, "the windows")
        balls = [Ball(window.encoding, radius) for window, radius in plan]
        return self._level(balls, goal, control)
