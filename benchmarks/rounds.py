"""Memory circuits, from the file to the answer: as given, and as a shuffled bare error model.

Run it on a folder whose `expected.csv` has `circuits/` rows. Each witness is replayed in Stim.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import stim
from circuits import replays
from harness import new_parser, print_header, print_row, read_corpus, timed

import distverify as dv


def shuffled_model(model, seed=0):
    """Without coordinates or loops, and with its errors and detectors in a random order."""
    rng = np.random.default_rng(seed)
    names = rng.permutation(model.num_detectors)
    lines = [
        "error(0.001) "
        + " ".join(
            f"D{names[t.val]}" if t.is_relative_detector_id() else str(t)
            for t in error.targets_copy()
        )
        for error in model.flattened()
        if error.type == "error"
    ]
    return stim.DetectorErrorModel("\n".join(lines[i] for i in rng.permutation(len(lines))))


def solve(path, options):
    """In a process of its own, which the peak memory needs."""
    question = ["verify", "--at-least", options.at_least] if options.at_least else ["distance"]
    flags = [path, "--json", "--threads", options.threads, "--timeout", options.timeout]
    flags += ["--memory", options.memory]
    command = [sys.executable, "-m", "distverify", *map(str, question + flags)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        return json.load(process.stdout), os.wait4(process.pid, 0)[2].ru_maxrss // 1000


def main():
    parser = new_parser(__doc__)
    parser.add_argument("names", nargs="+", help="the circuits, by the starts of their names")
    parser.add_argument("--timeout", type=float, default=900)
    parser.add_argument("--memory", default="1GB")
    parser.add_argument("--at-least", type=int, help="stop at this lower bound")
    parser.add_argument("--forms", nargs="+", default=["circuit", "shuffled"])
    options = parser.parse_args()
    print_header("Circuit", "Form", "Errors", "Bracket", "Seconds", "Peak MB", "Replays")
    for known in read_corpus(options.corpus, [f"circuits/{name}" for name in options.names]):
        circuit = stim.Circuit.from_file(path := known.paths[0])
        given = circuit.detector_error_model(approximate_disjoint_errors=True)
        for form in options.forms:
            model = shuffled_model(given) if form == "shuffled" else given
            with tempfile.TemporaryDirectory() as folder:
                model.to_file(saved := Path(folder, "model.dem"))
                (answer, megabytes), seconds = timed(
                    solve, path if model is given else saved, options
                )
            lower, upper, witness = answer["lower"], answer["upper"], answer["witness"]
            assert not known.contradicts(dv.Bracket(lower, upper, None))
            replayed = witness and replays(model, dv.Word(witness["support"], witness["values"]))
            print_row(
                path.stem, form, answer["n"], f"{lower}..{upper}", seconds, megabytes, replayed
            )


if __name__ == "__main__":
    main()
