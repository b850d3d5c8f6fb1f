"""`estimate`."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from distverify._base import InputError, public, whole_number
from distverify._base.showing import Rows, Shown, duration
from distverify._codes import ClassicalCode, Code, as_code
from distverify._search.budget import Budget
from distverify._search.forecast import Forecast
from distverify._search.options import validate
from distverify._search.proof import Proof
from distverify._search.results import Progress, unless_interrupted
from distverify._search.run import Run
from distverify._sectors.find import changes_made, find_sectors, why_nothing_exists
from distverify._techniques.contract import DEFAULT_MEMORY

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

    It takes at most `timeout` seconds, and proves nothing. Ctrl-C raises `Interrupted` with the
    costs so far.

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
    code = as_code(code)
    costs: list[Cost] = []
    proof, notes, is_settled = None, [changes_made(code)], False
    with Budget(options) as budget:
        proof = Proof(code, find_sectors(code, options.question, budget.control))
        forecast = Forecast(Run(proof, options, budget))
        if proof.lower == math.inf:
            return Estimate((), None, options.thread_count(), why_nothing_exists(code))
        is_settled = forecast.find_witness()
        for level in forecast.levels(heaviest):
            costs.append(Cost(*level))
    if budget.stopped == "timeout":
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
    answer = Estimate(tuple(costs), upper, options.thread_count(), message, doubt is not None)
    return unless_interrupted(answer, budget.stopped)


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
