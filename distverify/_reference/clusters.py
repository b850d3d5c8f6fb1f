"""The irreducible-cluster technique (section V of the paper), with rules 1 and 3 alone."""

from collections.abc import Iterator

from distverify._reference.algebra import Vector
from distverify._reference.problem import Poll, Problem


def search(problem: Problem, weight: int, poll: Poll) -> Iterator[Vector]:
    checks_at = [0] * problem.n
    for check in problem.checks:
        for position in problem.support(check):
            checks_at[position] += 1
    heaviest = max(checks_at, default=0)

    def grow(word: Vector, first: int, past_closed: bool) -> Iterator[Vector]:
        """Each cluster starts from its lowest position, so those before `first` are ruled out."""
        poll()
        remaining = weight - problem.weight(word)
        residual = problem.residual(word)
        unsatisfied = [row for row, value in enumerate(residual) if value]
        if len(unsatisfied) > remaining * heaviest:
            return
        taken = problem.support(word) | set(range(first))
        if unsatisfied:
            check = problem.checks[unsatisfied[0]]
            needed = problem.field.negate(residual[unsatisfied[0]])
            free = sorted(problem.support(check) - taken)
            for selection in selections(problem, check, needed, free, remaining):
                yield from grow(word | selection, first, past_closed)
            return
        if problem.counts(word):
            yield word
        if remaining and (past_closed or (not word and problem.syndrome is None)):
            for position in sorted(set(range(problem.n)) - taken):
                for symbol in problem.symbols(position):
                    if word or problem.syndrome is not None or symbol[min(symbol)] == 1:
                        yield from grow(word | symbol, position, past_closed)

    # A word that counts has an irreducible part that counts, so the first pass settles existence.
    for word in grow({}, 0, past_closed=False):
        yield word
        yield from grow({}, 0, past_closed=True)
        return


def selections(
    problem: Problem,
    check: Vector,
    needed: int,
    free: list[int],
    most: int,
    subset_sums: frozenset[int] = frozenset({0}),
) -> Iterator[Vector]:
    """Up to `most` symbols that add `needed` to the check, no subset of which adds zero."""
    field = problem.field
    for index, position in enumerate(free if most else ()):
        for symbol in problem.symbols(position):
            effect = field.dot(check, symbol)
            if field.negate(effect) in subset_sums:
                continue
            if effect == needed:
                yield symbol
                continue
            sums = subset_sums | {field.add(effect, total) for total in subset_sums}
            rest = field.add(needed, field.negate(effect))
            for tail in selections(problem, check, rest, free[index + 1 :], most - 1, sums):
                yield symbol | tail
