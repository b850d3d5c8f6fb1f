"""Other packages' objects as codes, told by their attributes so that nothing is imported."""

from typing import Any

from distverify._base import InputError
from distverify._codes.base import Code
from distverify._codes.classical import ClassicalCode
from distverify._codes.error_model import ErrorModel
from distverify._codes.matrices import is_galois_array
from distverify._codes.paulis import is_pauli_list
from distverify._codes.quantum import CSSCode, StabilizerCode, SubsystemCode
from distverify._codes.stim_models import is_circuit, is_model


def _from_qldpc(code: Any) -> Code:
    if not hasattr(type(code), "is_subsystem_code"):
        return ClassicalCode(code.matrix)
    if code.is_subsystem_code:
        return SubsystemCode(code.matrix)
    if hasattr(type(code), "matrix_x"):
        return CSSCode(code.matrix_x, code.matrix_z)
    return StabilizerCode(code.matrix)


def as_code(value: Any) -> Code:
    """A galois array is a check matrix, as it is to ClassicalCode."""
    if isinstance(value, Code):
        return value
    if is_galois_array(value):
        return ClassicalCode(value)
    if is_pauli_list(value):
        return StabilizerCode(value)
    if is_circuit(value) or is_model(value):
        return ErrorModel.from_stim(value)
    if hasattr(type(value), "get_distance") and is_galois_array(getattr(value, "matrix", None)):
        return _from_qldpc(value)
    if is_galois_array(getattr(value, "H", None)):
        return ClassicalCode(value.H)
    if isinstance(value, str) or hasattr(value, "__fspath__"):
        advice = "read a file with load(path), or get a built-in code with families.named(name)"
    else:
        advice = (
            "say what a matrix means with ClassicalCode(h), ClassicalCode.from_generator(g), "
            "CSSCode(hx, hz), StabilizerCode(s), SubsystemCode(gauge) or ErrorModel(h, observables)"
        )
    raise InputError(f"expected a code, not {type(value).__name__}: {advice}")
