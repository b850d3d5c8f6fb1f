"""The `batch` command."""

import os
import sys
from collections import Counter
from collections.abc import Generator
from contextlib import closing, nullcontext
from time import perf_counter
from typing import Any

import click

from distverify._api.batch import Labelled, open_output, stream_rows
from distverify._base import InputError
from distverify._base.paths import check_distinct
from distverify._cli.batch_reader import Group, Reader
from distverify._cli.display import ProgressBar
from distverify._cli.flags import flags, take_input_options
from distverify._cli.gauges import Gauge
from distverify._cli.inputs import input_files, input_options
from distverify._cli.output import note, rough_duration
from distverify._cli.session import current_session
from distverify._search.options import validate
from distverify._storage.batch_files import first_line, format_row
from distverify._storage.files import has_content

_INPUTS_FOR_A_PACE = 3


@click.command()
@click.argument("inputs", nargs=-1, required=True)
@click.option("--at-least", type=int, metavar="D", help="Only decide whether d >= D.")
@click.option("--output", "-o", metavar="FILE", help="Append rows here, and resume from it.")
@click.option("--csv", is_flag=True, help="Write CSV, as for a .csv FILE, and not JSON Lines.")
@click.option("--pairs", is_flag=True, help="Take INPUTS as Hx and Hz files, in pairs.")
@flags("timeout", "method", "threads", "seed", "sector", "k0", "memory")
@input_options
def batch(
    inputs: tuple[str, ...], output: str | None, csv: bool, pairs: bool, **arguments: Any
) -> None:
    """Answer for many files, folders or names, a row each. --timeout is for each code."""
    reading = take_input_options(arguments)
    if pairs and len(inputs) % 2:
        raise InputError(f"--pairs needs an even number of files, not {len(inputs)}")
    options = validate(**arguments)
    # One with content is refused unless it holds batch results, which a wildcard may well name.
    if output is not None and not has_content(output):
        for name in inputs:
            check_distinct({"--output": output}, input_files(name, None))
    format, session = "csv" if csv else "jsonl", current_session()
    statuses: Counter[str] = Counter()
    session.bar = bar = ProgressBar(options.timeout, options.sector)
    stored_seconds, limit = 0.0, options.timeout if session.watchdog else None

    def codes() -> Generator[Labelled, None, None]:
        if pairs:
            groups: list[Group] = list(zip(inputs[::2], inputs[1::2], strict=True))
        else:
            groups = [(name,) for given in inputs for name in _files_in(given, output)]
        started = perf_counter()
        with closing(Reader(groups, reading, limit)) as reader:
            for done, group in enumerate(groups):
                # Rows that were resumed took their time in an earlier run.
                seconds = max(perf_counter() - started, stored_seconds)
                bar.overall = _overall(done, len(groups), seconds)
                bar.restart(f"reading {' and '.join(group)}")
                for label, code in reader.codes_of(done):
                    bar.restart("preparing", heading=label)
                    yield label, code

    with open_output(output, "csv" if csv else None) as file, bar, closing(codes()) as labelled:
        if file is None:
            print(first_line(format), end="", flush=True)
        watched = options._replace(progress=bar if sys.stderr.isatty() else None)
        for row in stream_rows(labelled, watched, file):
            statuses[row["status"]] += 1
            stored_seconds += row["seconds"] if isinstance(row["seconds"], float) else 0
            if file is None:
                with bar.hidden() if sys.stdout.isatty() else nullcontext():
                    print(format_row(row, format), end="", flush=True)
    counts = ", ".join(f"{n} {status}" for status, n in statuses.items())
    note(counts + (_how_to_go_on(output) if statuses["undecided"] and options.timeout else ""))


def _overall(done: int, total: int, seconds: float) -> Gauge | None:
    caption = f"{done} of {total} inputs"
    if done >= _INPUTS_FOR_A_PACE:
        caption += f" | {rough_duration(seconds / done * (total - done))} left at this pace"
    return Gauge(done / total, caption) if total > 1 else None


def _how_to_go_on(output: str | None) -> str:
    if output is None:
        return "; with --output FILE, a run with a longer --timeout repeats only the undecided"
    return "; run it again with a longer --timeout to repeat only the undecided"


def _files_in(name: str, output: str | None) -> list[str]:
    if not os.path.isdir(name):
        return [name]
    paths = [entry.path for entry in os.scandir(name) if entry.is_file() and entry.name[0] != "."]
    return sorted(path for path in paths if not (output and os.path.samefile(path, output)))
