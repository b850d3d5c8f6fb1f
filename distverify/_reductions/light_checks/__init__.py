"""The light checks and stabilizers of a code that came by some other basis."""
