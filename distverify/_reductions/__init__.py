"""From a problem to another that is easier to search, and back. `contract` says what that takes."""
