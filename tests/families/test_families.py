import csv
import json

import numpy as np
import pytest
from problems import all_words

import distverify as dv
from distverify import families
from distverify._algebra import symplectic
from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space, null_space_modulo
from distverify._algebra.sparse import SparseMatrix
from distverify._problem import Problem

TANNER_BASE = [[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]]


def lightest(field, checks, trivial=None, block=1):
    logicals = None if trivial is None else null_space_modulo(trivial, checks, field)
    return all_words(Problem(field, checks, logicals, trivial, block))[1].min()


def sector_distances(code):
    return lightest(code._field, code._hz, code._hx), lightest(code._field, code._hx, code._hz)


def brute_force(code):
    field = code._field
    if isinstance(code, dv.ClassicalCode):
        return lightest(field, code._h)
    if isinstance(code, dv.CSSCode):
        return min(sector_distances(code))
    centre = symplectic.interleave(SparseMatrix.from_dense(code.s))
    words, weights = all_words(Problem(field, symplectic.twist(centre, field), block=2))
    outside = field.matmul(words, null_space(code._paulis, field).to_dense().T).any(axis=1)
    return weights[outside].min()


@pytest.mark.parametrize(
    ("name", "parameters"),
    {
        "repetition:1": (1, 1, 1),
        "repetition:6,q=9": (6, 1, 6),
        "hamming:4": (15, 11, 3),
        "hamming:2,q=5": (6, 4, 3),
        "hamming:3,q=3": (13, 10, 3),
        "golay": (23, 12, 7),
        "extended-golay": (24, 12, 8),
        "ternary-golay": (11, 6, 5),
        "extended-ternary-golay": (12, 6, 6),
        "hexacode": (6, 3, 4),
        "bch:15,5": (15, 7, 5),
        "bch:31,11": (31, 11, 11),
        "bch:511,255": (511, 10, 255),
        "bch:13,7,q=3": (13, 4, 7),
        "bch:15,9,q=4": (15, 4, 10),
        "bch:6,3,q=7": (6, 4, 3),
        "reed-muller:0,3": (8, 1, 8),
        "reed-muller:2,4": (16, 11, 4),
        "reed-muller:3,3": (8, 8, 1),
        "reed-muller:2,2,q=3": (9, 6, 3),
        "reed-muller:2,2,q=4": (16, 6, 8),
        "steane": (7, 1, 3),
        "shor": (9, 1, 3),
        "five-qubit": (5, 1, 3),
        "five-qudit:3": (5, 1, 3),
        "five-qudit:4": (5, 1, 3),
        "five-qudit:5": (5, 1, 3),
        "toric:2": (8, 2, 2),
        "toric:3,4": (24, 2, 3),
        "toric:3,q=3": (18, 2, 3),
        "surface:1": (1, 1, 1),
        "surface:2": (4, 1, 2),
        "surface:4": (16, 1, 4),
        "surface:5": (25, 1, 5),
        "surface:3,q=5": (9, 1, 3),
        "unrotated-surface:4": (25, 1, 4),
        "unrotated-surface:3,q=3": (13, 1, 3),
        "colour:3,q=7": (7, 1, 3),
        "color:5": (19, 1, 5),
        "colour:5,q=3": (19, 1, 5),
        "bacon-shor:3": (9, 1, 3),
        "Bacon_Shor:2,3,q=3": (6, 1, 2),
        "generalized-bicycle:13,1+x,1+x^5": (26, 2, 5),
        "bivariate-bicycle:3,3,1+x+y,1+x^2+y^2": (18, 4, 4),
    }.items(),
)
def test_parameters_by_brute_force(name, parameters):
    code = families.named(name)
    assert (code.n, code.k, brute_force(code)) == parameters


@pytest.mark.parametrize("q", [2, 3, 4, 5, 8, 9])
def test_reed_solomon_codes_meet_the_singleton_bound(q):
    for n in range(1, q + 2):
        for k in range(1, min(n, 4) + 1):
            code = families.reed_solomon(n, k, q)
            assert (code.n, code.k, brute_force(code)) == (n, k, n - k + 1)


