"""Runs the level that the prover has chosen, and enters what it shows in the proof."""

import math
from contextlib import closing
from time import perf_counter

from distverify._algebra import Array
from distverify._base import UnsupportedError
from distverify._search.candidates import Candidate
from distverify._search.planner import Choice
from distverify._search.proof import LevelRecord, SectorProof
from distverify._search.run import Run
from distverify._techniques.contract import Level


def is_pending_beyond_the_claim(run: Run, part: SectorProof) -> bool:
    """Whether the unfinished level is more than `verify` needs; it is kept for a later run."""
    claim = run.options.at_least or math.inf
    return part.pending is not None and claim <= part.pending.weight


def search_level(run: Run, part: SectorProof, choice: Choice) -> None:
    """Ends with the level finished, a word found, a refusal noted, or an overrun still pending."""
    candidate, started = choice.candidate, perf_counter()
    kept = part.pending if is_pending_beyond_the_claim(run, part) else None
    # Until a unit ends, and so throughout a level of one, there is only the planner's figure.
    is_known = part.pending is None and run.options.remote is None and choice.cost < math.inf
    expected = choice.cost / run.options.thread_count() if is_known else None
    run.report(candidate.method.name, choice.weight, 0.0, expected)
    try:
        level = candidate.level(choice.weight, run.control)
        record = _record_for(run, level, choice, None if kept else part.pending)
        part.pending = kept or record
        word = _run_missing_units(run, part, level, choice, record, started)
    except UnsupportedError as refusal:
        candidate.refusal, part.pending = refusal, kept
        return
    if word is None and not record.is_finished:
        record.plan, record.has_overrun = level.fingerprint(), True
        return
    part.pending = kept
    if word is not None:
        _take_word(run, part, candidate, word)
    else:
        part.finished = record
        run.solvers[part].trace.say("no word is lighter than %s", part.lower)
        run.report_finished(choice)


def _record_for(run: Run, level: Level, choice: Choice, begun: LevelRecord | None) -> LevelRecord:
    candidate = choice.candidate
    search = candidate.route, candidate.method.name, candidate.backend, choice.weight
    is_the_same = (
        begun is not None
        and (begun.route, begun.method, begun.backend, begun.weight) == search
        and begun.settings is candidate.settings
    )
    plan = level.fingerprint() if run.keeps_units or is_the_same else None
    if is_the_same and begun is not None and (begun.plan, begun.units) == (plan, level.units):
        return begun
    return LevelRecord(*search, candidate.settings, level.units, plan)


def _run_missing_units(
    run: Run, part: SectorProof, level: Level, choice: Choice, record: LevelRecord, started: float
) -> Array | None:
    """The first word that one of them finds."""
    proved_before, done_before = run.proof.seconds_proving, len(record.work)
    expected = choice.cost / level.units / run.options.thread_count()
    with closing(run.solvers[part].run(choice, level, frozenset(record.work), started)) as reports:
        for report in reports:
            elapsed = perf_counter() - started
            run.proof.seconds_proving = proved_before + elapsed
            if report is not None:
                unit, outcome = report
                if outcome.words:
                    return outcome.words[0]
                record.work[unit] = outcome.work
            if level.units > 1:
                done, units = len(record.work), level.units
                pace = (expected + elapsed) / (1 + done - done_before)
                run.report(record.method, record.weight, done / units, pace * (units - done))
    return None


def _take_word(run: Run, part: SectorProof, candidate: Candidate, word: Array) -> None:
    found_in = candidate.found_in(run.control)
    if (lifted := found_in.lift(word)) is not None:
        run.offer(part, lifted, candidate.method.name)
    else:
        route = found_in if candidate.lifts else candidate.route
        run.solvers[part].planner().ceilings[route] = found_in.problem.weight(word) - 1
