"""Which of several matrices make the code, be they keys, titled blocks or two files."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from distverify._algebra import Field, SparseMatrix
from distverify._algebra.compressed_rows import first_nonzero_product
from distverify._algebra.linear import rank
from distverify._algebra.symplectic import interleave, twist
from distverify._base import InputError
from distverify._base.control import Control
from distverify._io.captions import roles
from distverify._io.captions.claims import Claim, Force, about, without
from distverify._io.captions.roles import LOGICALS
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading

# The roles that make each kind. Unless the caller names one, the first that is present wins.
_LAYOUTS = {
    ("gauge",): "subsystem",
    ("x gauge", "z gauge"): "subsystem",
    ("x", "z"): "css",
    ("stabilizer",): "stabilizer",
    ("check", "logicals"): "error-model",
    ("check",): "check",
    ("generator",): "generator",
}
_MAY_BE_EMPTY = ("x", "z", "check", "logicals")
_CLASSICAL = ("check", "generator")


class Part(NamedTuple):
    """A matrix with a role. It is read only if it is needed."""

    role: str
    source: str
    read: Callable[[], SparseMatrix]
    rows: int


def as_part(mark: Claim, matrix: SparseMatrix) -> Part:
    return Part(mark.value, mark.source, lambda: matrix, matrix.rows)


def _fits(shape: tuple[int, int], matrix: SparseMatrix, reading: Reading) -> bool:
    rows, columns = matrix.shape
    shapes = {(rows, columns), (rows // reading.lift, columns // reading.lift)}
    return shape in shapes or (bool(reading.columns) and shape == (rows, columns // 2))


def upright(reading: Reading, options: ReadOptions) -> Reading:
    """Check a stated shape, and turn a matrix that is said to be transposed."""
    matrices, notes = reading.matrices, list(reading.notes)
    turn = about(reading.claims, "transposed", Force.LOOSE).get(True)
    rows, columns = matrices[0].shape
    # An alist, or a matrix that is to be turned, may be described either way round.
    ways = (1, -1) if turn or reading.lines is None or options.transpose else (1,)
    for shape, claim in about(reading.claims, "shape").items():
        if not any(_fits(shape[::way], matrix, reading) for way in ways for matrix in matrices):
            raise InputError(
                f"{claim.source} gives the shape {shape[0]} x {shape[1]}, but the matrix is "
                f"{rows} x {columns}; correct one of them"
            )
    for topic, size in (("rows", rows), ("width", columns)):
        for stated, claim in about(reading.claims, topic).items():
            if len(matrices) == 1 and size not in (stated, stated * reading.lift):
                raise InputError(
                    f"{claim.source} says {stated}, but the matrix is {rows} x {columns}; correct "
                    "one of them"
                )
    if turn and not options.transpose:
        if turn.force >= Force.FIRM and rows > columns and not reading.columns:
            matrices = tuple(matrix.transposed for matrix in matrices)
            notes.append(f"transposed, as {turn.source} says")
        elif options.kind or reading.columns or (turn.force < Force.FIRM and rows < columns):
            notes.append(f"not transposed, despite {turn.source}")
        else:
            raise InputError(
                f"{turn.source} says that this {rows} x {columns} matrix is transposed; give "
                "--transpose to turn it, or --kind to read it as it stands"
            )
    return replace(reading, matrices=matrices, notes=tuple(notes))


def are_orthogonal(first: SparseMatrix, second: SparseMatrix, field: Field) -> bool:
    return first.columns == second.columns and not first_nonzero_product(
        first, second.transposed, field, Control()
    )


def commute(first: SparseMatrix, second: SparseMatrix, field: Field) -> bool:
    """For Paulis with interleaved columns."""
    return are_orthogonal(twist(first, field), second, field)


def side_by_side(first: SparseMatrix, second: SparseMatrix) -> SparseMatrix:
    return SparseMatrix.stack([first.transposed, second.transposed]).transposed


def _spans(whole: SparseMatrix, part: SparseMatrix, field: Field) -> bool:
    return whole.columns == part.columns and (
        rank(SparseMatrix.stack([whole, part]), field) == rank(whole, field)
    )


def layout_of(present: set[str], kind: str | None = None) -> tuple[str, ...] | None:
    fitting = [layout for layout in _LAYOUTS if present.issuperset(layout)]
    return min(fitting, key=lambda layout: _LAYOUTS[layout] != kind, default=None)


def _as_paulis(role: str, matrix: SparseMatrix) -> SparseMatrix:
    """[X|Z] rows, also for those of one type."""
    if role[0] not in "xz":
        return matrix
    shift = matrix.columns * (role[0] == "z")
    return SparseMatrix(matrix.starts, matrix.indices + shift, matrix.values, 2 * matrix.columns)


def _gauge_group(parts: list[Part], field: Field) -> SparseMatrix:
    """Files list the stabilizers among the gauge generators, or apart from them."""
    parts = sorted(parts, key=lambda part: "gauge" not in part.role)
    matrices = [_as_paulis(part.role, part.read()) for part in parts]
    group = matrices[0]
    for part, matrix in zip(parts, matrices, strict=True):
        if matrix.columns != group.columns or matrix.columns % 2:
            raise InputError(f"{part.source} must be on the same qubits as {parts[0].source}")
        is_central = "gauge" not in part.role
        if is_central and not commute(interleave(matrix), interleave(group), field):
            raise InputError(
                f"the stabilizers of {part.source} do not commute with {parts[0].source}"
            )
        if matrix is not group and not _spans(group, matrix, field):
            group = SparseMatrix.stack([group, matrix])
    return group


def _repeats(part: Part, chosen: dict[str, SparseMatrix], field: Field) -> bool:
    """Whether a further matrix describes the same code again."""
    other = part.read()
    if part.role == "generator" and "check" in chosen:
        checks = chosen["check"]
        return are_orthogonal(checks, other, field) and (
            rank(checks, field) + rank(other, field) == checks.columns
        )
    if part.role in chosen:
        same = chosen[part.role]
    else:
        same = SparseMatrix.stack([_as_paulis(*item) for item in chosen.items()])
    return _spans(same, other, field) and _spans(other, same, field)


def assemble(parts: list[Part], reading: Reading, options: ReadOptions) -> Reading:
    """Each part is used, checked against those that are, or left out with a note."""
    parts = [part for part in parts if part.rows or part.role in _MAY_BE_EMPTY] or parts
    if not (layout := layout_of({part.role for part in parts}, options.kind)):
        found = " and ".join(f"{part.source} has {roles.NAMES[part.role]}" for part in parts[:2])
        raise InputError(f"{found}, which make no code; keep one matrix, or Hx and Hz")
    kind, field, claims = _LAYOUTS[layout], reading.field, list(reading.claims)
    used = [next(part for part in parts if part.role == role) for role in layout]
    if kind == "subsystem":
        used = [part for part in parts if part.role not in (*LOGICALS, *_CLASSICAL, "base")]
        chosen = {"gauge": _gauge_group(used, field) if len(used) > 1 else used[0].read()}
    else:
        chosen = {part.role: part.read() for part in used}
    if len(widths := {matrix.columns for matrix in chosen.values()}) == 1:
        is_quantum = kind in ("css", "stabilizer", "subsystem")
        for part in (part for part in parts if part not in used):
            if is_logical := is_quantum and part.role in LOGICALS:
                claims.append(Claim("logicals", part.rows, part.source))
            # Beside Hx and Hz, an H is often the classical code that they were built from.
            is_seed = len(used) > 1 and is_quantum and part.role in _CLASSICAL
            if options.kind == kind or is_logical or is_seed or part.role == "base":
                claims.append(Claim("unused", part.source, part.source))
            elif not _repeats(part, chosen, field):
                raise InputError(
                    f"{used[0].source} and {part.source} do not describe the same code on "
                    f"{min(widths)} columns; remove one, or choose with --kind"
                )
    if len(chosen) == 1:
        claims.append(Claim("role", next(iter(chosen)), used[0].source))
    return replace(reading, matrices=tuple(chosen.values()), kind=kind, claims=tuple(claims))


def _side(reading: Reading) -> Claim | None:
    """What one of two files says that it is. A comment on both Hx and Hz says neither."""
    found = about(reading.claims, "hint") | about(reading.claims, "role")
    telling = [claim for role, claim in found.items() if role[0] in "xz" or role in LOGICALS]
    if len({claim.value[0] for claim in telling}) > 1:
        return None
    return next(iter(telling or found.values()), None)


def pair(first: Reading, second: Reading, options: ReadOptions) -> Reading:
    """Two files are Hx and Hz, in that order, unless they say otherwise."""
    if first.field != second.field:
        raise InputError(
            f"the two files must have the same field and polynomial, not {first.field} and "
            f"{second.field}; if one only fails to state it, give --q"
        )
    marks = [_side(first), _side(second)]
    said = [mark.value if mark else "" for mark in marks]
    sources = " and ".join(
        f"{mark.source} of the {which} file has {roles.NAMES[mark.value]}"
        for mark, which in zip(marks, ("first", "second"), strict=True)
        if mark
    )
    # The place that each file asks for: Hx and detectors come first.
    initials = [role[:1] for role in said]
    places = [{"x": 0, "z": 1, "l": 1, "o": 1}.get(initial) for initial in initials]
    kind, notes = "css", list(dict.fromkeys(first.notes + second.notes))
    if has_logicals := any(role in LOGICALS for role in said):
        places, kind = [int(role in LOGICALS) for role in said], "error-model"
    elif any("gauge" in role for role in said):
        kind = "subsystem"
    is_odd = said.count("generator") == 1 or (has_logicals and {"x", "z"} & set(initials))
    if places[0] == places[1] is not None or is_odd:
        if options.kind is None:
            raise InputError(
                f"{sources}, but two files are Hx and Hz; give --kind if that is meant"
            )
        notes.append(sources)
    if places[0] != places[1] and (places[0] == 1 or places[1] == 0):
        first, second = second, first
        notes.append(f"files in the other order, as {sources}")
    claims = without(first.claims + second.claims, "role", "hint", "halves", "gap", "columns")
    matrices = first.matrices + second.matrices
    return Reading(matrices, first.field, kind, notes=tuple(notes), claims=claims, lift=first.lift)
