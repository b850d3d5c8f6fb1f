"""`spectrum`."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from distverify._algebra import Array
from distverify._api.reading import UNREAD, read_in_time
from distverify._api.solving import reporters
from distverify._base import InputError, public, whole_number
from distverify._base.showing import Rows, Shown
from distverify._codes import Code, ErrorModel
from distverify._codes.column_lists import marked_columns
from distverify._counting.blame import Blame, blame
from distverify._counting.census import Census, ModelCensus
from distverify._counting.parts import halves
from distverify._search.budget import Budget
from distverify._search.options import validate
from distverify._search.proof import Proof
from distverify._search.results import Progress, unless_interrupted
from distverify._search.run import Run
from distverify._search.solver import Solver
from distverify._search.solving import close_bracket
from distverify._sectors.find import find_sectors, listing_routes, why_nothing_exists
from distverify._sectors.observable import as_observable
from distverify._techniques.contract import DEFAULT_MEMORY


@public
@dataclass(frozen=True, repr=False)
class Spectrum(Shown):
    """`counts` has the number of words of each weight that has any, up to `max_weight`.

    For a model, `probabilities` has the sum over those words of the product of their errors'
    probabilities. For a circuit, `gates` and `ticks` rank the causes of the lightest ones. If
    something `stopped` the work, what is given is still exact, but `max_weight` may be less than
    was asked for, and the blame may be missing. `data_qubits` are those by which hooks were told.
    """

    counts: dict[int, int]
    max_weight: int
    probabilities: dict[int, float] | None = None
    gates: tuple[Blame, ...] = ()
    ticks: tuple[Blame, ...] = ()
    seconds: float = 0.0
    methods: tuple[str, ...] = ()
    stopped: str | None = None
    message: str | None = None
    data_qubits: tuple[int, ...] | None = None

    @property
    def distance(self) -> int | None:
        return min(self.counts, default=None)

    @property
    def complete(self) -> bool:
        return self.stopped is None

    def to_dict(self) -> dict[str, Any]:
        def keyed(values: dict[int, Any]) -> dict[str, Any]:
            return {str(weight): value for weight, value in values.items()}

        return {
            "distance": self.distance,
            "max_weight": self.max_weight,
            "counts": keyed(self.counts),
            "probabilities": None if self.probabilities is None else keyed(self.probabilities),
            "gates": [each.to_dict() for each in self.gates],
            "ticks": [each.to_dict() for each in self.ticks],
            "data_qubits": None if self.data_qubits is None else list(self.data_qubits),
            "complete": self.complete,
            "stopped": self.stopped,
            "seconds": self.seconds,
            "methods": list(self.methods),
            "message": self.message,
        }

    def _lines(self, most: int | None = 10) -> list[str]:
        lines = []
        for weight, count in self.counts.items():
            lines.append(f"weight {weight}: {count:,} word{'s' * (count > 1)}")
            if self.probabilities is not None:
                lines[-1] += f", of probability {self.probabilities[weight]:.3g}"
        if self.counts and max(self.counts) < self.max_weight:
            lines.append(f"no others up to weight {self.max_weight}")
        for name, ranked in (("gates", self.gates), ("ticks", self.ticks)):
            if ranked:
                lines += [
                    f"{name}, by their share of weight {self.distance}:",
                    *map(str, ranked[:most]),
                ]
            if rest := ranked[len(ranked[:most]) :]:
                lines.append(f"{sum(each.share for each in rest):6.1%}  {len(rest)} more")
        if not self.complete:
            lines.append(f"INCOMPLETE ({self.stopped}): counted up to weight {self.max_weight}")
        return [*lines, self.message] if self.message else lines

    def _headline(self) -> str:
        counts = ", ".join(f"{count:,} of weight {w}" for w, count in self.counts.items())
        return (counts or "nothing counted") + (f" [{self.stopped}]" if self.stopped else "")

    def _rows(self) -> Rows:
        for weight, chance in (self.probabilities or {}).items():
            yield f"probability at weight {weight}", f"{chance:.3g}"
        for name, ranked in (("gate", self.gates[:10]), ("tick", self.ticks[:5])):
            for place, each in enumerate(ranked, 1):
                yield f"{name} {place}", *str(each).split(maxsplit=1)
        yield "message", self.message

    def __str__(self) -> str:
        return "\n".join(self._lines())


class _Counting:
    """`answer` is replaced whole, so that it is true whenever the work stops."""

    def __init__(self, code: Code, budget: Budget, blames: bool, data_qubits: Any) -> None:
        self.data_qubits = _as_data_qubits(code, data_qubits)
        self.code, self.budget, self.options = code, budget, budget.options
        self.control, self.meter = budget.control, budget.meter
        channels = code._channels if isinstance(code, ErrorModel) else None
        self.answer, self.channels = Spectrum({}, 0), channels if blames else None
        self.chances: Array | None = None
        if channels is not None and not channels.is_closed:
            self._note("these are the model's words: some may need two outcomes of one channel")
        if self.channels and not (self.channels.is_small and self.channels.given):
            old = "it was stored without its noise, so read it again"
            self._note(f"no blame: {'the circuit is too long' if self.channels.given else old}")
            self.channels = None

    def _note(self, text: str) -> None:
        message = "; ".join(filter(None, [self.answer.message, text]))
        self.answer = replace(self.answer, message=message)

    def _least_weight(self) -> int:
        options = self.options
        proof = Proof(self.code, find_sectors(self.code, options.question, self.control))
        if options.sector == "both":
            options = options._replace(sector=None)
        try:
            close_bracket(Run(proof, options, self.budget, reporters(options)))
        finally:
            if proof.lower < math.inf:
                self.answer = replace(self.answer, max_weight=int(proof.lower) - 1)
        if proof.lower == math.inf:
            why = why_nothing_exists(self.code, options.observable)
            raise InputError(f"there is nothing to count: {why}")
        return int(proof.lower)

    def _censuses(self) -> list[Census]:
        code, budget = self.code, self.budget
        routes = listing_routes(code, self.options.question, self.control)
        solvers = [Solver.of([route], budget) for route in routes]
        if isinstance(code, ErrorModel):
            return [ModelCensus(solvers[0], self.chances)]
        return [Census(solver, halves(code, budget)) for solver in solvers]

    def run(self, extra: int) -> None:
        if isinstance(self.code, ErrorModel):
            self.chances = self.code._read_probabilities(self.control)
        self.answer = replace(self.answer, probabilities=None if self.chances is None else {})
        least = self._least_weight()
        self.meter.bounds, censuses = (least, least), self._censuses()
        last, most = min(least + extra, self.code.n), least
        shares = self._count(censuses, least, most)
        if self.channels is not None:
            assert isinstance(censuses[0], ModelCensus)
            self._blame(censuses[0], shares)
        # Heavier weights cost far more, so the lighter ones are worth having first.
        while most < last:
            is_flat = self.answer.methods[-1] == "trellis"
            most = last if is_flat else min(most + max(1, (most - least) // 2), last)
            self._count(censuses, least, most)

    def _count(self, censuses: list[Census], least: int, most: int) -> Any:
        needs_shares = self.channels is not None and most == least
        found = [census.count(least, most, self.control, needs_shares) for census in censuses]
        totals = enumerate(sum(each.words for each in found), least)  # type: ignore[arg-type]
        counts = {weight: int(count) for weight, count in totals if count}
        if least not in counts:
            raise RuntimeError("no word was counted at the distance: a bug")
        chances = {weight: float(found[0].chances[weight - least]) for weight in counts}
        methods = dict.fromkeys([*self.answer.methods, *(each.method for each in found)])
        self.answer = replace(
            self.answer, counts=counts, max_weight=most, methods=tuple(methods),
            probabilities=None if self.chances is None else chances,
        )  # fmt: skip
        return found[0].shares

    def _blame(self, census: ModelCensus, shares: Any) -> None:
        from distverify._codes.stim_gates import Schedule

        code, channels = self.code, self.channels
        assert isinstance(code, ErrorModel)
        assert channels is not None
        self.meter.begin("finding the gates to blame")
        schedule = Schedule(channels, code._h, code._observables, self.control)
        if (data := self.data_qubits or schedule.guess_data_qubits()) is None:
            self._note(
                "no hooks are marked, as the data qubits cannot be told from the ancillas: name "
                "them with data_qubits, or --data-qubits"
            )
        moves = census.symmetries(self.control)
        gates, ticks = blame(schedule, data or (), shares, census.image, moves)
        named = None if data is None else tuple(sorted(data))
        self.answer = replace(self.answer, gates=gates, ticks=ticks, data_qubits=named)


def _as_data_qubits(code: Code, given: Any) -> set[int] | None:
    if given is None:
        return None
    if not isinstance(code, ErrorModel) or code._channels is None:
        raise InputError("data_qubits is for a Stim circuit, as only that has gates to blame")
    is_data = marked_columns(given, code._channels.spare_qubit, "data_qubits", "circuit", "qubit")
    if not is_data.any():
        raise InputError("data_qubits must name at least one qubit")
    return set(is_data.nonzero()[0].tolist())


def spectrum(
    code: Any,
    extra: int = 0,
    timeout: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    *,
    sector: str | None = None,
    observable: Any = None,
    blame: bool = True,
    data_qubits: Iterable[int] | str | None = None,
    memory: int | str = DEFAULT_MEMORY,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Spectrum:
    """Count the words of `codewords` exactly, at the distance and up to `extra` above it.

    For a circuit it also ranks the gates and ticks behind the lightest ones, unless `blame` is
    false. Hooks are told by the `data_qubits`, given as numbers or as text such as "0-24"; without
    them, they are guessed. Ctrl-C raises `Interrupted`, which holds the counts so far.

    >>> import distverify as dv
    >>> dv.spectrum(dv.families.named("gross"), sector="X").counts
    {12: 1884}
    """
    extra, counting = whole_number("extra", extra, 0), None
    options = validate(
        timeout=timeout, threads=threads, seed=seed, sector=sector, memory=memory,
        progress=progress, cancel=cancel,
    )  # fmt: skip
    with Budget(options) as budget:
        code, _ = read_in_time(code, options)
        budget.options = options._replace(observable=as_observable(code, observable))
        (counting := _Counting(code, budget, bool(blame), data_qubits)).run(extra)
    answer = counting.answer if counting else Spectrum({}, 0, message=UNREAD)
    answer = replace(answer, seconds=budget.elapsed, stopped=budget.stopped)
    return unless_interrupted(answer, budget.stopped)
