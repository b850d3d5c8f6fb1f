"""Joins a search to what lies outside it, for `distance`, `verify` and `batch`."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

from distverify._api.reading import UNREAD, read_in_time
from distverify._base import PathLike, Stopped, resolve, tuning
from distverify._codes import Code, ErrorModel
from distverify._search.options import Options
from distverify._search.proof import Proof
from distverify._search.results import Interrupted, Progress, Result, Verdict
from distverify._search.run import Observer, Step
from distverify._search.solving import search
from distverify._sectors.observable import as_observable


class _Reporter(Observer):
    def __init__(self, progress: Callable[[Progress], object]) -> None:
        self.progress, self.started = progress, perf_counter()
        self.due, self.state = -math.inf, (0, 0, 0)

    def update(self, proof: Proof, step: Step) -> None:
        now, bracket = perf_counter(), proof.bracket()
        state = bracket.lower or 0, bracket.upper or 0, step[1] or 0
        if bracket.lower is not None and (state != self.state or now > self.due):
            self.due, self.state = now + tuning.PROGRESS_INTERVAL, state
            seconds = now - self.started
            self.progress(Progress(bracket.lower, bracket.upper, seconds, *step, bracket.witness))


def reporters(options: Options) -> list[Observer]:
    return [] if options.progress is None else [_Reporter(options.progress)]


def _search_matrices(code: Code, options: Options, observers: list[Observer]) -> Result:
    return search(code, options, [*observers, *reporters(options)])


def _search_code(code: Code, options: Options, stores: list[Observer], certifies: bool) -> Result:
    if isinstance(code, ErrorModel):
        return resolve("_api.circuits.solve_model")(
            _search_matrices, code, options, stores, certifies
        )
    return _search_matrices(code, options, stores)


def solve(
    given: Any,
    options: Options,
    checkpoint: PathLike | None = None,
    certificate: PathLike | None = None,
    observable: Any = None,
) -> Result:
    started = perf_counter()
    try:
        code, options = read_in_time(given, options)
    except Stopped:
        result = Result(1, None, None, 0, None, 2, perf_counter() - started, message=UNREAD)
        result = replace(result, stopped=options.stop_reason())
        claim = options.at_least
        return result if claim is None else Verdict(**vars(result), at_least=claim)
    if observable is not None:
        options = options._replace(observable=as_observable(code, observable))
    if (client := options.client) is not None:
        from distverify._dask.remote import check_workers, run_remotely, with_the_cause_of_a_stop

        check_workers(client)
        options = options._replace(remote=partial(run_remotely, client))
    if checkpoint is None and certificate is None:
        result = _search_code(code, options, [], False)
    else:
        from distverify._storage.store import open_stores, time_left_by_writing

        if certificate is not None and options.timeout:
            options = options._replace(timeout=time_left_by_writing(code, options.timeout))
        with ExitStack() as locks:
            stores = open_stores(code, options, checkpoint, certificate, locks)
            result = _search_code(code, options, [*stores], certificate is not None)
            for store in stores:
                store.improve(result.witness)
    if client is not None:
        result = with_the_cause_of_a_stop(result, client)
    if result.stopped == "interrupted":
        raise Interrupted(result)
    return result
