"""Upper bounds by information sets; docs/upper-bounds.md describes the walks."""
