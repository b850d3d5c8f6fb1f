"""The runs that stand alone, each as a whole process, from the file to the answer.

    python benchmarks/single_runs.py CORPUS [PART ...]

The folder `frontier` lies beside CORPUS.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from harness import print_header, print_row, run_parts, shuffled, timed
from latency import run_command

import distverify as dv

PUNCTURED_5G = "standards/nr_bg1_z384_rows46.qc", "--puncture", "0-767"


def report(options, name, *arguments):
    answer, seconds, megabytes = run_command(*arguments, "--threads", options.threads)
    outcome = answer.get("counts") or f"{answer['lower']}..{answer['upper']}"
    print_row(name, arguments[0], answer.get("status", ""), outcome, seconds, round(megabytes))


def frontier(options, name, *flags):
    return options.corpus.parent / "frontier" / name, *flags


def bicycle(options, length):
    return [options.corpus / "bicycle" / f"H{part}_{length}.mtx" for part in "XZ"]


def header():
    print_header("Input", "Command", "Status", "Answer", "Seconds", "Peak MB")


def proofs(options):
    header()
    report(options, "756", "distance", *bicycle(options, 756))
    report(options, "hypercube", "distance", *frontier(options, "narrow/hypercube_1296_256_16.npz"))
    report(options, "hamming:7", "codewords", "hamming:7", "--max-weight", 6, "--count")
    toric = shuffled(dv.families.toric(700), 1)
    print_row("toric:700, shuffled", *timed(dv.distance, toric, threads=options.threads))


def open_codes(options):
    header()
    given = frontier(options, *PUNCTURED_5G)
    report(options, "5G", "distance", *given, "--method", "isd", "--target", 57, "--timeout", 60)
    report(options, "5G", "verify", *given, "--at-least", 36)
    report(options, "864", "verify", *bicycle(options, 864), "--at-least", 36)


def prove_and_check(options, name, given, bound):
    header()
    with TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        report(options, name, "verify", *given, "--at-least", bound, "--certificate", path)
        report(options, name, "check", path, "--independent")


def check_circuit(options):
    prove_and_check(options, "bicycle_288_z", frontier(options, "circuits/bicycle_288_z.stim"), 16)


def check_5g(options):
    prove_and_check(options, "5G", frontier(options, *PUNCTURED_5G), 23)


def check_756(options):
    prove_and_check(options, "756", bicycle(options, 756), 34)


if __name__ == "__main__":
    run_parts(__doc__, [proofs, open_codes, check_circuit, check_5g, check_756])
