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
from distverify._search.budget import Budget
from distverify._search.candidates import Candidate
from distverify._search.options import Options, validate
from distverify._search.proof import LevelRecord, SectorProof
from distverify._search.results import Interrupted, Progress, bound_name, describe_bounds
from distverify._sectors.observable import observable_name
from distverify._storage.files import Damage, Flaw, Unfamiliar, member, read_document
from distverify._storage.stored_codes import code_hash, rebuild_code
from distverify._storage.stored_proofs import has_known_plan, restore_certificate, stored_options
from distverify._techniques.contract import Level

_OUT_OF_TIME, _INTERRUPTED = "the time ran out", "it was interrupted"
STOPS: dict[str | None, str] = {_OUT_OF_TIME: "timeout", _INTERRUPTED: "interrupted"}


def _bound_name(sector: str | None, observable: str | None) -> str:
    if sector == "both":
        return f"min({bound_name('X', observable)}, {bound_name('Z', observable)})"
    return bound_name(sector, observable)


@public
@dataclass(frozen=True, repr=False)
class Audit(Shown):
    """`valid` is true if the checks passed. Otherwise `reason` says why, and the bounds are None.

    `status` is "confirmed" if every unit was replayed, and only then is `confirmed` true. It is
    "sampled" if only some were, which is no proof, "unchecked" if there is no verdict, "rejected"
    if the certificate states something false, and "damaged" if it is malformed. With a `sector`,
    the bounds are on dX, dY or dZ, or for "both" on the lesser of dX and dZ. With an `observable`
    they are of that alone.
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
    damaged: bool = False

    @property
    def confirmed(self) -> bool:
        return self.valid and self.replayed == self.units

    @property
    def status(self) -> str:
        if self.valid:
            return "confirmed" if self.confirmed else "sampled"
        return "damaged" if self.damaged else "unchecked" if self.units else "rejected"

    @property
    def _claim(self) -> str:
        name = _bound_name(self.sector, self.observable)
        if self.lower is None:
            return f"no {self.sector + ' ' if self.sector else ''}word exists".replace(
                "both", "X or Z"
            )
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
        return asdict(self) | lists | {"status": self.status, "confirmed": self.confirmed}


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
    certificate is not found valid. The audit is true for a sample too, so ask for its `confirmed`.
    A search that this release plans or counts differently is replayed in full.

    With `independent`, a separate checker in C does the whole argument again, and no kernel is
    trusted. Both ways call `progress` now and then, with the bracket that is claimed. A check that
    runs out of `timeout` is "unchecked", and so is the `result` of the `Interrupted` from Ctrl-C.

    >>> import distverify as dv
    >>> path = getfixture("tmp_path") / "steane.json"
    >>> _ = dv.distance(dv.families.steane(), certificate=path)
    >>> audit = dv.check(path, replay="all")
    >>> audit.confirmed, audit.lower, audit.upper
    (True, 3, 3)
    >>> dv.check(path, independent=True).status
    'confirmed'
    """
    options = validate(threads=threads, seed=seed, timeout=timeout, progress=progress)
    sample = math.inf if replay == "all" else whole_number('replay, unless "all",', replay, 0)
    auditor = _Auditor(check_path(certificate), sample, options, random.Random(seed))
    try:
        audit_with = auditor.audit_independently if independent else auditor.audit
        bounds = audit_with(None if code is None else as_code(code))
    except Stopped:
        return auditor.unchecked(_OUT_OF_TIME)
    except KeyboardInterrupt:
        raise Interrupted(auditor.unchecked(_INTERRUPTED)) from None
    except Unfamiliar as step:
        return auditor.unchecked(str(step))
    except Flaw as flaw:
        checked, is_damage = tuple(auditor.checked), isinstance(flaw, Damage)
        return Audit(False, None, None, checked, (), str(flaw), damaged=is_damage)
    return auditor.passed(*bounds)


