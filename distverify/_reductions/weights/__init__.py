"""The weights that the words of a problem can have."""
