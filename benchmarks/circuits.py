"""Stim circuits and large topological codes. Each circuit's witness is replayed in Stim."""

import resource
from statistics import median

import numpy as np
import stim
from harness import print_header, print_row, read_corpus, run_parts, timed

import distverify as dv


def replays(model, witness):
    errors = np.zeros((1, model.num_errors), bool)
    errors[0, list(witness.support)] = True
    detectors, observables, _ = model.compile_sampler().sample(1, recorded_errors_to_replay=errors)
    return bool(observables.any() and not detectors.any())


def surface(options):
    """From Stim's error model to the answer, beside Stim's own search on that model."""
    noise = ("after_clifford_depolarization", "after_reset_flip_probability")
    noise += ("before_measure_flip_probability", "before_round_data_depolarization")
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=25, rounds=25, **dict.fromkeys(noise, 1e-3)
    )
    model = circuit.detector_error_model(decompose_errors=True)
    pairs = [
        (timed(dv.distance, model, threads=options.threads), timed(model.shortest_graphlike_error))
        for _ in range(9)
    ]
    result = pairs[0][0][0]
    print_header("Result", "Replays", "Ours, s", "Stim, s", "Median ratio of 9", "Peak MB")
    print_row(
        result,
        replays(model, result.witness),
        *(median(pair[side][1] for pair in pairs) for side in (0, 1)),
        median(ours[1] / theirs[1] for ours, theirs in pairs),
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000,
    )


def topological(options):
    print_header("Code", "Result", "Seconds")
    print_row("toric, side 100", *timed(lambda: dv.distance(dv.families.toric(100))))
    paths = [options.corpus / "qary" / f"Q{part}900.mtx" for part in "XZ"]
    print_row("hyperbolic [[900,182,8]]", *timed(lambda: dv.distance(dv.load(*paths))))


def corpus(options):
    """From the file to the answer, within 30 minutes each."""
    print_header("Circuit", "Errors", "Result", "Witness at, s", "Seconds", "Replays")
    for known in read_corpus(options.corpus, ["circuits/"]):
        updates = []
        result, seconds = timed(
            lambda known=known, updates=updates: dv.distance(
                known.load(), timeout=1800, threads=options.threads, progress=updates.append
            )
        )
        assert not known.contradicts(result)
        found = next((u.seconds for u in updates if u.upper == result.upper), result.seconds)
        circuit = stim.Circuit.from_file(known.paths[0])
        model = circuit.detector_error_model(approximate_disjoint_errors=True)
        print_row(
            known.paths[0].stem, result.n, result, found, seconds, replays(model, result.witness)
        )


if __name__ == "__main__":
    run_parts(__doc__, [surface, topological, corpus])
