"""A lightest word, from the lightest way to each partial syndrome, one position at a time."""

from collections.abc import Iterator

from distverify._reference.algebra import Vector
from distverify._reference.problem import Poll, Problem


def search(problem: Problem, weight: int, poll: Poll) -> Iterator[Vector]:
    field, rows = problem.field, problem.checks + (problem.logicals or [])
    ends = [max(problem.support(check), default=-1) for check in problem.checks]
    # A state is the sum of each row so far, and whether the word has begun.
    table: dict[tuple[tuple[int, ...], bool], Vector] = {((0,) * len(rows), False): {}}
    for position in range(problem.n):
        closing = [row for row, end in enumerate(ends) if end == position]
        before, table = table, {}
        for symbol in [{}, *problem.symbols(position)]:
            effects = [field.dot(row, symbol) for row in rows]
            for (sums, _), begun in before.items():
                poll()
                word, sums = begun | symbol, tuple(map(field.add, sums, effects))
                if problem.weight(word) <= weight and not any(sums[row] for row in closing):
                    known = table.get((sums, bool(word)), word)
                    table[sums, bool(word)] = min(known, word, key=problem.weight)
    yield from sorted(filter(problem.counts, table.values()), key=problem.weight)[:1]
