"""What a format's reader takes, and what it hands back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from distverify._algebra import Array, Field, SparseMatrix
from distverify._codes import Code
from distverify._io.captions.claims import Claim
from distverify._io.options import ReadOptions

PAULI_KINDS = ("stabilizer", "subsystem")


class Text(NamedTuple):
    """A text without its titles. The claims are those of the titles and the comments."""

    body: str
    titles: list[str]
    claims: list[Claim]


@dataclass(frozen=True)
class Reading:
    """One matrix or two, with what the file itself says of them.

    `kind` is what the format or the keys imply, and `columns` is set where the format can hold
    only Paulis. `notes` are the choices made on the user's behalf, which the output repeats.
    `lines` has the line of each row, in the formats that are written row by row.
    """

    matrices: tuple[SparseMatrix, ...]
    field: Field
    kind: str | None = None
    columns: str | None = None
    notes: tuple[str, ...] = ()
    claims: tuple[Claim, ...] = ()
    lines: Array | None = None
    lift: int = 1
    punctured: Array | None = None  # the columns that the file says are not sent


@dataclass(frozen=True)
class Listed:
    """One of the many codes of a file. Its label is a line's number, or a key."""

    label: str
    read: Callable[[ReadOptions], Reading]


Content = Reading | Code | list[Listed]
Opened = tuple[Content, ReadOptions]  # the options include those that the file declares
