"""A certificate of the qLDPC leaderboard (unitaryfoundation/qldpc-challenge, at commit 18e196b)."""

import json
from hashlib import sha256
from typing import Any

from distverify._algebra import SparseMatrix, symplectic
from distverify._base import InputError
from distverify._base.version import __version__
from distverify._codes import Code, CSSCode, StabilizerCode
from distverify._search.proof import Proof
from distverify._storage.files import Document


def _supports(matrix: SparseMatrix) -> list[list[int]]:
    return [matrix.support(row).tolist() for row in range(matrix.rows)]


def checks_sha256(code: CSSCode | StabilizerCode) -> str:
    """The board's hash, of the rows as given but in any order."""
    rows: dict[str, list[Any]]
    if isinstance(code, CSSCode):
        rows = {"X": sorted(_supports(code._hx)), "Z": sorted(_supports(code._hz))}
    else:
        rows = {"S": sorted(zip(*map(_supports, symplectic.split(code._paulis)), strict=True))}
    return sha256(json.dumps(rows, separators=(",", ":")).encode()).hexdigest()


def require_board_code(code: Code, question: Document) -> CSSCode | StabilizerCode:
    if not isinstance(code, (CSSCode, StabilizerCode)) or code.q != 2:
        raise InputError(
            f"the board takes CSS and stabilizer codes on qubits, not this {type(code).__name__} "
            f"over GF({code.q})"
        )
    if question.get("sector") is not None:
        raise InputError("the board needs both sides, but this certificate is for one sector")
    if question.get("observable") is not None:
        raise InputError("the board needs the distance, but this certificate is for one observable")
    if code.k == 0:
        raise InputError("the board needs a logical qubit, but this code has k = 0")
    return code


def board_entry(code: CSSCode | StabilizerCode, proof: Proof, lower: int) -> Document:
    """At the level `solver`: the higher ones need a log of a refutation, or a formal proof."""
    if (upper := proof.bracket().upper) is None:
        raise InputError("the board's entry is about a witness, but this certificate has none")
    if lower < min(upper, 2):
        raise InputError("this certificate proves no more than d >= 1, which the board refuses")
    sides: dict[str, Document] = {}
    proof.share_witnesses()
    named = {part.sector.name: part for part in proof.parts}
    if isinstance(code, StabilizerCode):
        named = {"P": min(proof.parts, key=lambda part: part.upper)}
    for name, part in named.items():
        # On the board, a side is exact once it has nothing lighter than the code's distance.
        side = {"value": upper, "exact": lower == upper, "proved_min": lower}
        sides[name] = side | {"note": f"no logical of weight below {lower} exists"}
        if part.witness is not None and name != "P":
            sides[name]["witness"] = list(part.witness.support)
    return {
        "name": f"[[{code.n},{code.k},{'' if lower == upper else 'd<='}{upper}]]",
        "d": upper,
        "d_exact": lower == upper,
        "d_lower": lower,
        "solver": f"distverify {__version__}",
        "encoding": f"exhaustive search ({', '.join(proof.methods())})",
        "symmetry": any(
            part.twin or (part.finished and part.finished.settings.symmetries)
            for part in proof.parts
        ),
        "logical_classes": code.k * (2 if isinstance(code, StabilizerCode) else 1),
        "sides": sides,
        "verification": {
            "level": "solver",
            "checks_sha256": checks_sha256(code),
            "note": "distverify export --as claim writes a proof for a separate checker in C",
        },
    }
