"""The sliding window technique (SW), as in the paper."""

from collections.abc import Iterator

from distverify._reference.algebra import Vector
from distverify._reference.problem import Poll, Problem
from distverify._reference.windows import light_words, sliding_windows


def search(problem: Problem, max_weight: int, poll: Poll) -> Iterator[Vector]:
    """In some window of s positions, a word of weight d has at most the average, d s / n."""
    for window, encoder in sliding_windows(problem, 0, poll):
        average = min(max_weight, problem.n) * len(window) // problem.n
        for weight in range(average + 1):
            yield from light_words(problem, encoder.words(weight, poll), max_weight)
