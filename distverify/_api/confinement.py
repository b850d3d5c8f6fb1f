"""`confinement`."""

import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from distverify._algebra import SparseMatrix
from distverify._base import InputError, public, whole_number
from distverify._base.showing import Rows, Shown
from distverify._codes import ClassicalCode, Code, CSSCode, ErrorModel, as_code
from distverify._counting.confinement import least_syndrome
from distverify._search.budget import Budget
from distverify._search.options import Options, validate
from distverify._search.results import Progress, unless_interrupted
from distverify._sectors.find import check_question

_MAX_WEIGHT = 1000  # the search recurses once for each column


@public
@dataclass(frozen=True, repr=False)
class Confinement(Shown):
    """`profile[w - 1]` is the least non-zero syndrome weight of a cluster of w columns, or None.

    If it is not `complete`, it ends early, and `stopped` says why.
    """

    profile: tuple[int | None, ...]
    complete: bool
    stopped: str | None = None

    def _headline(self) -> str:
        profile = ",".join("-" if least is None else str(least) for least in self.profile)
        return profile + ("" if self.complete else f"  [INCOMPLETE: {self.stopped}]")

    def _rows(self) -> Rows:
        yield "cluster weight", "least syndrome weight"
        yield from ((weight, least or "-") for weight, least in enumerate(self.profile, 1))

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"profile": list(self.profile)}


def confinement(
    code: Any,
    max_weight: int,
    timeout: float | None = None,
    threads: int | None = None,
    *,
    sector: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Confinement:
    """How few checks a connected error of each weight can trip, as dist-m4ri defines it.

    For a CSS code it is the lesser of the profiles of X and Z errors, unless `sector` names one.
    Ctrl-C raises `Interrupted` with the profile so far.

    >>> import distverify as dv
    >>> dv.confinement(dv.families.toric(6), 4).profile
    (2, 2, 2, 2)
    """
    options = validate(
        timeout=timeout, threads=threads, sector=sector, progress=progress, cancel=cancel
    )
    heaviest = whole_number("max_weight", max_weight, 1, _MAX_WEIGHT)
    matrices = _checks(as_code(code), options)
    profile: list[int | None] = []
    with Budget(options) as budget:
        for size in range(1, heaviest + 1):
            least = none = 1 + max(checks.rows for checks in matrices)
            for index, checks in enumerate(matrices if None not in profile else ()):
                kind = f"{'XZ'[index]} " * (len(matrices) > 1)
                budget.meter.begin(
                    f"growing {kind}clusters of weight {size}, of {heaviest} at most"
                )
                least = least_syndrome(checks, size, least, budget)
            profile.append(None if least == none else least)
    stopped = budget.stopped
    return unless_interrupted(Confinement(tuple(profile), stopped is None, stopped), stopped)


def _checks(code: Code, options: Options) -> list[SparseMatrix]:
    check_question(code, options.question)
    if options.sector == "Y":
        raise InputError("confinement is of X or Z errors, so sector cannot be Y")
    if code.q == 2 and isinstance(code, (ClassicalCode, ErrorModel)):
        return [code._h]
    if code.q == 2 and isinstance(code, CSSCode):
        return {"X": [code._hz], "Z": [code._hx]}.get(options.sector or "", [code._hz, code._hx])
    raise InputError(
        "confinement is defined for binary checks: those of a classical code, a CSS code or an "
        f"error model, and not this {type(code).__name__} over GF({code.q})"
    )
