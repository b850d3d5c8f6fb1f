"""Codes with a narrow trellis, by `auto` from shuffled matrices.

Run it on a folder whose `expected.csv` has `narrow/` rows.
"""

from harness import new_parser, print_header, print_row, read_corpus, shuffled, timed, warm_up

import distverify as dv


def main():
    parser = new_parser(__doc__)
    parser.add_argument("--timeout", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    warm_up()
    print_header("Code", "Bracket", "Method", "Longest s")
    for known in read_corpus(options.corpus, ["narrow/"]):
        runs = [
            timed(
                dv.distance,
                shuffled(known.load(), seed),
                sector=known.sector,
                threads=options.threads,
                timeout=options.timeout,
            )
            for seed in range(options.seeds)
        ]
        assert not any(known.contradicts(result) for result, _ in runs)
        result, seconds = max(runs, key=lambda run: run[1])
        bracket = f"{result.lower}..{result.upper}"
        print_row(known.paths[0].stem, bracket, result.methods[0], seconds)


if __name__ == "__main__":
    main()
