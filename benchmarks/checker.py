"""What `check --independent` costs, beside the proof.

python benchmarks/checker.py CORPUS [named leaderboard]
"""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from harness import print_header, print_row, read_corpus, run_parts, timed

import distverify as dv


def prove_and_check(code, threads, timeout=None, patience=None):
    """The distance and both times; None if it is not proved in time."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"
        result, proving = timed(dv.distance, code, "auto", timeout, threads, certificate=path)
        if not result.exact:
            return None
        audit, checking = timed(dv.check, path, independent=True, threads=threads, timeout=patience)
        assert audit.status != "rejected", audit.reason
        return result.distance, proving, checking if audit else float("inf")


def named(options):
    print_header("Input", "Distance", "Proof, s", "Check, s")
    for name in ("two-gross", "bb-360", "colour:19"):
        print_row(name, *prove_and_check(dv.families.named(name), options.threads))
    circuits = [f"circuits/{name}" for name in ("bicycle_144", "surface_11", "colour_superdense_7")]
    for known in read_corpus(options.corpus, circuits):
        print_row(known.name, *prove_and_check(known.load(), options.threads))


def leaderboard(options):
    codes = (known.load() for known in read_corpus(options.corpus, ["leaderboard/"]))
    runs = list(filter(None, (prove_and_check(code, options.threads, 1, 15) for code in codes)))
    ratios = sorted(checking / proving for _, proving, checking in runs)
    print(
        f"{len(runs)} codes are proved within a second. Checking takes {median(ratios):.2g} times "
        f"as long at the median, and {ratios[len(ratios) * 9 // 10]:.2g} at the ninth decile. "
        f"{ratios.count(float('inf'))} take over 15 s."
    )


if __name__ == "__main__":
    run_parts(__doc__, [named, leaderboard])
