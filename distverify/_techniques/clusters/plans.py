"""The figures that shape the plans of the cluster search.

Stored proofs rest on them, so a change needs a new PLANNING_VERSION.
"""

MOST_BITSET_COLUMNS = 2048  # bit vectors beat lists up to about here
MOST_PATTERN_ORBITS = 40  # among more, few words meet one orbit twice
SMALL_TREE = 2_000_000  # ns: it is walked whole while being estimated
SAMPLED_SHARE = 0.015  # of a tree: enough to cut it evenly, and it is not threaded
MOST_SAMPLES = 100  # nodes of a class: the estimate then errs by a few tenths
UNITS_WANTED = 128  # so that threads end together
MOST_UNITS = 1 << 17  # a checkpoint lists each one
SHORTEST_UNIT = 2_000_000  # ns: each must first descend to its start
LONGEST_UNIT = 600_000_000  # ns: what a killed run loses on a thread
WORTH_A_BATCH_SAMPLE = 8  # times its cost, at stake in the plain tree
BATCH_START = 3_000_000  # ns: the opening, and fresh memory for the batches
LEAST_SAMPLE_WIDTH, MOST_SAMPLE_WIDTH = 64, 1024  # nodes of a generation: errors of 50% and 10%
SHORTEST_BATCH_UNIT = 12_000  # steps: its first and last batches are far from full
MOST_BATCH_UNITS = 1 << 14  # each cut takes a few hundred steps to find
PARTS_OF_A_CUTTING = 32  # from one sample, of a few lines of descent for each
LEAST_SPLIT_COLUMNS, MOST_REGIONS = 512, 32  # smaller sweeps gain little; each region is sampled
