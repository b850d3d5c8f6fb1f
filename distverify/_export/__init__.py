"""A certificate in the forms that others take: a claim for the checker, or a board's entry."""
