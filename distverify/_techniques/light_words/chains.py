"""Accumulators: paths of checks, linked by the columns that have just two."""

from __future__ import annotations

import numpy as np

from distverify._algebra import Array
from distverify._algebra.linear import complement
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._techniques.light_words.chain_beam import ChainBeam, lay_out
from distverify._techniques.light_words.search_spaces import LONGEST_WALK, Space, Strategy
from distverify._techniques.light_words.walk import Walk

_FAR = 1 << 24
_BYTES_PER_STATE = 2000
_BEAM_WIDTH = 256  # sets of columns, in the shortest walk: some 30 ms


class Chains:
    """The checks in their places along the chains, and the columns that are not part of those.

    A *link* joins two neighbouring places. An *exit* is a column with one check.
    """

    def __init__(self, problem: Problem) -> None:
        self.field, self.length = problem.field, problem.n
        by_column = problem.checks.transposed
        pairs = np.flatnonzero(by_column.row_weights == 2)
        ends = by_column.take_rows(pairs).indices.reshape(-1, 2)
        # Where a check has a choice of links, those that are forced elsewhere come first.
        crowding = np.bincount(ends.ravel(), minlength=problem.checks.rows)[ends].sum(axis=1)
        preferred = crowding.argsort(kind="stable")
        order, onward = lay_out(problem.checks.rows, ends[preferred])
        self._links = np.append(pairs[preferred], -1)[onward]
        chain: Array = np.cumsum(onward < 0) - (onward < 0)
        singles = np.flatnonzero(by_column.row_weights == 1)
        exits = np.full(problem.checks.rows, -1)
        exits[by_column.take_rows(singles).indices] = singles
        self._exits = exits[order]
        self._nearest_exit, exit_cost = self._find_exits(chain)
        self.places = np.column_stack([chain, exit_cost]).astype(np.int32)
        chained = np.r_[self._links, self._exits]
        self._others = complement(chained[chained >= 0], problem.n)
        self.checks = problem.checks.take_rows(order).take_columns(self._others)

    def _find_exits(self, chain: Array) -> tuple[Array, Array]:
        places, exits = np.arange(len(chain)), np.flatnonzero(self._exits >= 0)
        if not len(exits):
            return places, np.full(len(chain), _FAR)
        after = exits.searchsorted(places)
        sides = exits[np.clip([after - 1, after], 0, len(exits) - 1)]
        costs = np.where(chain[sides] == chain, 1 + abs(sides - places), _FAR)
        return sides[costs.argmin(axis=0), places], costs.min(axis=0)

    def completed(self, chosen: Array) -> Array:
        """The word with these of the other columns, and the cheapest links and exits for them."""
        defects = self.checks.apply(chosen, self.field).nonzero()[0].tolist()
        chain, exit_cost = self.places[defects].T.tolist()
        costs, is_joined = [0], []
        for index, place in enumerate(defects):
            alone, joined = costs[-1] + exit_cost[index], _FAR
            if index and chain[index - 1] == chain[index]:
                joined = costs[-2] + place - defects[index - 1]
            costs.append(min(alone, joined))
            is_joined.append(joined < alone)
        word = np.zeros(self.length, np.uint8)
        word[self._others] = chosen
        while defects:
            place = defects.pop()
            if is_joined[len(defects)]:
                other = defects.pop()
            else:
                other = self._nearest_exit[place]
                word[self._exits[other]] ^= 1
            word[self._links[min(place, other) : max(place, other)]] ^= 1
        return word


class ChainSpace(Space):
    """A strategy's temperature is the price of a check left open: more suits a longer code."""

    strategies = tuple(Strategy(0, penalty) for penalty in (1, 3, 9, 27))

    def __init__(self, problem: Problem, chains: Chains) -> None:
        super().__init__(problem)
        self._chains = chains

    @classmethod
    def find(cls, problem: Problem) -> ChainSpace | None:
        if not problem.is_binary or problem.logicals is not None or not problem.checks.rows:
            return None
        if 2 * np.count_nonzero(problem.checks.transposed.row_weights <= 2) < problem.checks.rows:
            return None
        chains = Chains(problem)
        return cls(problem, chains) if chains.checks.columns else None

    def memory(self) -> int:
        return _BYTES_PER_STATE * _BEAM_WIDTH * LONGEST_WALK

    def start(self, strategy: Strategy, patience: int, seed: int, control: Control) -> Walk:
        width = min(_BEAM_WIDTH, 1 + self.problem.n // 8) * patience // self.patience
        penalty = round(strategy.temperature * 3 ** (seed % 64 / 64))
        return ChainBeam(self._chains, seed, max(width, 1), penalty)
