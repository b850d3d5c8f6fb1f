"""Counts the words above the shortest cycles of a graph, a step at a time, and meets none."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from distverify._algebra import SparseMatrix
from distverify._base import UnsupportedError, tuning
from distverify._base.control import Control
from distverify._counting.parts import Part
from distverify._counting.tally import Factors, Tally
from distverify._search.meter import Meter

Node = tuple[int, int]  # a vertex, and the sum of the labels on the way to it
Sums = tuple[int, float]  # of the walks so far: their number, and their chances


class _Arc(NamedTuple):
    end: int
    label: int
    errors: list[tuple[int, int]]  # each with the other checks that it trips, as bits


def _bits(matrix: SparseMatrix) -> list[int]:
    """Each column as a number."""
    bits, columns = [0] * matrix.columns, matrix.indices.tolist()
    for row, column in zip(matrix.entry_rows.tolist(), columns, strict=True):
        bits[column] |= 1 << row
    return bits


def _other_checks(part: Part) -> SparseMatrix:
    """Those that are not rows of the graph, which a cycle meets anyway."""
    graph, image = part.shadow
    nothing = SparseMatrix.from_dense(np.zeros((1, graph.checks.rows), np.uint8))
    padded = SparseMatrix.stack([graph.checks.transposed, nothing])
    columns = [padded.take_rows(np.where(image < 0, graph.n, image)).transposed]
    columns.append(part.problem.checks)
    first = SparseMatrix.stack(columns).first_equal_rows()[graph.checks.rows :]
    return part.problem.checks.take_rows((first >= graph.checks.rows).nonzero()[0])


class _Graph:
    """The last vertex is the boundary."""

    def __init__(self, part: Part) -> None:
        graph, image = part.shadow
        assert graph.logicals is not None
        errors: list[list[tuple[int, int]]] = [[] for _ in range(graph.n + 1)]
        for error, tripped in enumerate(_bits(_other_checks(part))):
            errors[image[error]].append((error, tripped))
        self.arcs: list[list[_Arc]] = [[] for _ in range(graph.checks.rows + 1)]
        for column, label in enumerate(_bits(graph.logicals)):
            a, b = (graph.checks.transposed.support(column).tolist() + [graph.checks.rows] * 2)[:2]
            self.arcs[a].append(_Arc(b, label, errors[column]))
            self.arcs[b].append(_Arc(a, label, errors[column]))

    def starts(self) -> list[int]:
        """The boundary, and an end of each edge that closes a labelled cycle without it."""
        boundary = len(self.arcs) - 1
        starts, labels = {boundary: None}, dict[int, int]()
        for root in range(boundary):
            reached = [] if root in labels else [root]
            labels.setdefault(root, 0)
            for vertex in reached:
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
            for vertex, label in before:
                for end, step, _ in self.arcs[vertex]:
                    known = nearest.setdefault(end, {})
                    if len(known) < 2 and label ^ step not in known:
                        known[label ^ step] = distance
                        front.append((end, label ^ step))
        return nearest

    def layers(self, start: int, length: int) -> list[dict[Node, list[_Arc]]]:
        """The steps of the closed walks of this length that have a label."""
        nearest = self.two_nearest(start, length)
        if 0 < max(nearest[start].values()) < length:
            raise UnsupportedError("the graph has a shorter cycle")
        layers: list[dict[Node, list[_Arc]]] = []
        nodes = {(start, 0)}
        for left in reversed(range(length)):
            layers.append({})
            for vertex, label in sorted(nodes):
                layers[-1][vertex, label] = [
                    arc
                    for arc in self.arcs[vertex]
                    if any(
                        distance == left and other != label ^ arc.label
                        for other, distance in nearest[arc.end].items()
                    )
                ]
            nodes = {
                (arc.end, node[1] ^ arc.label) for node, arcs in layers[-1].items() for arc in arcs
            }
        return layers

    def remove(self, vertex: int) -> None:
        for end in {arc.end for arc in self.arcs[vertex]}:
            self.arcs[end] = [arc for arc in self.arcs[end] if arc.end != vertex]
        self.arcs[vertex] = []


class _Walks:
    """A state is a node with the other checks that are tripped so far."""

    def __init__(self, layers: list[dict[Node, list[_Arc]]], control: Control) -> None:
        self.layers, self.control = layers, control
        # The checks that the rest of a walk can still touch.
        self.reach: list[dict[Node, int]] = [{} for _ in range(len(layers) + 1)]
        for step in reversed(range(len(layers))):
            control.check()
            for node, arcs in layers[step].items():
                reach = 0
                for end, label, errors in arcs:
                    reach |= self.reach[step + 1].get((end, node[1] ^ label), 0)
                    for _, tripped in errors:
                        reach |= tripped
                self.reach[step][node] = reach

    def moves(self, step: int, node: Node, tripped: int) -> Iterator[tuple[int, tuple[Node, int]]]:
        self.control.check()
        for end, label, errors in self.layers[step][node]:
            after = end, node[1] ^ label
            reach = self.reach[step + 1].get(after, 0)
            for error, own in errors:
                if (left := tripped ^ own) & reach == left:
                    yield error, (after, left)


def _first_terms(factors: Factors | None, n: int) -> list[int]:
    return [1] * n if factors is None else factors.of_columns[:, 0].tolist()


def count_cycles(part: Part, tally: Tally, memory: int, control: Control, meter: Meter) -> None:
    """Refuses unless no cycle with a label is shorter than the weight that is asked for."""
    graph, n = _Graph(part), part.problem.n
    copies, chances = _first_terms(tally.count_factors, n), _first_terms(tally.chance_factors, n)
    count, chance, shares = 0, 0.0, [0.0] * n
    for done, start in enumerate(starts := graph.starts()):
        walks = _Walks(graph.layers(start, tally.most), control)
        tables: list[dict[tuple[Node, int], Sums]] = [{((start, 0), 0): (1, 1.0)}]
        for step in range(tally.most):
            meter.advance((done + step / tally.most / 2) / len(starts))
            room = memory // tuning.BYTES_PER_PATH_STATE - sum(map(len, tables))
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
            meter.advance((done + 1 - step / tally.most / 2) / len(starts))
            later, onward = onward, {}
            for state, (_, weight) in tables[step].items():
                for error, after in walks.moves(step, *state):
                    if rest := later.get(after, 0.0) * chances[error]:
                        onward[state] = onward.get(state, 0.0) + rest
                        shares[error] += weight * rest
        graph.remove(start)
    # Each cycle was walked in both directions.
    tally.add_sums(count // 2, chance / 2, np.array(shares[: len(tally.shares)]) / 2)
