"""Time and peak memory of loading a sparse check matrix, by format and length.

    python benchmarks/loading.py [COLUMNS ...]

Each load runs in a new process. The matrix is quasi-cyclic, with three non-zeros in a column and
six in a row; for Pauli strings and JSON it is the X checks of a code with no Z checks.
"""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from distverify import CSSCode, ErrorModel, load, save

FORMATS = ("mtx", "alist", "qc", "npz", "json", "paulis", "dem")


def measure(path):
    """Tracing slows Python down, so time and memory are taken in separate loads."""
    started = time.process_time()
    load(path)
    seconds = time.process_time() - started
    tracemalloc.start()
    load(path)
    print(seconds, tracemalloc.get_traced_memory()[1])


def write_inputs(folder, columns):
    lift = -(-columns // 6)
    np.savetxt(folder / "base", np.random.default_rng(0).integers(0, lift, (3, 6)), "%d")
    classical = load(folder / "base", lift=lift)
    css = CSSCode(classical._h, [])
    codes = {"json": css, "paulis": css, "dem": ErrorModel(classical._h, [])}
    for format in FORMATS:
        save(codes.get(format, classical), folder / format, format)
    return classical.n, 3 * classical.n


def main(sizes):
    print("format   columns  file MB  seconds  ns/entry  peak MB  bytes/entry")
    for columns in sizes:
        with tempfile.TemporaryDirectory() as name:
            n, entries = write_inputs(Path(name), columns)
            for format in FORMATS:
                path = Path(name) / format
                output = subprocess.check_output([sys.executable, __file__, "--measure", path])
                seconds, peak = map(float, output.split())
                print(
                    f"{format:7}{n:9}{path.stat().st_size / 1e6:9.1f}{seconds:9.3f}"
                    f"{seconds / entries * 1e9:10.0f}{peak / 1e6:9.1f}{peak / entries:13.0f}"
                )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2])
    else:
        main([int(size) for size in sys.argv[1:]] or [10**4, 10**5, 10**6])
