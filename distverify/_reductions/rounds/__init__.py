"""Reductions of a circuit that repeats its checks in time; docs/rounds.md proves them."""
