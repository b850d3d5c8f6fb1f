"""Proofs on long bicycle codes: killed and resumed, on Dask, and on 1,000 cores."""

import heapq
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from harness import print_header, print_row, run_parts, timed

import distverify as dv
from distverify._base.control import Control
from distverify._base.threads import Pool
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._techniques.clusters.technique import Clusters
from distverify._techniques.contract import Goal, Settings

KILLS = 20
CORES = 1000
MEASURED_UNITS = 120


def paths(options, length=756):
    return [options.corpus / "bicycle" / f"H{part}_{length}.mtx" for part in "XZ"]


def kills(options):
    """A kill loses the time since the last save, the units under way, and a new start."""
    chance = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        checkpoint = Path(folder, "proof.json")
        command = [sys.executable, "-m", "distverify", "verify", *paths(options, 864), "--json"]
        command += ["--at-least", "36", "--threads", str(options.threads)]
        command += ["--checkpoint", checkpoint]
        losses, saved = [], 0.0
        for _ in range(KILLS):
            with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
                time.sleep(lifetime := chance.uniform(0.5, 5))
                assert process.poll() is None, "the proof ended before the kill"
                process.kill()
            before = saved
            if checkpoint.exists():
                state = json.loads(checkpoint.read_text())
                saved = state["seconds_proving"] + state["seconds_hunting"]
            losses.append(lifetime - (saved - before))
        answer = json.loads(subprocess.check_output(command))
    print_header("Kills", "Answer", "Mean loss, s", "Largest loss, s")
    print_row(KILLS, f"d >= 36 {answer['status']}", sum(losses) / KILLS, max(losses))


def dask(options):
    """Two workers of one thread beside two local threads; then again, with a worker killed."""
    from distributed import Client, LocalCluster

    code = dv.load(*paths(options))
    print_header("Run", "Answer", "Seconds")
    print_row("two threads", *timed(dv.verify, code, 32, threads=2))
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        print_row("two workers", *timed(dv.verify, code, 32, client=client))
        threading.Timer(3, os.kill, (cluster.workers[0].pid, signal.SIGKILL)).start()
        print_row("one killed after 3 s", *timed(dv.verify, code, 32, client=client))


def simulation(options):
    """Units of a level that takes hours, timed on a sample, then dealt to idle cores in order."""
    problem = find_sectors(dv.load(*paths(options)), Question(), Control())[0].problem
    technique = Clusters(
        problem, Settings(symmetries=find_symmetries(problem, Control())), Control()
    )
    level, planning = timed(technique.level, Goal(38), Control())
    chance = random.Random(0)
    sample = sorted(chance.sample(range(level.units), MEASURED_UNITS))

    def new_runner():
        run = level.runner()
        return lambda unit, control: timed(run, unit, control)[1]

    times = [r[1] for r in Pool().map(new_runner, sample, options.threads, Control()) if r]
    durations = chance.choices(times, k=level.units)
    busy_until = [0.0] * CORES
    for duration in durations:
        heapq.heapreplace(busy_until, busy_until[0] + duration)
    ideal, span = sum(durations) / CORES, max(busy_until)
    print_header("Units", "Longest measured, s", "Core hours", "Plan, s", "Efficiency", "With plan")
    print_row(
        level.units, max(times), sum(durations) / 3600, planning, ideal / span,
        ideal / (span + planning),
    )  # fmt: skip


if __name__ == "__main__":
    run_parts(__doc__, [kills, dask, simulation])
