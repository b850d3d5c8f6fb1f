"""The Brouwer-Zimmermann technique (BZ), in its textbook form."""

from collections.abc import Iterator

from distverify._reference.algebra import Vector
from distverify._reference.problem import Poll, Problem
from distverify._reference.windows import Encoder, light_words


def information_sets(problem: Problem, poll: Poll) -> list[tuple[Encoder, int]]:
    """Each takes as many new positions as it can; with it comes the number of old ones."""
    sets: list[tuple[Encoder, int]] = []
    used: set[int] = set()
    while True:
        poll()
        encoder = Encoder(problem, sorted(range(problem.n), key=used.__contains__))
        if sets and encoder.positions <= used:
            return sets
        sets.append((encoder, len(encoder.positions & used)))
        used |= encoder.positions


def search(problem: Problem, max_weight: int, poll: Poll) -> Iterator[Vector]:
    """A word not met by weight w on a set has at least w + 1 - overlap of its new positions."""
    sets = information_sets(problem, poll)
    unseen_weights = [0] * len(sets)
    for weight in range(len(sets[0][0].positions) + 1):
        for index, (encoder, overlap) in enumerate(sets):
            yield from light_words(problem, encoder.words(weight, poll), max_weight)
            unseen_weights[index] = max(0, weight + 1 - overlap)
            if sum(unseen_weights) > max_weight:
                return
