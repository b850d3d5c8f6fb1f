"""`batch`."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from distverify._api.solving import solve
from distverify._base import InputError, PathLike, check_path, one_of, printable
from distverify._codes import Code, ErrorModel, as_code
from distverify._codes.stim_faults import FaultFinder
from distverify._io.load import load, load_all
from distverify._search.options import Options, validate
from distverify._search.results import Verdict
from distverify._storage.batch_files import COLUMNS, FORMATS, BatchFile, Row
from distverify._storage.files import BATCH_VERSION
from distverify._storage.locks import locked
from distverify._storage.stored_codes import code_hash
from distverify._techniques.contract import DEFAULT_MEMORY

Labelled = tuple[str, Code | Exception]

_IDENTITY = ("input", "sha256", "at_least", "method", "sector", "k0")
_FREE_READING = 0.3  # s that do not count, or the first input would pay for the imports


def batch(
    inputs: Iterable[Any],
    timeout: float | None = None,
    at_least: int | None = None,
    output: PathLike | None = None,
    *,
    format: str | None = None,
    method: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    sector: str | None = None,
    k0: str = "none",
    memory: int | str = DEFAULT_MEMORY,
    progress: Callable[[dict[str, Any]], object] | None = None,
) -> list[dict[str, Any]]:
    """One row for each code, with `timeout` seconds each; with `at_least`, as `verify` does.

    An input is a code, a file, or a pair of Hx and Hz files. Each row goes at once to `progress`,
    and to `output` as JSON Lines or, for a name ending in .csv, as CSV. Rows that `output` already
    holds are not computed again. An input that cannot be used gets a row with the status "error".

    >>> import distverify as dv
    >>> rows = dv.batch([dv.families.toric(3), dv.families.toric(5)], at_least=4)
    >>> [row["status"] for row in rows]
    ['refuted', 'proved']
    """
    options = validate(
        timeout=timeout, at_least=at_least, method=method, threads=threads, seed=seed,
        sector=sector, k0=k0, memory=memory, progress=progress,
    )._replace(progress=None)  # fmt: skip
    if isinstance(inputs, (str, os.PathLike)) or not isinstance(inputs, Iterable):
        raise InputError(f"inputs must be a list of codes or files, not {type(inputs).__name__}")
    labelled = (pair for index, item in enumerate(inputs) for pair in _codes_of(item, index))
    rows = []
    with open_output(output, format) as file:
        for row in stream_rows(labelled, options, file):
            rows.append(row)
            if progress is not None:
                progress(row)
    return rows


@contextmanager
def open_output(output: Any, format: str | None) -> Iterator[BatchFile | None]:
    """No other run can write the file meanwhile."""
    if format is not None:
        format = one_of("format", format, FORMATS)
    if output is None:
        yield None
        return
    with locked(path := check_path(output), "results"):
        yield BatchFile(path, format or ("csv" if path.lower().endswith(".csv") else "jsonl"))


def _codes_of(item: Any, index: int) -> Iterator[Labelled]:
    paths = (str, os.PathLike)
    if isinstance(item, paths):
        yield from load_all(item)
        return
    is_pair = isinstance(item, tuple) and len(item) == 2 and all(isinstance(p, paths) for p in item)
    label = " ".join(map(os.fspath, item)) if is_pair else f"#{index}"
    try:
        yield label, load(*item) if is_pair else as_code(item)
    except InputError as error:
        yield label, error


def stream_rows(
    codes: Iterable[Labelled], options: Options, file: BatchFile | None
) -> Iterator[Row]:
    earlier = {repr([row[key] for key in _IDENTITY]): row for row in (file.rows if file else ())}
    stored_inputs = {str(row["input"]) for row in earlier.values()}
    for label, code, seconds in _timed(codes):
        row = dict.fromkeys(COLUMNS) | {
            "version": BATCH_VERSION,
            "input": printable(label),
            "at_least": options.at_least,
            "timeout": None if options.timeout == math.inf else options.timeout,
            "method": options.method,
            "sector": options.sector,
            "k0": options.k0,
            "sha256": code_hash(code) if isinstance(code, Code) else None,
        }
        known = earlier.get(repr([row[key] for key in _IDENTITY]))
        if known is not None and _still_stands(known, row) and _is_real(code, known):
            yield known
            continue
        spent = max(seconds - _FREE_READING, 0)
        left = None if options.timeout is None else max(options.timeout - spent, 0)
        row |= _answer(code, options._replace(timeout=left))
        is_same_error = known and row["status"] == "error" and known["message"] == row["message"]
        # The last row of an input holds, and one that was not read must not hide an answer.
        would_hide = isinstance(code, TimeoutError) and row["input"] in stored_inputs
        if file is not None and not (is_same_error or would_hide):
            file.append(row)
        yield row


def _timed(codes: Iterable[Labelled]) -> Iterator[tuple[str, Code | Exception, float]]:
    """With the seconds that each took to read."""
    started = perf_counter()
    for label, code in codes:
        yield label, code, perf_counter() - started
        started = perf_counter()


def _still_stands(known: Row, asked: Row) -> bool:
    """Errors are tried again, and so are open questions that now have more time."""
    if known["status"] != "undecided":
        return known["status"] != "error"
    had, has = (math.inf if row["timeout"] is None else row["timeout"] for row in (known, asked))
    return isinstance(had, float) and has <= had


def _is_real(code: Code | Exception, known: Row) -> bool:
    """A hash covers only the matrices, so a row may be that of a circuit with other channels."""
    if not (isinstance(code, ErrorModel) and code._channels and not code._channels.is_closed):
        return True
    try:
        finder = FaultFinder(code._channels, code._h, code._observables)
        return known["witness"] is None or not finder.conflict(known["witness"]["support"])
    except (InputError, LookupError, TypeError):
        return False


def _answer(code: Code | Exception, options: Options) -> Row:
    try:
        if isinstance(code, Exception):
            raise code
        result = solve(code, options)
    except TimeoutError as error:
        return {"status": "undecided", "message": str(error)}
    except (InputError, MemoryError) as error:
        return {"status": "error", "message": printable(str(error) or "out of memory")}
    status = "none" if result.lower is None else "exact" if result.exact else "undecided"
    # That k = 0 shows as "none" even beside a claim, but a claim that asks nothing is undecided.
    if isinstance(result, Verdict) and (result.lower is not None or not result):
        status = result.status
    return {key: value for key, value in result.to_dict().items() if key in COLUMNS} | {
        "status": status
    }
