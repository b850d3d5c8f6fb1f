"""What a format's reader hands back, and how that becomes a code."""

from __future__ import annotations

from dataclasses import dataclass

from distverify._algebra import symplectic
from distverify._algebra.field import Field
from distverify._algebra.sparse import SparseMatrix
from distverify._codes.base import Code
from distverify._codes.classical import ClassicalCode
from distverify._codes.error_model import ErrorModel
from distverify._codes.limits import check_limit
from distverify._codes.matrices import as_matrix_pair
from distverify._codes.quantum import CSSCode, StabilizerCode, SubsystemCode
from distverify._errors import InputError
from distverify._io.options import ReadOptions

PAULI_KINDS = ("stabilizer", "subsystem")
# A generator matrix is kept beside its dual, which is built a dense row at a time.
_MAX_GENERATOR_LENGTH = 50_000


@dataclass(frozen=True)
class Reading:
    """One matrix or two, with what the file itself says of them.

    `notes` are the choices made on the user's behalf, which the output repeats.
    """

    matrices: tuple[SparseMatrix, ...]
    field: Field
    kind: str | None = None
    columns: str | None = None
    notes: tuple[str, ...] = ()


def _plain(content: object) -> Reading:
    if isinstance(content, Reading) and len(content.matrices) == 1 and not content.columns:
        return content
    raise InputError("each of two files must hold one plain matrix, not a whole code")


def pair(*contents: object) -> Reading:
    first, second = map(_plain, contents)
    if first.field != second.field:
        raise InputError(
            f"the two files must have the same field and polynomial, not {first.field} and "
            f"{second.field}; give --q"
        )
    notes = tuple(dict.fromkeys(first.notes + second.notes))
    return Reading(first.matrices + second.matrices, first.field, notes=notes)


def _of_paulis(matrix: SparseMatrix, kind: str, columns: str | None, field: Field) -> Code:
    if matrix.columns % 2:
        raise InputError(f"a {kind} matrix needs an even number of columns, not {matrix.columns}")
    make = StabilizerCode if kind == "stabilizer" else SubsystemCode
    blocks = symplectic.deinterleave(matrix) if columns == "interleaved" else matrix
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


def build(reading: Reading, options: ReadOptions) -> Code:
    matrices, notes = reading.matrices, list(reading.notes)
    kind = options.kind or reading.kind or ("check" if len(matrices) == 1 else "css")
    if reading.columns and (kind not in PAULI_KINDS or options.transpose):
        raise InputError(f"the file holds Pauli operators, so it cannot be a {kind} matrix")
    if options.transpose:
        matrices = tuple(matrix.transposed for matrix in matrices)
    if len(matrices) == 1 and kind in PAULI_KINDS:
        columns = reading.columns or options.columns
        if not reading.columns:
            notes.append("columns x0 z0 x1 z1 ..." if columns == "interleaved" else "columns [X|Z]")
        code = _of_paulis(matrices[0], kind, columns, reading.field)
    elif options.columns:
        raise InputError("--columns needs one matrix with --kind stabilizer or --kind subsystem")
    elif len(matrices) == 1:
        notes.insert(0, f"{kind} matrix")
        code = _of_one(matrices[0], kind, reading.field)
    else:
        code = _of_two(matrices[0], matrices[1], kind, reading.field)
    code._reading_notes = tuple(notes)
    return code
