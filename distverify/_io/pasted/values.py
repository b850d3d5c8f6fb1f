"""The values that the expressions of a pasted program can have, and the changes to a matrix."""

from dataclasses import dataclass, replace
from typing import Any

from distverify._algebra.field import factor_prime_power
from distverify._base import InputError
from distverify._io.pasted.statements import Literal


class NotUnderstood(InputError):
    """With the name at fault, if there is one."""


@dataclass(frozen=True)
class Ring:
    """A field, or with no `q` one that the file leaves open."""

    q: int | None
    polynomial: int | str | None = None


@dataclass(frozen=True)
class Space:
    ring: Ring
    shape: tuple[int, ...]


@dataclass(frozen=True)
class Root:
    """A power of the generator of GF(q)."""

    q: int
    exponent: int = 1


@dataclass(frozen=True)
class Undefined:
    name: str


@dataclass(frozen=True)
class Block:
    """A matrix. `shape` comes before the transposition, and has -1 for what is left open."""

    literal: Literal
    ring: Ring | None = None
    is_modular: bool = False  # a plain number is a multiple of 1
    factor: Root | None = None
    shape: tuple[int, ...] | None = None
    is_transposed: bool = False
    role: str | None = None
    # With these, `literal` has the rows of the entries: their columns, and their values if not 1.
    cells: tuple[Literal, Literal | None] | None = None


def over(block: Block, ring: Ring, is_modular: bool) -> Block:
    if ring.q is None:
        return block
    if block.ring not in (None, ring):
        raise InputError(f"the matrix is over both GF({block.ring.q}) and GF({ring.q})")
    return replace(block, ring=ring, is_modular=is_modular or block.is_modular)


def shaped(block: Block, shape: tuple[int, ...]) -> Block:
    if len(shape) != 2 or block.is_transposed or block.shape not in (None, shape):
        raise NotUnderstood
    return replace(block, shape=shape)


def reshaped(block: Block, arguments: list[Any]) -> Block:
    """NumPy's method. The functions of this name in MATLAB and Julia fill the columns first."""
    sizes = arguments[0] if len(arguments) == 1 and type(arguments[0]) is tuple else arguments
    if set(map(type, sizes)) != {int}:
        raise NotUnderstood
    return shaped(block, tuple(sizes))


def residues(modulus: int) -> Ring:
    if factor_prime_power(modulus)[1] > 1:
        raise InputError(f"the integers modulo {modulus} are no field")
    return Ring(modulus)


def stacked(blocks: list[Block]) -> Block:
    """Rows that are given as one argument each."""
    if len(blocks) == 1:
        return blocks[0]
    if any(block != Block(block.literal) or len(block.literal.rows) > 1 for block in blocks):
        raise NotUnderstood
    literals = [block.literal for block in blocks]
    return Block(
        Literal([one.lines[0] for one in literals], [one.rows[0] for one in literals], False)
    )


def of_cells(arguments: list[Any]) -> Block:
    """MATLAB's and Julia's sparse(rows, columns, values, height, width)."""
    match arguments:
        case [Block() as rows, Block() as columns, Block() | 1 as values, int(m), int(n)]:
            parts = [part for part in (rows, columns, values) if isinstance(part, Block)]
            if all(part == Block(part.literal) for part in parts):
                cells = columns.literal, values.literal if isinstance(values, Block) else None
                return Block(rows.literal, shape=(m, n), cells=cells)
    raise InputError("sparse() needs lists of rows, columns and values, and then both sizes")
