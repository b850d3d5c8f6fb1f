"""Bit flips on the gross code, corrected by the lightest error that fits their syndrome."""

import numpy as np

import distverify as dv

SHOTS, FLIP_CHANCE, RADIUS = 2000, 0.015, 6

code = dv.families.named("gross")
decoder = dv.Decoder(code, max_weight=RADIUS, sector="X")
rng = np.random.default_rng(0)
failures = 0

for flips in rng.random((SHOTS, code.n)) < FLIP_CHANCE:
    candidates = decoder.decode(received=flips)
    classes = {error.support: error.logical_class for error in candidates}
    # An error beyond the radius is not listed, and counts as a failure.
    true_class = classes.get(tuple(flips.nonzero()[0]))
    failures += true_class is None or true_class != candidates[0].logical_class

print(f"failure rate at most {failures / SHOTS:.4f} over {SHOTS} shots")
