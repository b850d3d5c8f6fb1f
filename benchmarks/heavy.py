"""Long lifted products and quantum Tanner codes, shuffled, beside the times that others published.

Run it on a folder whose `expected.csv` has `lifted/` and `tanner/` rows, with `peer_seconds`.
"""

import resource

from harness import print_header, print_row, read_corpus, run_parts, shuffled, timed

import distverify as dv


def lifted(options):
    print_header("Code", "d at least", "Seconds", "The peer's core-seconds", "Peak MB so far")
    for known in read_corpus(options.corpus, ["lifted/"]):
        code = shuffled(known.load(), 1)
        verdict, seconds = timed(dv.verify, code, known.lower, threads=options.threads)
        assert verdict.status == "proved"
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print_row(known.paths[0].stem, known.lower, seconds, known.peer_seconds, peak)


def tanner(options):
    """The estimate, and its check on the last bound that should take under 5 s."""
    titles = "Estimate, s", "The peer's s", "Checked at", "Estimate, s", "Run, s"
    print_header("Code", "d at least", *titles)
    for known in read_corpus(options.corpus, ["tanner/"]):
        code, threads = shuffled(known.load(), 1), options.threads
        costs = dv.estimate(code, known.lower - 1, timeout=30, threads=threads).costs
        trial = [cost for cost in costs if cost.seconds < 5][-1]
        verdict, seconds = timed(dv.verify, shuffled(known.load(), 1), trial.lower, threads=threads)
        assert verdict.status == "proved" and costs[-1].lower >= known.lower
        cells = costs[-1].seconds, known.peer_seconds, trial.lower, trial.seconds, seconds
        print_row(known.paths[0].stem, known.lower, *cells)


if __name__ == "__main__":
    run_parts(__doc__, [lifted, tanner])
