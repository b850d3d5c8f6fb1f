import numpy as np
import pytest
from problems import FIELDS, random_matrix

from distverify import InputError
from distverify._algebra import linear
from distverify._algebra.field import CONWAY_POLYNOMIALS, get_field
from distverify._algebra.sparse import SparseMatrix
from distverify._kernels import load_kernel, supported_levels
from distverify._plain import plain_field
from distverify._reference import algebra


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
    monkeypatch.setattr(linear, "_kernel", load_kernel("elimination", level))
    field, rng = get_field(q), np.random.default_rng(q)
    for columns in (1, 5, 63, 64, 65, 128, 512):
        dense = random_matrix(rng, 9, columns, q, min(0.5, 12 / columns))
        dense[-1] = field.add[dense[0], dense[1]]
        reduced, pivots = linear.row_reduce(dense, field)
        expected = algebra.row_reduce(plain_field(field), SparseMatrix.from_dense(dense).to_dicts())
        rows = SparseMatrix.from_dense(reduced[: len(pivots)]).to_dicts()
        assert dict(zip(pivots.tolist(), rows, strict=True)) == expected
        assert not reduced[len(pivots) :].any()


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
        assert basis.to_dicts() == expected
        assert not field.matmul(dense, basis.to_dense().T).any()
        known = basis.take_rows(np.arange(0, basis.rows, 2))
        rest = algebra.null_space_modulo(
            plain_field(field), matrix.to_dicts(), known.to_dicts(), columns
        )
        assert linear.null_space_modulo(matrix, known, field).to_dicts() == rest
        assert len(rest) == basis.rows - known.rows
