"""A proof as JSON, and back. Reading checks each witness and symmetry with the reference."""

import math
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError, UnsupportedError, Word, quote
from distverify._base.control import Control
from distverify._codes import Code, ErrorModel, QuantumCode
from distverify._problem import Problem, Symmetry
from distverify._problem.plain import plain_problem, plain_word
from distverify._reductions.contract import Reduction
from distverify._reductions.registry import reduce
from distverify._reductions.weights.possible import possible_weights
from distverify._reference.symmetry import maps_words
from distverify._search import pairing
from distverify._search.candidates import Candidate
from distverify._search.options import BACKENDS, Options, validate
from distverify._search.proof import LevelRecord, Proof
from distverify._sectors.find import check_question, find_sectors
from distverify._sectors.models import Groups, asked_observables, model_sectors
from distverify._sectors.observable import as_observable
from distverify._sectors.sector import Observable, Question, Sector
from distverify._sectors.words import to_vector
from distverify._storage.files import Damage, Document, Flaw, Unfamiliar, integers, member
from distverify._techniques.contract import PLANNING_VERSION, Settings
from distverify._techniques.registry import METHODS


def _dump_symmetry(symmetry: Symmetry) -> Document:
    return {"image": symmetry.image.tolist(), "scale": symmetry.scale.tolist()}


def _dump_search(search: LevelRecord | None) -> Document | None:
    if search is None:
        return None
    start, *steps = search.route.chain
    newer: Document = {}
    if steps:
        newer["via"] = [{"name": step.name, "hints": step.hints} for step in steps]
    if search.settings.planning != 1:
        newer["planning"] = search.settings.planning
    return newer | {
        "route": start.name,
        "method": search.method,
        "backend": search.backend,
        "weight": search.weight,
        "memory": search.settings.memory,
        "without": sorted(search.settings.without),
        "symmetries": [_dump_symmetry(symmetry) for symmetry in search.settings.symmetries],
        "plan": search.plan,
        "units": search.units,
        "work": [[unit, work] for unit, work in sorted(search.work.items())],
    }


def dump_sectors(proof: Proof, with_pending: bool) -> list[Document]:
    sectors = []
    for part in proof.parts:
        group = part.sector.group
        sectors.append(
            {
                "name": part.sector.name,
                "relaxation": group
                and {"observables": group[0].tolist(), "detectors": group[1].tolist()},
                "weights": part.weights._asdict(),
                "empty": part.is_empty,
                "twin": part.twin and _dump_symmetry(part.map_from_twin()),
                "witness": part.witness and part.witness.to_dict() | {"method": part.found_by},
                "search": _dump_search(part.finished),
            }
            | ({"pending": _dump_search(part.pending)} if with_pending else {})
        )
    return sectors


def stored_options(document: Document, code: Code) -> Options:
    """Those that make a certificate's question."""
    question = member(document, "question", dict)
    try:
        options = validate(sector=question.get("sector"), k0=question.get("k0"))
    except InputError as error:
        raise Unfamiliar(f"this release cannot ask its question: {error}") from None
    try:
        return options._replace(observable=as_observable(code, question.get("observable")))
    except InputError as error:
        raise Flaw(str(error)) from None


