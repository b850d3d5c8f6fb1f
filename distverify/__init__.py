"""Find and prove the minimum distance of classical codes, quantum codes and circuits."""

from distverify._codes.base import Code
from distverify._codes.classical import ClassicalCode
from distverify._codes.error_model import ErrorModel
from distverify._codes.quantum import CSSCode, StabilizerCode, SubsystemCode
from distverify._errors import InputError, UnsupportedError
from distverify._version import __version__

__all__ = [
    "CSSCode",
    "ClassicalCode",
    "Code",
    "ErrorModel",
    "InputError",
    "StabilizerCode",
    "SubsystemCode",
    "UnsupportedError",
    "__version__",
]
