"""`distance` and `verify`."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter
from typing import Any

from distverify._codes.base import Code
from distverify._codes.ecosystem import as_code
from distverify._errors import Stopped, UnsupportedError
from distverify._kernels.control import Control
from distverify._methods.base import DEFAULT_MEMORY
from distverify._search.options import DEFAULT_FAILURE_PROBABILITY, Options, validate
from distverify._search.proof import Proof
from distverify._search.prover import Prover
from distverify._search.results import Bracket, Interrupted, Progress, Result, Verdict
from distverify._search.run import Run
from distverify._search.sectors import find_sectors, why_nothing_exists
from distverify._search.sprint import may_sprint, sprint
from distverify._validation import whole_number

PathLike = str | os.PathLike[str]

# The dimension of a huge classical code can take far longer than its distance.
_LEAST_SECONDS_FOR_K = 2.0
_SECONDS_FOR_K_AT_FIRST = 0.05


def distance(
    code: Any,
    method: str = "auto",
    timeout: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    backend: str = "fast",
    *,
    sector: str | None = None,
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

    The time is exponential in the distance, except where `graph` applies. docs/api.md describes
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
    return solve(as_code(code), options, checkpoint, certificate)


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
    counts as proved, with null bounds and a message.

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
    verdict = solve(as_code(code), options, checkpoint, certificate)
    assert isinstance(verdict, Verdict)
    return verdict


def solve(
    code: Code,
    options: Options,
    checkpoint: PathLike | None = None,
    certificate: PathLike | None = None,
) -> Result:
    started, control = perf_counter(), options.new_control()
    store = proof = stopped = None
    fields: dict[str, Any] = {}
    if checkpoint is not None or certificate is not None:
        from distverify._storage.store import Store

        store = Store(code, options, checkpoint, certificate)
    try:
        proof = store.open(control) if store else Proof(code, find_sectors(code, options, control))
        _compute_k(code, _SECONDS_FOR_K_AT_FIRST, control)
        if not (store is None and may_sprint(options) and sprint(proof, options, control)):
            _search(Run(proof, options, control, started, store), fields)
            _compute_k(code, max(_LEAST_SECONDS_FOR_K, perf_counter() - started), control)
    except Stopped:
        stopped = options.stop_reason()
    except KeyboardInterrupt:
        stopped = "interrupted"
    finally:
        if store and proof:
            store.save()
    result = _result(code, proof, options, stopped, started, fields)
    if store and proof:
        store.certify(result)
    if stopped == "interrupted":
        raise Interrupted(result)
    return result


def _search(run: Run, fields: dict[str, Any]) -> None:
    if run.options.method not in ("cs", "isd"):
        Prover(run).close_bracket()
        return
    from distverify._search.random_search import Covering, hunt_only

    if run.options.method == "isd":
        hunt_only(run)
        return
    covering = Covering(run)
    try:
        covering.search()
    finally:
        fields["confidence"] = covering.confidence()


def _result(
    code: Code,
    proof: Proof | None,
    options: Options,
    stopped: str | None,
    started: float,
    fields: dict[str, Any],
) -> Result:
    bracket = Bracket(1, None, None)
    if proof is not None:
        if options.sector == "both":
            proof.share_witnesses()
        bracket = proof.bracket()
        fields["methods"] = proof.methods()
        fields["sectors"] = {
            part.sector.name: part.bracket() for part in proof.parts if part.sector.part is not None
        }
    if bracket.lower is None:
        fields["message"] = why_nothing_exists(code)
    if options.at_least is not None:
        fields["at_least"] = options.at_least
    kind = Result if options.at_least is None else Verdict
    return kind(
        bracket.lower, bracket.upper, bracket.witness, code.n, code._k, code.q,
        perf_counter() - started, stopped=stopped, **fields,
    )  # fmt: skip


def _compute_k(code: Code, seconds: float, control: Control) -> None:
    if code._k is None:
        with suppress(Stopped, UnsupportedError):
            code._dimension(Control(seconds, control))
