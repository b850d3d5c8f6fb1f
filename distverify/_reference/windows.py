"""What the generic techniques share: light vectors, and completing them by erasure correction."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from distverify._reference.algebra import Vector, null_space
from distverify._reference.problem import Poll, Problem


def vectors(
    problem: Problem, positions: Iterable[int], weight: int, poll: Poll
) -> Iterator[Vector]:
    """Every vector of exactly this weight on these positions."""
    for support in combinations(positions, weight):
        for symbols in product(*map(problem.symbols, support)):
            poll()
            yield {column: value for symbol in symbols for column, value in symbol.items()}


def columns_of(problem: Problem, positions: Iterable[int]) -> list[int]:
    return [column for position in positions for column in problem.columns(position)]


def solve(problem: Problem, columns: Sequence[int]) -> tuple[Vector | None, dict[int, Vector]]:
    """The solutions within these columns: one of them, or None, and a basis of their differences.

    The basis is {free column: vector}. Each vector is 1 on its own free column and 0 on the
    others, as the one solution is on all of them. The last columns are the first to be free.
    """
    field, last = problem.field, len(columns)
    place = {column: index for index, column in enumerate(columns)}
    rows = [{place[c]: v for c, v in check.items() if c in place} for check in problem.checks]
    # One more unknown, which must come out as 1, multiplies the syndrome.
    for row, value in zip(rows, problem.syndrome or [], strict=False):
        if value:
            row[last] = field.negate(value)
    basis = {
        max(vector): {columns[index]: v for index, v in vector.items() if index != last}
        for vector in null_space(field, rows, range(last + 1))
    }
    solution = basis.pop(last, None)
    return solution, {columns[index]: vector for index, vector in basis.items()}


class Encoder:
    """Completes a word from its symbols on an information set, taken early in `order`."""

    def __init__(self, problem: Problem, order: Sequence[int]) -> None:
        self.problem = problem
        self.solution, self.basis = solve(problem, columns_of(problem, reversed(order)))
        self.positions = problem.support(dict.fromkeys(self.basis, 1))

    def encode(self, information: Vector) -> Vector:
        """The solution that agrees on the information symbols; other symbols are ignored."""
        word = self.solution or {}
        for column in information.keys() & self.basis.keys():
            word = self.problem.field.add_multiple(word, information[column], self.basis[column])
        return word

    def words(self, weight: int, poll: Poll) -> Iterator[Vector]:
        """The solutions whose information symbols take exactly this many positions."""
        if self.solution is not None:
            for vector in vectors(self.problem, sorted(self.positions), weight, poll):
                if vector.keys() <= self.basis.keys():
                    yield self.encode(vector)


def sliding_windows(problem: Problem, size: int, poll: Poll) -> list[tuple[list[int], Encoder]]:
    """All n cyclic windows, widened alike until each holds an information set."""
    orders = [[(start + i) % problem.n for i in range(problem.n)] for start in range(problem.n)]
    encoders = []
    for order in orders:
        poll()
        encoders.append(Encoder(problem, order))
        size = max([size, *(order.index(position) + 1 for position in encoders[-1].positions)])
    return [(order[:size], encoder) for order, encoder in zip(orders, encoders, strict=True)]


def light_words(problem: Problem, words: Iterable[Vector], max_weight: int) -> Iterator[Vector]:
    return (word for word in words if problem.weight(word) <= max_weight and problem.counts(word))
