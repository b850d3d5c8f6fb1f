"""Symmetries: found in the Tanner graph, and verified by linear algebra."""
