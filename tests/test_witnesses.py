"""The words in `benchmarks/witnesses.json` are what `docs/benchmarks.md` says that they are."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import distverify as dv
from distverify._algebra import SparseMatrix
from distverify._algebra.linear import rank

ROOT = Path(__file__).resolve().parents[1]
ENTRIES = json.loads((ROOT / "benchmarks" / "witnesses.json").read_text())


def is_witness(code, entry):
    word, field = np.zeros(code.n, np.uint8), code._field
    word[entry["support"]] = 1
    if isinstance(code, dv.CSSCode):
        checks, stabilizers = (
            (code._hz, code._hx) if entry["sector"] == "X" else (code._hx, code._hz)
        )
        both = SparseMatrix.stack([stabilizers, SparseMatrix.from_dense(word[None])])
        return not checks.apply(word, field).any() and rank(both, field) > rank(stabilizers, field)
    seen = code._observables.apply(word, field) if isinstance(code, dv.ErrorModel) else word
    return not code._h.apply(word, field).any() and seen.any()


def test_the_witnesses_of_built_in_codes():
    built_in = [entry for entry in ENTRIES if "code" in entry]
    assert len(built_in) >= 4
    for entry in built_in:
        code = dv.families.named(entry["code"])
        assert is_witness(code, entry)
        assert not is_witness(code, entry | {"support": entry["support"][1:]})


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["input"])
def test_the_witnesses_of_the_corpus(corpus, entry):
    paths = [folder / entry["input"] for folder in (corpus, corpus.parent / "frontier")]
    if (path := next((path for path in paths if path.exists()), None)) is None:
        pytest.skip("the input is not in the corpus")
    if path.suffix == ".stim":
        pytest.importorskip("stim")
    second = path.with_name(path.name.replace("HX", "HZ")) if "HX" in path.name else None
    assert is_witness(dv.load(path, second), entry)


def test_the_table_has_each_witness_and_its_weight():
    page = (ROOT / "docs" / "benchmarks.md").read_text(encoding="utf-8")
    for entry in ENTRIES:
        name, weight = Path(entry["input"]).stem, len(set(entry["support"]))
        assert weight < entry["published"]
        assert re.search(rf"`{name}` \| [^|]*\b{entry['published']} \| [^|]*\b{weight} \|", page), (
            name
        )
