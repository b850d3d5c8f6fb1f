"""Small random problems of every kind, and the brute force that they are checked against."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

import distverify as dv
from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space, null_space_modulo
from distverify._algebra.sparse import SparseMatrix
from distverify._base.control import Control
from distverify._problem import Problem
from distverify._reductions.contract import Whole
from distverify._reductions.symmetries.finding import find_symmetries
from distverify._search.budget import Budget
from distverify._search.listing import Listing
from distverify._search.solver import Solver
from distverify._sectors.find import find_sectors
from distverify._sectors.sector import Question
from distverify._techniques.contract import Goal, Settings
from distverify._techniques.registry import build_technique

FIELDS = (2, 3, 4, 5, 7, 8, 9, 16)
KINDS = ("classical", "logical", "blocks")


def random_matrix(rng, rows, columns, q, density):
    present = rng.random((rows, columns)) < density
    return (rng.integers(1, q, (rows, columns)) * present).astype(np.uint8)


def random_problem(seed, q, kind, max_words=20_000):
    """Sparse or dense, often rank-deficient or degenerate, with at most `max_words` solutions."""
    rng = np.random.default_rng([seed, q, KINDS.index(kind)])
    field = get_field(q)
    block = 2 if kind == "blocks" else 1
    while True:
        columns = block * int(rng.integers(2, {2: 20, 3: 13}.get(q, 8) // block + 2))
        rows = int(rng.integers(columns // 3, columns + 1))
        dense = random_matrix(rng, rows, columns, q, rng.choice([0.3, 0.5, 0.9]))
        if rows > 2 and rng.random() < 0.3:
            dense[-1] = field.add[dense[0], dense[1]]
        checks = SparseMatrix.from_dense(dense)
        basis = null_space(checks, field).to_dense()
        if len(basis) == 0 or q ** len(basis) > max_words:
            continue
        if kind == "classical":
            return Problem(field, checks)
        lightest = np.argsort(np.count_nonzero(basis, axis=1), kind="stable")
        trivial = SparseMatrix.from_dense(basis[lightest[: rng.integers(len(basis))]])
        return Problem(field, checks, null_space_modulo(trivial, checks, field), trivial, block)


def with_error(problem, seed):
    """The decoding problem for a random error, and that error."""
    rng = np.random.default_rng(seed)
    error = random_matrix(rng, 1, problem.checks.columns, problem.field.q, 0.2)[0]
    syndrome = problem.checks.apply(error, problem.field)
    return replace(problem, logicals=None, trivial=None, syndrome=syndrome), error


def all_words(problem, error=None):
    """Every word that counts, and its weight, by trying every combination of a basis."""
    field = problem.field
    basis = null_space(problem.checks, field).to_dense()
    factors = np.array(list(product(range(field.q), repeat=len(basis))), np.uint8)
    words = field.matmul(factors.reshape(field.q ** len(basis), len(basis)), basis)
    if error is not None:
        words = field.add[words, error]
    elif problem.logicals is None:
        words = words[1:]
    else:
        words = words[field.matmul(words, problem.logicals.to_dense().T).any(axis=1)]
    return words, words.reshape(len(words), problem.n, problem.block).any(axis=2).sum(axis=1)


def as_set(problem, words):
    """Words as a set; up to scalar multiples, unless the problem has a syndrome."""
    field = problem.field
    if problem.syndrome is None:
        words = [field.multiply[field.invert[word[word != 0][0]], word] for word in words]
    return {bytes(word) for word in words}


def run_level(technique, goal):
    """The words of every unit, run last to first, since the order must not matter."""
    level = technique.level(goal, Control())
    run = level.runner()
    return [word for unit in reversed(range(level.units)) for word in run(unit, Control()).words]


def list_words(problem, goal, options):
    with Budget(options) as budget:
        listing = Listing(Solver([Whole(problem)], budget), goal, budget.control)
        return [word for words in listing.batches(budget, budget.control) for word in words]


def symmetric_sector(seed):
    """A sector of a random bicycle or product code with shuffled columns, whose words are few."""
    rng = np.random.default_rng(seed)
    while True:
        if seed % 4:
            sides = int(rng.integers(3, 16)), int(rng.integers(1, 4))
            a, b = (rng.integers(0, sides, (rng.integers(2, 5), 2)).tolist() for _ in range(2))
            code = dv.families.bivariate_bicycle(*sides, a, b)
        else:
            code = dv.families.hypergraph_product(*(random_matrix(rng, 4, 5, 2, 0.5) for _ in "ab"))
        if code.k and code.n <= 64:
            order = rng.permutation(code.n)
            code = dv.CSSCode(code.hx[:, order], code.hz[:, order])
            return find_sectors(code, Question(), Control())[0].problem


@cache
def symmetric_sectors():
    """With each one's distance, by a method that shares no rule with the cluster search."""
    cases = []
    for seed in range(160):
        problem = symmetric_sector(seed)
        technique = build_technique("bz", "fast", problem, Settings(), Control())
        distance = next(w for w in range(1, 65) if run_level(technique, Goal(w)))
        cases.append((problem, distance, find_symmetries(problem, Control())))
    return cases
