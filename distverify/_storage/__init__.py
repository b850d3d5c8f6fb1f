"""The files that outlive a run: checkpoints, certificates and batch results."""
