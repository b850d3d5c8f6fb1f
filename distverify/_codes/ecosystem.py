"""Other packages' objects as codes, told by their attributes so that nothing is imported."""

from contextlib import suppress
from typing import Any

import numpy as np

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


def _attribute(value: Any, *names: str) -> Any:
    """The first that it has. A property may raise, as panqec's Hx does unless the code is CSS."""
    for name in names:
        with suppress(Exception):
            found = getattr(value, name)
            if is_pauli_list(found) or len(found.shape) == 2:
                return found
    return None


def _stated_order(code: Any) -> int | None:
    """A qudit code's matrix may have only zeros and ones. A field object has its `order`."""
    for name in ("q", "field", "qudit_dimension", "local_dimension"):
        found = getattr(code, name, None)
        if isinstance(order := getattr(found, "order", found), int | np.integer):
            return int(order)
    return None


def _from_stabilizers(code: Any) -> Code | None:
    """As mqt.qecc, panqec and qecsim hold them. Their claimed distance is not read."""
    whole = _attribute(code, "stabilizer_matrix", "symplectic", "stabilizers")
    hx, hz = _attribute(code, "Hx", "hx"), _attribute(code, "Hz", "hz")
    is_css = all(hasattr(half, "shape") for half in (hx, hz))
    if whole is None and not is_css:
        return None
    if gauge := next((name for name in dir(code) if name.startswith("gauge")), None):
        raise InputError(
            f"this {type(code).__name__} has {gauge!r}, so its stabilizers may not define it; give "
            "SubsystemCode(gauge), or StabilizerCode(s) for the other code that has no gauge qubits"
        )
    q = _stated_order(code)
    # Hx and Hz are all of the code only if no stabilizer is missing from them.
    if is_css and (whole is None or np.shape(whole)[0] == hx.shape[0] + hz.shape[0]):
        return CSSCode(hx, hz, q)
    return StabilizerCode(whole, q)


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
    if hasattr(value, "detector_flip_matrix") and hasattr(value, "observable_flip_matrix"):
        # qldpc's DetectorErrorModelArrays
        chances = getattr(value, "error_probs", None)
        return ErrorModel(value.detector_flip_matrix, value.observable_flip_matrix, chances)
    if hasattr(type(value), "get_distance") and is_galois_array(getattr(value, "matrix", None)):
        return _from_qldpc(value)
    if is_galois_array(getattr(value, "H", None)):
        return ClassicalCode(value.H)
    if (code := _from_stabilizers(value)) is not None:
        return code
    if isinstance(value, str) or hasattr(value, "__fspath__"):
        advice = "read a file with load(path), or get a built-in code with families.named(name)"
    else:
        advice = (
            "say what a matrix means with ClassicalCode(h), ClassicalCode.from_generator(g), "
            "CSSCode(hx, hz), StabilizerCode(s), SubsystemCode(gauge) or ErrorModel(h, observables)"
        )
    raise InputError(f"expected a code, not {type(value).__name__}: {advice}")
