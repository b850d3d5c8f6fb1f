"""The Brouwer-Zimmermann technique (BZ)."""

from bisect import bisect_right

import numpy as np

from distverify._base.control import Control
from distverify._techniques.windows.combinations import SlidingWindow
from distverify._techniques.windows.encoding import Window
from distverify._techniques.windows.planning import Shape

# Far beyond this the estimates saturate, and equal ones no longer mean equal work.
_HOPELESS_SECONDS = 1e12


class BrouwerZimmermann(SlidingWindow):
    """Re-encodes the light vectors of information sets that overlap as little as they can.

    Each set prefers the positions that the sets before it cover least. So they are disjoint while
    the code allows it, then partial, and then go round again, which sharpens the bound.
    """

    def _place(self, shape: Shape, attempt: int, control: Control) -> list[Window]:
        order, windows = self._order(attempt), []
        coverage = np.zeros(self.problem.n, np.intp)
        for index in range(shape.windows):
            if (attempt, index) not in self._windows:
                preferred = order[coverage[order].argsort(kind="stable")]
                self._windows[attempt, index] = Window(self._solve(control), preferred, 0, control)
            windows.append(self._windows[attempt, index])
            coverage[windows[-1].positions] += 1
        return windows

    def reach(self, weight: int, control: Control) -> int:
        seconds = self.cost(weight, control)
        heavier = range(weight + 1, self.problem.n + 1)
        if not heavier or not self.cost(weight + 1, control) <= seconds < _HOPELESS_SECONDS:
            return weight
        return weight + bisect_right(heavier, seconds, key=lambda w: self.cost(w, control))
