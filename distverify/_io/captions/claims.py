"""What a file says about itself, in a title, a comment, a name or a key.

Each reader only collects claims. They are used, refused or noted in one way for all formats.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

from distverify._algebra.field import factor_prime_power
from distverify._base import InputError
from distverify._io.entries import prefixed
from distverify._io.options import ReadOptions


class Force(IntEnum):
    """How surely a claim is about this very matrix."""

    ASIDE = 0  # "derived from the generator matrix": never more than a note
    LOOSE = 1  # never used, but refused where it fits another reading
    FIRM = 2  # used or refused, unless the caller has given the kind
    BINDING = 3  # used or refused


@dataclass(frozen=True)
class Claim:
    """`source` names it in a message, and `line` is 0 outside a text.

    The topics, with their values:

    - role: what the rows are (see `roles`); hint: a role that counts only beside another;
      start: a new matrix begins here.
    - family: "quantum", "stabilizer", "subsystem", "classical" or "error-model".
    - n, k, shape, rows, width, lift, q, polynomial, entries, columns, transposed: as their names
      say; classical: a pair [n, k]; logicals: how many are listed.
    - halves: a bar or a header parts the columns, in this order; gap: a blank line above this row.
    - ring: the entries are integers modulo this; change: positions are to be removed.
    - unused: a key that is left out; variable: the role of one of several named matrices.
    - name: what a matrix is called; part: that of the block beside the identity, as in [I|P].
    - additive: the rows span a code only over the prime field.
    - other polynomial: one that is not called the field's, or None for one that cannot be read;
      primitive: the primitive element; symbols: some entries are written as its powers.
    - letters: the Pauli for each digit; supports: the rows list columns, counted from "first".
    """

    topic: str
    value: Any
    source: str
    force: Force = Force.FIRM
    line: int = 0


def about(claims: Iterable[Claim], topic: str, least: Force = Force.FIRM) -> dict[Any, Claim]:
    """The first claim for each value."""
    found: dict[Any, Claim] = {}
    for claim in claims:
        if claim.topic == topic and claim.force >= least:
            found.setdefault(claim.value, claim)
    return found


def agreed(claims: Iterable[Claim], topic: str, fix: str) -> Claim | None:
    found = list(about(claims, topic).values())
    if len(found) > 1:
        raise InputError(f"{found[0].source} and {found[1].source} disagree; {fix}")
    return found[0] if found else None


def first_about(claims: Iterable[Claim], topic: str) -> Claim | None:
    return next(iter(about(claims, topic).values()), None)


def without(claims: Iterable[Claim], *topics: str) -> tuple[Claim, ...]:
    return tuple(claim for claim in claims if claim.topic not in topics)


def stated_length(claims: Iterable[Claim]) -> int | None:
    """The number of qubits for sparse Pauli strings, which do not show idle ones."""
    lengths = about(claims, "n")
    return next(iter(lengths)) if len(lengths) == 1 else None


def _defines_field(options: ReadOptions, polynomial: str) -> bool:
    try:
        return bool(replace(options, polynomial=polynomial).field)
    except InputError:
        return False


def _with_polynomial(options: ReadOptions, claim: Claim) -> ReadOptions:
    with prefixed(f"{claim.source}:"):
        options = options.with_field(options.field.q, claim.value)
        options.field  # noqa: B018 (it checks the polynomial)
    return options


def with_stated_field(options: ReadOptions, claims: list[Claim]) -> ReadOptions:
    """The field is needed before the entries are read."""
    orders = about(claims, "q")
    if options.q not in orders and (order := agreed(claims, "q", "give --q")):
        with prefixed(f"{order.source}:"):
            factor_prime_power(order.value)
            options = replace(options.with_field(order.value), field_source=order.source)
    if options.q is None or factor_prime_power(options.q)[1] == 1:
        return options
    for claim in about(claims, "polynomial").values():
        options = _with_polynomial(options, claim)
    others = [claim for claim in claims if claim.topic == "other polynomial"]
    others += [c for c in claims if c.topic == "polynomial" and c.force < Force.FIRM]
    for claim in sorted(others, key=lambda claim: -claim.force if claim.value else 0):
        if claim.value and not _defines_field(options, claim.value):
            continue
        if claim.value and claim.force >= Force.FIRM:
            options = _with_polynomial(options, claim)
        elif options.polynomial is None and (
            not claim.value or replace(options, polynomial=claim.value).field != options.field
        ):
            raise InputError(
                f"{claim.source} has a polynomial that may be that of {options.field}; give the "
                "field's with --polynomial"
            )
    return options