@pytest.mark.parametrize("rotated", [True, False])
@pytest.mark.parametrize("sides", [(2, 3), (4, 3), (1, 4), (5, 2)])
def test_surface_sides_are_the_two_distances(sides, rotated):
    assert sector_distances(families.surface(*sides, rotated=rotated)) == sides


def test_shor_code_over_a_larger_field():
    assert sector_distances(families.shor(3)) == (3, 3)


def test_bch_first_root_zero_gives_the_even_subcode():
    code = families.bch(15, 6, first_root=0)
    assert (code.k, brute_force(code)) == (6, 6)


def test_every_name_builds():
    sizes = {name: (code.n, code.k) for name in families.names() if (code := families.named(name))}
    published = {
        "bb-72": (72, 12), "bb-90": (90, 8), "bb-108": (108, 8), "gross": (144, 12),
        "two-gross": (288, 12), "bb-360": (360, 12), "bb-756": (756, 16), "bb-784": (784, 24),
        "tanner-155": (155, 64),
    }  # fmt: skip
    assert published.items() <= sizes.items()


@pytest.mark.parametrize("name", ["bb-72", "bb-108", "gross", "two-gross"])
def test_bicycle_codes_have_the_published_checks(name, corpus):
    code = families.named(name)
    with (corpus / "expected.csv").open() as table:
        paths = [row[0] for row in csv.reader(table) if row[1:3] == [str(code.n), str(code.k)]]
    published = [
        json.loads((corpus / path).read_text())["checks"] for path in paths if ".json" in path
    ]
    ours = {"X": code.hx, "Z": code.hz}
    assert {key: [row.nonzero()[0].tolist() for row in ours[key]] for key in ours} in published


def shift(size, power=1):
    return np.roll(np.eye(size, dtype=int), power, axis=1)


def test_bicycle_matrices_follow_the_definition():
    a = 2 * np.kron(shift(4, -1), shift(3, 2)) + np.eye(12, dtype=int)
    b = np.kron(shift(4, 3), shift(3, 0)) - np.kron(shift(4, 0), shift(3))
    code = families.bivariate_bicycle(4, 3, "2 x^-1 y^2 + 1", "x^3 - y", q=5)
    assert np.array_equal(code.hx, np.hstack([a, b]) % 5)
    assert np.array_equal(code.hz, np.hstack([b.T, -a.T]) % 5)


@pytest.mark.parametrize(
    "spelling",
    [
        "x**3*y**2 + 1 + y**(-1)",
        " y^{-1}+x^3y^2+x^0 ",
        "-1 - y^4 + 1*y x^9 y + x + x + 0 y",
        [(3, 2), (0, 0), (6, -1)],
        np.array([[3, 2], [0, 0], [0, 4], [1, 1], [1, 1]]),
    ],
)
def test_spellings_of_one_polynomial(spelling):
    expected = families.bivariate_bicycle(6, 5, "1 + y^4 + x^3 y^2", "x")
    assert np.array_equal(families.bivariate_bicycle(6, 5, spelling, "x").hx, expected.hx)


def test_zero_polynomials_give_no_checks():
    assert families.bivariate_bicycle(2, 2, "x + x", []).k == 8


@pytest.mark.parametrize(
    "bad",
    ["", "+", "x +", "x + z", "x^", "x^1.5", "x 1", "x^1 2", "1 1", "x2", "*x", "x*", "x + + y",
     "(1 + x)^2", "x^(1", "2x", "x^y", "x/y", "x²", 3, None, [1, 2], [(1, 2, 3)], [(0.5, 1)],
     {(0, 1): 1}],
)  # fmt: skip
def test_unreadable_polynomials_are_refused(bad):
    with pytest.raises(dv.InputError, match=r"\bb must"):
        families.bivariate_bicycle(3, 3, "x", bad)


