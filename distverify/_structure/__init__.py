"""What a problem shows without a search: its symmetries, weights, and simpler forms."""
