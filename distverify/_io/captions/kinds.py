"""The kind of code that a file's claims make, where the caller has not said."""

from dataclasses import replace

import numpy as np

from distverify._algebra import symplectic
from distverify._algebra.linear import rank
from distverify._base import InputError
from distverify._io.captions import roles
from distverify._io.captions.claims import Claim, Force, about, first_about
from distverify._io.captions.layouts import are_orthogonal, commute
from distverify._io.options import ReadOptions
from distverify._io.reading import Reading

Choice = tuple[str, Claim | None]

_OF_PAULIS = ("stabilizer", "gauge", "subsystem")
_HALF_A_CODE = "give Hx and Hz as two files, or --kind check for the classical code of this matrix"
_HALF_A_GROUP = "give the X and Z generators as two files, or --kind subsystem for [X|Z] rows"
_FIXES = {
    "logicals": "give the checks too, or --kind to say what the rows are",
    "operators": "give the checks instead, or --kind to say what the rows are",
    "base": "give --lift, or --kind check to read it as it stands",
    **dict.fromkeys(("x gauge", "z gauge"), _HALF_A_GROUP),
    **dict.fromkeys("xz", _HALF_A_CODE),
}


def split_at_gap(reading: Reading, options: ReadOptions) -> Reading:
    """One blank line may part Hx from Hz, which is in doubt only if the blocks commute."""
    gap = first_about(reading.claims, "gap")
    if gap is None or len(reading.matrices) > 1 or gap.value >= reading.matrices[0].rows:
        return reading
    (matrix,) = reading.matrices
    first, second = map(matrix.take_rows, np.split(np.arange(matrix.rows), [gap.value]))
    if options.kind in ("css", "error-model"):
        return replace(reading, matrices=(first, second))
    is_told = options.kind or any(about(reading.claims, t) for t in ("role", "halves", "classical"))
    are_blocks = not is_told and min(first.rows, second.rows) > 1
    if are_blocks and are_orthogonal(first, second, reading.field):
        raise InputError(
            f"{gap.source} parts two blocks that commute; give --kind css for Hx and Hz, or "
            "--kind check for one matrix"
        )
    return reading


def _are_stabilizers(reading: Reading, halves: Claim, named: Claim | None) -> bool:
    """A bar also parts the two halves of a classical [I|P], whose rows may happen to commute."""
    (matrix,), field = reading.matrices, reading.field
    lengths = {*about(reading.claims, "n"), *(n for n, _ in about(reading.claims, "classical"))}
    if matrix.columns % 2 or matrix.columns in lengths:
        return False
    paulis = matrix if halves.value == "interleaved" else symplectic.interleave(matrix)
    if not commute(paulis, paulis, field):
        return False
    is_square = 2 * rank(matrix, field) == matrix.columns
    if is_square != bool(named):
        doubt = f"{named.source} has {roles.NAMES[named.value]}" if named else "they leave k = 0"
        raise InputError(
            f"{halves.source} halves rows that commute as [X|Z], but {doubt}; give --kind "
            f"stabilizer or --kind {named.value if named else 'check'}"
        )
    return not named


def _of_paulis(reading: Reading, named: dict[str, Claim], families: dict[str, Claim]) -> Choice:
    if gauge := next((claim for role, claim in named.items() if "gauge" in role), None):
        return "subsystem", gauge
    if "subsystem" not in families:
        reason = next(iter((named | families).values()), None)
        return "stabilizer", None if reading.columns else reason
    if "stabilizer" in named:
        raise InputError(
            f"{families['subsystem'].source} has a subsystem code, which its stabilizers do not "
            "define; give its gauge generators, or say which these are with --kind"
        )
    return "subsystem", families["subsystem"]


def _of_numbers(reading: Reading, named: dict[str, Claim], families: dict[str, Claim]) -> Choice:
    claims, width = reading.claims, reading.matrices[0].columns
    layout = {order: c for order, c in about(claims, "columns").items() if order != "interleaved"}
    halves = first_about(claims, "halves")
    quantum = next((claim for name, claim in families.items() if name != "classical"), None)
    is_twice_n = bool(quantum) and (width / 2 in about(claims, "n") or bool(halves))
    if not (is_twice_n or layout):
        for role in named.keys() & _FIXES.keys() - ({"base"} if reading.lift > 1 else set()):
            raise InputError(f"{named[role].source} has {roles.NAMES[role]}; {_FIXES[role]}")
    pauli = [claim for name, claim in (named | families).items() if name in _OF_PAULIS]
    if pauli or layout or is_twice_n or reading.kind == "stabilizer":
        kind, reason = _of_paulis(reading, named, families)
        return kind, next(iter([*pauli, *layout.values()]), reason)
    if quantum:
        whole = "an error model" if quantum.value == "error-model" else "a quantum code"
        raise InputError(
            f"{quantum.source} speaks of {whole}, but there is one matrix of {width} columns; "
            "give a second file, --kind stabilizer for [X|Z], or --kind check for a classical code"
        )
    found = [named[role] for role in ("check", "generator") if role in named]
    if len(found) > 1:
        raise InputError(
            f"{found[0].source} has a check matrix and {found[1].source} a generator matrix; "
            "say which with --kind"
        )
    mark = found[0] if found else None
    if halves and not reading.kind and _are_stabilizers(reading, halves, mark):
        return "stabilizer", halves
    kind = mark.value if mark else reading.kind or "check"
    for role, claim in about(claims, "role", Force.LOOSE).items():
        if not mark and role not in (kind, "base"):
            raise InputError(
                f"{claim.source} speaks of {roles.NAMES[role]}, which this may or may not be; "
                "say what it is with --kind"
            )
    return kind, mark


def settle(reading: Reading) -> Choice:
    """The kind, and the claim that decided it."""
    named, families = about(reading.claims, "role"), about(reading.claims, "family")
    if len(reading.matrices) == 2:
        kind = reading.kind or "css"
        told = [name for name in ("subsystem", "error-model") if name in families and kind == "css"]
        choice: Choice = (told[0], families[told[0]]) if told else (kind, None)
    elif reading.columns:
        choice = _of_paulis(reading, named, families)
    else:
        choice = _of_numbers(reading, named, families)
    if "classical" in families and choice[0] not in ("check", "generator"):
        raise InputError(
            f"{families['classical'].source} has a classical code, but the rest makes the kind "
            f"{choice[0]}; say which with --kind"
        )
    return choice
