"""The searches that are not binary CSS distances."""

import numpy as np
from harness import print_header, print_row, run_parts, timed

import distverify as dv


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
    run_parts(__doc__, [others])
