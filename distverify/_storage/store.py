"""Keeps the checkpoint of one search up to date, and writes its certificate."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import perf_counter
from typing import Any

from distverify._codes.base import Code
from distverify._errors import InputError
from distverify._kernels.control import Control
from distverify._messages import printable
from distverify._paths import check_distinct, check_path, check_writable
from distverify._search.options import Options
from distverify._search.proof import Proof
from distverify._search.techniques import PLANNING_VERSION
from distverify._sectors.find import find_sectors
from distverify._storage import files
from distverify._storage.files import Document, Flaw, member
from distverify._storage.locks import locked
from distverify._storage.stored_codes import describe_code
from distverify._storage.stored_proofs import dump_sectors, restore_proof
from distverify._word import Word

SAVE_SECONDS = 1.0
_MAX_SHARE_FOR_SAVING = 0.05


class Store:
    def __init__(
        self,
        code: Code,
        options: Options,
        checkpoint: Any,
        certificate: Any,
        may_certify: Callable[[Word], bool] | None,
    ) -> None:
        self.code, self.options, self.may_certify = code, options, may_certify
        self.checkpoint = None if checkpoint is None else check_path(checkpoint)
        self.certificate = None if certificate is None else check_path(certificate)
        self.question = {
            "sector": None if options.sector == "both" else options.sector,
            "k0": options.k0,
        }
        self.proof: Proof | None = None
        self._due = math.inf
        check_distinct({"the checkpoint": self.checkpoint, "the certificate": self.certificate})

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Claims the files, and finds their faults now rather than after hours of work."""
        with ExitStack() as locks:
            for kind, path in (("checkpoint", self.checkpoint), ("certificate", self.certificate)):
                if path is not None:
                    files.has_content(path)
                    if kind == "certificate":
                        check_writable(path)
                    with files.explaining_write_errors(path, kind):
                        locks.enter_context(locked(path, kind))
            self._earlier_certificate()
            yield

    def _earlier_certificate(self) -> Document:
        if self.certificate is None or not files.has_content(self.certificate):
            return {}
        try:
            return files.read_document(self.certificate, "certificate")
        except InputError as error:
            raise InputError(f"{error}; it will not be overwritten") from None

    def open(self, control: Control) -> Proof:
        if self.checkpoint is not None and files.has_content(self.checkpoint):
            self.proof = self._resume(self.checkpoint, control)
        else:
            self.proof = Proof(self.code, find_sectors(self.code, self.options.question, control))
        self.save()
        return self.proof

    def _resume(self, path: str, control: Control) -> Proof:
        document, name = files.read_document(path, "checkpoint"), printable(path)
        try:
            if document.pop("sha256", None) != files.digest(document):
                raise Flaw("its checksum is wrong")
            if document.get("code") != describe_code(self.code, with_matrices=False):
                raise InputError(f"{name} is the checkpoint of another code; name another file")
            if document.get("question") != self.question:
                raise InputError(
                    f"{name} is the checkpoint of a search with another sector or k0; name "
                    "another file"
                )
            stored = member(document, "sectors", list)
            proof = restore_proof(self.code, stored, self.options, control)
            proof.seconds_hunting = member(document, "seconds_hunting", float)
            proof.seconds_proving = member(document, "seconds_proving", float)
        except Flaw as flaw:
            raise InputError(f"{name} is damaged, and was left as it is: {flaw}") from None
        if document.get("planning") != PLANNING_VERSION:
            # Finished levels still hold, but the units of an unfinished one meant something else.
            for part in proof.parts:
                part.pending = None
        return proof

    def _document(self, kind: str) -> Document:
        assert self.proof is not None
        return files.header(kind) | {
            "planning": PLANNING_VERSION,
            "code": describe_code(self.code, with_matrices=kind == "certificate"),
            "question": self.question,
            "sectors": dump_sectors(self.proof, with_pending=kind == "checkpoint"),
        }

    def save(self) -> None:
        if self.checkpoint is None or self.proof is None:
            return
        started = perf_counter()
        document = self._document("checkpoint") | {
            "seconds_hunting": self.proof.seconds_hunting,
            "seconds_proving": self.proof.seconds_proving,
        }
        document["sha256"] = files.digest(document)
        files.write_document(self.checkpoint, document, "checkpoint")
        spent = perf_counter() - started
        self._due = started + max(SAVE_SECONDS, min(spent / _MAX_SHARE_FOR_SAVING, 5))

    def save_if_due(self) -> None:
        if perf_counter() >= self._due:
            self.save()

    def certify(self) -> str | None:
        """Says why, if it writes nothing."""
        if self.certificate is None:
            return None
        if self.proof is None:
            return "no certificate was written, as the set-up did not finish"
        for part in self.proof.parts:
            if part.witness and self.may_certify and not self.may_certify(part.witness):
                part.witness = None
        result = self.proof.bracket()
        document = self._document("certificate") | {"lower": result.lower, "upper": result.upper}
        earlier = self._earlier_certificate()
        is_same_question = all(earlier.get(key) == document[key] for key in ("code", "question"))
        claim = earlier["lower"] if is_same_question and type(earlier.get("lower")) is int else 0
        if (result.lower or math.inf) < claim <= (result.upper or math.inf):
            return (
                f"no certificate was written, as {printable(self.certificate)} has one for the "
                f"higher bound {claim}; remove it, or name another file"
            )
        files.write_document(self.certificate, document, "certificate")
        return None
