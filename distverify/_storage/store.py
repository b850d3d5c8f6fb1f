"""The checkpoint and the certificate of one search, as its observers."""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from time import perf_counter
from typing import Any

from distverify._base import InputError, Word, printable, tuning
from distverify._base.control import Control
from distverify._base.paths import check_distinct, check_path, check_writable
from distverify._codes import Code
from distverify._problem.plain import plain_word
from distverify._search.options import Options
from distverify._search.proof import Proof
from distverify._search.run import Observer, Step
from distverify._sectors.find import find_sectors
from distverify._sectors.observable import stored_form
from distverify._sectors.sector import Sector
from distverify._sectors.words import to_vector
from distverify._storage import files
from distverify._storage.files import Document, Flaw, Unfamiliar, member
from distverify._storage.locks import locked
from distverify._storage.stored_codes import describe_code
from distverify._storage.stored_proofs import dump_sectors, has_known_plan, restore_proof
from distverify._techniques.contract import PLANNING_VERSION

_SECONDS_PER_ENTRY = 4e-7
_SAVE_INTERVAL, _SAVING_SHARE = 1.0, 0.05  # s, or that share of the time if a checkpoint is large


def time_left_by_writing(code: Code, timeout: float) -> float:
    """For the search. A certificate holds the matrices, and writing those cannot be stopped."""
    entries = sum(int(matrix.row_weights.sum(dtype=int)) for matrix in code._matrices().values())
    return timeout - min(max(_SECONDS_PER_ENTRY * entries - tuning.PAUSE, 0), timeout / 2)


def open_stores(
    code: Code, options: Options, checkpoint: Any, certificate: Any, locks: ExitStack
) -> "list[Store]":
    """Claims the files, and finds their faults now rather than after hours of work."""
    given = {Checkpoint: checkpoint, Certificate: certificate}
    paths = {store: check_path(path) for store, path in given.items() if path is not None}
    check_distinct({f"the {store.kind}": path for store, path in paths.items()})
    return [store(code, options, path, locks) for store, path in paths.items()]


class Store(Observer):
    keeps_units = True
    kind: str

    def __init__(self, code: Code, options: Options, path: str, locks: ExitStack) -> None:
        self.code, self.options, self.path = code, options, path
        locks.enter_context(locked(path, self.kind))

    def improve(self, witness: Word | None) -> None:
        """Called last, with the witness of the answer, which the search may not have seen."""

    def _question(self, sectors: Sequence[Sector]) -> Document:
        options = self.options
        question: Document = {"sector": options.sector, "k0": options.k0}
        # The two sectors of a CSS code, and of no other, give its distance.
        if options.sector == "both" and all(sector.half is not None for sector in sectors):
            question["sector"] = None
        if options.observable is not None:
            question["observable"] = stored_form(self.code, options.observable)
        return question

    def _document(self, proof: Proof) -> Document:
        question = self._question([part.sector for part in proof.parts])
        sectors = dump_sectors(proof, with_pending=self.kind == "checkpoint")
        return files.header(self.kind, question, sectors) | {
            "planning": PLANNING_VERSION,
            "code": describe_code(self.code, with_matrices=self.kind == "certificate"),
            "question": question,
            "sectors": sectors,
        }


class Checkpoint(Store):
    kind = "checkpoint"
    _due, _is_resumed = math.inf, False

    def resume(self, control: Control) -> Proof | None:
        if not files.has_content(path := self.path):
            return None
        document, name = files.read_document(path, "checkpoint"), printable(path)
        try:
            if document.pop("sha256", None) != files.digest(document):
                raise Flaw("its checksum is wrong")
            if document.get("code") != describe_code(self.code, with_matrices=False):
                raise InputError(f"{name} is the checkpoint of another code; name another file")
            is_both = self.options.sector == "both"
            sectors = find_sectors(self.code, self.options.question, control) if is_both else []
            if document.get("question") != self._question(sectors):
                raise InputError(
                    f"{name} is the checkpoint of a search with another sector or k0, or "
                    "another observable; name another file"
                )
            stored = member(document, "sectors", list)
            proof = restore_proof(self.code, stored, self.options, control)
            proof.seconds_hunting = member(document, "seconds_hunting", float)
            proof.seconds_proving = member(document, "seconds_proving", float)
        except Unfamiliar as step:
            raise InputError(f"{name} cannot be resumed, and was left as it is: {step}") from None
        except Flaw as flaw:
            raise InputError(f"{name} is damaged, and was left as it is: {flaw}") from None
        for part in proof.parts:
            # Finished levels still hold, but the units of an unfinished one meant something else.
            if part.pending and not has_known_plan(part.pending, document):
                part.pending = None
        self._is_resumed = True
        return proof

    def save(self, proof: Proof) -> None:
        if self._is_resumed and any(part.lower > part.upper for part in proof.parts):
            raise InputError(f"{printable(self.path)} is false: a word is lighter than its bound")
        started = perf_counter()
        times = {"seconds_hunting": proof.seconds_hunting, "seconds_proving": proof.seconds_proving}
        document = self._document(proof) | times
        files.write_document(self.path, document | {"sha256": files.digest(document)}, self.kind)
        spent = perf_counter() - started
        self._due = started + max(_SAVE_INTERVAL, min(spent / _SAVING_SHARE, 5))

    def update(self, proof: Proof, step: Step) -> None:
        if perf_counter() >= self._due:
            self.save(proof)


class Certificate(Store):
    kind = "certificate"
    _proof: Proof | None = None  # once it is written

    def __init__(self, code: Code, options: Options, path: str, locks: ExitStack) -> None:
        check_writable(path)
        super().__init__(code, options, path, locks)
        self._earlier()

    def _earlier(self) -> Document:
        try:
            return files.read_document(self.path, self.kind) if files.has_content(self.path) else {}
        except InputError as error:
            raise InputError(f"{error}; it will not be overwritten") from None

    def conclude(self, proof: Proof | None) -> str | None:
        if proof is None:
            return "no certificate was written, as the set-up did not finish"
        bracket, earlier = proof.bracket(), self._earlier()
        document = self._document(proof) | {"lower": bracket.lower, "upper": bracket.upper}
        is_same_question = all(earlier.get(key) == document[key] for key in ("code", "question"))
        claim = earlier["lower"] if is_same_question and type(earlier.get("lower")) is int else 0
        if (bracket.lower or math.inf) < claim <= (bracket.upper or math.inf):
            return (
                f"no certificate was written, as {printable(self.path)} has one for the higher "
                f"bound {claim}; remove it, or name another file"
            )
        files.write_document(self.path, document, self.kind)
        self._proof = proof
        return None

    def improve(self, witness: Word | None) -> None:
        if (proof := self._proof) is None or witness is None or witness.weight >= proof.upper:
            return
        vector = to_vector(self.code, witness)
        for part in proof.parts:
            if proof.checker.accepts(plain_word(vector), part.sector):
                proof.offer(part, vector, part.found_by or "unknown")
        self.conclude(proof)
