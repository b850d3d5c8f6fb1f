"""Run a corpus beside any installed peers; write the tables and a plot of codes proved by time.

    python benchmarks/corpus.py CORPUS [PREFIX ...] [--timeout 20] [--peer-timeout 20]

CORPUS holds `expected.csv`, with the columns `files`, `lower` and `upper`; only rows whose files
start with a PREFIX are run. No tool is told the distance. The exit status is 1 if a result
contradicts the table. With --estimates, `estimate` is compared with each proof of over a second.
"""

import json
import sys
from pathlib import Path

import peers
from harness import format_row, new_parser, read_corpus, shuffled, timed, warm_up

import distverify as dv


def measure(known, options, tools):
    code = known.load()
    if options.shuffle is not None:
        code = shuffled(code, options.shuffle)
    result, seconds = timed(dv.distance, code, timeout=options.timeout, threads=options.threads)
    record = {"name": known.name, "published": known.upper, **result.to_dict()}
    record["proved_in"] = {"distverify": seconds if result.exact else None}
    record["note"] = ""
    if known.contradicts(result):
        record["note"] = "CONTRADICTION"
    elif None not in (result.upper, known.upper) and result.upper < known.upper:
        record["note"] = "lighter than published"
    if options.estimates and result.exact and seconds > 1:
        costs = dv.estimate(code, result.distance - 1, threads=options.threads).costs
        reaching = [cost.seconds for cost in costs if cost.lower >= result.distance]
        record["estimate_ratio"] = reaching[0] / seconds if reaching else 0.0
    for peer in tools if peers.takes(code) else ():
        answer = peers.prove(peer, code, options.threads, options.peer_timeout or options.timeout)
        record["proved_in"][peer] = answer and answer[1]
        if answer and not result.lower <= answer[0] <= (result.upper or answer[0]):
            record["note"] = f"CONTRADICTION with {peer}"
    return record


def proof_times(records, tool):
    return sorted(filter(None, (record["proved_in"].get(tool) for record in records)))


def summary(records, tools, limits):
    lines = [format_row(["Proved within", *tools]), format_row(["---"] * (len(tools) + 1))]
    for mark in (0.01, 0.1, 1, 5, 20, 60, 600):
        counts = [
            sum(time <= mark for time in proof_times(records, tool)) if mark <= limits[tool] else ""
            for tool in tools
        ]
        if mark <= max(limits.values()):
            lines.append(format_row([f"{mark} s", *counts]))
    lines.append(f"\n{sum(r['exact'] for r in records)} of {len(records)} proved.")
    if ratios := [r["estimate_ratio"] for r in records if "estimate_ratio" in r]:
        close = sum(1 / 3 <= ratio <= 3 for ratio in ratios)
        lines.append(
            f"The estimate is within 3 times on {close} of {len(ratios)} proofs of over a second "
            f"(from {min(ratios):.2f} to {max(ratios):.2f} times the truth)."
        )
    return lines + [f"- {r['name']}: {r['note']}, {r['upper']}" for r in records if r["note"]]


def plot(records, tools, limits, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for tool in tools:
        if times := proof_times(records, tool):
            counts = [*range(1, len(times) + 1), len(times)]
            axes.step([*times, limits[tool]], counts, where="post", label=tool)
    axes.set(xscale="log", xlabel="seconds for each code", ylim=(0, len(records)))
    axes.set_ylabel(f"codes proved, of {len(records)}")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=110)


def main():
    parser = new_parser(__doc__)
    parser.add_argument("prefixes", nargs="*", default=[""])
    parser.add_argument("--timeout", type=float, default=20)
    parser.add_argument("--peer-timeout", type=float, help="0 leaves the peers out")
    parser.add_argument("--shuffle", type=int, metavar="SEED", help="shuffle rows and columns")
    parser.add_argument("--estimates", action="store_true")
    parser.add_argument("--output", type=Path, default=Path(__file__).parent / "results")
    options = parser.parse_args()
    others = [] if options.peer_timeout == 0 else peers.installed()
    tools = ["distverify", *others]
    limits = dict.fromkeys(others, options.peer_timeout or options.timeout)
    limits["distverify"] = options.timeout
    warm_up()
    titles = ["Input", "Published", "Lower", "Upper", "Methods", *(f"{t} s" for t in tools), "Note"]
    lines, records = [format_row(titles), format_row(["---"] * len(titles))], []
    print(*lines, sep="\n")
    for known in read_corpus(options.corpus, options.prefixes):
        records.append(record := measure(known, options, others))
        cells = [record[key] for key in ("name", "published", "lower", "upper")]
        times = [record["proved_in"].get(tool) or "-" for tool in tools]
        lines.append(format_row([*cells, " ".join(record["methods"]), *times, record["note"]]))
        print(lines[-1], flush=True)
    totals = summary(records, tools, limits)
    print("", *totals, sep="\n")
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / "corpus.md").write_text("\n".join([*totals, "", *lines, ""]))
    (options.output / "corpus.json").write_text(json.dumps(records))
    plot(records, tools, limits, options.output / "proved.png")
    return any("CONTRADICTION" in record["note"] for record in records)


if __name__ == "__main__":
    sys.exit(main())
