"""Covering sets combined with matching, after Stern and Dumer (the paper's closing section).

A trial takes a random information set, of k columns, and mu of the pivot columns beside it. The
checks of those mu pivots define a punctured [k + mu, k] code. Its light words are found by matching
the syndromes of two halves, and each is then encoded to a solution of all the checks.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from math import log
from random import Random

from distverify._reference.algebra import Field, Vector, row_reduce
from distverify._reference.problem import Poll, Problem


def hunt(problem: Problem, seed: int, poll: Poll, half_weight: int = 1) -> Iterator[Vector | None]:
    """For each trial, without end, the lightest word met that counts."""
    random = Random(seed)
    while True:
        poll()
        positions = random.sample(range(problem.n), problem.n)
        order = [column for position in positions for column in problem.columns(position)]
        words = trial_words(problem, systematic_checks(problem, order, poll), random, half_weight)
        lightest = None
        for word in words:
            poll()
            is_lighter = lightest is None or problem.weight(word) < problem.weight(lightest)
            if is_lighter and problem.counts(word):
                lightest = word
        yield lightest


def systematic_checks(problem: Problem, order: list[int], poll: Poll) -> dict[int, Vector]:
    """The reduced checks as {pivot: check}, with pivots as early in the order as can be."""
    place = {column: index for index, column in enumerate(order)}

    def reordered() -> Iterator[Vector]:
        for check in problem.checks:
            poll()
            yield {place[column]: value for column, value in check.items()}

    return {
        order[pivot]: {order[index]: value for index, value in check.items()}
        for pivot, check in row_reduce(problem.field, reordered()).items()
    }


def trial_words(
    problem: Problem, checks: dict[int, Vector], random: Random, half_weight: int
) -> Iterator[Vector]:
    field = problem.field
    information = [column for column in range(problem.n * problem.block) if column not in checks]
    # Covering sets alone: one information symbol, and anything on the pivots.
    for column in information:
        yield encode(field, checks, {column: 1})

    # Enough checks that a half-word has about one match.
    mu = int(half_weight * log(1 + len(information) * (field.q - 1) / 2, field.q))
    window = random.sample(sorted(checks), min(mu, len(checks)))
    punctured = information + window
    random.shuffle(punctured)
    middle = len(punctured) // 2

    left_halves = defaultdict(list)
    for left in light_vectors(field, punctured[:middle], half_weight):
        left_halves[tuple(field.dot(checks[pivot], left) for pivot in window)].append(left)
    for right in light_vectors(field, punctured[middle:], half_weight):
        wanted = tuple(field.negate(field.dot(checks[pivot], right)) for pivot in window)
        for left in left_halves[wanted]:
            yield encode(field, checks, left | right)


def light_vectors(field: Field, columns: list[int], max_weight: int) -> Iterator[Vector]:
    for weight in range(max_weight + 1):
        for support in combinations(columns, weight):
            for values in product(range(1, field.q), repeat=weight):
                yield dict(zip(support, values, strict=True))


def encode(field: Field, checks: dict[int, Vector], part: Vector) -> Vector:
    """Set the pivot of each check that is not yet satisfied."""
    sums = {pivot: field.dot(check, part) for pivot, check in checks.items()}
    return part | {pivot: field.negate(total) for pivot, total in sums.items() if total}
