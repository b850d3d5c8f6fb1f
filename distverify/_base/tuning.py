"""The scheme of effort, and the few limits that several packages share. No bound depends on them.

docs/solver.md gives the rule. A constant of one technique stands beside its code, and a limit on
input in `_codes/limits.py`.
"""

# Effort
WORTH = 4  # side work is due once this many times its price is at stake
TOLERANCE = 2  # times: estimates that differ by less are alike
HUNT_SHARE = 0.6  # of the proof's time, for upper bounds while the bracket is wide
NEAR_WEIGHTS = 8  # below the last level: from here the bracket is narrow, and levels may be skipped
DEEP_START = 6  # weight: a search that starts here has outrun a sprint, so symmetries will pay
SPARSE_CHECK_WEIGHT = 12  # positions: up to here clusters usually beat windows

# Lengths of time, in seconds
NEGLIGIBLE = 2e-3  # not worth threads, a hunt, a jump, or asking another technique
MOMENT = 0.04  # nobody notices it, and a timing of less is noise
PROGRESS_INTERVAL = 0.1  # as often as a person can read it
PAUSE = 0.25  # the most that side work may take with nothing at stake
WAIT = 2.0  # the most that it may take where the user expects its result

# Sizes. The plans of the cluster search rest on the first two.
MOST_PATTERN_IMAGES = 2048  # elements of a group: each refuted pattern is stored so many times
MOST_ELEMENT_CELLS = 1 << 22  # those elements times columns: 8 bytes each
KEPT_WORDS = 24_000_000  # bytes: both for telling repeats and for a second pass, within 200 MB
BATCH = 1 << 18  # bytes of words: NumPy's cost per call no longer shows
