"""The light sets of errors that together do nothing."""
