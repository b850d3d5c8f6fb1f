"""Quick answers: whole processes, the gross code beside its peers, screening and start-up."""

import json
import os
import subprocess
import sys
from statistics import median

import numpy as np
import peers
from harness import print_header, print_row, run_parts, timed

import distverify as dv


def run_command(*arguments):
    """Its JSON output, its seconds and its peak memory in MB."""

    def run():
        command = [sys.executable, "-m", "distverify", *map(str, arguments), "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            return json.load(process.stdout), os.wait4(process.pid, 0)[2].ru_maxrss / 1000

    (answer, megabytes), seconds = timed(run)
    return answer, seconds, megabytes


def processes(options):
    print_header("Code", "Distance", "Median s of 3", "Peak MB")
    for name in ("288-12-18", "180-20-14", "128-13-10", "230-46-8", "360-12-24"):
        path = options.corpus / "leaderboard" / f"{name}.json"
        runs = [run_command("distance", path, "--threads", options.threads) for _ in range(3)]
        answers, seconds, megabytes = zip(*runs, strict=True)
        print_row(name, answers[0]["distance"], median(seconds), max(megabytes))


def gross(options):
    code = dv.load(options.corpus / "leaderboard" / "144-12-12.json")
    hx, hz = code.hx, code.hz
    runs = [timed(lambda: dv.distance(dv.CSSCode(hx, hz), threads=1)) for _ in range(21)]
    ours = median(seconds for _, seconds in runs)
    print_header("Tool, one thread", "Distance", "Seconds", "Times ours")
    print_row("distverify", runs[0][0].distance, ours, 1)
    for peer in peers.installed():
        distance, seconds = peers.prove(peer, code, 1, 120)
        print_row(peer, distance, seconds, round(seconds / ours))


def screening(options):
    """Random weight-6 bicycle codes of length 144 with k > 0, each built inside its time."""
    rng, runs = np.random.default_rng(0), []
    while len(runs) < 500:
        a, b = ([divmod(int(x), 6) for x in rng.choice(72, 3, replace=False)] for _ in "ab")
        verdict, seconds = timed(
            lambda a=a, b=b: dv.verify(dv.families.bivariate_bicycle(12, 6, a, b), 10, threads=1)
        )
        if verdict.k:
            runs.append((verdict.status, 1000 * seconds))
    print_header("Codes", "Count", "Median ms")
    for status in ("", "proved", "refuted"):
        times = [time for outcome, time in runs if outcome.startswith(status)]
        print_row(status or "all", len(times), median(times))


def start_up(options):
    script = "import numpy, time; t = time.time(); import distverify; print(time.time() - t)"
    imports = [float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(9)]
    code = dv.families.steane()
    fresh = [dv.families.steane() for _ in range(2000)]
    print_header("Step", "Median ms")
    seconds = median(run_command("distance", "steane")[1] for _ in range(9))
    print_row("`distverify distance steane`, as a whole process", 1000 * seconds)
    print_row("`import distverify`, after NumPy", 1000 * median(imports))
    print_row("Steane's code, again", 1000 * median(timed(dv.distance, code)[1] for _ in fresh))
    print_row("Steane's code, first call", 1000 * median(timed(dv.distance, c)[1] for c in fresh))


if __name__ == "__main__":
    run_parts(__doc__, [processes, gross, screening, start_up])
