"""From a reading to a code."""

from dataclasses import replace

import numpy as np

from distverify._algebra import Field, SparseMatrix, get_field, symplectic
from distverify._base import InputError
from distverify._codes import ClassicalCode, Code, CSSCode, ErrorModel, quantum
from distverify._codes.limits import check_limit
from distverify._codes.matrices import as_matrix_pair
from distverify._io.captions import kinds, layouts, leftovers
from distverify._io.captions.claims import Force, about, agreed, without
from distverify._io.options import USUAL_POLYNOMIALS, ReadOptions, format_polynomial
from distverify._io.reading import PAULI_KINDS, Reading

# A generator matrix is kept beside its dual, which is built a dense row at a time.
_MAX_GENERATOR_LENGTH = 50_000
_ORDERS = {"blocks": "[X|Z]", "swapped": "[Z|X]", "interleaved": "x0 z0 x1 z1 ..."}


def _of_paulis(matrix: SparseMatrix, kind: str, columns: str | None, field: Field) -> Code:
    if matrix.columns % 2:
        raise InputError(f"a {kind} matrix needs an even number of columns, not {matrix.columns}")
    make = quantum.StabilizerCode if kind == "stabilizer" else quantum.SubsystemCode
    blocks = symplectic.deinterleave(matrix) if columns == "interleaved" else matrix
    if columns == "swapped":
        blocks = matrix.take_columns(np.roll(np.arange(matrix.columns), matrix.columns // 2))
    try:
        return make(blocks, field.q, polynomial=field.polynomial)
    except InputError as error:
        if not columns and layouts.commute(matrix, matrix, field):
            fix = "they do commute as x0 z0 x1 z1 ..., which --columns interleaved reads"
        else:
            fix = "if these are such, and not mistyped, --kind subsystem reads that other code"
        raise InputError(f"{error}; {fix}") from None


def _of_one(matrix: SparseMatrix, kind: str, field: Field) -> Code:
    if kind == "check":
        return ClassicalCode(matrix, field.q, polynomial=field.polynomial)
    if kind == "generator":
        check_limit(matrix.columns, _MAX_GENERATOR_LENGTH, "columns in a generator matrix")
        return ClassicalCode.from_generator(matrix, field.q, polynomial=field.polynomial)
    raise InputError(f"kind {kind} needs two matrices, but there is one; give a second file")


def _of_two(reading: Reading, kind: str, options: ReadOptions, notes: list[str]) -> Code:
    """Two matrices of one shape may also be the halves of [X|Z], with a stabilizer in each row."""
    field, names = reading.field, ("the first matrix", "the second")
    first, second = as_matrix_pair(field, **dict(zip(names, reading.matrices, strict=True)))
    if kind == "error-model":
        if field.q != 2:
            raise InputError(f"an error model must be binary, not over {field}")
        return ErrorModel(first, second)
    if kind not in ("css", *PAULI_KINDS):
        raise InputError(f"kind {kind} needs one matrix, but there are two")
    has_x, has_z = first.row_weights > 0, second.row_weights > 0
    # Where no row has both X and Z, the two readings agree; and nobody means only Y.
    may_be_halves = first.rows == second.rows and (has_x & has_z).any() and not first.equals(second)
    halves = "--kind stabilizer --columns blocks reads them as the halves of [X|Z], another code"
    if kind == "css":
        try:
            code = CSSCode(first, second, field.q, polynomial=field.polynomial)
        except InputError as error:
            paulis = may_be_halves and symplectic.interleave(layouts.side_by_side(first, second))
            if paulis and layouts.commute(paulis, paulis, field):
                raise InputError(f"{error}; {halves}, whose rows do commute") from None
            raise
        if may_be_halves and options.kind is None and not (has_x & has_z).all():
            notes.append(f"as X checks and Z checks, though some rows are zero; {halves}")
        return code
    if options.columns and first.rows != second.rows:
        raise InputError(f"the halves of [X|Z] cannot have {first.rows} and {second.rows} rows")
    if options.columns or (kind == "stabilizer" and may_be_halves):
        if not options.columns and layouts.are_orthogonal(first, second, field):
            raise InputError(
                "the two matrices fit both as CSS checks and as the halves of [X|Z], which are "
                "different codes; give --kind css for the first, or add --columns blocks"
            )
        notes.append("the two matrices as the halves of [X|Z]")
        return _of_paulis(layouts.side_by_side(first, second), kind, "blocks", field)
    return _of_paulis(symplectic.join(first, second), kind, "interleaved", field)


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
    if options.columns and (kind not in PAULI_KINDS or options.columns != "blocks"):
        raise InputError("--columns needs one matrix with --kind stabilizer or --kind subsystem")
    if len(matrices) == 1:
        return _of_one(matrices[0], kind, reading.field), [f"{kind} matrix", *notes]
    return _of_two(reading, kind, options, notes), notes


def _open_questions(reading: Reading, kind: str, options: ReadOptions) -> list[str]:
    """Refuse a key that is not understood but may settle one, and tell what was assumed."""
    field, claims = reading.field, reading.claims
    # Entries in the prime field mean the same under every polynomial.
    matters = field.m > 1 and any(one.values.max(initial=0) >= field.p for one in reading.matrices)
    is_stated = options.polynomial or about(claims, "polynomial") or field != get_field(field.q)
    is_assumed = matters and field.q > 4 and not is_stated
    is_open = {
        "q": field.q == 2 and not (options.q or about(claims, "q") or reading.columns),
        "polynomial": is_assumed,
        "entries": field.q > 2 and not options.entries,
        "columns": kind in PAULI_KINDS and not (reading.columns or options.columns),
        "kind": not options.kind,
        "gauge": not options.kind and kind != "subsystem",
    }
    doubts = about(claims, "doubt")
    for size, claim in about(claims, "size or field").items():
        # The size of a circulant or a group divides the length.
        if reading.matrices[0].columns % size:
            doubts.setdefault("q", claim)
    for topic, claim in doubts.items():
        if is_open[topic]:
            raise InputError(
                f"{claim.source} is not understood, and may change the code; say what is meant "
                f"with --{'kind' if topic == 'gauge' else topic}"
            )
    if not is_assumed:
        return []
    usual = USUAL_POLYNOMIALS.get(field.q)
    return [
        f"Conway's polynomial {format_polynomial(field)} is assumed, and --polynomial with another"
        f"{f', such as the usual {usual},' if usual else ''} may give another distance"
    ]


def build(reading: Reading, options: ReadOptions) -> Code:
    if reading.columns and (options.kind not in (None, *PAULI_KINDS) or options.transpose):
        kind = options.kind or "transposed"
        raise InputError(f"the file holds Pauli operators, so it cannot be a {kind} matrix")
    if options.transpose:
        matrices = tuple(matrix.transposed for matrix in reading.matrices)
        claims = without(reading.claims, "halves", "gap")
        reading = replace(reading, matrices=matrices, claims=claims)
    reading = kinds.split_at_gap(reading, options)
    kind, reason = (options.kind, None) if options.kind else kinds.settle(reading)
    assumed = _open_questions(reading, kind, options)
    reading = replace(reading, notes=(*reading.notes, *assumed))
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
