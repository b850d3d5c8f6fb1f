"""The cluster search: what each rule buys, threads, and shuffled columns."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from statistics import median

from harness import print_header, print_row, run_parts, shuffled, timed

import distverify as dv
from distverify._api.solving import solve
from distverify._base.control import Control
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._search.options import Options
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._techniques.clusters.technique import Clusters
from distverify._techniques.contract import Goal, Settings

BEYOND_SEVEN = ("patterns", "dominance", "ties", "dual_bound")


def load(options, name):
    return dv.load(options.corpus / "leaderboard" / f"{name}.json")


def rules(options):
    """One sector of [[360,12,24]] on one thread, adding one rule at a time."""
    problem = find_sectors(load(options, "360-12-24"), Question(), Control())[0].problem
    symmetries = find_symmetries(problem, Control())
    order = ["cover_bound", "fewest_columns", *BEYOND_SEVEN]

    def walk(without, weight):
        settings = Settings(without=frozenset(without), symmetries=symmetries)
        level = Clusters(problem, settings, Control()).level(Goal(weight), Control())
        run = level.runner()
        return sum(run(unit, Control()).work for unit in range(level.units))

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


def tanner():
    """A (4,5) quasi-cyclic code of Tanner's kind, whose symmetries take any column to any other."""
    # 10 and 9 have the orders 5 and 4 modulo 41.
    return dv.families.quasi_cyclic([[10**j * 9**i % 41 for j in range(5)] for i in range(4)], 41)


def threads(options):
    """bb-756, where symmetry leaves two roots, and a code where it leaves one.

    Two cores of a shared machine are not worth two, so each round also runs two separate one-thread
    proofs at once: that gives the most that a second thread could gain.
    """
    print_header("Task", "One thread, s", "Two threads, s", "Ratio", "The machine's ratio")
    tasks = {
        "bb-756, d >= 28": lambda count: dv.verify(
            dv.families.named("bb-756"), 28, "ic", threads=count
        ),
        "[205,44], d >= 32": lambda count: dv.verify(tanner(), 32, "ic", threads=count),
    }
    with ThreadPoolExecutor(2) as pool:
        for name, task in tasks.items():
            rounds = [
                (
                    timed(task, 1)[1],
                    timed(task, 2)[1],
                    timed(lambda t=task: list(pool.map(t, [1, 1])))[1],
                )
                for _ in range(3)
            ]
            one, two, _ = map(median, zip(*rounds, strict=True))
            ratios = [(alone / both, 2 * alone / apart) for alone, both, apart in rounds]
            print_row(name, one, two, *map(median, zip(*ratios, strict=True)))


def shuffles(options):
    """Each time is the median of 3 runs, on copies that remember nothing."""
    print_header("Code", "Distances", "As given, s", "Fastest of 5 shuffles", "Slowest")
    for name in ("144-12-12", "288-12-18", "180-20-14", "128-13-10", "230-46-8", "360-12-24"):
        codes = [load(options, name), *(shuffled(load(options, name), seed) for seed in range(5))]
        runs = [
            [timed(dv.distance, copy(code), threads=options.threads) for _ in range(3)]
            for code in codes
        ]
        times = [median(seconds for _, seconds in repeats) for repeats in runs]
        distances = {result.distance for repeats in runs for result, _ in repeats}
        print_row(name, distances, times[0], min(times[1:]), max(times[1:]))


if __name__ == "__main__":
    run_parts(__doc__, [rules, record, threads, shuffles])
