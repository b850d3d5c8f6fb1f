"""Finite fields, sparse matrices and linear algebra over them."""

from distverify._algebra.field import Array, Field, get_field
from distverify._algebra.sparse import SparseMatrix

__all__ = ["Array", "Field", "SparseMatrix", "get_field"]
