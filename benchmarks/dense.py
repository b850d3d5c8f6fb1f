"""Time distverify on dense codes from Grassl's tables, against whichever peers are installed.

    python benchmarks/dense.py CORPUS/codetables [--methods auto bz] [--threads 1]

Each time is that of a fresh process, from the matrix to the exact distance, after one small
warm-up code. A peer is stopped once it is slower than another peer, or after `--timeout`.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np
from harness import print_header, print_row, timed_in_child

import distverify as dv

# Lengths whose entries take the faster peer between 0.5 s and 60 s.
LENGTHS = {
    "GF2_sample.txt": (82, 89, 96, 103, 109, 110, 112, 121, 127),
    "QECC_sample.txt": (35, 37, 44),
}
WARM_UP_LENGTH = 11
PEERS = ("qubitserf", "qldpc")


class Entry(NamedTuple):
    name: str
    distance: int
    is_quantum: bool
    matrix: Any


def read_table(path: Path) -> dict[int, Entry]:
    entries, is_quantum = {}, path.name.startswith("QECC")
    for block in path.read_text().strip().split("\n\n"):
        header, *rows = block.split()
        n, _, distance = map(int, header.split(","))
        matrix = np.array([list(map(int, row)) for row in rows], np.uint8)
        name = f"[[{header}]]" if is_quantum else f"[{header}]"
        entries[n] = Entry(name, distance, is_quantum, matrix)
    return entries


def solver(tool: str, entry: Entry, threads: int, timeout: float) -> Callable[[], Any]:
    """Any conversion that only a peer needs is done here, outside its time."""
    matrix = entry.matrix
    if tool == "qubitserf":
        from qubitserf import distfind

        if entry.is_quantum:
            return lambda: distfind.stabilizer_distance(matrix, backend="cpu", threads=threads)
        checks = dv.ClassicalCode.from_generator(matrix).h
        return lambda: distfind.classical_distance(checks, backend="cpu", threads=threads)
    if tool == "qldpc":
        from qldpc import codes

        build = codes.QuditCode if entry.is_quantum else codes.ClassicalCode.from_generator
        return build(matrix.astype(int)).get_distance
    make = dv.StabilizerCode if entry.is_quantum else dv.ClassicalCode.from_generator
    return lambda: dv.distance(make(matrix), method=tool, threads=threads, timeout=timeout).distance


def warmed_solver(tool: str, warm_up: Entry, entry: Entry, *limits: Any) -> Callable[[], Any]:
    solver(tool, warm_up, *limits)()
    return solver(tool, entry, *limits)


def measure(tool: str, warm_up: Entry, entry: Entry, threads: int, timeout: float) -> float | None:
    """Seconds, or None if the time ran out. A wrong distance ends the benchmark."""
    answer = timed_in_child(timeout, warmed_solver, tool, warm_up, entry, threads, timeout)
    distance, seconds = answer or (None, None)
    if distance not in (None, entry.distance):
        raise SystemExit(f"{tool} gives {distance} for {entry.name}")
    return None if distance is None else seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", type=Path, help="the folder that holds the code tables")
    parser.add_argument("--methods", nargs="+", default=["auto"])
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=60.0)
    options = parser.parse_args()
    peers = [peer for peer in options.peers if find_spec(peer)]
    tools = [*options.methods, *peers]
    print_header("Code", *(f"{tool} (s)" for tool in tools), "Speed-up")
    ratios = []
    for file, lengths in LENGTHS.items():
        table = read_table(options.tables / file)
        for entry in (table[n] for n in lengths):
            cells, times, limit = [], [], options.timeout
            for tool in tools:
                seconds = measure(tool, table[WARM_UP_LENGTH], entry, options.threads, limit)
                cells.append(f"over {limit:.3g}" if seconds is None else f"{seconds:.3g}")
                times.append(seconds)
                if tool in peers and seconds is not None:
                    limit = min(limit, seconds)
            # A peer that ran out of time counts as the limit, which flatters it.
            if peers and times[0] is not None:
                ratios.append(limit / times[0])
            speed_up = f"{ratios[-1]:.1f}" if peers and times[0] is not None else ""
            print_row(entry.name, *cells, speed_up)
    if ratios:
        print(
            f"\n{tools[0]} against the faster peer, on the {len(ratios)} codes that it finished: "
            f"geometric mean {geometric_mean(ratios):.1f}, least {min(ratios):.1f}"
        )


if __name__ == "__main__":
    main()
