"""Error models seen by some of their detectors."""