class _Auditor:
    def __init__(self, path: str, sample: float, options: Options, chance: random.Random) -> None:
        self.budget = budget = Budget(options)
        self.control, self.meter = budget.control, budget.meter
        self.document = read_document(path, "certificate")
        self.sample, self.options, self.chance = sample, options, chance
        self.checked: list[str] = []
        self.trusted: list[str] = []
        self.sector: str | None = None
        self.observable: str | None = None
        self.replayed = self.units = 0

    def passed(self, lower: int | None, upper: int | None) -> Audit:
        audit = Audit(
            True, lower, upper, tuple(self.checked), tuple(self.trusted), None, self.sector,
            self.replayed, self.units, self.observable,
        )  # fmt: skip
        if audit.units and not audit.replayed:
            reason = "no unit was replayed, so nothing supports its lower bound"
            return replace(audit, valid=False, lower=None, upper=None, reason=reason)
        return audit

    def unchecked(self, reason: str) -> Audit:
        """With what has been checked so far."""
        audit = self.passed(None, None)
        return replace(audit, valid=False, trusted=(), reason=reason, units=max(self.units, 1))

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
            raise Unfamiliar(str(error)) from None
        self.meter.bounds, search = (writer.lower or 1, writer.upper), -1

        def report(searches_done: int, fraction: float) -> None:
            nonlocal search
            if searches_done != search:
                search = searches_done
                self._begin(f"search {search + 1}", "checker", (writer.lower or code.n + 1) - 1)
            self.meter.advance(fraction)

        status, message = run_checker(claim, options.thread_count(), self.control, report)
        if status != Status.CONFIRMED:
            kind = {Status.UNCHECKABLE: Unfamiliar, Status.DAMAGED: Damage}.get(status, Flaw)
            raise kind(f"the independent checker says: {message.partition(': ')[2]}")
        self.checked.append(f"{message}, by the independent checker, from the matrices alone")
        self.trusted.append("the checker's source, which export --as claim writes out")
        self.replayed = self.units = 1
        return writer.lower, writer.upper

    def audit(self, expected: Code | None) -> tuple[int | None, int | None]:
        code = self._code(expected)
        question = self._question(code)
        proof, lower, upper = restore_certificate(self.document, code, question, self.control)
        self.meter.bounds = lower or 1, upper
        for part in proof.parts:
            self._audit_sector(part)
        if any(part.finished for part in proof.parts):
            self.trusted.append(
                "the search kernels and their pruning rules, as replays use them too"
            )
        return lower, upper

    def _begin(self, part: str, method: str, weight: int) -> None:
        claim = describe_bounds(*self.meter.bounds, _bound_name(self.sector, self.observable))
        self.meter.begin(f"checking {claim}{part and ', '}{part}", method, weight)

    def _question(self, code: Code) -> Options:
        options = stored_options(self.document, code)
        if options.sector is not None:
            self.sector = options.sector
            name = _bound_name(self.sector, None)
            self.trusted.append(f"nothing about the other sector: the bounds are on {name}")
        if options.observable is not None:
            self.observable = observable_name(options.observable)
            self.trusted.append(
                f"nothing about the distance: the bounds are for the observable {self.observable} "
                "of its question"
            )
        if options.k0 != "none":
            self.checked.append("if k = 0, the bounds are on the weight of the lightest stabilizer")
        return options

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
            try:
                self._replay(search, prefix)
            except (InputError, MemoryError) as error:
                cause = str(error) or "out of memory"
                raise Unfamiliar(f"{prefix}its search cannot be run here: {cause}") from None

    def _replay(self, search: LevelRecord, prefix: str) -> None:
        """The units are always this release's own. The stored ones only justify a sample."""
        self._begin(prefix.rstrip(": "), search.method, search.weight)
        candidate = Candidate(search.route, search.method, Options(backend=search.backend))
        candidate.prepare(self.control, search.settings)
        level = candidate.level(search.weight, self.control)
        what = f"the {search.method} search to weight {search.weight}"
        is_alike = has_known_plan(search, self.document)
        is_alike &= (level.units, level.fingerprint()) == (search.units, search.plan)
        self.units += level.units
        steps: dict[int, int] = {}
        try:
            if is_alike:
                self.checked.append(f"{prefix}its {level.units} units cover {what}")
                drawn = self.chance.sample(range(level.units), int(min(self.sample, level.units)))
                # The stored steps say how long each unit takes.
                sizes = {unit: 1 + search.work[unit] for unit in sorted(drawn)}
                self._run(level, sizes, steps, prefix + what)
            # Without counts that agree, a sample would say next to nothing.
            if self.sample and not (is_alike and steps.items() <= search.work.items()):
                self.checked.append(f"{prefix}{what} has other units or steps in this release")
                rest = {unit: 1 for unit in range(level.units) if unit not in steps}
                self._run(level, rest, steps, prefix + what)
        finally:
            self.replayed += len(steps)
            if steps:
                self.checked.append(
                    f"{prefix}{len(steps)} of {level.units} units replayed, with no word"
                )
        if left := level.units - len(steps):
            self.trusted.append(f"{prefix}that the other {left} units have no word")

    def _run(self, level: Level, sizes: dict[int, int], steps: dict[int, int], what: str) -> None:
        """Runs the units that have `sizes`, and enters their `steps`."""
        done, total = 0, sum(sizes.values())
        reports = self.budget.run(level, sizes, self.options.thread_count(), self.control)
        with closing(self.budget), closing(reports):
            for unit, outcome in filter(None, reports):
                if outcome.words:
                    raise Flaw(f"{what} finds a word, in unit {unit}")
                steps[unit] = outcome.work
                done += sizes[unit]
                self.meter.advance(done / total)
