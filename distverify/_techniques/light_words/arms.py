"""How the hunter shares its time: each way to spend it is an arm, ranked by its results."""

from bisect import bisect_left
from collections.abc import Sequence
from math import inf

from distverify._algebra import Array
from distverify._base import tuning
from distverify._techniques.light_words.search_spaces import Space, Strategy
from distverify._techniques.light_words.subcodes import Family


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
        self.weights = sorted([*self.weights, weight])[: tuning.JUDGED_WALKS]
        self.merit = sum(self.weights) / len(self.weights)

    @property
    def share(self) -> float:
        """Subcodes are small: quick to pay, and likely spent once they stop improving."""
        return min(max(3 * (self.work_at_record + tuning.SUBCODE_GRACE) / (self.work + 1), 0.25), 3)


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
        is_repeated = len(self.weights) == tuning.JUDGED_WALKS and len(set(self.weights)) == 1
        return self.merit == inf or (is_repeated and self.work > 2 * self.work_at_record)


class FamilyArm(Arm):
    """Splits its time evenly between new subcodes and the best ones so far."""

    def __init__(self, family: Family, entries: int) -> None:
        super().__init__()
        self.family, self._members = family, list[WalkArm]()
        self._price = tuning.SUBCODE_START + 30 * entries
        self._work_on_new = 0
        self._newest: WalkArm | None = None

    def choose(self, lightest: Array | None) -> WalkArm:
        members = self._members
        if self._newest is not None:
            self._work_on_new += max(self._newest.work, 2 * self._newest.space.patience)
            self._newest = None
        if 2 * self._work_on_new > self.work and (fresh := [m for m in members if not m.is_spent]):
            owed = charges(fresh)
            return fresh[owed.index(min(owed))]
        members.sort(key=lambda arm: (arm.merit, arm.work))
        del members[tuning.KEPT_SUBCODES - 1 :]
        supports = [lightest, *(arm.support for arm in members)]
        good_words = [support for support in supports if support is not None]
        self._newest = WalkArm(self.family.draw(good_words))
        members.append(self._newest)
        self.work += self._price
        self._work_on_new += self._price
        return self._newest


def charges(arms: Sequence[Arm]) -> list[float]:
    """Time is shared out by rank and by how far an arm trails the best, but none starves."""
    merits = sorted(arm.merit for arm in arms)

    def charge(arm: Arm) -> float:
        if isinstance(arm, FamilyArm) and arm.walks < tuning.TRIAL_OF_A_FAMILY:
            return arm.work
        most = tuning.MOST_LAG * (2 if arm.merit == inf else 1)
        lag = min(arm.merit / merits[0], most) if 0 < merits[0] < inf else 1
        return arm.work * (1 + bisect_left(merits, arm.merit)) * lag**2 / arm.share

    return list(map(charge, arms))
