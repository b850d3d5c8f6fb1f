from dataclasses import replace
from math import gcd

import numpy as np
import pytest
from problems import FIELDS, KINDS, all_words, random_problem

from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space
from distverify._algebra.sparse import SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.weights.divisor import weight_divisor
from distverify._reductions.weights.possible import ANY, EVEN, ODD, possible_weights


def spanned_by(generator, q, block=1):
    field, rows = get_field(q), SparseMatrix.from_dense(np.array(generator, np.uint8))
    return Problem(field, null_space(rows, field), block=block)


def true_divisor(problem):
    return gcd(*all_words(replace(problem, logicals=None))[1].tolist())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("q", FIELDS)
def test_divides_every_weight(q, kind):
    for seed in range(25):
        problem = random_problem(seed, q, kind, max_words=1000)
        assert true_divisor(problem) % weight_divisor(problem, Control()) == 0


@pytest.mark.parametrize(
    ("q", "block", "largest"), [(2, 1, 8), (3, 1, 3), (4, 1, 4), (2, 2, 4)], ids=str
)
def test_finds_the_whole_divisor_of_rows_that_have_it(q, block, largest):
    """Every row is divisible, so only their overlaps can lower the divisor."""
    rng, n, seen = np.random.default_rng(q), 4 * largest, set()
    for _ in range(400):
        rows = rng.integers(1, q**block, (rng.integers(1, 4), n))
        step = rng.choice([size for size in (1, 2, 3, 4, 8) if largest % size == 0])
        for row in rows:
            row[rng.permutation(n)[: largest * rng.integers(1, 4)]] = 0
        rows = rows[:, : n // step].repeat(step, axis=1) if rng.random() < 0.5 else rows
        if block == 2:
            rows = np.stack([rows & 1, rows >> 1], axis=2).reshape(len(rows), -1)
        problem = spanned_by(rows, q, block)
        seen.add(divisor := weight_divisor(problem, Control()))
        assert divisor == gcd(true_divisor(problem), largest)
    assert seen >= {size for size in range(largest // 4 or 1, largest + 1) if largest % size == 0}


def test_an_odd_overlap_of_three_rows_lowers_eight_to_four():
    """The rows have weight 8 and overlap in pairs by 4; ending on an identity keeps that basis."""
    identity = np.eye(3, dtype=int)
    rows = np.hstack([np.ones((3, 1), int), (1 - identity).repeat(3, axis=1), identity])
    problem = spanned_by(rows, 2)
    assert (null_space(problem.checks, problem.field).to_dense() == rows).all()
    assert weight_divisor(problem, Control()) == true_divisor(problem) == 4


def test_even_codes_of_high_rate():
    rows = np.random.default_rng(0).integers(0, 2, (9, 12))
    assert weight_divisor(spanned_by(rows, 2), Control()) == 1
    problem = spanned_by(np.column_stack([rows, rows.sum(axis=1) % 2]), 2)
    assert weight_divisor(problem, Control()) == 2
    syndrome = np.ones(problem.checks.rows, np.uint8)
    assert weight_divisor(replace(problem, syndrome=syndrome), Control()) == 1


def test_one_column_anywhere_can_make_a_word_odd():
    rows = np.random.default_rng(0).integers(0, 2, (9, 12))
    even = np.column_stack([rows, rows.sum(axis=1) % 2])
    for column in range(14):
        problem = spanned_by(np.insert(even, column, rows[:, 0], axis=1), 2)
        assert weight_divisor(problem, Control()) == true_divisor(problem) == 1


def test_no_word_has_a_weight_that_is_skipped():
    seen = set()
    for seed in range(400):
        problem = random_problem(seed, 2, "logical", max_words=64)
        step, remainder = possible = possible_weights(problem, Control())
        assert (all_words(problem)[1] % step == remainder).all()
        seen.add((possible, problem.logicals.rows == 1))
    assert seen >= {(ANY, True), (EVEN, True), (ODD, True), (ANY, False)}


def test_huge_codes_get_the_linear_test():
    n = 200_000
    pairs = SparseMatrix(np.arange(0, n + 1, 2), np.arange(n), np.ones(n), n)
    assert weight_divisor(Problem(get_field(2), pairs), Control()) == 2
    fewer = pairs.take_rows(np.arange(pairs.rows - 1))
    assert weight_divisor(Problem(get_field(2), fewer), Control()) == 1
