"""Hold the finished code against a file's claims: each agrees, is refused, or becomes a note."""

from collections.abc import Iterator
from dataclasses import replace

from distverify._base import InputError
from distverify._codes import Code
from distverify._io.captions import roles
from distverify._io.captions.claims import Claim, Force, about
from distverify._io.options import ReadOptions
from distverify._io.reading import PAULI_KINDS, Reading

# Row reduction of a longer code can take far more time than reading it.
_MAX_LENGTH_FOR_RANK = 4096
_MAX_NOTES = 6
_OTHER_WAY = {"check": "generator", "generator": "check"}
_ROLES_OF_KIND = {
    "check": ("check", "base"),
    "generator": ("generator", "base"),
    "error-model": ("check", "logicals", "base"),
}


def _sizes(code: Code, kind: str, claims: tuple[Claim, ...]) -> Iterator[Claim]:
    """Each n, and each k that does not come with the n of another code."""
    wrong = {claim.source for claim in claims if claim.topic == "n" and claim.value != code.n}
    is_confirmed = code.n in about(claims, "n", Force.ASIDE)
    for claim in claims:
        if is_confirmed and not claim.force and claim.topic == "n":
            continue
        if claim.topic == "n" or (claim.topic == "k" and claim.source not in wrong):
            yield claim
        elif claim.topic == "classical":
            # In a quantum code's file, [n, k] is often an ingredient.
            n, k = claim.value
            force = claim.force if kind in _OTHER_WAY else Force.ASIDE
            yield replace(claim, topic="n", value=n, force=force)
            if n == code.n:
                yield replace(claim, topic="k", value=k, force=force)


def _length(claim: Claim, code: Code, reading: Reading, is_told: bool) -> str | None:
    rows, columns = reading.matrices[0].shape
    if claim.value == code.n or claim.value * reading.lift == code.n:
        return None
    is_classical = code.kind == "classical"
    fix = "correct one of them"
    if is_classical and claim.value == rows > columns:
        fix = "give --transpose if the file has a row for each position"
    elif is_classical and 2 * claim.value == columns and claim.force >= Force.FIRM:
        fix = "give --kind stabilizer if the rows are [X|Z], or correct it"
    least = Force.BINDING if is_told else Force.LOOSE if "transpose" in fix else Force.FIRM
    if claim.force >= least:
        raise InputError(f"{claim.source} says n = {claim.value}, but as read n = {code.n}; {fix}")
    return f"{claim.source} says n = {claim.value}"


def _dimension(claim: Claim, code: Code, kind: str, reading: Reading, is_told: bool) -> str | None:
    says = f"{claim.source} says k = {claim.value}"
    by_rows = code.n - sum(matrix.rows for matrix in reading.matrices)
    is_known = code._k is not None or code.n <= _MAX_LENGTH_FOR_RANK
    k = code.k if is_known else by_rows
    if claim.value == k:
        return None
    fits_the_dual = kind in _OTHER_WAY and claim.value == code.n - k
    if fits_the_dual and not is_told and claim.force >= Force.LOOSE:
        raise InputError(
            f"{says}, which fits a {_OTHER_WAY[kind]} matrix but not a {kind} matrix; say which "
            "it is with --kind"
        )
    if not is_known:
        return f"{says}, which is not checked"
    # A design's k counts redundant checks as if they were not.
    if not is_told and claim.force >= Force.FIRM and (kind, claim.value) != ("check", by_rows):
        raise InputError(
            f"{says}, but as read k = {k}; correct it, or give --kind {kind} to take the rows as "
            "they stand"
        )
    return f"{says}, but k = {k}"


def _logicals(code: Code, claims: tuple[Claim, ...], is_told: bool) -> None:
    """The distance is over all logical qubits, also those that the file has no operator for."""
    listed = about(claims, "logicals")
    most = max(listed, default=0)
    if most and not is_told and code.n <= _MAX_LENGTH_FOR_RANK and most < code.k:
        raise InputError(
            f"{listed[most].source} has logical operators for {most} of {code.k} logical qubits; "
            f"add the gauge generators, or give --kind {code.kind} for the distance of them all"
        )


