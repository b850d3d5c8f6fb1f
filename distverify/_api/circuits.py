"""A layer round the search for error models: no empty proof, and no witness that cannot happen.

docs/circuits.md holds the proofs.
"""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count
from time import perf_counter

from distverify._base import Stopped, UnsupportedError, Word
from distverify._base.control import Control
from distverify._codes import ErrorModel
from distverify._codes.error_sets import merge_pairs, unusable_errors, without_errors
from distverify._codes.stim_faults import Channels, FaultFinder
from distverify._search.options import Options
from distverify._search.proof import Proof
from distverify._search.results import Progress, Result, Verdict
from distverify._search.run import Observer
from distverify._sectors.find import why_nothing_exists
from distverify._sectors.models import asked_observables

Solve = Callable[..., Result]

_GRACE = 0.4  # s after a stop, to see if the last witness can happen
_IMPOSSIBLE = (
    "the model's witness of weight {} cannot happen, as it needs outcomes of one channel that "
    "exclude each other"
)


def solve_model(
    solve: Solve, model: ErrorModel, options: Options, observers: list[Observer], is_certified: bool
) -> Result:
    """`solve` knows only the matrices."""
    flips = model._observables.row_weights[asked_observables(model, options.observable)]
    channels, is_vacuous = model._channels, not flips.any()
    if channels is not None and not channels.is_closed and not is_vacuous:
        return _RealSearch(solve, model, channels, options, is_certified).run(observers)
    result = solve(model, options, observers)
    if is_vacuous:
        return _as_vacuous(result, why_nothing_exists(model, options.observable))
    if channels is not None and result.witness is not None and not result.exact:
        return _with_witness(result, merge_pairs(model, result.witness.support))
    return result


def _as_vacuous(result: Result, cause: str) -> Result:
    result = replace(result, lower=None, message=_sentences([cause, result.message]))
    return replace(result, _is_vacuous=True) if isinstance(result, Verdict) else result


def _with_witness(result: Result, errors: tuple[int, ...] | None) -> Result:
    if errors is None:
        return replace(result, upper=None, witness=None)
    result = replace(result, upper=len(errors), witness=Word(errors, (1,) * len(errors)))
    is_refuted = isinstance(result, Verdict) and result.status == "refuted"
    return replace(result, confidence=None) if is_refuted or result.exact else result


def _sentences(parts: Iterable[str | None]) -> str | None:
    return "; ".join(dict.fromkeys(filter(None, parts))) or None


