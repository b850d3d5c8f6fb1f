"""How light the words of `isd` and `auto` are, from shuffled matrices.

    python benchmarks/light_words.py CORPUS [PREFIX ...] [--seeds 5] [--timeout 60] [--beyond]

Each seed of `isd` runs until it reaches the published bound. With --beyond, one more runs for the
whole time wherever the distance is open. `auto` then runs until it is within 10% of the best.
With --keep, a word lighter than the published one goes into `witnesses.json`, beside this file.
"""

import json
import resource
from pathlib import Path

from harness import (
    new_parser,
    print_header,
    print_row,
    read_corpus,
    shuffled,
    timed,
    unshuffled,
    warm_up,
)

import distverify as dv

WITNESSES = Path(__file__).with_name("witnesses.json")


def keep(known, result, seed):
    entries = {entry["input"]: entry for entry in json.loads(WITNESSES.read_text())}
    entry = entries.setdefault(known.name, {"input": known.name, "published": known.upper})
    if result.upper < len(entry.get("support", range(result.n + 1))):
        sector = result.witness.values[0]
        entry |= {"sector": sector} if isinstance(sector, str) else {}
        entry["support"] = unshuffled(result.witness.support, result.n, seed)
        lines = ",\n".join(json.dumps(entries[name]) for name in sorted(entries))
        WITNESSES.write_text(f"[\n{lines}\n]\n")


def measure(known, options):
    original = known.load()

    def run(method, seed, target):
        result, seconds = timed(
            dv.distance, shuffled(original, seed), method, options.timeout, options.threads, seed,
            target=target, sector=known.sector,
        )  # fmt: skip
        if options.keep and result.upper and result.upper < known.upper:
            keep(known, result, seed)
        return result.upper or original.n + 1, seconds

    runs = []
    for seed in range(options.seeds):
        runs.append(run("isd", seed, known.upper))
        if sum(bound > known.upper for bound, _ in runs) == 2:
            break  # four of five are then out of reach
    bounds, times = zip(*runs, strict=True)
    reached = f"{sum(bound <= known.upper for bound in bounds)} of {len(runs)}"
    cells = [known.name, known.upper, reached, " ".join(map(str, bounds)), max(times)]
    if options.beyond:
        best = min(bounds)
        if best != known.lower:
            best = min(best, run("isd", options.seeds, known.lower)[0])
        cells += [best, *run("auto", 0, int(1.1 * best))]
    print_row(*cells)


def main():
    parser = new_parser(__doc__)
    parser.add_argument("prefixes", nargs="*", default=[""])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--timeout", type=float, default=60)
    parser.add_argument("--beyond", action="store_true")
    parser.add_argument("--keep", action="store_true")
    options = parser.parse_args()
    warm_up()
    more = ("Best of isd", "auto", "Its s") if options.beyond else ()
    print_header("Input", "Published", "Reached", "Bounds", "Longest s", *more)
    for known in read_corpus(options.corpus, options.prefixes):
        if known.upper is not None:
            measure(known, options)
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000} MB")


if __name__ == "__main__":
    main()
