"""The paper's predictions on real codes, and the map of the paper in the docs."""

import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

from distverify import ClassicalCode, theory
from distverify._algebra import symplectic
from distverify._problem import Problem
from distverify._techniques.clusters.counts import count_runs
from distverify.families import five_qudit

TESTS = Path(__file__).parent


@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_the_bare_search_stays_within_the_run_count(q):
    code = theory.regular_code(120, 3, 6, q)
    for weight in range(2, 6):
        allowed = code.n * theory.run_count(weight - 1, 6, q)
        # Only the short cycles of the Tanner graph save any runs.
        assert 0.8 * allowed < count_runs(Problem(code._field, code._h), weight) <= allowed


@pytest.mark.parametrize("q", [2, 3])
def test_the_run_count_holds_for_stabilizer_codes(q):
    code = five_qudit(q)
    problem = Problem(code._field, symplectic.twist(code._paulis, code._field), block=2)
    starts = code.n * (q + 1)
    assert count_runs(problem, 2) == starts * theory.run_count(1, 4, q, kind="stabilizer")
    assert 0 < count_runs(problem, 3) <= starts * theory.run_count(2, 4, q, kind="stabilizer")


@pytest.mark.parametrize("sample", [theory.regular_code, theory.gallager_code])
def test_sampled_codes_correct_erasures_up_to_theta(sample):
    n, theta = 2400, theory.Ensemble(3, 6).theta
    # With the sampler's own seed, the erasures would repeat the permutations that made the code.
    checks, rng = sample(n, 3, 6, seed=0).h, np.random.default_rng(1)

    def failures(share):
        erasures = (rng.permutation(n)[: round(share * n)] for _ in range(10))
        return sum(ClassicalCode(checks.take(erased, 1)).k > 0 for erased in erasures)

    assert (failures(theta - 0.01), failures(theta + 0.015)) == (0, 10)


def test_the_map_names_real_code_and_real_tests():
    page = TESTS.parent / "docs" / "paper.md"
    if not page.exists():
        pytest.skip("the docs are not beside the tests")
    text = page.read_text(encoding="utf-8")
    names, tests = re.findall(r"`(\w+\.[\w.]+)`", text), re.findall(r"`(\w+\.py)::(\w+)`", text)
    assert names
    assert tests
    for name in names:
        pkgutil.resolve_name(f"distverify.{name}")
    for file, test in tests:
        assert f"def {test}(" in next(TESTS.rglob(file)).read_text(encoding="utf-8")