def test_quasi_cyclic_entries():
    zero = np.zeros((3, 3), int)
    expected = np.block(
        [[shift(3), zero, shift(3, 0) + shift(3, 2)], [zero, 2 * shift(3), shift(3)]]
    )
    code = families.quasi_cyclic([[1, -1, [0, 2]], [None, "2x", 4]], 3, q=3)
    assert np.array_equal(code.h, expected)
    assert families.quasi_cyclic(np.array(TANNER_BASE, float), 31).k == 64


def test_hypergraph_product_follows_the_definition():
    rng = np.random.default_rng(0)
    first, second = rng.integers(0, 5, (2, 4)), rng.integers(0, 5, (3, 5))
    code = families.hypergraph_product(dv.ClassicalCode(first, 5), second)
    hx = np.hstack([np.kron(first, np.eye(5)), np.kron(np.eye(2), second.T)])
    hz = np.hstack([np.kron(np.eye(4), second), -np.kron(first.T, np.eye(3))])
    assert np.array_equal(code.hx, hx)
    assert np.array_equal(code.hz, hz % 5)


def test_hypergraph_product_keeps_the_field_polynomial():
    code = families.hypergraph_product(dv.ClassicalCode([[1, 2, 5]], 8, polynomial=13))
    assert code._field == get_field(8, 13)


def test_lifted_product():
    code = families.lifted_product(TANNER_BASE, TANNER_BASE, 31)
    assert (code.n, code.k) == (1054, 140)
    lifted = families.lifted_product([["1 - x"]], [["1 - x^-2"]], 5, q=3)
    assert np.array_equal(lifted.hx, families.generalized_bicycle(5, "1 - x", "1 - x^2", q=3).hx)


def test_large_lattices_stay_sparse():
    assert len(families.toric(300)._hx.indices) == 4 * 300**2
    assert families.surface(101).k == families.colour(101).k == 1


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("gros", "did you mean 'gross'"),
        ("torus:4", "'toric:8'"),
        ("???", "the names are bb-108"),
        ("toric", "like 'toric:8'"),
        ("toric:1,2,3", "like 'toric:8'"),
        ("toric:x", "rows must be a whole number"),
        ("toric:1", "rows must be a whole number from 2"),
        ("toric:100000", "too large"),
        ("toric:3,q=6", "prime power"),
        ("hamming:24", "too large"),
        ("reed-muller:1,19", "too large"),
        ("bch:65535,30000", "too large"),
        ("bch:16,3", "n must divide"),
        ("colour:4", "odd"),
        ("colour:99999", "too large"),
        ("reed-solomon:10,3,8", "at most q"),
        ("gross:2", "no arguments"),
        (7, "must be a string"),
    ],
)
def test_bad_names(name, message):
    with pytest.raises(dv.InputError, match=message):
        families.named(name)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: families.toric(3.0), "rows must be a whole number"),
        (lambda: families.golay(5), "q must be"),
        (lambda: families.quasi_cyclic([[0, -2]], 3), r"base\[0, 1\]"),
        (lambda: families.quasi_cyclic([[0, 1], [0]], 3), "row 1 of base"),
        (lambda: families.quasi_cyclic([0, 1], 3), "list of rows"),
        (lambda: families.generalized_bicycle(5, "1 + y", "x"), "terms in x,"),
        (lambda: families.hypergraph_product(families.hexacode(), families.golay()), "h2 is over"),
        (lambda: families.hypergraph_product(families.hexacode(), q=2), "h1 is over"),
        (lambda: families.hypergraph_product(families.repetition(10_000)), "too large"),
    ],
)
def test_bad_arguments(build, message):
    with pytest.raises(dv.InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("name", "distance"),
    {
        "bb-72": 6, "bb-90": 10, "bb-108": 10, "gross": 12, "colour:7": 7, "five-qudit:7": 3,
        "bacon-shor:4,5": 4, "toric:8": 8, "bch:63,7": 7, "reed-solomon:15,9,16": 7,
    }.items(),
)  # fmt: skip
def test_distances_beyond_brute_force(name, distance):
    assert dv.distance(families.named(name), threads=1).distance == distance