def restore_proof(code: Code, stored: list[Any], options: Options, control: Control) -> Proof:
    """Raises Flaw. That the searches found nothing is all that is taken on trust here."""
    proof = Proof(code, stored_sectors(code, stored, options.question, control))
    for part, entry in zip(proof.parts, stored, strict=True):
        problem = part.sector.problem
        part.finished, part.pending = (
            _read_search(part.sector, member(entry, key, dict, True), options, control)
            for key in ("search", "pending")
        )
        if part.finished is not None and not part.finished.is_finished:
            missing = next(u for u in range(part.finished.units) if u not in part.finished.work)
            raise Flaw(f"unit {missing} of the search in sector {part.sector.name!r} is missing")
        part.weights = possible_weights(problem, control)
        if member(entry, "empty", bool) and not part.find_out_if_empty(control):
            raise Flaw(f"sector {part.sector.name!r} is said to have no word, but it has")
        if (twin := member(entry, "twin", dict, True)) is not None:
            if part.sector.name != "Z" or part is proof.parts[0]:
                raise Flaw("only a Z sector can be the image of an X sector")
            part.twin = proof.parts[0]
            (part.twin_map,) = _symmetries([twin], part.twin.sector.problem, problem, control)
        if (witness := member(entry, "witness", dict, True)) is not None:
            vector = stored_witness(code, witness)
            if not proof.checker.accepts(plain_word(vector), part.sector):
                raise Flaw(f"the witness of sector {part.sector.name!r} is false")
            method = member(witness, "method", str)
            proof.offer(part, vector, method if method in METHODS else "unknown")
    if any(part.lower > part.upper for part in proof.parts):
        raise Flaw("a search is said to have found nothing, yet a witness is within its weight")
    return proof


def restore_certificate(
    document: Document, code: Code, options: Options, control: Control
) -> tuple[Proof, int | None, int | None]:
    """Its proof, and the lower and upper bounds that it claims, which that proof must give."""
    stored = member(document, "sectors", list)
    proof = restore_proof(code, stored, options, control)
    lower, upper = (member(document, key, int, True) for key in ("lower", "upper"))
    if (claim := math.inf if lower is None else lower) > proof.lower:
        reason = f"it claims the lower bound {lower}, but its searches give {proof.lower}"
        for part, entry in zip(proof.parts, stored, strict=True):
            step = member(member(entry, "weights", dict), "step", int)
            if step > part.weights.step and claim <= proof.upper:
                raise Unfamiliar(f"{reason}, as this release cannot show its weight divisor")
        raise Flaw(reason)
    if upper is not None and upper < proof.upper:
        raise Flaw(f"it claims the upper bound {upper}, but has no witness that light")
    return proof, lower, upper


def stored_sectors(
    code: Code, stored: list[Any], question: Question, control: Control
) -> list[Sector]:
    try:
        check_question(code, question)
        if isinstance(code, ErrorModel):
            sectors = model_sectors(code, control, _groups(code, stored, question.observable))
        else:
            sectors = find_sectors(code, question, control)
    except InputError as error:
        raise Unfamiliar(f"this release cannot ask its question: {error}") from None
    names, own = [member(entry, "name", str) for entry in stored], [each.name for each in sectors]
    if names != own:
        # Another release may split the question in another way, but none leaves a part out.
        kind = Flaw if set(names) <= set(own) else Unfamiliar
        raise kind("its sectors are not those of the code")
    return sectors


def _groups(model: ErrorModel, stored: list[Any], observable: Observable) -> Groups:
    groups = []
    for entry in stored:
        relaxation = member(entry, "relaxation", dict)
        observables = integers(relaxation, "observables", model._observables.rows)
        detectors = integers(relaxation, "detectors", model._h.rows)
        if len(set(detectors)) != len(detectors):
            raise Damage("a relaxation names a detector twice")
        groups.append((np.array(observables, np.intp), np.array(detectors, np.intp)))
    covered = {row for observables, _ in groups for row in observables.tolist()}
    asked = asked_observables(model, observable)
    if not covered >= set(asked[model._observables.row_weights[asked] > 0].tolist()):
        raise Flaw("its sectors leave out an observable")
    if not covered <= set(asked.tolist()):
        raise Flaw("its sectors have an observable that is not asked about")
    return groups


def stored_witness(code: Code, stored: Document) -> Array:
    support = integers(stored, "support", code.n)
    values = member(stored, "values", list)
    if not isinstance(code, QuantumCode):
        integers(stored, "values", code.q)
    elif code.q > 2:
        values = [tuple(integers({"values": pair}, "values", code.q, 2)) for pair in values]
    elif not all(value in ("X", "Y", "Z") for value in values):
        raise Damage("a witness has a value that is no Pauli letter")
    if not len(values) == len(support) == len(set(support)):
        raise Damage("a witness must have one value for each of its positions")
    return to_vector(code, Word(tuple(support), tuple(values)))


