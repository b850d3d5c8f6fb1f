"""Small random codes of every kind, with their words found from the definitions alone."""

from itertools import product

import numpy as np
from problems import random_matrix

import distverify as dv
from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space
from distverify._algebra.sparse import SparseMatrix

CODE_KINDS = ("classical", "css", "stabilizer", "subsystem")


def _null(dense, field):
    return null_space(SparseMatrix.from_dense(dense), field).to_dense()


def twisted(paulis, field):
    x, z = np.hsplit(paulis, 2)
    return np.hstack([field.negate[z], x])


def _commuting_rows(rng, first, count, field, twist):
    """Rows that commute with `first`, and with each other if `twist`; some may be redundant."""
    rows = first
    for _ in range(count):
        basis = _null(twisted(rows, field) if twist else first, field)
        mix = random_matrix(rng, 1, len(basis), field.q, rng.choice([0.4, 0.9]))
        rows = np.vstack([rows, field.matmul(mix, basis)])
    return rows[len(first) :]


def random_code(seed, q, kind):
    """Small enough that `all_vectors` can list its whole space."""
    rng, field = np.random.default_rng([seed, q, CODE_KINDS.index(kind)]), get_field(q)
    longest = int(np.log(70_000) / np.log(q)) // (1 if kind == "classical" else 2)
    n = int(rng.integers(max(2, longest - 2), longest + 1))
    if kind == "classical":
        return dv.ClassicalCode(random_matrix(rng, rng.integers(n // 2, n + 1), n, q, 0.6), q)
    if kind == "css":
        hx = random_matrix(rng, rng.integers(n // 3, n // 2 + 1), n, q, 0.8)
        return dv.CSSCode(hx, _commuting_rows(rng, hx, (n - 1) // 2, field, False), q)
    if kind == "stabilizer":
        none = np.zeros((0, 2 * n), np.uint8)
        return dv.StabilizerCode(_commuting_rows(rng, none, n - rng.integers(2), field, True), q)
    rows = _commuting_rows(rng, np.zeros((0, 2 * n), np.uint8), max(n - 2, 1), field, True)
    return dv.SubsystemCode(np.vstack([rows, _commuting_rows(rng, rows, 2, field, False)[:1]]), q)


def generators(code):
    """As an [X|Z] matrix."""
    if isinstance(code, dv.CSSCode):
        hx, hz = code.hx, code.hz
        return np.block([[hx, np.zeros_like(hx)], [np.zeros_like(hz), hz]])
    return code.gauge if isinstance(code, dv.SubsystemCode) else code.s


def all_vectors(q, length):
    return np.array(list(product(range(q), repeat=length)), np.uint8).reshape(q**length, length)


def weights(code, vectors):
    if isinstance(code, (dv.ClassicalCode, dv.ErrorModel)):
        return np.count_nonzero(vectors, axis=1)
    return np.count_nonzero(vectors[:, : code.n] | vectors[:, code.n :], axis=1)


def logical_words(code):
    """Every non-zero codeword, or every [X|Z] operator that commutes but is no product."""
    field = get_field(code.q)
    if isinstance(code, dv.ClassicalCode):
        vectors = all_vectors(code.q, code.n)[1:]
        return vectors[~field.matmul(vectors, code.h.T).any(axis=1)]
    rows = generators(code)
    vectors = all_vectors(code.q, 2 * code.n)
    is_product = ~field.matmul(vectors, _null(rows, field).T).any(axis=1)
    is_central = is_product & ~field.matmul(vectors, twisted(rows, field).T).any(axis=1)
    centre = _null(_null(vectors[is_central], field), field)
    return vectors[~is_product & ~field.matmul(vectors, twisted(centre, field).T).any(axis=1)]


def as_vector(code, word):
    if isinstance(code, (dv.ClassicalCode, dv.ErrorModel)):
        vector = np.zeros(code.n, np.uint8)
        vector[list(word.support)] = word.values
        return vector
    vector = np.zeros((2, code.n), np.uint8)
    for position, value in zip(word.support, word.values, strict=True):
        vector[:, position] = {"X": (1, 0), "Z": (0, 1), "Y": (1, 1)}.get(value, value)
    return vector.ravel()
