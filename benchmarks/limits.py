"""How long each command runs on after `--timeout 2`, and after a Ctrl-C at 2 seconds.

    python benchmarks/limits.py [PHASE ...] [--only TEXT] [--by-itself]

The inputs are made here, and each is slow in one phase. "Cut off" means that the step did not end
by itself, so that the command gave what it had before that step. `--by-itself` never cuts one off,
and so shows how well the library keeps to its limits. It exits with 1 if an overrun is over 1 s.
"""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import stim
from harness import print_header, print_row

import distverify as dv

LIMIT, PATIENCE = 2.0, 5.0
ON_ANY_CODE = (
    "distance {}", "verify {} --at-least 34", "codewords {} --max-weight 30",
    "decode {} --received {zero} --max-weight 30", "estimate {}", "spectrum {}", "logicals {}",
    "symmetries {}", "equivalent {0} {0}", "confinement {} --max-weight 40", "batch {}",
)  # fmt: skip


def on(name, length=1):
    return [command.format(name, zero="I" * length) for command in ON_ANY_CODE]


PHASES = {
    "reading": [*on("long.stim"), "convert long.stim -o out.dem", "check hard.json long.stim"],
    "waiting": ["distance -", "convert - -o out.npz", "check /dev/stdin",
                "export /dev/stdin --as claim -o claim"],
    "building": ["distance toric:1400", "batch toric:1400", "convert toric:1400 -o out.npz"],
    "set-up": [*on("toric:250", 125_000), "distance toric:700", "spectrum medium.stim",
               "check large.json", "check large.json --independent",
               "export large.json --as claim -o claim", "export large.json --as board -o board"],
    "search": [*on("bb-756", 756), "symmetries bch:255,31", "check hard.json --replay all",
               "check hard.json --independent", "distance bb-756 --checkpoint run.json",
               "distance bb-756 --backend reference", "exponents --check-weight 9 --q 13"],
    "writing": ["codewords hamming:7 --max-weight 6", "distance bb-756 --plot out.png",
                f"decode hamming:6 --syndrome {'1' * 6} --max-weight 6",
                "distance medium.stim --explain", "distance medium.stim --certificate out.json",
                "distance toric:500 --certificate out.json", "convert toric:60 --to text -o x "
                "--output-z z", "exponents --plot figures"],
}  # fmt: skip


def make_inputs(folder):
    noise = {"after_clifford_depolarization": 0.001, "before_measure_flip_probability": 0.001}
    for name, size, rounds in (("long", 35, 150), ("medium", 15, 30)):
        kind = "surface_code:rotated_memory_z"
        circuit = stim.Circuit.generated(kind, distance=size, rounds=rounds, **noise)
        circuit.to_file(folder / f"{name}.stim")
    dv.distance(dv.families.toric(150), certificate=folder / "large.json")
    # A claim that would take long to replay, without the time that it would take to prove.
    dv.verify(dv.families.named("bb-756"), 22, "ic", certificate=folder / "hard.json")
    document = json.loads((folder / "hard.json").read_text()) | {"lower": 34}
    for sector in document["sectors"]:
        sector["search"] = sector["search"] and sector["search"] | {"weight": 32}
    (folder / "hard.json").write_text(json.dumps(document))


def overrun(arguments, folder, is_interrupted, by_itself):
    """Its seconds, and a word on how the command ended."""
    given = "sys.argv[1:]" * by_itself
    script = f"import sys; from distverify._cli import main; sys.exit(main({given}))"
    has_json = arguments[0] not in ("batch", "convert", "export")
    arguments = [*arguments, *["--json"] * has_json, *[f"--timeout={LIMIT}"] * (not is_interrupted)]
    with open(folder / "out", "w+") as out, open(folder / "err", "w+") as err:
        started = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-c", script, *arguments], cwd=folder, stdin=subprocess.PIPE,
            stdout=out, stderr=err, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:  # fmt: skip
            is_sent = not is_interrupted
            while process.poll() is None:
                time.sleep(0.005)
                if (spent := time.perf_counter() - started) > LIMIT + PATIENCE:
                    process.kill()
                elif spent > LIMIT and not is_sent:
                    is_sent = not process.send_signal(signal.SIGINT)
        seconds = time.perf_counter() - started - LIMIT
    notes = [f"exit {process.returncode}"]
    last_line = "".join((folder / "err").read_text().splitlines()[-1:])
    if seconds > 0.45 and " while " in last_line and ";" not in last_line:
        notes.append("cut off")
    if has_json and process.returncode in (0, 3, 130):
        json.loads((folder / "out").read_text())
    return seconds, ", ".join(notes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("phases", nargs="*", help=f"any of: {', '.join(PHASES)}; default: all")
    parser.add_argument("--only", default="", help="run the commands that hold this text")
    parser.add_argument("--by-itself", action="store_true")
    options, worst = parser.parse_args(), 0.0
    with tempfile.TemporaryDirectory() as name:
        make_inputs(folder := Path(name))
        print_header("Phase", "Command", "After the limit, s", "End", "After Ctrl-C, s", "End")
        for phase in options.phases or PHASES:
            for command in (each for each in PHASES[phase] if options.only in each):
                cells = []
                for is_interrupted in (False, True):
                    seconds, end = overrun(
                        command.split(), folder, is_interrupted, options.by_itself
                    )
                    cells += [f"{seconds:.2f}" if seconds > 0 else "ended early", end]
                    worst = max(worst, seconds)
                print_row(phase, f"`{command[:50]}`", *cells)
    print(f"\nThe longest overrun is {worst:.2f} s.")
    return worst > 1


if __name__ == "__main__":
    sys.exit(main())
