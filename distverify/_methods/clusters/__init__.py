"""The cluster search, `ic`; docs/clusters.md proves its rules."""
