"""The spectra of codes and circuits, each in a process of its own, from shuffled matrices.

    python benchmarks/counting.py FOLDER

FOLDER has `circuits/bicycle_144_z_nocoords.stim`, and the others that are named below.
"""

import resource

from harness import new_parser, print_header, print_row, shuffled, timed_in_child, warm_up

import distverify as dv

# Each with its sector and `extra`.
INPUTS = [
    ("bb-72", "X", 0), ("gross", "X", 0), ("two-gross", "X", 0), ("gross", "X", 4),
    ("bb-360", "X", 0), ("surface:25", "X", 0), ("narrow/steane_343_1_27.npz", "X", 0),
    ("circuits/bicycle_144_z_nocoords.stim", None, 0), ("circuits/gross_best_144.stim", None, 0),
    ("surface_code:rotated_memory_z", None, 0),
]  # fmt: skip


def build(name, folder):
    if "/" in name:
        return dv.load(folder / name)
    if "memory" not in name:
        return shuffled(dv.families.named(name), 1)
    import stim

    noise = {"after_clifford_depolarization": 1e-3, "before_measure_flip_probability": 1e-3}
    return stim.Circuit.generated(name, distance=11, rounds=11, **noise)


def prepare(name, sector, extra, options):
    warm_up()

    def count():
        found = dv.spectrum(
            build(name, options.corpus), extra, None, options.threads, sector=sector
        )
        return found.counts, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000

    return count


def main():
    options = new_parser(__doc__).parse_args()
    print_header("Input", "Words by weight", "Seconds", "Peak MB")
    for name, *question in INPUTS:
        answer = timed_in_child(120, prepare, name, *question, options)
        (counts, peak), seconds = answer or (("out of time", ""), "")
        print_row(name, counts, seconds, peak)


if __name__ == "__main__":
    main()
