"""The exact group of a code, and maps between codes; docs/structure.md has the argument."""
