"""The same codes by other rows: dense random combinations of their checks, or a generator."""

import numpy as np
from harness import print_header, print_row, run_parts, shuffled, timed

import distverify as dv

INPUTS = (
    "leaderboard/288-12-18.json",
    "leaderboard/360-12-24.json",
    "classical/wimax_576_0_5.alist",
)


def mixed(rows, seed):
    factors = np.random.default_rng(seed).integers(2, size=(len(rows) + 20, len(rows)))
    return (factors.astype(np.float32) @ rows % 2).astype(np.uint8)


def forms(code):
    yield "as published", code
    if isinstance(code, dv.CSSCode):
        yield "mixed", dv.CSSCode(mixed(code.hx, 0), mixed(code.hz, 1))
    else:
        yield "mixed", dv.ClassicalCode(mixed(code.h, 0))
        yield "generator", dv.ClassicalCode.from_generator(mixed(code.g, 0))


def compare(paths, options):
    print_header("Code", "Rows", "Distance", "Seconds")
    for path in paths:
        for title, code in forms(shuffled(dv.load(path), 1)):
            result, seconds = timed(dv.distance, code, threads=options.threads, timeout=300)
            print_row(path.stem, title, result.distance, seconds)


def quick(options):
    compare([options.corpus / name for name in INPUTS], options)


def lifted(options):
    """From the folder `frontier` beside the corpus."""
    compare([options.corpus.parent / "frontier/lifted/LS-R21-4X5_861.npz"], options)


if __name__ == "__main__":
    run_parts(__doc__, [quick, lifted])
