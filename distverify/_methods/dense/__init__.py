"""The techniques that need no sparsity; docs/dense-methods.md describes them."""
