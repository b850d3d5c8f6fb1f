"""From the words of a shadow to the real words above them."""

from collections.abc import Callable

import numpy as np

from distverify._algebra import Array
from distverify._base.control import Control
from distverify._counting.parts import Part
from distverify._problem import Problem
from distverify._reductions.merging import Shadow
from distverify._reductions.rounds.lifting import Lift
from distverify._search.orbits import by_weight

WORDS_OF_A_UNIT = 16  # each may have millions of words above it


def _lightest_solution(problem: Problem) -> int:
    """A lower bound."""
    columns = problem.checks.transposed
    has_twins = (columns.first_equal_rows() != np.arange(columns.rows)).any()
    return 1 if (columns.row_weights == 0).any() else 2 if has_twins else 3


class Lifter:
    """For one thread. Summed words go up in two stages, as most fail in the cheaper first."""

    def __init__(self, part: Part, shadow: Shadow, weight: int) -> None:
        pairs, self.is_expanded = [(part.problem, part.shadow)], part.is_expanded
        if shadow.problem is part.problem:
            pairs = []
        elif shadow.image is not part.shadow.image:
            image = np.full(part.shadow.problem.n + 1, -1)
            image[part.shadow.image] = shadow.image
            pairs.insert(0, (part.shadow.problem, shadow._replace(image=image[:-1])))
        self.stages = [
            (Lift(above.checks, image.astype(np.int32), below.n, weight), _lightest_solution(above))
            for above, (below, image) in pairs
        ]

    def lift(
        self, words: Array, sink: Callable[[Array], object], control: Control, stage: int = 0
    ) -> None:
        """Both are words of one weight, as rows of columns."""

        def go_on(rows: Array) -> None:
            for above in by_weight(rows):
                self.lift(above, sink, control, stage + 1)

        if stage < len(self.stages):
            lift, lightest = self.stages[stage]
            lift.list_above(np.ascontiguousarray(words), lightest, go_on, control)
        elif self.is_expanded:
            sink(words[np.diff(np.sort(words // 3, axis=1), axis=1).all(axis=1)])
        else:
            sink(words)
