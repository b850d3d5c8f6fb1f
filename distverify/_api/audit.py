"""`check`: what a certificate shows, and what it asks to be taken on trust."""

import math
import random
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from typing import Any

from distverify._base import (
    InputError,
    PathLike,
    Stopped,
    UnsupportedError,
    check_path,
    public,
    whole_number,
)
from distverify._base.showing import Rows, Shown
from distverify._codes import Code, as_code
from distverify._reductions.weights.possible import possible_weights
from distverify._search.candidates import Candidate
from distverify._search.meter import Meter
from distverify._search.options import Options, validate
from distverify._search.proof import LevelRecord, Proof, SectorProof
from distverify._search.results import Progress, bound_name, describe_bounds
from distverify._search.scheduler import run_level
from distverify._sectors.observable import observable_name
from distverify._storage.files import Document, Flaw, member, read_document
from distverify._storage.stored_codes import code_hash, rebuild_code
from distverify._storage.stored_proofs import has_known_plan, restore_proof, stored_options

OUT_OF_TIME = "the time ran out"


@public
@dataclass(frozen=True, repr=False)
class Audit(Shown):
    """`valid` is true if the checks passed. Otherwise `reason` says why, and the bounds are None.

    `status` is "confirmed" if every unit was replayed, "sampled" if only some were, which is no
    proof, "unchecked" if there is no verdict, or "rejected". With a `sector`, the bounds are on
    dX or dZ, and with an `observable` they are of that alone.
    """

    valid: bool
    lower: int | None
    upper: int | None
    checked: tuple[str, ...]
    trusted: tuple[str, ...]
    reason: str | None = None
    sector: str | None = None
    replayed: int = 0
    units: int | None = None
    observable: str | None = None

    @property
    def status(self) -> str:
        if self.valid:
            return "confirmed" if self.replayed == self.units else "sampled"
        return "unchecked" if self.units else "rejected"

    @property
    def _claim(self) -> str:
        name = bound_name(self.sector, self.observable)
        if self.lower is None:
            return f"no {self.sector + ' ' if self.sector else ''}word exists"
        # Both bounds stand even where they meet, as each is checked in its own way.
        return f"{self.lower} <= {name}" + ("" if self.upper is None else f" <= {self.upper}")

    def _headline(self) -> str:
        return f"{self.status}, {self._claim if self.valid else self.reason}"

    def _rows(self) -> Rows:
        if self.status == "sampled":
            yield "no proof", f"only {self.replayed} of its {self.units} units were replayed"
        yield from (("taken on trust", note) for note in self.trusted)
        yield from (("checked", note) for note in self.checked)

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        lists = {"checked": list(self.checked), "trusted": list(self.trusted)}
        return asdict(self) | lists | {"status": self.status}


