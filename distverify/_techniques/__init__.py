"""The ways to search a problem, a folder each. `contract` says what that takes."""
