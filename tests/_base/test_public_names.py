"""Public classes go by their public names, and what version 0.1.0 pickled still loads."""

import doctest
import pickle
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import distverify as dv

FIXTURES = Path(__file__).parents[1] / "fixtures"
CLASSES = {
    f"{space.__name__}.{name}": value
    for space in (dv, dv.theory)
    for name in space.__all__
    if isinstance(value := getattr(space, name), type)
}
CLASSES_AND_FUNCTIONS = {n: getattr(space, n) for space in (dv, dv.theory) for n in space.__all__}


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_prints_and_pickles_under_its_public_name(name):
    cls = CLASSES[name]
    assert repr(cls) == f"<class '{name}'>" and b"._" not in pickle.dumps(cls)
    assert typing.get_type_hints(cls).keys() >= cls.__annotations__.keys()


@pytest.mark.parametrize("name", CLASSES)
def test_the_examples_in_a_class(name):
    """Pytest looks for them only in a class's own module."""
    cls = CLASSES[name]
    for test in doctest.DocTestFinder().find(cls, module=False, globs=CLASSES_AND_FUNCTIONS):
        assert not doctest.DocTestRunner().run(test).failed


@pytest.mark.parametrize("again", [False, True])
def test_objects_of_the_first_release_load_whole(again):
    kept = pickle.loads((FIXTURES / "objects-1.pickle").read_bytes())
    if again:
        message = pickle.dumps(kept)
        assert not re.search(rb"distverify\._(api|base|codes|search)", message)
        kept = pickle.loads(message)
    distances = {
        "classical": 5,
        "generated": 3,
        "css": 3,
        "stabilizer": 3,
        "subsystem": 3,
        "model": 3,
    }
    assert {name: dv.distance(kept[name]).distance for name in distances} == distances
    assert kept["generated"].g.tolist() == [[1, 0, 1, 2], [0, 1, 1, 3]]
    assert kept["result"].sectors["Z"].witness.values == ("Z",) * 3
    assert (str(kept["covered"]), kept["covered"].confidence.trials > 0) == ("1 <= d <= 7", True)
    assert kept["verdict"].to_dict()["status"] == "refuted"
    assert kept["word"] == dv.Word((0, 2), ("X", "Y")) and kept["words"].counts == {3: 7, 4: 7}
    assert kept["decoder"].decode(received=[1, 1, 0, 1, 1])[0].support == (2,)
    assert (kept["estimate"].upper, kept["audit"].to_dict()["lower"]) == (3, 3)
    assert (kept["progress"].method, kept["location"].gate) == ("bz", "DEPOLARIZE1")
    assert (type(kept["error"]), type(kept["unsupported"])) == (dv.InputError, dv.UnsupportedError)
    assert kept["interrupted"].result.distance == 3
    assert kept["costs"].cheapest == kept["ensemble"].costs().cheapest == "cs"


def test_they_load_before_the_package_is_imported():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)['word'].weight)"
    message = (FIXTURES / "objects-1.pickle").read_bytes()
    assert subprocess.check_output([sys.executable, "-c", script], input=message).strip() == b"2"


def test_a_circuit_of_the_first_release_still_explains(monkeypatch):
    stim = pytest.importorskip("stim")
    # Stim's own pickle names its build for x86, which other machines lack.
    monkeypatch.setitem(sys.modules, "stim._stim_sse2", sys.modules[stim.Circuit.__module__])
    model = pickle.loads((FIXTURES / "circuit-1.pickle").read_bytes())
    faults = model.explain(dv.distance(model).witness.support)
    assert [fault.gate for fault in faults] == ["DEPOLARIZE1"] * 3