def check(
    certificate: PathLike,
    code: Any = None,
    *,
    replay: int | str = 16,
    threads: int | None = None,
    seed: int | None = None,
    independent: bool = False,
    timeout: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Audit:
    """Audit a certificate, against `code` if it is given.

    `replay` is the number of units of each search to run again, or "all". They are drawn at
    random, and unpredictably unless there is a `seed`. A sample is no proof, and with 0 the
    certificate is not found valid. A search that another release planned is replayed in full.

    With `independent`, a separate checker in C does the whole argument again, and no kernel is
    trusted. Both ways call `progress` now and then, with the bracket that is claimed. A check that
    runs out of `timeout` is "unchecked".

    >>> import distverify as dv
    >>> path = getfixture("tmp_path") / "steane.json"
    >>> _ = dv.distance(dv.families.steane(), certificate=path)
    >>> audit = dv.check(path, replay="all")
    >>> audit.valid, audit.lower, audit.upper
    (True, 3, 3)
    >>> dv.check(path, independent=True).status
    'confirmed'
    """
    options = validate(threads=threads, seed=seed, timeout=timeout, progress=progress)
    sample = math.inf if replay == "all" else whole_number('replay, unless "all",', replay, 0)
    document = read_document(check_path(certificate), "certificate")
    auditor = _Auditor(document, sample, options, random.Random(seed))
    try:
        audit_with = auditor.audit_independently if independent else auditor.audit
        lower, upper = audit_with(None if code is None else as_code(code))
    except Flaw as flaw:
        return Audit(False, None, None, tuple(auditor.checked), (), str(flaw))
    except (Stopped, _Uncheckable) as error:
        reason = OUT_OF_TIME if isinstance(error, Stopped) else str(error)
        return Audit(False, None, None, tuple(auditor.checked), (), reason, auditor.sector, 0, 1)
    audit = Audit(
        True, lower, upper, tuple(auditor.checked), tuple(auditor.trusted), None, auditor.sector,
        auditor.replayed, auditor.units, auditor.observable,
    )  # fmt: skip
    if audit.units and not audit.replayed:
        reason = "no unit was replayed, so nothing supports its lower bound"
        return replace(audit, valid=False, lower=None, upper=None, reason=reason)
    return audit


class _Uncheckable(Exception):
    """The independent checker has no verdict."""


class _Auditor:
    def __init__(
        self, document: Document, sample: float, options: Options, chance: random.Random
    ) -> None:
        self.document, self.sample, self.options, self.chance = document, sample, options, chance
        self.control, self.meter = options.new_control(), Meter(options.progress)
        self.checked: list[str] = []
        self.trusted: list[str] = []
        self.sector: str | None = None
        self.observable: str | None = None
        self.replayed = self.units = 0

    def _code(self, expected: Code | None) -> Code:
        member(self.document, "planning", int)
        code = rebuild_code(member(self.document, "code", dict))
        self.checked.append(
            f"the matrices define a code ({code.kind}, n = {code.n}, q = {code.q}) and have the "
            "stated hash"
        )
        if expected is None:
            self.trusted.append("that the matrices in the certificate are those of your code")
        elif code_hash(expected) != code_hash(code):
            raise Flaw("it is the certificate of another code")
        else:
            self.checked.append("they are the matrices of the given code")
        return code

    def audit_independently(self, expected: Code | None) -> tuple[int | None, int | None]:
        from distverify._checker.running import Status, run_checker
        from distverify._export.claim import ClaimWriter

        code, options = self._code(expected), self.options
        try:
            writer = ClaimWriter(self.document, code, self._question(code).question, self.control)
            claim = writer.text()
        except UnsupportedError as error:
            raise _Uncheckable(str(error)) from None
        self.meter.bounds, search = (writer.lower or 1, writer.upper), -1

        def report(searches_done: int, fraction: float) -> None:
            nonlocal search
            if searches_done != search:
                search = searches_done
                self._begin(f"search {search + 1}", "checker", (writer.lower or code.n + 1) - 1)
            self.meter.advance(fraction)

        status, message = run_checker(claim, options.thread_count(), self.control, report)
        if status != Status.CONFIRMED:
            kind = _Uncheckable if status == Status.UNCHECKABLE else Flaw
            raise kind(f"the independent checker says: {message.partition(': ')[2]}")
        self.checked.append(f"{message}, by the independent checker, from the matrices alone")
        self.trusted.append("the checker's source, which export --as claim writes out")
        self.replayed = self.units = 1
        return writer.lower, writer.upper

    def audit(self, expected: Code | None) -> tuple[int | None, int | None]:
        code = self._code(expected)
        proof = restore_proof(
            code, member(self.document, "sectors", list), self._question(code), self.control
        )
        for part in proof.parts:
            # Whatever the certificate says of them.
            part.weights = possible_weights(part.sector.problem, self.control)
        claims = self._claims(proof)
        self.meter.bounds = claims[0] or 1, claims[1]
        for part in proof.parts:
            self._audit_sector(part)
        if any(part.finished for part in proof.parts):
            self.trusted.append(
                "the search kernels and their pruning rules, as replays use them too"
            )
        return claims

    def _begin(self, part: str, method: str, weight: int) -> None:
        claim = describe_bounds(*self.meter.bounds, bound_name(self.sector, self.observable))
        self.meter.begin(f"checking {claim}{part and ', '}{part}", method, weight)

    def _question(self, code: Code) -> Options:
        options = stored_options(self.document, code)
        if options.sector in ("X", "Z"):
            self.sector = options.sector
            self.trusted.append(
                f"nothing about the other sector: the bounds are on d{options.sector}"
            )
        if options.observable is not None:
            self.observable = observable_name(options.observable)
            self.trusted.append(
                f"nothing about the distance: the bounds are for the observable {self.observable} "
                "of its question"
            )
        if options.k0 != "none":
            self.checked.append("if k = 0, the bounds are on the weight of the lightest stabilizer")
        return options

    def _claims(self, proof: Proof) -> tuple[int | None, int | None]:
        lower, upper = (member(self.document, key, int, True) for key in ("lower", "upper"))
        if any(part.lower > part.upper for part in proof.parts):
            raise Flaw("a search is said to have found nothing, yet a witness is within its weight")
        if (math.inf if lower is None else lower) > proof.lower:
            raise Flaw(f"it claims the lower bound {lower}, but its searches give {proof.lower}")
        if upper is not None and upper < proof.upper:
            raise Flaw(f"it claims the upper bound {upper}, but has no witness that light")
        return lower, upper

    def _audit_sector(self, part: SectorProof) -> None:
        name, search = part.sector.name, part.finished
        notes = []
        if part.witness is not None:
            notes.append(f"the witness of weight {part.witness.weight}, with the reference")
        if part.twin is not None:
            notes.append("the map from sector X onto it, with the reference")
        if part.is_empty:
            notes.append("that it has no word, by rank")
        if part.weights.step > 1:
            notes.append(f"that weights are {part.weights.remainder} modulo {part.weights.step}")
        if search is not None and part.sector.group:
            notes.append("the relaxation, built again from its detectors")
        for step in search.route.chain[1:] if search else ():
            notes.append(f"the reduction {step.name!r}, built again from its hints")
        if search is not None and search.settings.symmetries:
            notes.append(f"{len(search.settings.symmetries)} symmetries, with the reference")
        prefix = "" if name == "all" else f"sector {name}: "
        self.checked += [prefix + note for note in notes]
        if search is not None:
            self._replay(part, search, prefix)

    def _replay(self, part: SectorProof, search: LevelRecord, prefix: str) -> None:
        candidate = Candidate(search.route, search.method, Options(backend=search.backend))
        try:
            candidate.prepare(self.control, search.settings)
            level = candidate.level(search.weight, self.control)
        except InputError as error:
            raise Flaw(f"{prefix}its search cannot be planned: {error}") from None
        what = f"the {search.method} search to weight {search.weight}"
        is_comparable = has_known_plan(search, self.document)
        if is_comparable and (level.units, level.fingerprint()) != (search.units, search.plan):
            raise Flaw(f"{prefix}its units are not those that cover {what}")
        if is_comparable:
            self.checked.append(f"{prefix}its {level.units} units cover {what}")
        units: Any = range(level.units)
        # Without counts to compare, a sample would say next to nothing.
        if self.sample < level.units and (is_comparable or not self.sample):
            units = sorted(self.chance.sample(units, int(self.sample)))
        # The stored steps say how long each unit takes.
        sizes = {unit: 1 + max(search.work[unit], 0) if is_comparable else 1 for unit in units}
        done, total = 0, sum(sizes.values())
        self._begin(prefix.rstrip(": "), search.method, search.weight)
        with closing(run_level(level, units, self.options.thread_count(), self.control)) as reports:
            for unit, outcome in filter(None, reports):
                done += sizes[unit]
                self.meter.advance(done / total)
                if outcome.words:
                    raise Flaw(f"{prefix}unit {unit} of {what} finds a word")
                if is_comparable and outcome.work != search.work[unit]:
                    raise Flaw(
                        f"{prefix}unit {unit} takes {outcome.work} steps, not {search.work[unit]}"
                    )
        self.checked.append(f"{prefix}{len(units)} of {level.units} units replayed, with no word")
        self.replayed, self.units = self.replayed + len(units), self.units + level.units
        if len(units) < level.units:
            self.trusted.append(
                f"{prefix}that the other {level.units - len(units)} units have no word"
            )
