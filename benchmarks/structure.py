"""Equivalence of shuffled codes, their groups, and confinement beside dist-m4ri.

    python benchmarks/structure.py CORPUS [equivalence confinement]

For confinement, CORPUS is the `examples` folder of dist-m4ri, and `dist_m4ri` is on the PATH.
"""

import re
import subprocess

from harness import print_header, print_row, read_corpus, run_parts, shuffled, timed

import distverify as dv

# At these weights dist-m4ri meets no codeword, at which it would stop.
EXAMPLES = {
    "c96H.mmx": (None, 5), "c204H.mmx": (None, 7), "c1920H.mmx": (None, 12),
    "QX40.mtx": ("QZ40.mtx", 3), "QX150.mtx": ("QZ150.mtx", 5), "QX900.mtx": ("QZ900.mtx", 7),
    "surf_d5_H.mmx": ("surf_d5_L.mmx", 4), "surf_d7_H.mmx": ("surf_d7_L.mmx", 4),
}  # fmt: skip


def equivalence(options):
    codes = [known.load() for known in read_corpus(options.corpus, ["leaderboard/"])]
    runs = [timed(dv.equivalent, code, shuffled(code, 1), 20, options.threads) for code in codes]
    times = [seconds for answer, seconds in runs if answer]
    print(f"{len(times)} of {len(codes)} are found equivalent, the slowest in {max(times):.2g} s.")
    whole = sum(dv.symmetries(shuffled(code, 1), 1, options.threads).complete for code in codes)
    print(f"The groups of {whole} are complete within a second.")


def confinement(options):
    print_header("Checks", "Profile", "Same", "Seconds", "dist-m4ri")
    for name, (other, weight) in EXAMPLES.items():
        path = options.corpus / name
        command = ["dist_m4ri", "method=2", "debug=0", "smax=50", f"wmax={weight}", f"finH={path}"]
        command += [f"fin{'L' if '_L' in other else 'G'}={options.corpus / other}"] if other else []
        command += [f"threads={options.threads}", "timeout=600"]
        done, theirs = timed(subprocess.run, command, capture_output=True, text=True, check=True)
        expected = re.search(r"confinement: (\S+)", done.stderr)[1]
        answer, ours = timed(
            lambda path=path, weight=weight: dv.confinement(
                dv.load(path), weight, None, options.threads
            )
        )
        profile = ",".join(map(str, answer.profile))
        print_row(name, profile, "yes" if profile == expected else expected, ours, theirs)


if __name__ == "__main__":
    run_parts(__doc__, [equivalence, confinement])
