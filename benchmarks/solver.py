"""The solver: its choice of method, its estimates, and its other questions on poor rows."""

import csv
import math
from contextlib import suppress
from statistics import median

import numpy as np
from harness import Known, print_header, print_row, read_corpus, run_parts, shuffled, timed

import distverify as dv
from distverify._algebra.linear import row_reduce
from distverify._search.budget import Budget
from distverify._search.options import Options
from distverify._search.solver import Solver
from distverify._sectors.find import find_sectors

FORCED = ("graph", "trellis", "ic", "bz", "mb", "pb", "sw")
FIRST_LIMIT, LONGEST_FORCED, MARGIN = 2.0, 60.0, 0.2


def inputs(options):
    """Shuffled, each with its sector."""
    known = read_corpus(options.corpus)
    if (table := options.corpus / "algebraic" / "expected.csv").exists():
        for row in csv.DictReader(table.read_text().splitlines()):
            paths = [table.parent / name for name in row["files"].split()]
            fields = {"q": int(row["q"]), "entries": "elements"} if row["q"] != "2" else {}
            distance = int(row["distance"])
            known.append(
                Known(f"algebraic/{paths[0].name}", paths, distance, distance, fields=fields)
            )
    for each in known:
        if not options.only or any(part in each.name for part in options.only):
            yield each, shuffled(each.load(), 1)


def fresh(code):
    """Without what earlier runs have found of it."""
    return shuffled(code, 0) if code.kind in ("classical", "css", "error-model") else code


def settle(code, method, timeout, options, sector):
    """Its seconds, which are infinite if it refuses or the time ends."""
    with suppress(dv.UnsupportedError):
        result, seconds = timed(
            dv.distance, fresh(code), method, timeout, options.threads, sector=sector
        )
        return seconds if result.exact else math.inf, result
    return math.inf, None


def offer(code, method, weight, options, sector):
    """The method's own estimate for one level."""
    settings = Options(method, FIRST_LIMIT, options.threads, sector=sector)
    with suppress(dv.UnsupportedError), Budget(settings) as budget:
        routes = find_sectors(code, settings.question, budget.control)[0].routes
        planner = Solver(routes, budget).planner()
        return planner.cheapest(weight, budget.control).cost / options.threads
    return math.inf


def choice(options):
    """Where `auto` takes over 2 s, only methods that offer the last level within 2 minutes run."""
    print_header("Input", "auto", "Best forced", "Its seconds", "Within twice that, plus 0.2 s")
    count = misses = 0
    for known, code in inputs(options):
        ours, result = settle(code, "auto", FIRST_LIMIT, options, known.sector)
        assert not known.contradicts(result)
        methods = list(FORCED)
        if ours == math.inf:
            weight = min(known.upper or code.n, result.upper or code.n) - 1
            offers = {name: offer(code, name, weight, options, known.sector) for name in FORCED}
            methods = [
                name for name in sorted(offers, key=offers.get) if offers[name] < 2 * LONGEST_FORCED
            ]
            if not methods:
                print_row(known.name, f"{result.lower}..{result.upper}", "none in reach", "", "")
                continue
            ours, _ = settle(code, "auto", 2 * LONGEST_FORCED + MARGIN, options, known.sector)
        # A forced method matters only if it takes less than this.
        limit, best = min((ours - MARGIN) / 2, LONGEST_FORCED), None
        for name in methods if limit > 0 else ():
            if (seconds := settle(code, name, limit, options, known.sector)[0]) < limit:
                limit, best = seconds, name
        count, misses = count + (ours < math.inf or bool(best)), misses + bool(best)
        if ours > MARGIN:
            print_row(
                known.name, ours, best or "", limit if best else f"over {limit:.2g}", not best
            )
    print(f"\n{count - misses} of {count} inputs are within the margin.")


def estimates(options):
    """The first and the last bound of each input that `estimate` puts at 1 to 12 s, by `verify`."""
    print_header("Input", "Bound", "estimate, s", "verify, s", "Ratio")
    ratios = []
    for known, code in inputs(options):
        settings = {"threads": options.threads, "sector": known.sector}
        if dv.distance(fresh(code), timeout=1, **settings).exact:
            continue
        costs = dv.estimate(fresh(code), **settings).costs
        costs = [cost for cost in costs if 1 < cost.seconds < 12]
        for cost in costs[:1] + costs[1:][-1:]:
            verdict, seconds = timed(
                dv.verify, fresh(code), cost.lower, timeout=4 * cost.seconds, **settings
            )
            if verdict.status != "refuted":
                ratios.append(cost.seconds / seconds)
                print_row(known.name, cost.lower, cost.seconds, seconds, ratios[-1])
    close = sum(1 / 3 <= ratio <= 3 for ratio in ratios)
    print(
        f"\n{close} of {len(ratios)} are within a factor of 3; the median is {median(ratios):.2f}."
    )


def reduced(code):
    rows = (row_reduce(each, code._field) for each in (code.hx, code.hz))
    return dv.CSSCode(*(form[: len(pivots)] for form, pivots in rows))


def rows(options):
    """Each question on shuffled light checks, and on their reduced form."""
    print_header("Code", "Question", "Answer", "Light checks, s", "Row-reduced, s")
    for name, distance in (("gross", 12), ("two-gross", 18)):
        light = shuffled(dv.families.named(name), 1)
        error = np.random.default_rng(0).permutation(light.n) < distance // 2
        for sector in ("X", None):
            settings = {"threads": options.threads, "sector": sector, "timeout": 60}
            received = error if sector else np.append(error, 0 * error)
            questions = {
                "codewords": lambda code, d=distance, s=settings: len(dv.codewords(code, d, **s)),
                "spectrum": lambda code, d=distance, s=settings: dv.spectrum(code, **s).counts[d],
                "decode": lambda code, d=distance, s=settings, r=received: len(
                    dv.decode(code, received=r, max_weight=d // 2, **s)
                ),
            }
            for title, ask in questions.items():
                answers, times = zip(
                    *(timed(ask, c) for c in (dv.CSSCode(light.hx, light.hz), reduced(light))),
                    strict=True,
                )
                assert answers[0] == answers[1]
                print_row(name, f"{title}, {sector or 'whole'}", answers[0], *times)


def hopeless(options):
    """`verify(code, 100)` on random bicycle codes of length 144, each from its matrices."""
    rng, times = np.random.default_rng(0), []
    codes = [dv.families.named("gross")]
    while len(codes) < 200:
        a, b = ([divmod(int(x), 6) for x in rng.choice(72, 3, replace=False)] for _ in "ab")
        if (code := dv.families.bivariate_bicycle(12, 6, a, b)).k:
            codes.append(code)
    for matrices in [(code.hx, code.hz) for code in codes]:
        runs = [timed(dv.verify, dv.CSSCode(*matrices), 100, threads=1) for _ in range(3)]
        assert runs[0][0].status == "refuted"
        times.append(1000 * median(seconds for _, seconds in runs))
    print_header("The gross code, ms", "Median", "Longest")
    print_row(times[0], median(times), max(times))


if __name__ == "__main__":
    run_parts(__doc__, [choice, estimates, rows, hopeless])