def _symmetries(
    entries: list[Any], source: Problem, target: Problem, control: Control
) -> tuple[Symmetry, ...]:
    symmetries, plain = [], plain_problem(source)
    plain_target = plain if target is source else plain_problem(target)
    for stored in entries:
        control.check()
        image = integers(stored, "image", source.checks.columns)
        scale = integers(stored, "scale", source.field.q)
        if not maps_words(plain, plain_target, image, scale):
            raise Flaw("a symmetry is false")
        symmetries.append(Symmetry(np.array(image), np.array(scale, np.uint8)))
    return tuple(symmetries)


def has_known_plan(search: LevelRecord, document: Document) -> bool:
    """Version 1 pruned an error model by other trivial words, and those are gone."""
    method = METHODS[search.method]
    oldest = 2 if search.route.is_model and "trivial" in method.uses else method.oldest_plan
    known = range(1, PLANNING_VERSION + 1)
    return document.get("planning") in known and search.settings.planning in known[oldest - 1 :]


def stored_route(sector: Sector, stored: Document, control: Control) -> Reduction:
    """Each reduction is built again from its hints, which it verifies."""
    name = member(stored, "route", str)
    if (route := next((known for known in sector.routes if known.name == name), None)) is None:
        raise Unfamiliar(f"this release has no route {quote(name)} for sector {sector.name!r}")
    for step in member(stored, "via", list, True) or ():
        if not pairing.may_follow(name := member(step, "name", str), route):
            raise Unfamiliar(f"this release would not reduce {route.name!r} by {quote(name)}")
        try:
            route = reduce(name, route, step.get("hints"), control)
        except UnsupportedError as error:
            raise Unfamiliar(f"a reduction cannot be made here: {error}") from None
        except InputError as error:
            raise Flaw(f"a reduction is false: {error}") from None
    return route


def _read_search(
    sector: Sector, stored: Document | None, options: Options, control: Control
) -> LevelRecord | None:
    """Only one that the planner could have planned."""
    if stored is None:
        return None
    route = stored_route(sector, stored, control)
    method, backend = (member(stored, key, str) for key in ("method", "backend"))
    if method not in METHODS or backend not in BACKENDS:
        raise Unfamiliar(f"this release has no method {quote(method)} on backend {quote(backend)}")
    if reason := pairing.why_no_proof(route, METHODS[method]):
        raise Flaw(f"its search proves nothing, as {reason}")
    weight, units, memory = (member(stored, key, int) for key in ("weight", "units", "memory"))
    if not (0 < weight <= pairing.heaviest_level(route) and units >= 0 and 0 < memory < 2**62):
        raise Damage("a search has a weight, a number of units or a memory limit out of range")
    if frozenset(map(str, member(stored, "without", list))) != options.without:
        raise Unfamiliar("a search was made with other pruning rules")
    symmetries: tuple[Symmetry, ...] = ()
    if entries := member(stored, "symmetries", list):
        if not pairing.takes_symmetries(METHODS[method], backend):
            raise Unfamiliar(f"this release gives its {method!r} search no symmetries")
        problem = Candidate(route, method, Options(backend=backend)).form(control).problem
        symmetries = _symmetries(entries, problem, problem, control)
    pairs = [integers({"work": pair}, "work", 2**200, 2) for pair in member(stored, "work", list)]
    work = {unit: count for unit, count in pairs if unit < units}
    if len(work) != len(pairs):
        raise Damage("a search lists a unit twice, or one that it does not have")
    planning = member(stored, "planning", int, True) or 1
    settings = Settings(memory, options.without, symmetries, planning)
    return LevelRecord(
        route, method, backend, weight, settings, units, member(stored, "plan", str), work
    )
