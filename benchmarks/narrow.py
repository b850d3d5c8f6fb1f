"""Codes with a narrow trellis, by `auto` from shuffled matrices; and what asking costs elsewhere.

Run it on a folder whose `expected.csv` has `narrow/` and `lifted/` rows.
"""

import resource
from unittest import mock

import numpy as np
from harness import print_header, print_row, read_corpus, run_parts, shuffled, timed

import distverify as dv
from distverify._search.planner import Planner


def narrow(options):
    print_header("Code", "Bracket", "Method", "Longest of 3, s")
    for known in read_corpus(options.corpus, ["narrow/colour", "narrow/steane", "narrow/tile"]):
        settings = {"sector": known.sector, "threads": options.threads, "timeout": 20}
        runs = [timed(dv.distance, shuffled(known.load(), seed), **settings) for seed in range(3)]
        assert not any(known.contradicts(result) for result, _ in runs)
        result, seconds = max(runs, key=lambda run: run[1])
        bracket = f"{result.lower}..{result.upper}"
        print_row(known.paths[0].stem, bracket, result.methods[0], seconds)


def convolutional(memory, length):
    """A random terminated code of rate 1/2."""
    taps = np.random.default_rng(1).integers(2, size=(memory + 1, 2))
    taps[0] = taps[-1] = 1
    rows = [np.pad(taps.ravel(), (2 * shift, 2 * (length - shift - 1))) for shift in range(length)]
    return dv.ClassicalCode.from_generator(rows)


def sparse(options):
    """A code that is too wide for tables."""
    print_header("Method", "Bracket", "Proved by", "Seconds", "Peak MB so far")
    for method in ("trellis", "auto"):
        settings = {"threads": options.threads, "timeout": 20, "memory": "300MB"}
        result, seconds = timed(dv.distance, convolutional(32, 100), method, **settings)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print_row(method, f"{result.lower}..{result.upper}", result.methods[0], seconds, peak)


def asking(options):
    """The share of a proof that goes to the trellis's offers, where it does not win."""
    ask, spent = Planner._ask, []

    def timed_ask(planner, candidate, *arguments):
        cost, seconds = timed(ask, planner, candidate, *arguments)
        spent.append(seconds * (candidate.method.name == "trellis"))
        return cost

    long_codes = read_corpus(options.corpus, ["lifted/Cain-2610", "lifted/Tanner", "lifted/Xu"])
    codes = {name: dv.families.named(name) for name in ("gross", "two-gross", "bb-360")}
    codes["random [110,55]"] = dv.theory.random_linear_code(110, 55)
    print_header("Code", "Seconds", "Asking, %")
    for name, code in (codes | {each.paths[0].stem: each.load() for each in long_codes}).items():
        spent.clear()
        with mock.patch.object(Planner, "_ask", timed_ask):
            _, seconds = timed(dv.distance, shuffled(code, 0), threads=options.threads, timeout=3)
        print_row(name, seconds, 100 * sum(spent) / seconds)


if __name__ == "__main__":
    run_parts(__doc__, [narrow, sparse, asking])
