"""What the benchmarks share: the corpus, shuffling, timing and Markdown tables."""

import argparse
import csv
import multiprocessing
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import distverify as dv


class Known(NamedTuple):
    """A row of a corpus's `expected.csv`."""

    name: str
    paths: list[Path]
    lower: int | None
    upper: int | None
    sector: str | None = None
    peer_seconds: float | None = None
    fields: dict | None = None

    def load(self):
        return dv.load(*self.paths, **self.fields or {})

    def contradicts(self, result):
        is_too_high = self.upper is not None and result.lower > self.upper
        return is_too_high or (None not in (self.lower, result.upper) and result.upper < self.lower)


def read_corpus(folder, prefixes=("",)):
    with open(folder / "expected.csv", newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if row["files"].startswith(tuple(prefixes))]
    return [
        Known(
            row["files"].split()[0],
            [folder / name for name in row["files"].split()],
            *(int(row[bound]) if row[bound] else None for bound in ("lower", "upper")),
            row.get("sector") or None,
            float(row.get("peer_seconds") or 0) or None,
        )
        for row in rows
    ]


def new_parser(description):
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path, help="a folder with expected.csv")
    parser.add_argument("--threads", type=int, default=2)
    return parser


def run_parts(description, parts):
    """The main function of a benchmark whose parts can be run on their own."""
    parser = new_parser(description)
    by_name = {part.__name__: part for part in parts}
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(by_name)}; default: all")
    parser.add_argument("--only", nargs="+", help="inputs with one of these in their names")
    options = parser.parse_args()
    warm_up()
    for name in options.parts or by_name:
        print(f"\n## {name}\n", flush=True)
        by_name[name](options)


def warm_up():
    """The first call imports most of the package, which is no part of any search."""
    for method in ("auto", "ic", "bz", "mb", "pb", "sw"):
        dv.distance(dv.families.golay(), method)
    dv.distance(dv.families.steane(), "isd", target=3)


def shuffled(code, seed):
    """With its rows and columns in a random order; a circuit becomes a bare error model."""
    rng = np.random.default_rng(seed)
    columns = rng.permutation(code.n)
    if code.kind not in ("classical", "css", "error-model"):
        return code
    matrices = [
        matrix.take_rows(rng.permutation(matrix.rows)).take_columns(columns)
        for matrix in code._matrices().values()
    ]
    field = {} if code.kind == "error-model" else {"q": code.q, "polynomial": code.polynomial}
    return type(code)(*matrices, **field)


def unshuffled(support, n, seed):
    """The columns of the original for those of `shuffled(code, seed)`."""
    return sorted(np.random.default_rng(seed).permutation(n)[list(support)].tolist())


def timed(function, *arguments, **keywords):
    started = time.perf_counter()
    result = function(*arguments, **keywords)
    return result, time.perf_counter() - started


def _answer(pipe, prepare, arguments):
    solve = prepare(*arguments)
    pipe.send("ready")
    pipe.send(timed(solve))


def timed_in_child(timeout, prepare, *arguments):
    """As `timed`, for the function that `prepare` returns in a new process; None if too slow."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=_answer, args=(sender, prepare, arguments))
    process.start()
    sender.close()
    try:
        receiver.recv()
        return receiver.recv() if receiver.poll(timeout) else None
    finally:
        process.kill()
        process.join()


def format_row(cells):
    return "| " + " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells) + " |"


def print_row(*cells):
    print(format_row(cells), flush=True)


def print_header(*titles):
    print_row(*titles)
    print_row(*["---"] * len(titles))
