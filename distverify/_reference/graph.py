"""The shortest cycle that counts, where each column has at most two checks."""

from collections import deque
from collections.abc import Iterator

from distverify._reference.algebra import Vector, null_space
from distverify._reference.problem import Poll, Problem

BOUNDARY = -1


def search(problem: Problem, weight: int, poll: Poll) -> Iterator[Vector]:
    """Yield a lightest word, if it is within the weight. The checks must scale to a graph's.

    From each root, grow a breadth-first tree. An edge between two of its paths closes a cycle,
    which carries one word up to a scalar.
    """
    field = problem.field
    ends: list[Vector] = [{} for _ in range(problem.n)]
    for row, check in enumerate(problem.checks):
        for column, value in check.items():
            ends[column][row] = value
    edges_at = {row: list(check) for row, check in enumerate(problem.checks)}
    edges_at[BOUNDARY] = [column for column in range(problem.n) if len(ends[column]) < 2]
    best: Vector | None = next(
        ({c: 1} for c in edges_at[BOUNDARY] if not ends[c] and problem.counts({c: 1})), None
    )
    for root in edges_at:
        paths: dict[int, Vector] = {root: {}}
        queue = deque([root])
        while queue:
            poll()
            vertex = queue.popleft()
            for column in edges_at[vertex]:
                other = next((row for row in ends[column] if row != vertex), BOUNDARY)
                if other not in paths:
                    paths[other] = paths[vertex] | {column: 1}
                    queue.append(other)
                    continue
                cycle = paths[vertex].keys() ^ paths[other].keys() ^ {column}
                if cycle and len(cycle) < (len(best) if best else weight + 1):
                    words = null_space(field, problem.checks, cycle)
                    best = next(filter(problem.counts, words), best)
    if best and len(best) <= weight:
        yield best
