"""One search from start to end."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from distverify._base import Stopped, UnsupportedError, tuning
from distverify._base.control import Control
from distverify._codes import Code
from distverify._search.budget import Budget
from distverify._search.options import Options
from distverify._search.proof import Proof, least_bracket
from distverify._search.results import Bracket, Result, Verdict
from distverify._search.run import Observer, Run
from distverify._search.sprint import sprint
from distverify._sectors.find import changes_made, find_sectors, why_nothing_exists
from distverify._sectors.observable import observable_name
from distverify._techniques.registry import METHODS


def search(code: Code, options: Options, observers: Sequence[Observer] = ()) -> Result:
    """Ctrl-C, too, gives a result."""
    proof = run = None
    try:
        with Budget(options) as budget:
            control = budget.control
            for observer in observers:
                proof = proof or observer.resume(control)
            proof = proof or Proof(code, find_sectors(code, options.question, control))
            for observer in observers:
                observer.save(proof)
            # The bracket does not need k, and a rank can outlast the proof.
            _compute_k(code, tuning.MOMENT, control)
            # A sprint has no units, so it leaves nothing to store.
            is_stored = observers and any(each.keeps_units for each in observers)
            if is_stored or not sprint(proof, options, budget):
                _search(run := Run(proof, options, budget, observers))
                _compute_k(code, max(tuning.WAIT, budget.elapsed), control)
            _notice_if_nothing_exists(proof, control)
    finally:
        for observer in observers:
            if proof:
                observer.save(proof)
    result = _result(code, proof, budget, confidence=run.confidence if run else None)
    for observer in observers:
        if note := observer.conclude(proof):
            result = replace(result, message="; ".join(filter(None, [result.message, note])))
    return result


def close_bracket(run: Run) -> None:
    """For a question that begins with the distance."""
    if not sprint(run.proof, run.options, run.budget):
        _search(run)


def _search(run: Run) -> None:
    from distverify._search.prover import Prover
    from distverify._search.random_search import cover, hunt_only

    if run.options.is_exhaustive:
        return Prover(run).close_bracket()
    return cover(run) if METHODS[run.options.method].sampler else hunt_only(run)


def _compute_k(code: Code, seconds: float, control: Control) -> None:
    if code._k is None:
        with suppress(Stopped, UnsupportedError):
            code._dimension(Control(seconds, control))


def _notice_if_nothing_exists(proof: Proof, control: Control) -> None:
    """`verify` can prove its claim without ever meeting a word, or asking if there is one."""
    if proof.upper == math.inf:
        quick = Control(tuning.MOMENT, control)
        with suppress(Stopped, UnsupportedError):
            for part in proof.parts:
                part.find_out_if_empty(quick)


def _result(code: Code, proof: Proof | None, budget: Budget, **fields: Any) -> Result:
    options = budget.options
    if proof is None:
        bracket = Bracket(1, None, None)
    else:
        if options.sector == "both":
            proof.share_witnesses()
        brackets = {part.sector.name: part.bracket() for part in proof.parts}
        bracket = least_bracket(brackets.values())
        fields["methods"] = proof.methods()
        if proof.parts and proof.parts[0].sector.letter:
            fields["sectors"] = brackets
        if options.sector == "both" and len(brackets) == 2:
            is_css = proof.parts[0].sector.half is not None
            fields["_least_of_both"] = "d" if is_css else "min(dX, dZ)"
            fields["message"] = None if is_css else "the code is not CSS, so its d may be smaller"
    if bracket.lower is None:
        fields["message"] = why_nothing_exists(code, options.observable)
    if changes := changes_made(code):
        fields["message"] = "; ".join(filter(None, [fields.get("message"), changes]))
    if options.observable is not None:
        fields["observable"] = observable_name(options.observable)
    if options.at_least is not None:
        fields["at_least"] = options.at_least
    kind = Result if options.at_least is None else Verdict
    return kind(
        bracket.lower, bracket.upper, bracket.witness, code.n, code._k, code.q,
        budget.elapsed, stopped=budget.stopped, **fields,
    )  # fmt: skip
