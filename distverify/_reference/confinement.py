"""The confinement profile, by growing every cluster."""

from collections.abc import Sequence


def profile(checks: Sequence[set[int]], n: int, max_weight: int) -> list[int | None]:
    """A cluster grows by a column of its first unsatisfied check, which comes after its root."""
    clusters = {frozenset([root]) for root in range(n)}
    least = []
    for _ in range(max_weight):
        syndromes = {c: [row for row in checks if len(row & c) % 2] for c in clusters}
        least.append(min((len(rows) for rows in syndromes.values() if rows), default=None))
        clusters = {
            cluster | {column}
            for cluster, rows in syndromes.items()
            for column in (rows[0] - cluster if rows else ())
            if column > min(cluster)
        }
    return least
