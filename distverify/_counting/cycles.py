"""Counts the words above the shortest cycles of a graph, a step at a time, and meets none."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._algebra.repeated_columns import rows_or_zero
from distverify._base import UnsupportedError
from distverify._base.control import Control
from distverify._base.polling import polled
from distverify._counting.parts import Part
from distverify._counting.tally import Factors, Tally
from distverify._search.meter import Meter

_BYTES_PER_PATH_STATE = 400  # in Python's dictionaries, with its steps

Node = tuple[int, int]  # a vertex, and the sum of the labels on the way to it
Sums = tuple[int, float]  # of the walks so far: their number, and their chances
Errors = list[tuple[int, int]]  # those above an edge, each with its other checks as bits
Layer = dict[Node, list[tuple[Node, Errors]]]  # where one step can lead from each node

# Walks from so many first steps are counted together, and so many checks keep their bits.
# Both keep the memory of a long circuit to that of a few rounds.
_FIRST_STEPS, _MOST_BITS = 1024, 4096


class _Arc(NamedTuple):
    end: int
    label: int
    column: int


def _other_checks(part: Part) -> SparseMatrix:
    """Those that are not rows of the graph, which a cycle meets anyway."""
    graph, image = part.shadow
    rows = [rows_or_zero(graph.checks.transposed, image).transposed, part.problem.checks]
    first = SparseMatrix.stack(rows).first_equal_rows()[graph.checks.rows :]
    return part.problem.checks.take_rows((first >= graph.checks.rows).nonzero()[0])


class _ErrorsAbove(dict[int, Errors]):
    """For each edge that is asked for. A check gets its bit when it is first met."""

    def __init__(self, part: Part) -> None:
        image, self.tripped = part.shadow.image, _other_checks(part).transposed
        self.order = image.argsort(kind="stable")
        self.starts = image[self.order].searchsorted(np.arange(part.shadow.problem.n + 1))
        self.places: dict[int, int] = {}

    def __missing__(self, column: int) -> Errors:
        self[column], places = [], self.places
        for error in self.order[self.starts[column] : self.starts[column + 1]].tolist():
            checks = self.tripped.support(error).tolist()
            bits = sum(1 << places.setdefault(check, len(places)) for check in checks)
            self[column].append((error, bits))
        return self[column]

    def forget_if_many(self) -> None:
        if len(self.places) > _MOST_BITS:
            self.clear()
            self.places.clear()


class _Graph:
    """The last vertex is the boundary."""

    def __init__(self, part: Part, control: Control) -> None:
        graph, self.control, self.errors = part.shadow.problem, control, _ErrorsAbove(part)
        assert graph.logicals is not None
        self.arcs: list[list[_Arc]] = [[] for _ in range(graph.checks.rows + 1)]
        self.places = {graph.checks.rows: 0}  # of the vertices, in the order of `starts`' search
        ends, flips = graph.checks.transposed, graph.logicals.transposed
        for column in polled(range(graph.n), control):
            a, b = (ends.support(column).tolist() + [graph.checks.rows] * 2)[:2]
            label = sum(1 << row for row in flips.support(column).tolist())
            self.arcs[a].append(_Arc(b, label, column))
            self.arcs[b].append(_Arc(a, label, column))

    def starts(self) -> list[int]:
        """The boundary, and an end of each edge that closes a labelled cycle without it."""
        boundary = len(self.arcs) - 1
        starts, labels = {boundary: None}, dict[int, int]()
        for root in range(boundary):
            reached = [] if root in labels else [root]
            labels.setdefault(root, 0)
            for vertex in polled(reached, self.control):
                self.places[vertex] = len(self.places)
                for end, label, _ in self.arcs[vertex]:
                    if end not in labels and end != boundary:
                        labels[end] = labels[vertex] ^ label
                        reached.append(end)
                    elif end not in starts and labels[end] != labels[vertex] ^ label:
                        starts[vertex] = None
        return list(starts)

    def two_nearest(self, start: int, radius: int) -> dict[int, dict[int, int]]:
        """For each vertex, the distances of the two labels that reach it soonest."""
        nearest, front = {start: {0: 0}}, [(start, 0)]
        for distance in range(1, radius + 1):
            front, before = [], front
            for vertex, label in polled(before, self.control):
                for end, step, _ in self.arcs[vertex]:
                    known = nearest.setdefault(end, {})
                    if len(known) < 2 and label ^ step not in known:
                        known[label ^ step] = distance
                        front.append((end, label ^ step))
        return nearest

    def walks(self, start: int, length: int) -> Iterator[tuple[float, "_Walks"]]:
        """The closed walks of this length that have a label, in batches by their first steps.

        Each batch comes with its share of them all.
        """
        nearest = self.two_nearest(start, length)
        if 0 < max(nearest[start].values()) < length:
            raise UnsupportedError("the graph has a shorter cycle")

        def steps(arcs: list[_Arc], label: int, left: int) -> list[tuple[Node, Errors]]:
            self.control.check()
            return [
                ((arc.end, label ^ arc.label), self.errors[arc.column])
                for arc in arcs
                if any(
                    distance == left and other != label ^ arc.label
                    for other, distance in nearest[arc.end].items()
                )
            ]

        first = sorted(self.arcs[start], key=lambda arc: self.places[arc.end])
        for at in range(0, len(first), _FIRST_STEPS):
            self.errors.forget_if_many()
            batch = first[at : at + _FIRST_STEPS]
            layers = [{(start, 0): steps(batch, 0, length - 1)}]
            for left in reversed(range(length - 1)):
                nodes = sorted({node for onward in layers[-1].values() for node, _ in onward})
                layers.append({node: steps(self.arcs[node[0]], node[1], left) for node in nodes})
            yield len(batch) / len(first), _Walks(layers, self.control)

    def batches(self, length: int) -> Iterator[tuple[int, float, "_Walks"]]:
        """From each start in turn, which is then removed."""
        for start in (starts := self.starts()):
            for portion, walks in self.walks(start, length):
                yield start, portion / len(starts), walks
            for end in polled({arc.end for arc in self.arcs[start]}, self.control):
                self.arcs[end] = [arc for arc in self.arcs[end] if arc.end != start]
            self.arcs[start] = []


class _Walks:
    """A state is a node with the other checks that are tripped so far."""

    def __init__(self, layers: list[Layer], control: Control) -> None:
        self.layers, self.control = layers, control
        # The checks that the rest of a walk can still touch.
        self.reach: list[dict[Node, int]] = [{} for _ in range(len(layers) + 1)]
        for step in reversed(range(len(layers))):
            for node, onward in polled(layers[step].items(), control):
                reach = 0
                for after, errors in onward:
                    reach |= self.reach[step + 1].get(after, 0)
                    for _, tripped in errors:
                        reach |= tripped
                self.reach[step][node] = reach

    def moves(self, step: int, node: Node, tripped: int) -> Iterator[tuple[int, tuple[Node, int]]]:
        self.control.check()
        for after, errors in self.layers[step][node]:
            reach = self.reach[step + 1].get(after, 0)
            for error, own in errors:
                if (left := tripped ^ own) & reach == left:
                    yield error, (after, left)


def _first_terms(factors: Factors | None, n: int) -> list[int]:
    return [1] * n if factors is None else factors.of_columns[:, 0].tolist()


def count_cycles(part: Part, tally: Tally, memory: int, control: Control, meter: Meter) -> None:
    """Refuses unless no cycle with a label is shorter than the weight that is asked for."""
    graph, n = _Graph(part, control), part.problem.n
    copies, chances = _first_terms(tally.count_factors, n), _first_terms(tally.chance_factors, n)
    count, chance, shares, done = 0, 0.0, [0.0] * n, 0.0
    for start, portion, walks in graph.batches(tally.most):
        tables: list[dict[tuple[Node, int], Sums]] = [{((start, 0), 0): (1, 1.0)}]
        for step in range(tally.most):
            meter.advance(done + portion * step / tally.most / 2)
            room = memory // _BYTES_PER_PATH_STATE - sum(map(len, tables))
            tables.append(table := dict[tuple[Node, int], Sums]())
            for state, (ways, weight) in tables[step].items():
                for error, after in walks.moves(step, *state):
                    known = table.get(after, (0, 0.0))
                    table[after] = (
                        known[0] + ways * copies[error],
                        known[1] + weight * chances[error],
                    )
                if len(table) > room:
                    raise UnsupportedError("the walks have too many states")
        count += sum(ways for ways, _ in tables[-1].values())
        chance += sum(weight for _, weight in tables[-1].values())
        onward = dict.fromkeys(tables[-1], 1.0)
        for step in reversed(range(tally.most if len(tally.shares) else 0)):
            meter.advance(done + portion * (1 - step / tally.most / 2))
            later, onward = onward, {}
            for state, (_, weight) in tables[step].items():
                for error, after in walks.moves(step, *state):
                    if rest := later.get(after, 0.0) * chances[error]:
                        onward[state] = onward.get(state, 0.0) + rest
                        shares[error] += weight * rest
        done += portion
    # Each cycle was walked in both directions.
    tally.add_sums(count // 2, chance / 2, np.array(shares[: len(tally.shares)]) / 2)
