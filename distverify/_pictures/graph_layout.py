"""Places for the nodes of a graph, whose distances in the plane are near those along its edges."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import shortest_path

from distverify._algebra import Array
from distverify._pictures.geometry import repulsion, separations

_MOST_REFINED = 700  # nodes: each step of the refinement visits all pairs
_PAIRS_FOR_RESTARTS, _MOST_STARTS, _STEPS = 60_000, 12, 150
_MOST_UNTANGLED, _PIVOTS = 200, 40
_LEAST_GAP, _CLEARANCE = 0.7, 0.35  # from a node to another, and to an edge


def _distances(graph: coo_matrix, sources: Array) -> Array:
    distances = shortest_path(graph.tocsr(), directed=False, unweighted=True, indices=sources)
    # Separate parts lie just beyond each other's reach.
    return np.minimum(distances, distances[np.isfinite(distances)].max() + 1.5)


def _by_scaling(distances: Array) -> Array:
    """Classical multidimensional scaling, from the rows of some pivots."""
    squares = distances**2
    squares = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    _, sizes, axes = np.linalg.svd(squares, full_matrices=False)
    return axes[:2].T * np.sqrt(sizes[:2])


def _majorized(starts: list[Array], distances: Array) -> Iterator[Array]:
    """The layouts that stress majorization reaches from these."""
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(weights))
    for points in starts:
        for _ in range(_STEPS):
            pull = weights * distances / separations(points)
            points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
        yield points


def _off_the_edges(points: Array, edges: Array) -> Array:
    """For each node and edge, a step clear of it: a node on an edge would seem to be its end."""
    places = points[:, 0] + 1j * points[:, 1]
    tails, spans = places[edges[:, 0]], places[edges[:, 1]] - places[edges[:, 0]] + 1e-12
    relative = (places[:, None] - tails) / spans
    depth = np.maximum(_CLEARANCE - np.abs(relative.imag * spans), 0)
    is_beside = np.abs(relative.real - 0.5) < 0.49
    return is_beside * depth * np.copysign(1, relative.imag) * 1j * spans / np.abs(spans)


def _untangled(points: Array, edges: Array) -> Array:
    for _ in range(_STEPS // 3):
        points = points + repulsion(points, _LEAST_GAP)
        if len(points) <= _MOST_UNTANGLED:
            steps = _off_the_edges(points, edges)
            moves = steps.sum(axis=1)
            np.subtract.at(moves, edges, steps.sum(axis=0)[:, None] / 2)
            points = points + 0.3 * np.column_stack([moves.real, moves.imag])
    return points


def _clutter(points: Array, edges: Array) -> float:
    """Crossings, and nodes that touch an edge."""
    tails, heads = (points[:, 0] + 1j * points[:, 1])[edges.T]
    left, right = (
        ((ends[:, None] - tails) * (heads - tails).conj()).imag for ends in (tails, heads)
    )
    straddles = left * right < -1e-9
    touches = np.abs(_off_the_edges(points, edges)).sum() / _CLEARANCE
    return float((straddles & straddles.T).sum() / 2 + 3 * touches)


def lay_out(count: int, edges: Array) -> Array:
    """The same on every call, and wider than it is high. An edge has a length of about 1."""
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    graph = coo_matrix((np.ones(len(edges)), tuple(edges.T)), (count, count))
    chance = np.random.default_rng(0)
    if count > _MOST_REFINED:
        points = _by_scaling(_distances(graph, chance.choice(count, _PIVOTS, replace=False)))
        spans = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
        return points / (spans.mean() if spans.any() else 1)
    distances = _distances(graph, np.arange(count))
    first = _by_scaling(distances) + chance.normal(0, 1e-3, (count, 2))
    restarts = min(_PAIRS_FOR_RESTARTS // count**2, _MOST_STARTS)
    layouts = _majorized([first, *chance.normal(size=(restarts, count, 2))], distances)
    points = min((_untangled(each, edges) for each in layouts), key=lambda at: _clutter(at, edges))
    points = points - points.mean(axis=0)
    return points @ np.linalg.svd(points, full_matrices=False)[2].T
