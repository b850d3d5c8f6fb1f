"""Time to reach the best published upper bound, beside dist-m4ri's bound at equal time.

    python benchmarks/upper_bounds.py CORPUS [PREFIX ...] [--seeds 5] [--timeout 60] [--threads 2]

CORPUS holds `expected.csv`, with the columns `files` and `upper`. The rows whose files start with
a PREFIX are run: by default `bicycle/` and `tanner/`. The rows and columns of a CSS code are
shuffled for each seed. If `dist_m4ri` is on the PATH, its random-window search (method=1) then
gets the time that the run took, and once the whole timeout, each split between the two sectors.
"""

import argparse
import csv
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from scipy.io import mmwrite
from scipy.sparse import coo_matrix

import distverify


def shuffled(code, seed):
    if not isinstance(code, distverify.CSSCode):
        return code
    rng = np.random.default_rng(seed)
    columns = rng.permutation(code.n)
    matrices = (rng.permutation(checks[:, columns]) for checks in (code.hx, code.hz))
    return distverify.CSSCode(*matrices, q=code.q, polynomial=code.polynomial)


def peer_bound(code, seed, seconds, threads, target):
    """dist-m4ri's bound over both sectors, or "-" if it is absent or finds nothing."""
    program = shutil.which("dist_m4ri")
    if program is None or not isinstance(code, distverify.CSSCode) or code.q != 2:
        return "-"
    bounds = []
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("x.mtx", "z.mtx")]
        for path, checks in zip(paths, (code.hx, code.hz), strict=True):
            mmwrite(path, coo_matrix(checks.astype(int)), field="integer", symmetry="general")
        for checks, stabilizers in (paths, paths[::-1]):
            command = [program, "debug=0", "method=1", f"finH={checks}", f"finG={stabilizers}"]
            # Its seed 0 means the clock.
            command += [f"seed={seed + 1}", f"steps={10**9}", f"wmin={target}"]
            command += [f"threads={threads}", f"timeout={max(seconds / 2, 0.001):.3f}"]
            output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
            bounds.append(abs(int(output.split()[-2])))  # it prints: dmin dmax steps
    return min(filter(None, bounds), default="-")


def table_row(files, target, options):
    original = distverify.load(*(options.corpus / name for name in files))
    bounds, times, peer_bounds = [], [], []
    for seed in range(options.seeds):
        code = shuffled(original, seed)
        started = time.perf_counter()
        result = distverify.distance(
            code,
            method="isd",
            seed=seed,
            threads=options.threads,
            timeout=options.timeout,
            target=None if options.beyond else target,
        )
        times.append(time.perf_counter() - started)
        bounds.append(result.upper)
        peer_bounds.append(peer_bound(code, seed, times[-1], options.threads, target))
    return [
        files[0],
        target,
        f"{sum(bound is not None and bound <= target for bound in bounds)} of {options.seeds}",
        " ".join(map(str, bounds)),
        f"{median(times):.2f}",
        f"{max(times):.2f}",
        " ".join(map(str, peer_bounds)),
        peer_bound(shuffled(original, 0), 0, options.timeout, options.threads, target),
    ]


def print_row(cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("prefixes", nargs="*", default=["bicycle/", "tanner/"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--timeout", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--beyond", action="store_true", help="go on past the published bound")
    options = parser.parse_args()

    # The first call imports the package, which is no part of any search.
    distverify.distance(distverify.ClassicalCode([[1, 1]]), method="isd", timeout=1, target=2)
    header = ["Input", "Published", "Reached", "Bounds", "Median s", "Longest s"]
    header += ["dist-m4ri, equal time", f"dist-m4ri, {options.timeout:g} s"]
    print_row(header)
    print_row(["---"] * len(header))
    with open(options.corpus / "expected.csv", newline="") as stream:
        for row in csv.DictReader(stream):
            if row["files"].startswith(tuple(options.prefixes)) and row["upper"]:
                print_row(table_row(row["files"].split(), int(row["upper"]), options))


if __name__ == "__main__":
    main()
