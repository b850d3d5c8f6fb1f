"""The reductions of a circuit's rounds, from their definitions. A word is a set of columns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

Effect = frozenset[tuple[str, int]]  # the detectors ("D", i) and observables ("L", i) of an error
Word = frozenset[int]
Chains = Sequence[Sequence[int]]


def total(effects: Iterable[Effect]) -> Effect:
    result: Effect = frozenset()
    for effect in effects:
        result ^= effect
    return result


def is_solution(effects: Sequence[Effect], word: Word) -> bool:
    return all(kind == "L" for kind, _ in total(effects[column] for column in word))


def counts(effects: Sequence[Effect], word: Word) -> bool:
    return is_solution(effects, word) and bool(total(effects[column] for column in word))


def summed(effect: Effect, chains: Chains) -> Effect:
    check = {detector: index for index, chain in enumerate(chains) for detector in chain}
    return total(frozenset({(kind, check[i] if kind == "D" else i)}) for kind, i in effect)


def light_solutions(effects: Sequence[Effect], weight: int) -> Iterator[Word]:
    for size in range(1, weight + 1):
        for columns in combinations(range(len(effects)), size):
            if is_solution(effects, frozenset(columns)):
                yield frozenset(columns)


def climb(
    seeds: Iterable[Word], trivial: Sequence[Word], solutions: Sequence[Word], weight: int
) -> set[Word]:
    """All that comes of adding trivial words or disjoint solutions, never getting lighter."""
    waiting = list(reached := set(seeds))
    while waiting:
        word = waiting.pop()
        for move in [*trivial, *(each for each in solutions if word.isdisjoint(each))]:
            if len(word) <= len(word ^ move) <= weight and word ^ move not in reached:
                reached.add(word ^ move)
                waiting.append(word ^ move)
    return reached


def lift(
    effects: Sequence[Effect], image: Sequence[int], word: Word, weight: int
) -> Iterator[Word]:
    """Real words within the weight whose images add up to `word`; all the irreducible ones."""

    def grow(cluster: Word, missing: Word) -> Iterator[Word]:
        tripped = [flip for flip in total(effects[error] for error in cluster) if flip[0] == "D"]
        if cluster and not tripped:
            yield from [] if missing else [cluster]
            return
        for error, effect in enumerate(effects):
            rest = missing ^ ({image[error]} - {-1})
            is_next = min(tripped) in effect if cluster else image[error] == min(word)
            if is_next and error not in cluster and len(cluster) + 1 + len(rest) <= weight:
                yield from grow(cluster | {error}, rest)

    return grow(frozenset(), word)


def anchors(effects: Sequence[Effect], chains: Chains) -> list[int]:
    """The errors that are no error a round earlier."""
    before = {chain[time]: chain[time - 1] for chain in chains for time in range(1, len(chain))}

    def can_move(effect: Effect) -> bool:
        moved = frozenset((kind, before.get(i, -1) if kind == "D" else i) for kind, i in effect)
        return moved != effect and moved in effects

    return [error for error, effect in enumerate(effects) if not can_move(effect)]
