"""Edited certificates and checkpoints, against brute force."""

import copy
import json
import math
import random
from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np
import pytest
from codes import all_vectors, generators, logical_words, random_code, twisted, weights
from memories import brute_force_distance, cyclic_memory, irregular_memory

import distverify as dv
from distverify import families
from distverify._algebra.field import get_field
from distverify._base.control import Control
from distverify._reductions.registry import REDUCTIONS, find_reductions
from distverify._reductions.symmetries.finding import find_equivalence, find_symmetries
from distverify._search.options import BACKENDS, SECTORS, Options
from distverify._sectors.find import find_sectors
from distverify._storage import stored_codes
from distverify._storage.files import Flaw, digest
from distverify._storage.stored_proofs import stored_route
from distverify._techniques.registry import METHODS

# With its first two detectors summed, it has a word of weight 2 that does not lift.
TRAP = [[1, 0, 1, 0, 0, 1], [0, 0, 0, 0, 1, 0], [1, 0, 0, 0, 0, 1], [0, 1, 0, 0, 0, 1]]
KINDS = {
    "even": (lambda: families.reed_muller(1, 3), {"method": "ic"}),
    "ternary": (lambda: families.hamming(2, q=3), {"method": "bz"}),
    "quaternary": (families.hexacode, {"method": "mb"}),
    "nothing": (lambda: dv.ClassicalCode([[1, 0], [1, 1]]), {}),
    "twins": (families.steane, {"method": "ic"}),
    "toric": (lambda: families.toric(2), {"method": "graph"}),
    "lopsided": (lambda: families.surface(2, 3), {"sector": "both"}),
    "one sector": (lambda: families.surface(3, 2), {"sector": "X", "method": "trellis"}),
    "operator": (lambda: families.surface(2, 3), {"observable": "found"}),
    "stabilizer": (families.five_qudit, {"method": "ic"}),
    "two letters": (families.five_qudit, {"sector": "both"}),
    "letter Y": (lambda: families.surface(2, 3), {"sector": "Y"}),
    "qutrits": (lambda: families.five_qudit(3), {"method": "sw"}),
    "subsystem": (lambda: families.bacon_shor(2, 3), {"backend": "reference"}),
    "mixed subsystem": (lambda: random_code(3, 2, "subsystem"), {}),
    "k0": (lambda: dv.StabilizerCode(["XZ", "ZX"]), {"k0": "stabilizer"}),
    "trap": (lambda: dv.ErrorModel(TRAP, [[0, 1, 0, 0, 1, 0]]), {"method": "ic"}),
    "cyclic memory": (lambda: cyclic_memory(12)[0], {"method": "ic"}),
    "one observable": (lambda: cyclic_memory(7)[0], {"observable": 1}),
    "irregular memory": (lambda: irregular_memory(1)[0], {}),
}
SEED = 0
ODD_VALUES = [None, True, -1, 0, 1, 2, 10**30, 1.5, math.nan, "", "X", [], [0], [[]], [None], {}]


@cache
def words_of(description):
    return logical_words(stored_codes.rebuild_code(json.loads(description)))


@cache
def least_weight(description, question):
    """By brute force, for the code and the question that a certificate states."""
    code, question = stored_codes.rebuild_code(json.loads(description)), json.loads(question)
    observable, field = question.get("observable"), get_field(code.q)
    if isinstance(code, dv.ErrorModel):
        rows = code.observables if observable is None else code.observables[[observable]]
        return brute_force_distance(dv.ErrorModel(code.h, rows)) or math.inf
    words = words_of(description)
    if code.kind != "classical":
        if not len(words) and question.get("k0") == "stabilizer" and code.kind != "subsystem":
            rows = generators(code)
            words = field.matmul(all_vectors(code.q, len(rows)), rows)
        if observable is not None:
            flipped = twisted(np.array([observable], np.uint8), field)
            words = words[field.matmul(words, flipped.T).any(axis=1)]
        x, z = np.hsplit(words, 2)
        is_x, is_y, is_z = (~others.any(axis=1) for others in (z, x != z, x))
        is_asked = {"X": is_x, "Y": is_y, "Z": is_z, "both": is_x | is_z}
        words = words[is_asked.get(question.get("sector"), slice(None))]
    return min(filter(None, weights(code, words).tolist()), default=math.inf)


def distance_of(document):
    return least_weight(*(json.dumps(document[key]) for key in ("code", "question")))


def arguments_of(kind):
    build, arguments = KINDS[kind]
    if arguments.get("observable") == "found":
        word = dv.distance(build(), sector="X").witness
        return {"observable": "*".join(f"X{qubit}" for qubit in word.support)}
    return arguments


