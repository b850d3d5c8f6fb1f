"""`estimate`."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from time import perf_counter
from typing import Any

from distverify._base import InputError, Stopped, public, whole_number
from distverify._base.showing import Rows, Shown, duration
from distverify._codes import ClassicalCode, Code, as_code
from distverify._reductions.weights.possible import possible_weights
from distverify._search.hunting import Hunt
from distverify._search.meter import Meter
from distverify._search.options import validate
from distverify._search.proof import Proof
from distverify._search.results import Progress
from distverify._search.run import Run
from distverify._search.twins import TwinFinder
from distverify._sectors.find import changes_made, find_sectors, why_nothing_exists
from distverify._techniques.contract import DEFAULT_MEMORY

_SHARE_FOR_UPPER_BOUND = 0.15
_LONGEST_OF_INTEREST = 1e9
_QUICK_PROOF = 60.0  # s: it would find any lighter word by itself


@public
@dataclass(frozen=True)
class Cost:
    """Finding no word up to `weight` would take about `seconds`, and prove `d >= lower`."""

    weight: int
    lower: int
    seconds: float
    method: str


@public
@dataclass(frozen=True, repr=False)
class Estimate(Shown):
    """Costs by rising weight. They end below `upper`, the weight of a word that was found.

    `needs_witness` is true if that weight is probably not the distance, so that a proof would be
    aimed at the wrong bound; `message` then says why.
    """

    costs: tuple[Cost, ...]
    upper: int | None
    threads: int
    message: str | None = None
    needs_witness: bool = False

    def _headline(self) -> str:
        parts = [
            f"a bound of {c.lower} takes about {duration(c.seconds, 2)}" for c in self.costs[-1:]
        ]
        parts += [f"a witness has weight {self.upper}"] * (self.upper is not None)
        return ", and ".join(parts) or self.message or "no costs"

    def _rows(self) -> Rows:
        yield "message", self.message
        if self.costs:
            yield "lower bound", f"time on {self.threads} threads", "method"
        # The last ones matter most.
        for cost in reversed(self.costs):
            yield cost.lower, duration(cost.seconds), cost.method

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"costs": [asdict(cost) for cost in self.costs]}


def estimate(
    code: Any,
    max_weight: int | None = None,
    method: str = "auto",
    timeout: float = 4.0,
    threads: int | None = None,
    seed: int = 0,
    *,
    sector: str | None = None,
    k0: str = "none",
    memory: int | str = DEFAULT_MEMORY,
    progress: Callable[[Progress], object] | None = None,
) -> Estimate:
    """The time that a proof up to each weight would take on this machine, by sampling its search.

    It takes at most `timeout` seconds, and proves nothing.

    >>> import distverify as dv
    >>> [cost.lower for cost in dv.estimate(dv.families.named("gross"), max_weight=6).costs]
    [4, 6, 8]
    """
    options = validate(
        method=method, timeout=timeout, threads=threads, seed=seed, sector=sector, k0=k0,
        memory=memory, progress=progress,
    )  # fmt: skip
    if not options.is_exhaustive:
        raise InputError(f"method {options.method!r} proves no lower bound, so it has no cost")
    heaviest = math.inf if max_weight is None else whole_number("max_weight", max_weight, 1)
    code, control, started = as_code(code), options.new_control(), perf_counter()
    costs: list[Cost] = []
    proof, notes, is_settled = None, [changes_made(code)], False
    meter = Meter(options.progress)
    try:
        proof = Proof(code, find_sectors(code, options.question, control))
        for part in proof.parts:
            part.find_out_if_empty(control)
            part.weights = possible_weights(part.sector.problem, control)
        if proof.lower == math.inf:
            return Estimate((), None, options.thread_count(), why_nothing_exists(code))
        run = Run(proof, options, control, started)
        meter.begin("looking for a witness")
        twins = TwinFinder(run)
        twins.look(math.inf)
        is_settled = _find_witness(run)
        _add_costs(costs, run, twins, heaviest, meter)
    except Stopped:
        notes.append("the time ran out; a longer timeout reaches higher weights")
    upper = proof.bracket().upper if proof else None
    is_near = costs and costs[-1].lower >= min(upper or math.inf, heaviest + 1)
    doubt = None
    if proof and not (is_near and costs[-1].seconds < _QUICK_PROOF):
        doubt = _doubt(code, upper, is_settled)
    if doubt is not None:
        notes.append(
            f"the witness is what is missing, not the proof: {doubt}; "
            "run distance with the method isd first"
        )
    message = "; ".join(filter(None, notes)) or None
    return Estimate(tuple(costs), upper, options.thread_count(), message, doubt is not None)


def _find_witness(run: Run) -> bool:
    """Whether two searches with different seeds end at the same weight."""
    proof, options = run.proof, run.options
    budget = min(_SHARE_FOR_UPPER_BOUND * run.control.seconds_left(), 1e-3 * proof.code.n) / 2
    other = Proof(proof.code, [part.sector for part in proof.parts])
    rerun = Run(other, options._replace(seed=options.seed + 1), run.control, run.started)
    for part, copy in zip(proof.parts, other.parts, strict=True):
        copy.weights, copy.is_empty, copy.twin = part.weights, part.is_empty, part.twin
        rerun.planners[copy] = run.planners[part]
    for each in (run, rerun):
        hunt = Hunt(each)
        while hunt.for_seconds(max(budget - each.proof.seconds_hunting, 1e-4)):
            pass
    is_settled = other.upper == proof.upper
    proof.seconds_hunting += other.seconds_hunting
    for part, copy in zip(proof.parts, other.parts, strict=True):
        if copy.upper < part.upper:
            part.witness, part.found_by = copy.witness, copy.found_by
    return is_settled


def _doubt(code: Code, upper: int | None, is_settled: bool) -> str | None:
    if upper is None:
        return "no word has been found"
    if isinstance(code, ClassicalCode):
        # Sphere packing: more errors of this weight than syndromes, so two of them share one.
        t = (upper - 1) // 2
        log_errors = math.lgamma(code.n + 1) - math.lgamma(t + 1) - math.lgamma(code.n - t + 1)
        if log_errors + t * math.log(code.q - 1) > code._h.rows * math.log(code.q) + 1e-6:
            return f"by sphere packing a word lighter than {upper} exists"
    return None if is_settled else f"only one of two short searches reached {upper}"


def _add_costs(
    costs: list[Cost], run: Run, twins: TwinFinder, heaviest: float, meter: Meter
) -> None:
    proof, control = run.proof, run.control
    parts = run.open_parts()
    set_up = perf_counter() - run.started - proof.seconds_hunting
    proved = dict.fromkeys(parts, 0)
    spent = {part: [0.0] for part in parts}
    while parts:
        weight = min(part.weights.above(proved[part]) for part in parts)
        if weight > min(heaviest, max(map(run.limit, parts)) - 1, proof.code.n):
            return
        meter.begin(f"sampling the search of weight {weight}")
        for part in parts:
            if part.weights.above(proved[part]) == weight <= part.sector.problem.n:
                choice = run.planners[part].cheapest(weight, control)
                run.take_words_met(part)
                if choice.candidate.settles_all_weights:
                    spent[part].clear()
                spent[part].append(choice.cost)
            proved[part] = weight
        if twins.look(math.inf):
            parts = [part for part in parts if part.twin is None]
            spent = {part: spent[part] for part in parts}
        if weight >= max(map(run.limit, parts)):
            return
        # The prover skips the levels just below the last, so those before it add little.
        seconds = sum(1.05 * times[-1] + sum(times[:-3]) for times in spent.values())
        if seconds > _LONGEST_OF_INTEREST:
            return
        lower = min(part.weights.above(weight) for part in parts)
        seconds = max(
            set_up + seconds / run.options.thread_count(), costs[-1].seconds if costs else 0
        )
        costs.append(Cost(weight, lower, seconds, choice.candidate.method.name))
