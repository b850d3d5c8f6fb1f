"""Finite fields, sparse matrices and linear algebra over them."""
