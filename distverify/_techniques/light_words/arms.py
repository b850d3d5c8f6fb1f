"""How the hunter shares its time: each way to spend it is an *arm*, and one rule orders them.

Work is counted in steps of a nanosecond or so, and never by the clock.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from math import inf
from typing import TypeVar

from distverify._algebra import Array
from distverify._base import tuning
from distverify._techniques.light_words.search_spaces import Space, Strategy

STEPS_PER_SECOND = 10**9
_JUDGED_WALKS = 3  # the lightest few rank an arm, as one may be luck
_KEPT_SUBCODES = 32  # of a family: each holds its own matrices

# Draws a subcode, perhaps round one of these supports; the lightest is first.
Family = Callable[[Sequence[Array]], Space]


class Arm:
    def __init__(self) -> None:
        self.walks = 0
        self.work = 0
        self.weights: list[float] = []  # the lightest few results
        self.support: Array | None = None  # of the lightest
        self.work_at_record = 0  # when that came
        self.merit = 0.0  # lower is better, and untried is best

    def record(self, weight: float, support: Array | None) -> None:
        if not self.weights or weight < self.weights[0]:
            self.work_at_record, self.support = self.work, support
        self.weights = sorted([*self.weights, weight])[:_JUDGED_WALKS]
        self.merit = sum(self.weights) / len(self.weights)

    @property
    def share(self) -> float:
        """Subcodes are small: quick to pay, and likely spent once they stop improving."""
        paid = self.work_at_record + tuning.NEGLIGIBLE * STEPS_PER_SECOND
        return min(max(tuning.WORTH * paid / (self.work + 1), 1 / tuning.WORTH), tuning.WORTH)


SomeArm = TypeVar("SomeArm", bound=Arm)


def by_turn(arms: Sequence[SomeArm]) -> list[SomeArm]:
    """The least charged first. Work costs more as an arm ranks lower, trails and stops paying."""
    merits = sorted(arm.merit for arm in arms)

    def charge(arm: Arm) -> float:
        if isinstance(arm, FamilyArm) and arm.work < tuning.MOMENT * STEPS_PER_SECOND:
            return arm.work  # too soon to rank it: most subcodes are poor, and a few excellent
        lag = min(arm.merit / merits[0], tuning.WORTH) if 0 < merits[0] < inf else 1
        return arm.work * (1 + bisect_left(merits, arm.merit)) * lag**2 / arm.share

    return sorted(arms, key=charge)


class WalkArm(Arm):
    """Walks in one space. Without a strategy, any one will do."""

    def __init__(self, space: Space, strategy: Strategy | None = None) -> None:
        super().__init__()
        self.space, self.strategy = space, strategy

    @property
    def share(self) -> float:
        return super().share if self.strategy is None else 1

    @property
    def is_spent(self) -> bool:
        """A subcode that keeps giving one weight has nothing lighter, as a rule."""
        is_repeated = len(self.weights) == _JUDGED_WALKS and len(set(self.weights)) == 1
        return self.merit == inf or (is_repeated and self.work > 2 * self.work_at_record)


class FamilyArm(Arm):
    """Splits its time evenly between new subcodes and the best ones so far."""

    def __init__(self, family: Family, entries: int) -> None:
        super().__init__()
        self.family, self._members = family, list[WalkArm]()
        self._price = 200_000 + 30 * entries  # of drawing a subcode
        self._work_on_new = 0
        self._newest: WalkArm | None = None

    def choose(self, lightest: Array | None) -> WalkArm:
        members = self._members
        if self._newest is not None:
            self._work_on_new += max(self._newest.work, 2 * self._newest.space.patience)
            self._newest = None
        if 2 * self._work_on_new > self.work and (fresh := [m for m in members if not m.is_spent]):
            return by_turn(fresh)[0]
        members.sort(key=lambda arm: (arm.merit, arm.work))
        del members[_KEPT_SUBCODES - 1 :]
        supports = [lightest, *(arm.support for arm in members)]
        good_words = [support for support in supports if support is not None]
        self._newest = WalkArm(self.family(good_words))
        members.append(self._newest)
        self.work += self._price
        self._work_on_new += self._price
        return self._newest