class _RealSearch(Observer):
    """Branch and bound, where a branch is the model without some of its errors.

    Every real word lies in a branch that is waiting or done, so their least bound is a bound.
    """

    def __init__(
        self,
        solve: Solve,
        model: ErrorModel,
        channels: Channels,
        options: Options,
        is_certified: bool,
    ) -> None:
        self.is_certified = is_certified
        self.solve, self.model, self.channels, self.options = solve, model, channels, options
        self.started, self.control = perf_counter(), options.new_control()
        self.finder = FaultFinder(channels, model._h, model._observables, self.control)
        self.lower: float = 1  # changed only between steps, so that Ctrl-C finds it true
        self.best: tuple[int, ...] | None = None
        self.waiting: list[tuple[float, int, frozenset[int]]] = []
        self.least_done = math.inf
        self.seen: set[frozenset[int]] = set()
        self.unusable: frozenset[int] | None = None
        self.newest_first = count(0, -1)
        self.methods: list[str] = []
        self.stopped: str | None = None
        self.notes: list[str] = []

    @property
    def upper(self) -> float:
        return math.inf if self.best is None else len(self.best)

    @property
    def limit(self) -> float:
        """Only words lighter than this would change the answer."""
        return min(self.upper, self.options.at_least or math.inf)

    def run(self, observers: list[Observer]) -> Result:
        options = self.options._replace(progress=self._reporter(is_whole_model=True))
        if options.timeout is not None:
            # A witness is of no use without the time to look up its faults.
            kept = min(max(2 * self.finder.seconds - _GRACE, 0), options.timeout / 2)
            options = options._replace(timeout=options.timeout - kept)
        first = self.solve(self.model, options, [self, *observers])
        self.lower = first.lower or math.inf
        try:
            self._take(first, self.model, frozenset(), self.lower)
            while self.waiting and not self.stopped and not self._is_answered():
                self.control.check()
                self._search_a_branch()
        except Stopped:
            self.stopped = self.stopped or self.options.stop_reason()
            if self.best is None and not self.notes:
                self.notes.append("no time was left to see if the model's witness can happen")
        except KeyboardInterrupt:
            self.stopped = "interrupted"
        except UnsupportedError as error:
            self.notes.append(str(error))
        return self._result(first)

    def conclude(self, proof: Proof | None) -> None:
        """A certificate is written next, before the branches are searched."""
        for part in proof.parts if proof and self.is_certified else ():
            if part.witness and not self._can_happen(part.witness):
                part.witness = None

    def _can_happen(self, word: Word) -> bool:
        self._grant_grace()
        try:
            return self.channels.is_small and not self.finder.conflict(word.support)
        except KeyboardInterrupt:
            self.stopped = "interrupted"
        except (Stopped, UnsupportedError):
            pass
        return False

    def _grant_grace(self) -> None:
        """Work that was cut short may still look up its last witness, but only briefly."""
        if self.finder.control is self.control:
            is_late = self.control.seconds_left() < _GRACE
            if is_late or self.stopped == "interrupted" or self.options.stop_reason() != "timeout":
                self.finder.control = Control(_GRACE)

    def _reporter(self, is_whole_model: bool) -> Callable[[Progress], object] | None:
        if (progress := self.options.progress) is None:
            return None
        return lambda update: progress(
            replace(
                update,
                lower=update.lower if is_whole_model else int(self.lower),
                upper=None if self.best is None else len(self.best),
                seconds=perf_counter() - self.started,
                _witness=Word(self.best, (1,) * len(self.best)) if self.best else None,
                _next_bound=update._next_bound if is_whole_model else None,
            )
        )

    def _is_answered(self) -> bool:
        enough = max(self.options.target or 0, (self.options.at_least or 0) - 1)
        if self.upper <= enough or (self.best is not None and not self.options.is_exhaustive):
            return True
        return self.waiting[0][0] >= self.limit

    def _search_a_branch(self) -> None:
        lower, _, removed = heapq.heappop(self.waiting)
        model = without_errors(self.model, removed | (self.unusable or frozenset()))
        options = self.options._replace(
            at_least=None if self.limit == math.inf else int(self.limit),
            timeout=None if self.options.timeout is None else self.control.seconds_left(),
            progress=self._reporter(is_whole_model=False),
        )
        result = self.solve(model, options, [])
        self._take(result, model, removed, max(lower, result.lower or math.inf))

    def _take(
        self, result: Result, model: ErrorModel, removed: frozenset[int], lower: float
    ) -> None:
        """Replace a branch that has been searched by what remains of it."""
        self.stopped = self.stopped or result.stopped
        self.methods += [method for method in result.methods if method not in self.methods]
        branches = []
        if result.witness is None or result.witness.weight >= self.upper:
            self.least_done = min(self.least_done, lower)
        else:
            self._grant_grace()
            word = merge_pairs(model, result.witness.support)
            branches = [removed]
            if not (conflict := self.finder.conflict(word)):
                self.best = word
            else:
                self.notes = self.notes or [_IMPOSSIBLE.format(len(word))]
                if lower < self.limit and not self.stopped:
                    branches = self._split(removed, word, conflict)
        for branch in branches:
            heapq.heappush(self.waiting, (lower, next(self.newest_first), branch))
        self.lower = min(self.least_done, self.waiting[0][0] if self.waiting else math.inf)

    def _split(
        self, removed: frozenset[int], word: tuple[int, ...], conflict: list[int]
    ) -> list[frozenset[int]]:
        if self.unusable is None:
            self.unusable = unusable_errors(self.model, self.finder)
            if not self.unusable.isdisjoint(word):
                return [removed]
        # One fault can stand for any error that acts alike, so those go together.
        alike = self.finder.first_alike
        branches = [
            removed.union((alike == alike[error]).nonzero()[0].tolist()) for error in conflict
        ]
        self.seen.update(branches := [branch for branch in branches if branch not in self.seen])
        return branches

    def _result(self, first: Result) -> Result:
        lower = min(self.lower, self.upper)
        result = replace(
            first,
            lower=None if lower == math.inf else int(lower),
            seconds=perf_counter() - self.started,
            methods=tuple(self.methods) or first.methods,
            confidence=None if self.notes else first.confidence,
            stopped=self.stopped,
        )
        if self.notes:
            if lower == math.inf:
                self.notes.append("no faults that can happen together flip an observable unseen")
            elif self.best is None and lower < self.limit:
                self.notes.append("no witness that can happen was found")
            else:
                self.notes.append("the bounds allow one outcome of each channel")
            if self.is_certified:
                self.notes.append("a certificate holds only what the model's matrices show")
        result = replace(result, message=_sentences([*self.notes, first.message]))
        return _with_witness(result, self.best)
