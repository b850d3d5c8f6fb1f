"""The cluster search: what each rule buys, threads, and shuffled columns."""

from statistics import median

from harness import print_header, print_row, run_parts, shuffled, timed

import distverify as dv
from distverify._api.distance import solve
from distverify._kernels.control import Control
from distverify._methods.base import Goal, Settings
from distverify._methods.clusters import Clusters
from distverify._methods.symmetry import find_symmetries
from distverify._search.options import Options
from distverify._search.scheduler import run_level
from distverify._search.sectors import find_sectors

BEYOND_SEVEN = ("patterns", "dominance", "ties", "dual_bound")


def load(options, name):
    return dv.load(options.corpus / "leaderboard" / f"{name}.json")


def rules(options):
    """One sector of [[360,12,24]] on one thread, adding one rule at a time."""
    problem = find_sectors(load(options, "360-12-24"), Options(), Control())[0].problem
    symmetries = find_symmetries(problem, Control())
    order = ["cover_bound", "fewest_columns", *BEYOND_SEVEN]

    def walk(without, weight):
        settings = Settings(without=frozenset(without), symmetries=symmetries)
        level = Clusters(problem, settings, Control()).level(Goal(weight), Control())
        return sum(report[1].work for report in run_level(level, range(level.units), 1, Control()))

    # Each weight starts from the first rules that finish it in seconds.
    first_row = {14: 0, 18: 2, 22: 5}
    print_header("Rules", *(f"Weight {w}: {unit}" for w in first_row for unit in ("steps", "s")))
    for row, title in enumerate(["1, 2, 3, 6, 7", *(f"+ {rule}" for rule in order)]):
        runs = [
            map(float, timed(walk, order[row:], weight)) if row >= first else ("", "")
            for weight, first in first_row.items()
        ]
        print_row(title, *(cell for run in runs for cell in run))


def record(options):
    """All of `distance` on [[360,12,24]], with every rule and with rules 1 to 7 alone."""
    print_header("Rules", "Distance", "Seconds")
    for title, without in (("all", ()), ("1 to 7", BEYOND_SEVEN), ("all", ())):
        settings = Options(threads=options.threads, without=frozenset(without))
        result, seconds = timed(solve, load(options, "360-12-24"), settings)
        print_row(title, result.distance, seconds)


def threads(options):
    """Runs alternate, and each pair gives one ratio. Symmetry leaves these one or two roots."""
    print_header("Claim", "One thread, s", f"{options.threads} threads, s", "Median ratio of 3")
    for name, claim in (("bb-756", 28), ("bb-784", 24)):
        pairs = [
            [timed(dv.verify, dv.families.named(name), claim, threads=count)[1] for count in counts]
            for counts in [(1, options.threads)] * 3
        ]
        one, many = map(median, zip(*pairs, strict=True))
        print_row(f"{name}, d >= {claim}", one, many, median(a / b for a, b in pairs))


def shuffles(options):
    print_header("Code", "Distances", "As given, s", "Fastest of 5 shuffles", "Slowest")
    for name in ("144-12-12", "288-12-18", "180-20-14", "128-13-10", "230-46-8", "360-12-24"):
        codes = [load(options, name), *(shuffled(load(options, name), seed) for seed in range(5))]
        runs = [timed(dv.distance, code, threads=options.threads) for code in codes]
        times = [seconds for _, seconds in runs]
        print_row(name, {r.distance for r, _ in runs}, times[0], min(times[1:]), max(times[1:]))


if __name__ == "__main__":
    run_parts(__doc__, [rules, record, threads, shuffles])
