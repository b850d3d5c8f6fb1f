"""The covering set technique (CS), as in the paper."""

from collections.abc import Iterator
from itertools import product
from math import comb, log
from random import Random

from distverify._reference.algebra import Vector
from distverify._reference.problem import Poll, Problem
from distverify._reference.windows import columns_of, light_words, solve


def choose_window(problem: Problem, max_weight: int, poll: Poll) -> int:
    """The most positions of one random order that leave about 16 combinations to try."""
    order = Random(0).sample(range(problem.n), problem.n)
    poll()
    _, basis = solve(problem, columns_of(problem, order))
    places = sorted(order.index(column // problem.block) for column in basis)
    corank = int(log(16.5, problem.field.q))
    size = places[corank] if corank < len(places) else problem.n
    return min(max(size, max_weight), problem.n)


def trial(
    problem: Problem, window: int, max_weight: int, random: Random, poll: Poll
) -> Iterator[Vector]:
    """Every light word inside one random window: all combinations of its dependent columns."""
    poll()
    positions = random.sample(range(problem.n), window)
    solution, basis = solve(problem, columns_of(problem, positions))
    if solution is None:
        return
    for factors in product(range(problem.field.q), repeat=len(basis)):
        poll()
        word = solution
        for factor, vector in zip(factors, basis.values(), strict=True):
            word = problem.field.add_multiple(word, factor, vector)
        yield from light_words(problem, [word], max_weight)


def search(
    problem: Problem,
    max_weight: int,
    poll: Poll,
    failure_probability: float = 1e-9,
    seed: int = 0,
) -> Iterator[Vector]:
    """A window covers a given word once in T = C(n, d) / C(s, d) trials; T ln(1/p) are run."""
    weight = max(0, min(max_weight, problem.n))
    window, random = choose_window(problem, weight, poll), Random(seed)
    period = -(-comb(problem.n, weight) // comb(window, weight))
    for _ in range(1 if period == 1 else period * (int(-log(failure_probability)) + 1)):
        yield from trial(problem, window, max_weight, random, poll)
