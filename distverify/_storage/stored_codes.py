"""A code's hash, and its matrices inside a certificate."""

from hashlib import sha256

import numpy as np

from distverify._algebra import SparseMatrix, get_field, symplectic
from distverify._algebra.repeated_columns import stored_arrays
from distverify._base import InputError
from distverify._codes import (
    ClassicalCode,
    Code,
    CSSCode,
    ErrorModel,
    StabilizerCode,
    SubsystemCode,
)
from distverify._codes.matrices import check_shape
from distverify._storage.files import Damage, Document, Flaw, integers, member

_KINDS = {
    "classical": (ClassicalCode, ("h",)),
    "css": (CSSCode, ("hx", "hz")),
    "stabilizer": (StabilizerCode, ("s",)),
    "subsystem": (SubsystemCode, ("gauge",)),
    "error-model": (ErrorModel, ("h", "observables")),
}


def code_hash(code: Code) -> str:
    """Of the kind, the field and the matrices as given. Stored files rely on it never changing."""
    state = sha256(f"{code.kind} {code.q} {code.polynomial}".encode())
    for name, matrix in code._matrices().items():
        state.update(f" {name} {matrix.rows} {matrix.columns} ".encode())
        for array in stored_arrays(matrix):
            state.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
    return state.hexdigest()


def describe_code(code: Code, with_matrices: bool) -> Document:
    document: Document = {
        "kind": code.kind, "n": code.n, "q": code.q, "polynomial": code.polynomial,
        "sha256": code_hash(code),
    }  # fmt: skip
    if with_matrices:
        document["matrices"] = {
            name: {
                "row_weights": matrix.row_weights.tolist(),
                "columns": matrix.indices.tolist(),
                "values": matrix.values.tolist(),
            }
            for name, matrix in code._matrices().items()
        }
    return document


def rebuild_code(document: Document) -> Code:
    if (kind := member(document, "kind", str)) not in _KINDS:
        raise Damage("the kind of code is unknown")
    build, names = _KINDS[kind]
    has_paulis = build in (StabilizerCode, SubsystemCode)
    try:
        field = get_field(member(document, "q", int), member(document, "polynomial", int, True))
        width = max(member(document, "n", int), 0) * (2 if has_paulis else 1)
        check_shape((1, width), "the matrix")
        matrices = []
        for name in names:
            stored = member(member(document, "matrices", dict), name, dict)
            weights = integers(stored, "row_weights", width + 1)
            columns = np.array(integers(stored, "columns", width, sum(weights)), np.int64)
            values = np.array(integers(stored, "values", field.q, sum(weights)), np.uint8)
            rows = np.arange(len(weights)).repeat(np.array(weights, np.intp))
            matrix = SparseMatrix.from_entries(rows, columns, values, (len(weights), width), field)
            matrices.append(symplectic.deinterleave(matrix) if has_paulis else matrix)
        keywords = {} if build is ErrorModel else {"q": field.q, "polynomial": field.polynomial}
        code: Code = build(*matrices, **keywords)
    except InputError as error:
        raise Flaw(f"its matrices are not those of a code: {error}") from None
    if code_hash(code) != member(document, "sha256", str):
        raise Flaw("its matrices do not have the stated hash")
    return code
