"""Keeps the checkpoint of one search up to date, and writes its certificate."""

from __future__ import annotations

import math
import os
from time import perf_counter
from typing import Any

from distverify._codes.base import Code
from distverify._errors import InputError
from distverify._kernels.control import Control
from distverify._messages import printable
from distverify._paths import check_path
from distverify._search.options import Options
from distverify._search.proof import Proof
from distverify._search.results import Result
from distverify._search.techniques import PLANNING_VERSION
from distverify._sectors.find import find_sectors
from distverify._storage import files
from distverify._storage.files import Document, Flaw, member
from distverify._storage.stored_codes import describe_code
from distverify._storage.stored_proofs import dump_sectors, restore_proof

SAVE_SECONDS = 1.0
_MAX_SHARE_FOR_SAVING = 0.05


class Store:
    def __init__(self, code: Code, options: Options, checkpoint: Any, certificate: Any) -> None:
        self.code, self.options = code, options
        self.checkpoint = None if checkpoint is None else check_path(checkpoint)
        self.certificate = None if certificate is None else check_path(certificate)
        self.question = {
            "sector": None if options.sector == "both" else options.sector,
            "k0": options.k0,
        }
        self.proof: Proof | None = None
        self._due = math.inf
        if self.certificate is not None:
            self._check_certificate_path(self.certificate)

    def _check_certificate_path(self, path: str) -> None:
        """Now, rather than after hours of work."""
        if self.checkpoint and os.path.realpath(path) == os.path.realpath(self.checkpoint):
            raise InputError("the checkpoint and the certificate must be two different files")
        if files.has_content(path):
            try:
                files.read_document(path, "certificate")
            except InputError as error:
                raise InputError(f"{error}; it will not be overwritten") from None
        if not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
            raise InputError(f"the folder of {printable(path)} is missing or cannot be written")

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

    def certify(self, result: Result) -> None:
        if self.certificate is not None:
            claim = {"lower": result.lower, "upper": result.upper}
            files.write_document(
                self.certificate, self._document("certificate") | claim, "certificate"
            )
