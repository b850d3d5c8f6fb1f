"""The `batch` command."""

import os
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

import click

from distverify._api.batch import Labelled, open_output, stream_rows
from distverify._base import InputError, printable
from distverify._base.paths import check_distinct
from distverify._cli.display import describe_progress, live_line
from distverify._cli.flags import flags, take_input_options
from distverify._cli.inputs import input_files, input_options, read_all, read_input
from distverify._search.options import validate
from distverify._storage.batch_files import first_line, format_row
from distverify._storage.files import has_content


@click.command()
@click.argument("inputs", nargs=-1, required=True)
@click.option("--at-least", type=int, metavar="D", help="Only decide whether d >= D.")
@click.option("--output", "-o", metavar="FILE", help="Append rows here, and resume from it.")
@click.option("--csv", is_flag=True, help="Write CSV. Default: JSON Lines, unless FILE is .csv.")
@click.option("--pairs", is_flag=True, help="INPUTS are Hx and Hz files, in pairs.")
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
    file = open_output(output, "csv" if csv else None)
    format = "csv" if csv else "jsonl"
    groups: list[tuple[str, ...]]
    if pairs:
        groups = list(zip(inputs[::2], inputs[1::2], strict=True))
    else:
        groups = [(name,) for given in inputs for name in _files_in(given, output)]
    statuses: Counter[str] = Counter()
    heading = ""

    def codes() -> Iterator[Labelled]:
        nonlocal heading
        for index, group in enumerate(groups, 1):
            for label, code in _read(group, reading):
                heading = f"{index}/{len(groups)} {printable(label)}"
                if show is not None:
                    show(heading)
                yield label, code

    if file is None:
        sys.stdout.write(first_line(format))
    # Rows on the terminal are their own sign of progress.
    with live_line(is_wanted=file is not None or not sys.stdout.isatty()) as show:
        progress = (lambda now: show(f"{heading} | {describe_progress(now)}")) if show else None
        for row in stream_rows(codes(), options._replace(progress=progress), file):
            statuses[row["status"]] += 1
            if file is None:
                print(format_row(row, format), end="", flush=True)
    print(printable(", ".join(f"{n} {status}" for status, n in statuses.items())), file=sys.stderr)


def _files_in(name: str, output: str | None) -> list[str]:
    if not os.path.isdir(name):
        return [name]
    paths = [entry.path for entry in os.scandir(name) if entry.is_file() and entry.name[0] != "."]
    return sorted(path for path in paths if not (output and os.path.samefile(path, output)))


def _read(group: tuple[str, ...], reading: dict[str, Any]) -> Iterator[Labelled]:
    if len(group) == 1 and (group[0] == "-" or os.path.exists(group[0])):
        yield from read_all(group[0], **reading)
        return
    try:
        yield " ".join(group), read_input(*group, **reading)
    except InputError as error:
        yield " ".join(group), error
