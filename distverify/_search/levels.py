"""Runs the level that the prover has chosen, and enters what it shows in the proof."""

import math
from contextlib import closing
from time import perf_counter

from distverify._algebra import Array
from distverify._base import UnsupportedError, tuning
from distverify._search.candidates import Candidate
from distverify._search.planner import Choice
from distverify._search.proof import LevelRecord, SectorProof
from distverify._search.run import Run
from distverify._search.scheduler import Reports, run_level
from distverify._techniques.contract import Level


def is_pending_beyond_the_claim(run: Run, part: SectorProof) -> bool:
    """Whether the unfinished level is more than `verify` needs; it is kept for a later run."""
    claim = run.options.at_least or math.inf
    return part.pending is not None and claim <= part.pending.weight


def search_level(run: Run, part: SectorProof, choice: Choice) -> None:
    """Ends with the level finished, a word found, or the candidate's refusal noted."""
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
        word = _run_missing_units(run, level, choice, record, started)
    except UnsupportedError as refusal:
        candidate.refusal, part.pending = refusal, kept
        return
    part.pending = kept
    if word is not None:
        _take_word(run, part, candidate, word)
    elif record.is_finished:
        part.finished = record
        run.report_finished(choice)
    else:
        raise RuntimeError("a level ended with units missing: a bug")


def _record_for(run: Run, level: Level, choice: Choice, begun: LevelRecord | None) -> LevelRecord:
    plan = level.fingerprint() if run.keeps_units else None
    if begun is not None and begun.plan == plan:
        return begun
    candidate = choice.candidate
    return LevelRecord(
        candidate.route, candidate.method.name, candidate.backend, choice.weight,
        candidate.settings, level.units, plan,
    )  # fmt: skip


def _run_missing_units(
    run: Run, level: Level, choice: Choice, record: LevelRecord, started: float
) -> Array | None:
    """The first word that one of them finds."""
    proved_before, done_before = run.proof.seconds_proving, len(record.work)
    expected = choice.cost / level.units / run.options.thread_count()
    with closing(_start(run, level, choice, frozenset(record.work))) as reports:
        for report in reports:
            elapsed = perf_counter() - started
            run.proof.seconds_proving = proved_before + elapsed
            if report is not None:
                if report.outcome.words:
                    return report.outcome.words[0]
                record.work[report.unit] = report.outcome.work
            if level.units > 1:
                done, units = len(record.work), level.units
                pace = (expected + elapsed) / (1 + done - done_before)
                run.report(record.method, record.weight, done / units, pace * (units - done))
    return None


def _start(run: Run, level: Level, choice: Choice, done: frozenset[int]) -> Reports:
    options = run.options
    units = (unit for unit in range(level.units) if unit not in done)
    if options.remote is not None and choice.cost > tuning.WORTH_A_CLUSTER:
        job = choice.candidate.job(choice.weight, run.control)
        return options.remote(job, level, units, run.control)
    threads = options.thread_count() if choice.cost > tuning.NEGLIGIBLE else 1
    return run_level(level, units, threads, run.control)


def _take_word(run: Run, part: SectorProof, candidate: Candidate, word: Array) -> None:
    found_in = candidate.found_in(run.control)
    if (lifted := found_in.lift(word)) is not None:
        run.proof.offer(part, lifted, candidate.method.name)
    else:
        route = found_in if candidate.route.closes_gap else candidate.route
        run.planners[part].ceilings[route] = found_in.problem.weight(word) - 1