def as_json(symmetry):
    return {"image": symmetry.image.tolist(), "scale": symmetry.scale.tolist()}


def random_hints(name, route, rng):
    """Such as the reduction would find, or others that it must take or refuse."""
    rows = list(range(route.problem.checks.rows))
    rng.shuffle(rows)
    chains = [rows[start :: (len(rows) + 1) // 2] for start in range((len(rows) + 1) // 2)]
    checks = [[list(row), list(row.values())] for row in route.problem.checks.to_dicts()]
    made_up = {"window": {"chains": chains, "layers": 1}, "light": {"checks": checks[::-1]}}
    found = []
    with suppress(Exception):
        found = [each.hints for each in find_reductions(name, route, Control())]
    return [made_up.get(name, chains), *found[:1], *[[[0, 1], [2], [3]]] * (len(rows) == 4)]


def other_searches(document, rng):
    """The certificate by way of each route and reduction, with true symmetries and twins."""
    code = stored_codes.rebuild_code(document["code"])
    question = Options(**document["question"] | {"observable": None}).question
    if "observable" in document["question"]:
        return
    sectors = find_sectors(code, question, Control())
    for start, name in product(range(3), [None, *REDUCTIONS]):
        for choice in range(3 if name else 1):
            other = copy.deepcopy(document)
            with suppress(IndexError):
                for sector, entry in zip(sectors, other["sectors"], strict=True):
                    route = sector.routes[start]
                    hints = name and random_hints(name, route, rng)[choice]
                    search = entry["search"] = (entry["search"] or BLANK_SEARCH) | {
                        "route": route.name,
                        "via": [{"name": name, "hints": hints}] * bool(name),
                    }
                    with suppress(Flaw):
                        problem = stored_route(sector, search, Control()).problem
                        search["symmetries"] = list(
                            map(as_json, find_symmetries(problem, Control()))
                        )
                if [sector.name for sector in sectors] == ["X", "Z"]:
                    twin = find_equivalence(*(sector.problem for sector in sectors), Control())
                    other["sectors"][1]["twin"] = twin and as_json(twin)
                yield other


BLANK_SEARCH = {
    "method": "ic", "backend": "fast", "weight": 1, "memory": 10**9, "without": [],
    "symmetries": [], "plan": "", "units": 0, "work": [],
}  # fmt: skip


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    """For each kind, its certificate and its checkpoint."""
    documents = {}
    for kind, (build, _) in KINDS.items():
        folder = tmp_path_factory.mktemp("honest")
        paths = {name: folder / name for name in ("certificate", "checkpoint")}
        dv.distance(build(), **arguments_of(kind), **paths)
        documents[kind] = [json.loads(path.read_text()) for path in paths.values()]
    return documents


def overstated(document, raises_weights=True):
    """It claims one more than is true, and has no witness to give it away."""
    document = copy.deepcopy(document)
    if (least := distance_of(document)) == math.inf:
        return document
    for sector in document["sectors"]:
        sector["witness"] = None
        if sector["search"] and raises_weights:
            sector["search"]["weight"] = least
    return document | {"lower": least + 1, "upper": None}


def fields(value, path=()):
    """The path and the value of every field, and of the ends of every list."""
    yield path, value
    if isinstance(value, dict):
        for key in value:
            yield from fields(value[key], (*path, key))
    elif isinstance(value, list):
        for index in sorted({0, len(value) - 1} if value else ()):
            yield from fields(value[index], (*path, index))


def name_of(path):
    return [key for key in path if isinstance(key, str)][-1:], isinstance(path[-1], int)


class Forger:
    def __init__(self, donors, seed):
        self.rng = random.Random(seed)
        self.spares = {"(['sector'], False)": list(SECTORS), "(['method'], False)": list(METHODS)}
        for path, value in (field for donor in donors for field in list(fields(donor))[1:]):
            self.spares.setdefault(str(name_of(path)), []).append(value)

    def edit(self, document, path=None):
        """A field is dropped, nudged, given an odd value, or taken from another document."""
        rng, document = self.rng, json.loads(json.dumps(document))
        *way, key = path = path or rng.choice(list(fields(document))[1:])[0]
        holder = document
        for step in way:
            holder = holder[step]
        old, kind = holder[key], rng.random()
        if kind < 0.1:
            del holder[key]
        elif kind < 0.4:
            holder[key] = rng.choice(ODD_VALUES)
        elif kind < 0.7 and type(old) is int:
            holder[key] += rng.choice([-1, 1, 2])
        elif kind < 0.7 and isinstance(old, list):
            holder[key] = rng.choice([old[1:], old[::-1], old + old[:1], rng.sample(old, len(old))])
        else:
            holder[key] = copy.deepcopy(rng.choice(self.spares.get(str(name_of(path)), [0])))
        if way[:1] == ["code"] and key != "sha256" and "matrices" in document["code"]:
            rehash(document["code"])
        return document

    def edits(self, document, several):
        """Of each field alone, and then of some at once."""
        yield from (self.edit(document, path) for path, _ in list(fields(document))[1:])
        for _ in range(several):
            yield self.edit(self.edit(self.edit(document)))


def rehash(description):
    """A forger can do that too."""
    code_hash = stored_codes.code_hash
    with pytest.MonkeyPatch.context() as patch, suppress(Flaw):
        patch.setattr(stored_codes, "code_hash", lambda code: description.get("sha256"))
        description["sha256"] = code_hash(stored_codes.rebuild_code(description))


def audit(document, path, **how):
    """Gives its status. Any exception but that for a file of another format fails the test."""
    path.write_text(json.dumps(document))
    try:
        found = dv.check(path, replay="all", threads=1, **how)
    except dv.InputError as error:
        assert "not a distverify certificate" in str(error) or "format version" in str(error)
        return "unread"
    if found.valid:
        assert found.confirmed and found.sector == document["question"].get("sector")
        lower, upper = (
            math.inf if bound is None else bound for bound in (found.lower, found.upper)
        )
        assert lower <= distance_of(document) <= upper, document
    return found.status


@pytest.mark.parametrize("kind", KINDS)
def test_no_edit_of_a_certificate_gets_a_false_bound_confirmed(honest, tmp_path, kind):
    path, document = tmp_path / "forged.json", honest[kind][0]
    assert audit(document, path) == "confirmed"
    others = list(other_searches(document, rng := random.Random(SEED)))
    forger = Forger([pair[0] for pair in honest.values()] + others, f"{kind} {SEED}")
    accepted = [each for each in (document, *others) if audit(each, path) == "confirmed"]
    rich = max(accepted, key=lambda each: len(str(each)))
    statuses = set()
    for start in (document, overstated(rich), overstated(document, False)):
        for forged in forger.edits(start, 20):
            statuses.add(audit(forged, path))
            if rng.random() < 0.2:
                audit(forged, path, independent=True)
                with suppress(dv.InputError):
                    dv.export(path, tmp_path / "entry", "board")
    assert statuses >= {"confirmed", "rejected", "damaged"}


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "nothing"])
def test_no_pairing_of_a_route_and_a_method_confirms_a_false_bound(honest, tmp_path, kind):
    document = honest[kind][0]
    for other in [document, *other_searches(document, random.Random(SEED))]:
        forged = overstated(other)
        # A reduction that may not follow its route is refused whatever the method.
        if audit(forged, tmp_path / "forged.json") == "unchecked":
            continue
        for method, backend in product(METHODS, BACKENDS):
            for search in filter(None, (sector["search"] for sector in forged["sectors"])):
                search.update(method=method, backend=backend)
                if (method, backend) != ("ic", "fast"):
                    search["symmetries"] = []
            assert audit(forged, tmp_path / "forged.json", timeout=1) != "confirmed"


