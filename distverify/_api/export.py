"""`export`."""

import json
import os

from distverify._base import InputError, PathLike, Stopped, check_path, one_of, printable
from distverify._base.control import Control
from distverify._base.paths import check_distinct, writing_to
from distverify._checker.running import checker_source
from distverify._codes import Code
from distverify._export.board import board_entry, require_board_code
from distverify._export.claim import ClaimWriter
from distverify._search.options import validate
from distverify._storage.files import (
    Document,
    Flaw,
    Unfamiliar,
    explaining_write_errors,
    member,
    read_document,
)
from distverify._storage.stored_codes import rebuild_code
from distverify._storage.stored_proofs import restore_certificate, stored_options

FORMS = ("claim", "board")

_INSTRUCTIONS = """\
# A proof that {statement}

`claim.txt` holds the matrices, the bounds, and hints. `checker.c` believes only the matrices. It
verifies each hint, and does the whole exhaustive argument again. It needs only a C compiler:

    cc -O2 -o checker checker.c
    ./checker claim.txt

The proof holds if that prints `confirmed` and exits with 0. Compare the matrices at the top of
`claim.txt` with those of the {subject}.

To spread a long proof over N cores or machines, run `./checker claim.txt I N` for each I from 1 to
N. A share that passes exits with 4. It is not the proof: all N must pass.
"""


def export(
    certificate: PathLike, path: PathLike, form: str = "claim", *, timeout: float | None = None
) -> None:
    """Write a certificate in a form that others take. It is not audited: `check` does that.

    "claim" is a folder with the claim, the source of its checker, and the commands to run.
    "board" is a certificate for the qLDPC leaderboard. If `timeout` seconds run out, nothing is
    written, and `TimeoutError` is raised.

    >>> import distverify as dv
    >>> folder = getfixture("tmp_path")
    >>> _ = dv.distance(dv.families.steane(), certificate=folder / "steane.json")
    >>> dv.export(folder / "steane.json", folder / "supplement", "claim")
    >>> sorted(file.name for file in (folder / "supplement").iterdir())
    ['README.md', 'checker.c', 'claim.txt']
    """
    form, source, path = one_of("form", form, FORMS), check_path(certificate), check_path(path)
    control = validate(timeout=timeout).new_control()
    document = read_document(source, "certificate")
    try:
        code = rebuild_code(member(document, "code", dict))
        if form == "claim":
            files = _claim_files(document, code, path, control)
        else:
            files = {path: _board(document, code, control)}
    except Stopped:
        raise TimeoutError("the time ran out, and nothing was written") from None
    except Flaw as flaw:
        verdict = "cannot be exported" if isinstance(flaw, Unfamiliar) else "is damaged or false"
        raise InputError(f"{printable(source)} {verdict}: {flaw}") from None
    for name in files:
        check_distinct({"the output": name}, {"the certificate": source})
    if form == "claim":
        _prepare_folder(path, files)
    for name, content in files.items():
        with writing_to(name) as stream:
            stream.write(content)


def _claim_files(document: Document, code: Code, folder: str, control: Control) -> dict[str, bytes]:
    question = stored_options(document, code).question
    writer = ClaimWriter(document, code, question, control)
    name = f"d{question.sector or ''}"
    statement = f"{writer.lower} <= {name}" + (f" <= {writer.upper}" if writer.upper else "")
    if question.observable is not None:
        statement += ", for one observable"
    instructions = _INSTRUCTIONS.format(
        statement="no word exists" if writer.lower is None else statement,
        subject="circuit's error model" if code.kind == "error-model" else "code",
    )
    contents = {"claim.txt": writer.text(), "checker.c": checker_source()}
    contents["README.md"] = instructions.encode()
    return {os.path.join(folder, name): content for name, content in contents.items()}


def _prepare_folder(folder: str, files: dict[str, bytes]) -> None:
    """Only the files of an earlier export are replaced."""
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise InputError(f"{printable(folder)} is a file, but a claim is written to a folder")
    with explaining_write_errors(folder, "claim"):
        for name, content in files.items():
            if os.path.exists(name):
                with open(name, "rb") as stream:
                    if stream.read(15) != content[:15]:
                        raise InputError(f"{printable(name)} exists, and will not be overwritten")
        os.makedirs(folder, exist_ok=True)


def _board(document: Document, code: Code, control: Control) -> bytes:
    code = require_board_code(code, member(document, "question", dict))
    proof = restore_certificate(document, code, stored_options(document, code), control)[0]
    lower = member(document, "lower", int)
    return json.dumps(board_entry(code, proof, lower), indent=1).encode() + b"\n"
