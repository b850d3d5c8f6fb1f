"""From a reading to a code."""

from dataclasses import replace

import numpy as np

from distverify._algebra import Field, SparseMatrix, symplectic
from distverify._base import InputError
from distverify._codes import (
    ClassicalCode,
    Code,
    CSSCode,
    ErrorModel,
    StabilizerCode,
    SubsystemCode,
)
from distverify._codes.limits import check_limit
from distverify._codes.matrices import as_matrix_pair
from distverify._io.captions import kinds, leftovers
from distverify._io.captions.claims import Force, about, agreed
from distverify._io.options import ReadOptions
from distverify._io.reading import PAULI_KINDS, Reading

# A generator matrix is kept beside its dual, which is built a dense row at a time.
_MAX_GENERATOR_LENGTH = 50_000
_ORDERS = {"blocks": "[X|Z]", "swapped": "[Z|X]", "interleaved": "x0 z0 x1 z1 ..."}


def _of_paulis(matrix: SparseMatrix, kind: str, columns: str | None, field: Field) -> Code:
    if matrix.columns % 2:
        raise InputError(f"a {kind} matrix needs an even number of columns, not {matrix.columns}")
    make = StabilizerCode if kind == "stabilizer" else SubsystemCode
    blocks = symplectic.deinterleave(matrix) if columns == "interleaved" else matrix
    if columns == "swapped":
        blocks = matrix.take_columns(np.roll(np.arange(matrix.columns), matrix.columns // 2))
    try:
        return make(blocks, field.q, polynomial=field.polynomial)
    except InputError as error:
        fix = "" if columns else ", and x0 z0 x1 z1 ... needs --columns interleaved"
        raise InputError(f"{error} (--kind subsystem){fix}") from None


def _of_one(matrix: SparseMatrix, kind: str, field: Field) -> Code:
    if kind == "check":
        return ClassicalCode(matrix, field.q, polynomial=field.polynomial)
    if kind == "generator":
        check_limit(matrix.columns, _MAX_GENERATOR_LENGTH, "columns in a generator matrix")
        return ClassicalCode.from_generator(matrix, field.q, polynomial=field.polynomial)
    raise InputError(f"kind {kind} needs two matrices, but there is one; give a second file")


def _of_two(first: SparseMatrix, second: SparseMatrix, kind: str, field: Field) -> Code:
    first, second = as_matrix_pair(field, **{"the first matrix": first, "the second": second})
    if kind == "css":
        return CSSCode(first, second, field.q, polynomial=field.polynomial)
    if kind in PAULI_KINDS:
        return _of_paulis(symplectic.join(first, second), kind, "interleaved", field)
    if kind != "error-model":
        raise InputError(f"kind {kind} needs one matrix, but there are two")
    if field.q != 2:
        raise InputError(f"an error model must be binary, not over {field}")
    return ErrorModel(first, second)


def _column_order(reading: Reading, options: ReadOptions) -> str | None:
    if order := reading.columns or options.columns:
        return order
    stated = agreed(reading.claims, "columns", "give --columns")
    return stated.value if stated else next(iter(about(reading.claims, "halves")), None)


def _make(reading: Reading, kind: str, options: ReadOptions) -> tuple[Code, list[str]]:
    matrices, notes = reading.matrices, list(reading.notes)
    if len(matrices) == 1 and kind in PAULI_KINDS:
        columns = _column_order(reading, options)
        if not reading.columns:
            notes.append(f"columns {_ORDERS[columns or 'blocks']}")
        return _of_paulis(matrices[0], kind, columns, reading.field), notes
    if options.columns:
        raise InputError("--columns needs one matrix with --kind stabilizer or --kind subsystem")
    if len(matrices) == 1:
        return _of_one(matrices[0], kind, reading.field), [f"{kind} matrix", *notes]
    return _of_two(matrices[0], matrices[1], kind, reading.field), notes


def build(reading: Reading, options: ReadOptions) -> Code:
    if reading.columns and (options.kind not in (None, *PAULI_KINDS) or options.transpose):
        kind = options.kind or "transposed"
        raise InputError(f"the file holds Pauli operators, so it cannot be a {kind} matrix")
    if options.transpose:
        claims = tuple(claim for claim in reading.claims if claim.topic not in ("halves", "gap"))
        matrices = tuple(matrix.transposed for matrix in reading.matrices)
        reading = replace(reading, matrices=matrices, claims=claims)
    reading = kinds.split_at_gap(reading, options)
    kind, reason = (options.kind, None) if options.kind else kinds.settle(reading)
    try:
        code, notes = _make(reading, kind, options)
    except InputError as error:
        if reason is None or not reason.line:
            raise
        raise InputError(f"by {reason.source} the kind is {kind}, but {error}") from None
    if reading.punctured is None:
        code._reading_notes = (*notes, *leftovers.check(code, kind, reading, options))
        return code
    if not isinstance(code, ClassicalCode) or options.transpose:
        raise InputError("the file has a puncturing row, which needs a classical code as it stands")
    sent = code.punctured(reading.punctured)
    # A title may give the length before puncturing, or after.
    titled = sent if sent.n in about(reading.claims, "n", Force.ASIDE) else code
    sent._reading_notes = (*notes, *leftovers.check(titled, kind, reading, options))
    return sent
