"""`auto` beside each single method, and the searches that are not binary CSS distances."""

import numpy as np
from harness import print_header, print_row, run_parts, timed

import distverify as dv
from distverify._io.load import load_all

METHODS = ("ic", "bz", "mb", "pb", "sw")
LEAST_LIMIT = 0.5


def benchmark_set(corpus):
    for name in ("144-12-12", "288-12-18", "180-20-14", "108-8-12", "128-20-14", "228-82-12"):
        yield name, dv.load(corpus / "leaderboard" / f"{name}.json")
    for name in ("tanner_155.txt", "ccsds_128.alist", "wimax_576_0_66B.alist"):
        yield name, dv.load(corpus / "classical" / name)
    for table, lengths in (("GF2_sample.txt", (96, 112)), ("QECC_sample.txt", (44, 52))):
        for _, code in load_all(corpus / "codetables" / table):
            if code.n in lengths:
                yield f"{table[:-11]} {code.n}", code
    yield "BCH [127,99]", dv.families.bch(127, 9)
    yield "random [48,24] over GF(4)", dv.theory.random_linear_code(48, 24, 4)
    yield "(3,6) LDPC 60 over GF(3)", dv.theory.regular_code(60, 3, 6, 3)


def choice(options):
    """The best of 3 runs; a method is stopped at 1.5 times the time of auto, or after 0.5 s."""
    print_header("Code", "d", "auto", *METHODS, "auto / best")
    for name, code in benchmark_set(options.corpus):
        runs = [timed(dv.distance, code, threads=options.threads) for _ in range(3)]
        ours, times = min(seconds for _, seconds in runs), {}
        for method in METHODS:
            for _ in range(3):
                limit = max(1.5 * ours, LEAST_LIMIT)
                try:
                    result, seconds = timed(dv.distance, code, method, limit, options.threads)
                except dv.UnsupportedError:
                    break
                if not result.exact:
                    break
                assert result.distance == runs[0][0].distance
                times[method] = min(seconds, times.get(method, seconds))
        cells = [times.get(method, "-") for method in METHODS]
        ratio = ours / min(times.values()) if times else "-"
        print_row(name, runs[0][0].distance, ours, *cells, ratio)


def scrambled(code, seed):
    """The code after a random Clifford gate on each qubit."""
    rng, zeros = np.random.default_rng(seed), np.zeros_like(code.hx)
    paulis = np.vstack([code.hx, zeros]) + 2 * np.vstack([zeros, code.hz])
    images = np.array([[0, *rng.permutation([1, 2, 3])] for _ in range(code.n)])
    paulis = images[np.arange(code.n), paulis]
    return dv.StabilizerCode(np.hstack([paulis & 1, paulis >> 1]))


def others(options):
    print_header("Task", "Answer", "Seconds")
    code = scrambled(dv.families.named("gross"), 0)
    print_row("gross code, local Cliffords", *timed(dv.distance, code, threads=options.threads))
    tanner = dv.load(options.corpus / "classical" / "tanner_155.txt")
    counts = timed(lambda: dv.codewords(tanner, 20, threads=options.threads).counts)
    print_row("words of the Tanner code to weight 20", *counts)


if __name__ == "__main__":
    run_parts(__doc__, [choice, others])
