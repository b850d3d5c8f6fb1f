"""The Golay code corrects every error of weight up to 3."""

import numpy as np
import simulator

import distverify as dv

h = dv.families.golay().h
rng = np.random.default_rng(0)
errors = np.array([rng.permutation(23) < shot % 4 for shot in range(2000)], np.uint8)
print("rank", simulator.rank(h), "distance", simulator.distance(h))
print("failures", simulator.count_failures(h, errors, 3), "of", len(errors))
