import numpy as np
import pytest
from problems import FIELDS, random_matrix

from distverify import InputError
from distverify._algebra import linear
from distverify._algebra.field import CONWAY_POLYNOMIALS, get_field
from distverify._algebra.sparse import SparseMatrix
from distverify._base.control import Control
from distverify._base.vector_levels import load_kernel, supported_levels
from distverify._problem.plain import plain_field
from distverify._reference import algebra
from distverify.families import toric


def test_conway_polynomials_match_galois():
    galois = pytest.importorskip("galois")
    for q, polynomial in CONWAY_POLYNOMIALS.items():
        field = get_field(q)
        found = galois._databases.ConwayPolyDatabase().fetch(field.p, field.m)
        assert sum(int(c) * field.p ** int(d) for d, c in zip(*found, strict=True)) == polynomial


@pytest.mark.parametrize("q", [*FIELDS, 27, 121, 251, 256])
def test_tables_match_the_reference(q):
    field = get_field(q)
    plain = plain_field(field)
    for a, b in np.random.default_rng(q).integers(1, q, (200, 2)).tolist():
        assert field.add[a, b] == plain.add(a, b)
        assert field.multiply[a, b] == plain.multiply(a, b)
        assert plain.add(a, int(field.negate[a])) == 0
        assert plain.multiply(a, int(field.invert[a])) == 1
    assert sorted(field.powers) == list(range(1, q))


@pytest.mark.parametrize(
    ("q", "polynomial", "cause"),
    [(6, None, "prime power"), (257, None, "prime power"), (4, 5, "irreducible"), (8, 7, "degree")],
)
def test_bad_fields_are_refused(q, polynomial, cause):
    with pytest.raises(InputError, match=cause):
        get_field(q, polynomial)


@pytest.mark.parametrize("level", supported_levels())
@pytest.mark.parametrize("q", [*FIELDS, 32, 251, 256])
def test_row_reduction_matches_the_reference(monkeypatch, level, q):
    monkeypatch.setattr(linear, "_kernel", load_kernel("_algebra.dense_elimination", level))
    field, rng = get_field(q), np.random.default_rng(q)
    for columns in (1, 5, 63, 64, 65, 128, 512):
        dense = random_matrix(rng, 9, columns, q, min(0.5, 12 / columns))
        dense[-1] = field.add[dense[0], dense[1]]
        reduced, pivots = linear.row_reduce(dense, field)
        expected = algebra.row_reduce(plain_field(field), SparseMatrix.from_dense(dense).to_dicts())
        rows = SparseMatrix.from_dense(reduced[: len(pivots)]).to_dicts()
        assert dict(zip(pivots.tolist(), rows, strict=True)) == expected
        assert not reduced[len(pivots) :].any()


def assert_same_span(field, rows, expected):
    """Sparse elimination picks its own pivots, and so another basis."""
    assert len(rows) == len(expected)
    plain = plain_field(field)
    assert algebra.row_reduce(plain, rows) == algebra.row_reduce(plain, expected)


@pytest.mark.parametrize("dense_limit", [0, 1 << 21], ids=["sparse", "dense"])
@pytest.mark.parametrize("q", FIELDS)
def test_null_space_matches_the_reference(monkeypatch, dense_limit, q):
    monkeypatch.setattr(linear, "_SMALL_DENSE_BYTES", dense_limit)
    field, rng = get_field(q), np.random.default_rng(q)
    for columns in (3, 20, 70):
        dense = random_matrix(rng, 12, columns, q, 0.2)
        matrix = SparseMatrix.from_dense(dense)
        basis = linear.null_space(matrix, field)
        expected = algebra.null_space(plain_field(field), matrix.to_dicts(), range(columns))
        assert_same_span(field, basis.to_dicts(), expected)
        assert not field.matmul(dense, basis.to_dense().T).any()
        known = basis.take_rows(np.arange(0, basis.rows, 2))
        rest = algebra.null_space_modulo(
            plain_field(field), matrix.to_dicts(), known.to_dicts(), columns
        )
        found = linear.null_space_modulo(matrix, known, field).to_dicts()
        assert_same_span(field, known.to_dicts() + found, known.to_dicts() + rest)
        assert len(rest) == basis.rows - known.rows
        if dense_limit:
            assert (basis.to_dicts(), found) == (expected, rest)


@pytest.mark.parametrize("dense_limit", [0, 1 << 21], ids=["sparse", "dense"])
@pytest.mark.parametrize("q", FIELDS)
def test_null_vectors_carry_their_labels(monkeypatch, dense_limit, q):
    monkeypatch.setattr(linear, "_SMALL_DENSE_BYTES", dense_limit)
    field, rng = get_field(q), np.random.default_rng(q)
    for count in (0, 1, 40):
        checks, labels = (random_matrix(rng, rows, 30, q, 0.2) for rows in (12, count))
        matrix = SparseMatrix.from_dense(checks)
        basis = linear.labelled_null_space(
            matrix, SparseMatrix.from_dense(labels), field, Control()
        )
        words = basis[:, :30]
        expected = linear.null_space(matrix, field).to_dicts()
        assert_same_span(field, SparseMatrix.from_dense(words).to_dicts(), expected)
        assert np.array_equal(field.negate[basis[:, 30:]], field.matmul(words, labels.T))


@pytest.mark.parametrize("q", [2, 3])
def test_a_shuffled_torus_is_reduced_in_linear_work(q, monkeypatch):
    monkeypatch.setattr(linear, "_SPARSE_WORK_PER_ENTRY", 10)
    monkeypatch.setattr(linear, "_MAX_DENSE_BYTES", 10**7)
    code, field = toric(150, q=q), get_field(q)
    order = np.random.default_rng(q).permutation(code.n)
    hx, hz = code._hx.take_columns(order), code._hz.take_columns(order)
    logicals = linear.null_space_modulo(hx, hz, field)
    assert logicals.rows == 2
    assert not any(hx.apply(row, field).any() for row in logicals.to_dense())
    assert linear.rank(SparseMatrix.stack([hz, logicals]), field) == hz.rows + 1


@pytest.mark.parametrize("density", [0.002, 0.02, 0.5])
def test_tall_binary_matrices_are_reduced_as_by_the_plain_loop(density):
    dense = (np.random.default_rng(0).random((1030, 330)) < density).astype(np.uint8)
    dense[:, 70:90] = dense[:, 50:70]
    expected, pivots = dense.copy(), []
    for column in range(301):
        top = len(pivots)
        if len(rows := top + np.flatnonzero(expected[top:, column])):
            expected[[top, rows[0]]] = expected[[rows[0], top]]
            expected[np.setdiff1d(np.flatnonzero(expected[:, column]), top)] ^= expected[top]
            pivots.append(column)
    reduced, found = linear.row_reduce(dense, get_field(2), pivot_columns=301)
    assert found.tolist() == pivots and np.array_equal(reduced, expected)
