"""`distance` and `verify`."""

import threading
from collections.abc import Callable
from typing import Any

from distverify._api.solving import solve
from distverify._base import PathLike, whole_number
from distverify._search.options import DEFAULT_FAILURE_PROBABILITY, validate
from distverify._search.results import Progress, Result, Verdict
from distverify._techniques.contract import DEFAULT_MEMORY


def distance(
    code: Any,
    method: str = "auto",
    timeout: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    backend: str = "fast",
    *,
    sector: str | None = None,
    observable: Any = None,
    target: int | None = None,
    k0: str = "none",
    memory: int | str = DEFAULT_MEMORY,
    failure_probability: float = DEFAULT_FAILURE_PROBABILITY,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
    checkpoint: PathLike | None = None,
    certificate: PathLike | None = None,
    client: Any = None,
) -> Result:
    """Bracket the minimum distance, until the bounds meet or the time is up.

    The time is exponential in the distance, except for `graph` and `trellis`. docs/api.md has
    each argument. Ctrl-C raises `Interrupted`, which holds the bracket so far.

    >>> import distverify as dv
    >>> result = dv.distance(dv.families.named("gross"))
    >>> result.lower, result.upper, result.exact, len(result.witness.support)
    (12, 12, True, 12)
    """
    options = validate(
        method=method, timeout=timeout, threads=threads, seed=seed, backend=backend, sector=sector,
        target=target, k0=k0, memory=memory, failure_probability=failure_probability,
        progress=progress, cancel=cancel, client=client,
    )  # fmt: skip
    return solve(code, options, checkpoint, certificate, observable)


def verify(
    code: Any,
    at_least: int,
    method: str = "auto",
    timeout: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    backend: str = "fast",
    *,
    sector: str | None = None,
    observable: Any = None,
    k0: str = "none",
    memory: int | str = DEFAULT_MEMORY,
    failure_probability: float = DEFAULT_FAILURE_PROBABILITY,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
    checkpoint: PathLike | None = None,
    certificate: PathLike | None = None,
    client: Any = None,
) -> Verdict:
    """Prove or refute `d >= at_least`, doing no more work than that takes.

    The other arguments are those of `distance`. Where k = 0 no word refutes the claim, so it
    counts as proved, with null bounds and a message. But a circuit or error model in which no
    error flips an observable, as with no noise or no observable, leaves the claim undecided.

    >>> import distverify as dv
    >>> steane = dv.families.steane()
    >>> dv.verify(steane, at_least=3).status, dv.verify(steane, at_least=4).status
    ('proved', 'refuted')
    """
    options = validate(
        at_least=whole_number("at_least", at_least, 1), method=method, timeout=timeout,
        threads=threads, seed=seed, backend=backend, sector=sector, k0=k0, memory=memory,
        failure_probability=failure_probability, progress=progress, cancel=cancel, client=client,
    )  # fmt: skip
    verdict = solve(code, options, checkpoint, certificate, observable)
    assert isinstance(verdict, Verdict)
    return verdict
