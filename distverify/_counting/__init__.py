"""How many words there are of each weight. docs/spectrum.md holds the proofs."""
