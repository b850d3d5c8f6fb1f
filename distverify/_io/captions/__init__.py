"""What a file says of itself, in titles, comments, names and keys."""
