from collections import Counter
from functools import partial

import numpy as np
import pytest
from scipy.stats import chisquare

import distverify as dv
from distverify import theory
from distverify._algebra.field import get_field
from distverify._algebra.linear import row_reduce


def assert_uniform(samples, outcomes):
    counts = Counter(sample.tobytes() for sample in samples)
    assert len(counts) == outcomes
    assert chisquare(list(counts.values())).pvalue > 1e-3


@pytest.mark.parametrize("sample", [theory.regular_code, theory.gallager_code])
@pytest.mark.parametrize("arguments", [(60, 3, 6, 2), (40, 7, 20, 9), (5, 2, 5, 3), (35, 3, 5, 4)])
def test_regular_weights(sample, arguments):
    n, column_weight, m, q = arguments
    checks = sample(*arguments, seed=3).h
    assert checks.shape == (n * column_weight // m, n)
    assert set(np.count_nonzero(checks, axis=0)) == {column_weight}
    assert set(np.count_nonzero(checks, axis=1)) == {m}
    assert set(checks[checks != 0]) == set(range(1, q))


def test_gallager_blocks_partition_the_positions():
    assert (theory.gallager_code(24, 3, 4).h.reshape(3, 6, 24).sum(axis=1) == 1).all()


def test_regular_matrices_are_equally_likely():
    assert_uniform((theory.regular_code(4, 2, 2, seed=seed).h for seed in range(1500)), 90)


def test_linear_codes_are_equally_likely():
    checks = (theory.random_linear_code(3, 1, 3, seed=seed).h for seed in range(400))
    assert_uniform((row_reduce(h, get_field(3))[0] for h in checks), 13)


@pytest.mark.parametrize(("k", "q", "outcomes"), [(0, 2, 15), (1, 2, 15), (0, 3, 40)])
def test_stabilizer_codes_are_equally_likely(k, q, outcomes):
    groups = (theory.random_stabilizer_code(2, k, q, seed=seed).s for seed in range(600))
    assert_uniform((row_reduce(s, get_field(q))[0] for s in groups), outcomes)


@pytest.mark.parametrize("sample", [theory.random_linear_code, theory.random_stabilizer_code])
@pytest.mark.parametrize("q", [2, 4, 7, 9])
def test_dimensions(sample, q):
    assert [sample(12, k, q).k for k in (0, 5, 12)] == [0, 5, 12]


@pytest.mark.parametrize(
    "matrix",
    [
        lambda seed: theory.regular_code(20, 3, 4, seed=seed).h,
        lambda seed: theory.gallager_code(20, 3, 4, seed=seed).h,
        lambda seed: theory.random_linear_code(20, 5, seed=seed).h,
        lambda seed: theory.random_stabilizer_code(20, 5, seed=seed).s,
    ],
)
def test_the_seed_decides_the_code(matrix):
    assert np.array_equal(matrix(1), matrix(1))
    assert not np.array_equal(matrix(1), matrix(2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(theory.regular_code, 10, 3, 4), "m must divide n l"),
        (partial(theory.regular_code, 4, 3, 6), "m must be a whole number from 1 to 4"),
        (partial(theory.gallager_code, 8, 3, 6), "m must divide n,"),
        (partial(theory.random_linear_code, 4, 5), "k must be"),
        (partial(theory.random_linear_code, 10**6, 5), "too large"),
        (partial(theory.random_stabilizer_code, 4, 1, seed=-1), "seed must be"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(dv.InputError, match=message):
        call()
