"""Time to reach the best published upper bound, beside dist-m4ri's bound at equal time.

    python benchmarks/upper_bounds.py CORPUS [PREFIX ...] [--seeds 5] [--timeout 60] [--threads 2]

CORPUS holds `expected.csv`, with the columns `files` and `upper`. The rows whose files start with
a PREFIX are run: by default `bicycle/` and `tanner/`. The rows and columns of a CSS code are
shuffled for each seed. If `dist_m4ri` is on the PATH, its random-window search (method=1) then
gets the time that the run took, and once --peer-timeout, each split between the two sectors.
"""

from statistics import median

import peers
from harness import new_parser, print_header, print_row, read_corpus, shuffled, timed, warm_up

import distverify as dv


def peer_bound(code, seed, seconds, threads, target):
    """dist-m4ri's bound over both sectors, or "-" if it is absent or finds nothing."""
    if "dist-m4ri" not in peers.installed() or not peers.takes(code):
        return "-"
    # Its seed 0 means the clock.
    flags = ["method=1", f"seed={seed + 1}", f"steps={10**9}", f"wmin={target}"]
    bounds = [upper for (_, upper), _ in peers.dist_m4ri(code, threads, seconds / 2, *flags)]
    return min(filter(None, bounds), default="-")


def measure(known, options):
    original, target = known.load(), known.upper
    bounds, times, peer_bounds = [], [], []
    for seed in range(options.seeds):
        code = shuffled(original, seed)
        result, seconds = timed(
            dv.distance, code, "isd", options.timeout, options.threads, seed,
            target=None if options.beyond else target,
        )  # fmt: skip
        times.append(seconds)
        bounds.append(result.upper)
        peer_bounds.append(peer_bound(code, seed, seconds, options.threads, target))
    print_row(
        known.name,
        target,
        f"{sum(bound is not None and bound <= target for bound in bounds)} of {options.seeds}",
        " ".join(map(str, bounds)),
        median(times),
        max(times),
        " ".join(map(str, peer_bounds)),
        peer_bound(shuffled(original, 0), 0, options.peer_timeout, options.threads, target),
    )


def main():
    parser = new_parser(__doc__)
    parser.add_argument("prefixes", nargs="*", default=["bicycle/", "tanner/"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--timeout", type=float, default=60)
    parser.add_argument("--peer-timeout", type=float, default=10)
    parser.add_argument("--beyond", action="store_true", help="go on past the published bound")
    options = parser.parse_args()
    warm_up()
    print_header(
        "Input", "Published", "Reached", "Bounds", "Median s", "Longest s",
        "dist-m4ri, equal time", f"dist-m4ri, {options.peer_timeout:g} s",
    )  # fmt: skip
    for known in read_corpus(options.corpus, options.prefixes):
        if known.upper is not None:
            measure(known, options)


if __name__ == "__main__":
    main()
