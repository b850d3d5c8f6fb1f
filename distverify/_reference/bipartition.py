"""Matching bipartition (MB) and punctured bipartition (PB), as in the paper."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from distverify._reference.algebra import Vector
from distverify._reference.problem import Poll, Problem
from distverify._reference.windows import (
    Encoder,
    columns_of,
    light_words,
    sliding_windows,
    vectors,
)


def match(
    problem: Problem,
    positions: Sequence[int],
    residual: Callable[[Vector], list[int]],
    max_weight: int,
    poll: Poll,
) -> Iterator[Vector]:
    """Every light vector on these positions whose residual, an affine function, is zero.

    As the cut turns, the weight on its left changes by one at a time, so it passes the average.
    """
    field, half = problem.field, len(positions) // 2
    constant = residual({})
    for weight in range(min(max_weight, len(positions)) + 1):
        left_weight = weight * half // max(len(positions), 1)
        for cut in range(max(len(positions), 1)):
            turned = [*positions[cut:], *positions[:cut]]
            table = defaultdict(list)
            for left in vectors(problem, turned[:half], left_weight, poll):
                table[tuple(residual(left))].append(left)
            for right in vectors(problem, turned[half:], weight - left_weight, poll):
                wanted = map(field.add, constant, map(field.negate, residual(right)))
                for left in table.get(tuple(wanted), ()):
                    poll()
                    yield left | right


def matching_search(problem: Problem, max_weight: int, poll: Poll) -> Iterator[Vector]:
    solutions = match(problem, range(problem.n), problem.residual, max_weight, poll)
    return light_words(problem, solutions, max_weight)


def _punctured_residual(encoder: Encoder, columns: list[int], vector: Vector) -> list[int]:
    """Zero if the vector is the part of a solution on these columns."""
    field = encoder.problem.field
    difference = field.add_multiple(encoder.encode(vector), field.negate(1), vector)
    return [difference.get(column, 0) for column in columns]


def punctured_search(problem: Problem, max_weight: int, poll: Poll) -> Iterator[Vector]:
    """Match on windows of s = 2 n R / (1 + R) positions, at up to the average weight."""
    n = problem.n
    k = len(Encoder(problem, range(n)).positions)
    for window, encoder in sliding_windows(problem, -(-2 * n * k // max(n + k, 1)), poll):
        residual = partial(_punctured_residual, encoder, columns_of(problem, window))
        parts = match(problem, window, residual, min(max_weight, n) * len(window) // n, poll)
        yield from light_words(problem, map(encoder.encode, parts), max_weight)
