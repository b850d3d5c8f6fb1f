"""`logicals`."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from distverify._base import InputError, UnsupportedError, Word, public, tuning
from distverify._base.control import Control
from distverify._base.showing import Rows, Shown
from distverify._codes import ErrorModel, as_code
from distverify._io.words import describe_word
from distverify._search.budget import Budget
from distverify._search.least_basis import LeastBasis
from distverify._search.options import validate
from distverify._search.results import Progress, unless_interrupted
from distverify._sectors.find import find_sectors


@public
@dataclass(frozen=True, repr=False)
class Basis(Shown):
    """Independent logical operators that generate all; for a CSS code, the X ones come first.

    If `proved`, no basis has a smaller total weight. If not, it is the best that was found, and
    `stopped` says why; it has no words if there was no time to find any.
    """

    words: tuple[Word, ...]
    proved: bool
    stopped: str | None = None

    @property
    def weights(self) -> tuple[int, ...]:
        return tuple(word.weight for word in self.words)

    def _headline(self) -> str:
        verdict = "proved least" if self.proved else f"NOT PROVED least: {self.stopped}"
        return f"{len(self.words)} words of total weight {sum(self.weights)}  [{verdict}]"

    def _rows(self) -> Rows:
        return ((f"weight {word.weight}", describe_word(word)) for word in self.words)

    def to_dict(self) -> dict[str, Any]:
        words = [word.to_dict() for word in self.words]
        fields = {"weights": list(self.weights), "words": words}
        return fields | {"proved": self.proved, "stopped": self.stopped}


def logicals(
    code: Any,
    timeout: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    *,
    sector: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Basis:
    """A basis of the logical operators, or of a classical code's words, of least total weight.

    The operators are not paired: an X one may anticommute with several Z ones. Ctrl-C raises
    `Interrupted` with the basis so far. If even a first basis would outlast the `timeout` by over a
    quarter of a second, the answer has no words.

    >>> import distverify as dv
    >>> dv.logicals(dv.families.named("surface:3,5")).weights
    (3, 5)
    """
    options = validate(
        timeout=timeout, threads=threads, seed=seed, sector=sector, progress=progress, cancel=cancel
    )
    if isinstance(code := as_code(code), ErrorModel):
        raise InputError("logicals is for codes; an error model has observables in their place")
    bases: list[LeastBasis] = []
    with Budget(options) as budget:
        budget.meter.begin("making a first basis")
        grace = Control(budget.control.seconds_left() + tuning.PAUSE)
        sectors = find_sectors(code, options.question, grace)
        bases = [LeastBasis(code, sector, budget, grace) for sector in sectors]
        try:
            for proves in (False, True):
                for basis in bases:
                    basis.improve(proves)
        except UnsupportedError as refusal:
            budget.stopped = str(refusal)
    words = tuple(word for basis in bases for word in basis.checked_words())
    return unless_interrupted(Basis(words, budget.stopped is None, budget.stopped), budget.stopped)
