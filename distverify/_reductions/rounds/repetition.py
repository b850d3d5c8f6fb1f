"""Where the rounds repeat, a word can be moved back in time until one of its errors cannot."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from distverify._algebra.repeated_columns import effects
from distverify._base.control import Control
from distverify._reductions.contract import Reduction, Relation
from distverify._reductions.rounds.chains import Rounds, find_chains, price_of_rounds
from distverify._reductions.rounds.moved_errors import moved_errors


class RepeatedRounds(Reduction):
    relation = Relation.ANNOTATED

    def __init__(self, source: Reduction, hints: Any, control: Control) -> None:
        super().__init__(source, hints)
        rounds, problem = Rounds.of(hints, source), source.problem
        assert problem.logicals is not None
        before = rounds.order[rounds.starts[rounds.check] + rounds.time - 1]
        errors = effects(problem.checks, problem.logicals)
        moved_to = np.arange(errors.columns)
        moved_to[: len(before)] = np.where(rounds.time > 0, before, -1)
        control.check()
        is_seen = problem.checks.transposed.row_weights > 0
        can_move = (moved_errors(errors, moved_to) >= 0) & is_seen
        self.anchors = (~can_move).nonzero()[0]
        self.problem = replace(problem, anchors=self.anchors)

    @classmethod
    def price(cls, source: Reduction) -> float:
        return price_of_rounds(source) if source.proves else math.inf

    @classmethod
    def find(cls, source: Reduction, control: Control) -> list[Any]:
        """Either way in time, if that gives far fewer starts than the observables do."""
        ways = [way for c in find_chains(source, control) for way in (c, [e[::-1] for e in c])]
        starts = [len(cls(source, way, control).anchors) for way in ways]
        assert source.problem.logicals is not None
        flipping = np.count_nonzero(source.problem.logicals.transposed.row_weights)
        if ways and 2 * min(starts) < flipping:
            return [ways[np.argmin(starts)]]
        return []
