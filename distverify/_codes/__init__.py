"""What users build: codes and error models, validated once and then never changed."""

from distverify._codes.base import Code
from distverify._codes.classical import ClassicalCode
from distverify._codes.ecosystem import as_code
from distverify._codes.error_model import ErrorModel
from distverify._codes.quantum import CSSCode, QuantumCode, StabilizerCode, SubsystemCode

__all__ = [
    "CSSCode", "ClassicalCode", "Code", "ErrorModel", "QuantumCode", "StabilizerCode",
    "SubsystemCode", "as_code",
]  # fmt: skip