def _other(
    claim: Claim, code: Code, kind: str, reading: Reading, options: ReadOptions
) -> str | None:
    topic, value, source, claims = claim.topic, claim.value, claim.source, reading.claims
    is_firm, is_classical = claim.force >= Force.FIRM, code.kind == "classical"
    if topic == "role":
        is_other = value not in _ROLES_OF_KIND.get(kind, (value,))
        is_other |= kind in ("stabilizer", "css") and "gauge" in value
        return f"{source} speaks of {roles.NAMES[value]}" if is_other else None
    if topic == "family" and is_classical and value != "classical":
        return f"{source} speaks of another kind of code"
    if topic == "ring" and is_firm and value != code._field.p:
        raise InputError(
            f"{source} has the integers modulo {value}, which are not {code._field}; only codes "
            "over a field can be read"
        )
    if topic == "part" and value in about(claims, "name"):
        raise InputError(f"{value} is only a part of the matrix of {source}; write out all of it")
    if topic == "additive" and is_firm and code._field.m > 1 and options.kind is None:
        raise InputError(
            f"{source} has an additive code, which need not be linear over {code._field}; give "
            "--kind if it is"
        )
    is_other_root = topic == "primitive" and code._field.m > 1 and value != str(code._field.p)
    if is_other_root and is_firm and (options.entries == "powers" or about(claims, "symbols")):
        raise InputError(
            f"{source} has the primitive element {value}, but powers are read as those of x; "
            "write the entries as numbers"
        )
    if topic == "letters" and is_firm and is_classical and options.kind is None:
        raise InputError(
            f"{source} makes the digits Paulis, which is understood only of dense text; give "
            "--kind check for the classical code of the numbers, which is another code"
        )
    if topic in ("q", "ring") and value != code.q:
        return f"{source} speaks of q = {value}"
    if topic == "entries" and code.q > 2 and "entries as powers" not in reading.notes:
        if is_firm and options.entries is None:
            raise InputError(
                f"{source} speaks of powers; give --entries powers or --entries elements"
            )
        return None if options.entries == "powers" else f"{source} speaks of powers"
    if topic == "lift" and value != reading.lift and (reading.lift > 1 or code.n % max(value, 1)):
        if is_firm and reading.lift == 1 and options.kind is None:
            raise InputError(
                f"{source} has a lift of {value}; give --lift, or --kind if it is lifted"
            )
        return f"{source} has a lift of {value}"
    if topic == "change" and options.kind is None:
        raise InputError(
            f"{source} changes the code and its distance; apply it to the matrix, or give "
            "--kind to read the matrix as it stands"
        )
    if topic in ("halves", "columns") and is_classical:
        return f"not [X|Z], despite {source}"
    if topic == "transposed" or (topic == "columns" and kind in PAULI_KINDS):
        return None if options.transpose or claim.force else f"{source} is not followed"
    return f"{source} is not used" if topic in ("unused", "change") else None


def check(code: Code, kind: str, reading: Reading, options: ReadOptions) -> list[str]:
    """The notes on claims that differ from the code but do not stop it from being read."""
    is_told = options.kind is not None
    notes = [
        _length(claim, code, reading, is_told)
        if claim.topic == "n"
        else _dimension(claim, code, kind, reading, is_told)
        for claim in _sizes(code, kind, reading.claims)
    ]
    _logicals(code, reading.claims, is_told)
    notes += [_other(claim, code, kind, reading, options) for claim in reading.claims]
    found = [note for note in dict.fromkeys(notes) if note]
    more = len(found) - _MAX_NOTES
    return found[:_MAX_NOTES] + [f"{more} more such remarks"] * (more > 0)
