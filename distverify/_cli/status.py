"""The exit statuses other than 0."""

REFUTED = 1
BAD_INPUT = 2
UNDECIDED = 3
FAILED = 4
INTERRUPTED = 130
BROKEN_PIPE = 141