@pytest.mark.parametrize("kind", KINDS)
def test_an_edited_checkpoint_gives_no_false_witness_and_no_false_proof(honest, tmp_path, kind):
    """Its finished units are trusted, so a forger who mends the checksum can raise `lower`."""
    (certificate, document), path = honest[kind], tmp_path / "checkpoint"
    least, arguments, code = distance_of(certificate), arguments_of(kind), KINDS[kind][0]()
    begun = copy.deepcopy(document)
    for sector in begun["sectors"]:
        search = sector["search"]
        sector.update(search=None, witness=None, pending=search and search | {"work": []})
    forger = Forger([pair[1] for pair in honest.values()], f"{kind} {SEED}")
    raised = document | {"sectors": overstated(certificate)["sectors"]}
    for forged in [raised, *forger.edits(begun, 10), *(forger.edit(document) for _ in range(20))]:
        is_mended = forged is raised or forger.rng.random() < 0.9
        if is_mended:
            forged.pop("sha256", None)
            forged["sha256"] = digest(forged)
        path.write_text(text := json.dumps(forged))
        (proof := tmp_path / "proof").unlink(missing_ok=True)
        try:
            result = dv.distance(code, **arguments, threads=1, checkpoint=path, certificate=proof)
        except dv.InputError as error:
            assert "left as it is" not in str(error) or path.read_text() == text
            continue
        assert is_mended or forged == document
        assert (result.upper or math.inf) >= least
        if (result.lower or math.inf) > least:
            assert audit(json.loads(proof.read_text()), proof) != "confirmed"
