"""The sprint has shortcuts of its own, for even weights and for symmetries."""

import numpy as np
import pytest
import scipy.linalg
from problems import random_matrix

import distverify as dv
from distverify import families


@pytest.fixture
def always_with_symmetry(monkeypatch):
    monkeypatch.setattr("distverify._techniques.clusters.sprint._SPRINT_STEPS_WITHOUT_SYMMETRY", -1)


def test_the_sprint_agrees_with_the_planned_search():
    rng, seen = np.random.default_rng(0), set()
    while len(seen) < 120:
        a, b = (rng.integers(0, (9, 6), (3, 2)).tolist() for _ in "ab")
        if (code := families.bivariate_bicycle(9, 6, a, b)).k:
            expected = dv.distance(code, "ic").distance
            seen.add((str(a), expected))
            assert dv.distance(code).distance == expected
            assert dv.verify(code, expected).status == "proved"
            assert dv.verify(code, expected + 1).witness.weight == expected
    assert {distance for _, distance in seen} >= {2, 4, 6, 8}


@pytest.mark.parametrize("column", range(7))
def test_one_even_column_anywhere_allows_odd_words(column):
    odd_columns = np.eye(6, dtype=int)
    code = dv.ClassicalCode(np.insert(odd_columns, column, [1, 1, 0, 0, 0, 0], axis=1))
    assert dv.distance(code).distance == 3


def test_a_symmetry_must_keep_the_stabilizers(always_with_symmetry):
    """Two blocks look alike to the checks, but the word of one is a stabilizer."""
    hz = scipy.linalg.block_diag(*(families.repetition(n).h for n in (3, 3, 5)))
    for stabilizer in (0, 1):
        hx = [np.arange(11) // 3 == stabilizer]
        assert dv.distance(dv.CSSCode(hx, hz), sector="X").distance == 3


def test_the_sectors_of_a_subsystem_code_do_not_share_a_group(always_with_symmetry):
    rng, distances = np.random.default_rng(0), set()
    for _ in range(600):
        n = rng.integers(4, 9)
        halves = [random_matrix(rng, rng.integers(1, n), n, 2, 0.5) for _ in "XZ"]
        code = dv.SubsystemCode(scipy.linalg.block_diag(*halves))
        distances.add(expected := dv.distance(code, "bz").distance)
        assert dv.distance(code).distance == expected
    assert distances >= {1, 2}
