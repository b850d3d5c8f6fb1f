"""One search from start to end, for `distance`, `verify` and `batch`."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from time import perf_counter
from typing import Any

from distverify._api.circuits import solve_model
from distverify._codes.base import Code
from distverify._codes.error_model import ErrorModel
from distverify._errors import Stopped, UnsupportedError
from distverify._kernels.control import Control
from distverify._paths import PathLike
from distverify._search.options import Options
from distverify._search.proof import Proof, least_bracket
from distverify._search.prover import Prover
from distverify._search.results import Bracket, Interrupted, Result, Verdict
from distverify._search.run import Run
from distverify._search.sprint import Sprint, may_sprint
from distverify._sectors.find import find_sectors, why_nothing_exists
from distverify._word import Word

# A rank of a huge matrix can take far longer than the distance, so those that the bracket does
# not need have time limits of their own.
_SECONDS_FOR_A_QUICK_RANK = 0.05
_LEAST_SECONDS_FOR_K = 2.0


def solve(
    code: Code,
    options: Options,
    checkpoint: PathLike | None = None,
    certificate: PathLike | None = None,
) -> Result:
    if options.client is not None:
        from distverify._search.remote import check_workers

        check_workers(options.client)
    if isinstance(code, ErrorModel):
        return solve_model(_solve_matrices, code, options, checkpoint, certificate)
    return _solve_matrices(code, options, checkpoint, certificate)


def _solve_matrices(
    code: Code,
    options: Options,
    checkpoint: PathLike | None = None,
    certificate: PathLike | None = None,
    may_certify: Callable[[Word], bool] | None = None,
) -> Result:
    if checkpoint is None and certificate is None:
        return _solve(code, options, None)
    from distverify._storage.store import Store

    store = Store(code, options, checkpoint, certificate, may_certify)
    with store.reserved():
        return _solve(code, options, store)


def _solve(code: Code, options: Options, store: Any) -> Result:
    started, control = perf_counter(), options.new_control()
    proof = run = stopped = None
    try:
        if store is None:
            proof = Proof(code, find_sectors(code, options.question, control))
        else:
            proof = store.open(control)
        _compute_k(code, _SECONDS_FOR_A_QUICK_RANK, control)
        # A sprint has no units, so it leaves nothing to store.
        if store or not may_sprint(proof, options) or not Sprint(proof, options, control).run():
            run = Run(proof, options, control, started, store)
            _search(run)
            _compute_k(code, max(_LEAST_SECONDS_FOR_K, perf_counter() - started), control)
        _notice_if_nothing_exists(proof, control)
    except Stopped:
        stopped = options.stop_reason()
    except KeyboardInterrupt:
        stopped = "interrupted"
    finally:
        if store and proof:
            store.save()
    confidence = run.confidence if run else None
    result = _result(code, proof, options, started, stopped=stopped, confidence=confidence)
    if store and (note := store.certify()):
        result = replace(result, message="; ".join(filter(None, [result.message, note])))
    if stopped and options.client is not None and not options.client.nthreads():
        result = replace(result, message="the Dask scheduler has no workers")
    if stopped == "interrupted":
        raise Interrupted(result)
    return result


def _search(run: Run) -> None:
    if run.options.method not in ("cs", "isd"):
        Prover(run).close_bracket()
        return
    from distverify._search.random_search import cover, hunt_only

    (cover if run.options.method == "cs" else hunt_only)(run)


def _compute_k(code: Code, seconds: float, control: Control) -> None:
    if code._k is None:
        with suppress(Stopped, UnsupportedError):
            code._dimension(Control(seconds, control))


def _notice_if_nothing_exists(proof: Proof, control: Control) -> None:
    """`verify` can prove its claim without ever meeting a word, or asking if there is one."""
    if proof.upper == math.inf:
        quick = Control(_SECONDS_FOR_A_QUICK_RANK, control)
        with suppress(Stopped, UnsupportedError):
            for part in proof.parts:
                part.find_out_if_empty(quick)


def _result(
    code: Code, proof: Proof | None, options: Options, started: float, **fields: Any
) -> Result:
    if proof is None:
        bracket = Bracket(1, None, None)
    else:
        if options.sector == "both":
            proof.share_witnesses()
        brackets = {part.sector.name: part.bracket() for part in proof.parts}
        bracket = least_bracket(brackets.values())
        fields["methods"] = proof.methods()
        if proof.parts and proof.parts[0].sector.half is not None:
            fields["sectors"] = brackets
    if bracket.lower is None:
        fields["message"] = why_nothing_exists(code)
    if options.at_least is not None:
        fields["at_least"] = options.at_least
    kind = Result if options.at_least is None else Verdict
    return kind(
        bracket.lower, bracket.upper, bracket.witness, code.n, code._k, code.q,
        perf_counter() - started, **fields,
    )  # fmt: skip
