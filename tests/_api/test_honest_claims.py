"""Brackets hold the true distance, and `check` vouches for no more than it has checked."""

import json
import math
from functools import cache

import pytest
from codes import CODE_KINDS, logical_words, random_code, weights
from hypothesis import given, settings
from hypothesis import strategies as st

import distverify as dv
from distverify import families
from distverify._cli import main
from distverify._techniques.contract import PLANNING_VERSION


@given(
    st.integers(0, 10**6),
    st.sampled_from([2, 2, 3, 4]),
    st.sampled_from(CODE_KINDS),
    st.sampled_from(["auto", "ic", "sw", "mb", "pb", "cs", "bz", "isd"]),
    st.sampled_from([None, None, 0, 3e-4, 2e-3]),
    st.none() | st.integers(1, 6),
)
def test_a_bracket_contains_the_distance(seed, q, kind, method, timeout, claim):
    code = random_code(seed, q, kind)
    distance = min(weights(code, logical_words(code)), default=math.inf)
    if claim is None:
        result = dv.distance(code, method, timeout, seed=seed)
    else:
        result = dv.verify(code, claim, method, timeout, seed=seed)
        assert result.status in ("undecided", "proved" if distance >= claim else "refuted")
    assert (result.lower or math.inf) <= distance <= (result.upper or math.inf)


SOURCES = {
    "bicycle": (lambda: families.named("bb-72"), "ic", 6),
    "unequal": (lambda: families.named("surface:5,3"), "ic", 3),
    "graph": (lambda: families.toric(4), "graph", 4),
    "dense": (families.golay, "bz", 7),
    "matching": (lambda: families.golay(3), "mb", 5),
    "stabilizer": (lambda: families.five_qudit(2), "ic", 3),
    "model": (
        lambda: dv.ErrorModel([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]], [[1, 0, 0, 0]]),
        "ic",
        4,
    ),
}


@pytest.fixture(scope="module")
def certificate_of(tmp_path_factory):
    @cache
    def text(name):
        build, method, _ = SOURCES[name]
        dv.distance(build(), method, certificate=(path := tmp_path_factory.mktemp("c") / "proof"))
        return path.read_text()

    return lambda name: json.loads(text(name))


def places(value):
    """Each container with each of its keys, but only the start of a long list."""
    if isinstance(value, (dict, list)):
        for key in list(value) if isinstance(value, dict) else range(min(len(value), 3)):
            if key != "matrices":
                yield value, key
                yield from places(value[key])


REPLACEMENTS = [
    None, True, False, 0, 1, 2, 7, [], {}, "X", "Z", "full", "relaxed", "graph", "bz", "ic",
    "reference", "stabilizer", ["siblings"], ["symmetry", "ties"], {"step": 4, "remainder": 0},
]  # fmt: skip


def forge(document, claim, planning):
    """What a careful forger does: every part agrees with the claim."""
    document.update(lower=claim, upper=None, planning=planning)
    for sector in document["sectors"]:
        sector["witness"] = None
        if sector["search"]:
            sector["search"]["weight"] = claim - 1


@settings(max_examples=400)
@given(st.data())
def test_no_edit_that_raises_the_claim_passes_a_full_replay(certificate_of, tmp_path_factory, data):
    name = data.draw(st.sampled_from(sorted(SOURCES)))
    document, (build, _, distance) = certificate_of(name), SOURCES[name]
    planning = data.draw(st.sampled_from([PLANNING_VERSION, 0, 0]))
    forge(document, distance + data.draw(st.integers(1, 2)), planning)
    for _ in range(data.draw(st.integers(0, 3))):
        spots = list(places(document))
        container, key = spots[data.draw(st.integers(0, len(spots) - 1))]
        if data.draw(st.integers(0, 5)):
            container[key] = json.loads(json.dumps(data.draw(st.sampled_from(REPLACEMENTS))))
        else:
            del container[key]
    (path := tmp_path_factory.getbasetemp() / "edited").write_text(json.dumps(document))
    try:
        audit = dv.check(path, build(), replay="all", threads=1)
    except dv.InputError:
        return
    truth = dv.distance(build(), sector=audit.sector).distance if audit.sector else distance
    assert not audit.valid or (audit.lower or math.inf) <= truth


@pytest.fixture(scope="module")
def long_proof(tmp_path_factory):
    path = tmp_path_factory.mktemp("proof") / "proof"
    dv.verify(families.named("bb-360"), 24, "ic", certificate=path)
    return path


def checked(capsys, *arguments):
    status = main(["check", *map(str, arguments)])
    return status, capsys.readouterr().out.split("\n")[0]


def test_only_a_full_replay_is_called_valid(long_proof, capsys):
    assert checked(capsys, long_proof, "--replay", "all") == (0, "valid: 24 <= d")
    status, line = checked(capsys, long_proof, "--replay", 2)
    assert status == 0 and line.startswith("no proof") and "valid" not in line
    status, line = checked(capsys, long_proof, "--replay", 0)
    assert status == 3 and "valid" not in line
    audits = [dv.check(long_proof, replay=replay) for replay in ("all", 2, 0)]
    assert [(a.status, bool(a), a.lower) for a in audits] == [
        ("confirmed", True, 24), ("sampled", True, 24), ("unchecked", False, None),
    ]  # fmt: skip


def test_a_plan_that_cannot_be_compared_is_replayed_in_full(long_proof, tmp_path):
    document, path = json.loads(long_proof.read_text()), tmp_path / "edited"
    path.write_text(json.dumps(document | {"planning": 0}))
    assert (audit := dv.check(path, replay=1)).status == "confirmed" and audit.replayed > 16
    for planning in (None, "1", True):
        path.write_text(json.dumps(document | {"planning": planning}))
        assert (audit := dv.check(path)).status == "damaged" and "planning" in audit.reason


def test_bounds_on_one_sector_name_it(tmp_path, capsys):
    path = tmp_path / "proof"
    for sector in "XZ":
        result = dv.distance(families.named("surface:5,2"), sector=sector, certificate=path)
        d = result.distance
        assert str(result) == f"d{sector} = {d}"
        assert checked(capsys, path) == (0, f"valid: {d} <= d{sector} <= {d}")
        assert json.loads(checked(capsys, path, "--json")[1])["sector"] == sector
