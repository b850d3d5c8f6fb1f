"""The values of a pasted program. They are immutable, so no statement changes an earlier one."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._algebra.field import factor_prime_power
from distverify._base import InputError
from distverify._codes.limits import MAX_EXPANDED, check_limit
from distverify._io.captions.claims import Claim
from distverify._io.pasted.tokens import NotUnderstood


@dataclass(frozen=True)
class Ring:
    """A field, or with no `q` one that the file leaves open."""

    q: int | None
    polynomial: int | str | None = None


@dataclass(frozen=True)
class Space:
    ring: Ring
    shape: tuple[int, int]


@dataclass(frozen=True)
class Root:
    """A power of the generator of GF(q)."""

    q: int
    exponent: int = 1


@dataclass(frozen=True)
class Polynomial:
    text: str = "x"


@dataclass(frozen=True)
class Name:
    """One that no statement has defined: a module, a function or a type."""

    text: str


@dataclass(frozen=True)
class Unknown:
    """What is not worked out. A measure, such as a rank, is known to be no matrix and no field."""

    cause: str = ""
    is_measure: bool = False


@dataclass(frozen=True, eq=False)
class Matrix:
    """Its entries are numbers, or stand for symbols, until the program has told the field."""

    entries: Array
    lines: Array  # that of each entry
    sources: frozenset[object] = field(default_factory=lambda: frozenset([object()]))
    ring: Ring | None = None
    is_modular: bool = False  # a plain number is a multiple of 1
    factor: Root | None = None
    role: str | None = None
    lift: int | None = None
    is_vector: bool = False  # one list with commas, which is a row or a column by the language
    doubt: str = ""  # why its rows are not known until a shape is given
    # While the rows stand as they were typed: what the bars and blank lines between them say.
    dividers: tuple[Claim, ...] | None = None
    # Each row of `entries` is a row, a column and a value, for a matrix of this shape.
    sparse_shape: tuple[int, ...] | None = None

    def rearranged(self, entries: Array, lines: Array, **changes: Any) -> "Matrix":
        if self.role or self.lift:
            raise NotUnderstood
        plain: dict[str, Any] = {"is_vector": False, "doubt": "", "dividers": None}
        return replace(self, entries=entries, lines=lines, **plain | changes)

    def settled(self) -> "Matrix":
        if self.doubt:
            raise InputError(f"line {self.lines[0, 0]}: {self.doubt}")
        return self


def filled(entries: Array, line: int) -> Matrix:
    return Matrix(entries, np.broadcast_to(np.int32(line), entries.shape))


def as_matrix(value: Any) -> Matrix:
    """Also from a sequence of rows."""
    if isinstance(value, Matrix):
        return value
    if isinstance(value, tuple) and value and all(isinstance(row, Matrix) for row in value):
        if all(len(row.entries) == 1 and (row.is_vector or len(value) > 1) for row in value):
            return joined(value, 0)
        raise InputError("a matrix has at most two levels of nested brackets")
    raise NotUnderstood(getattr(value, "cause", ""))


def joined(parts: tuple[Matrix, ...], axis: int) -> Matrix:
    """One below the other for axis 0, and side by side for axis 1."""
    first = parts[0]
    for part in parts:
        if part.settled().factor or part.role or part.lift or part.sparse_shape:
            raise NotUnderstood
        if (size := part.entries.shape[1 - axis]) != (needed := first.entries.shape[1 - axis]):
            raise InputError(
                f"line {part.lines[0, 0]}: a block with {size} {('columns', 'rows')[axis]} is "
                f"joined to one with {needed}"
            )
    whole = Matrix(
        np.concatenate([part.entries for part in parts], axis),
        np.concatenate([part.lines for part in parts], axis),
        frozenset().union(*(part.sources for part in parts), [object()]),
        is_modular=any(part.is_modular for part in parts),
    )
    for part in parts:
        whole = over(whole, part.ring or Ring(None), False)
    return whole


def over(matrix: Matrix, ring: Ring, is_modular: bool) -> Matrix:
    if ring.q is None:
        return matrix
    if matrix.ring not in (None, ring):
        raise InputError(f"the matrix is over both GF({matrix.ring.q}) and GF({ring.q})")
    return replace(matrix, ring=ring, is_modular=is_modular or matrix.is_modular)


def residues(modulus: int) -> Ring:
    if factor_prime_power(modulus)[1] > 1:
        raise InputError(f"the integers modulo {modulus} are no field")
    return Ring(modulus)


def transposed(matrix: Matrix, language: str) -> Matrix:
    if matrix.sparse_shape:
        swapped = matrix.entries[:, [1, 0, 2]]
        return matrix.rearranged(swapped, matrix.lines, sparse_shape=matrix.sparse_shape[::-1])
    if matrix.settled().is_vector and language != "matlab":
        raise InputError("a list with commas may be a row or a column; write it as a list of rows")
    return matrix.rearranged(matrix.entries.T, matrix.lines.T)


def shaped(matrix: Matrix, shape: tuple[int, ...]) -> Matrix:
    """A single list is cut into rows, and a list of rows must have the shape. -1 is any size."""
    if len(shape) != 2 or min(shape) < -1 or shape == (-1, -1):
        raise NotUnderstood
    if matrix.sparse_shape == ():
        return replace(matrix, sparse_shape=shape)
    found = matrix.sparse_shape or matrix.entries.shape
    if all(stated in (-1, size) for stated, size in zip(shape, found, strict=True)):
        return replace(matrix, is_vector=False, doubt="")
    count, needed = matrix.entries.size, abs(shape[0] * shape[1])
    is_flat = found[0] == 1 and not matrix.sparse_shape
    if not is_flat or not needed or (count % needed if -1 in shape else count != needed):
        stated = " x ".join("any" if size == -1 else str(size) for size in shape)
        given = count if is_flat else f"{found[0]} x {found[1]}"
        raise InputError(f"the shape {stated} is given, but {given} entries follow")
    entries, lines = matrix.entries.reshape(shape), matrix.lines.reshape(shape)
    return matrix.rearranged(entries, lines, dividers=())


def constant(name: str, sizes: list[int], line: int) -> Matrix | None:
    """For eye, zeros and ones."""
    if len(sizes) not in (1, 2) or min(sizes) < 1:
        return None
    check_limit(sizes[0] * sizes[-1], MAX_EXPANDED, "entries in a matrix that is not written out")
    if name in ("zeros", "ones"):
        return filled(np.full((sizes[0], sizes[-1]), name == "ones", np.int32), line)
    return filled(np.eye(sizes[0], sizes[-1], dtype=np.int32), line)
