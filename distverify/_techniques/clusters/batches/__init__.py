"""The cluster search with the dual bound, for many clusters at once; see docs/clusters.md."""
