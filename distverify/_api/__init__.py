"""The public functions: they validate arguments, run a search and build its result."""
