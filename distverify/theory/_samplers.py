"""Seeded random codes."""

import numpy as np

from distverify._algebra import Array, Field, SparseMatrix, get_field
from distverify._algebra.linear import rank
from distverify._base import InputError, whole_number
from distverify._codes import ClassicalCode, StabilizerCode
from distverify._codes.limits import check_built_size, size_argument

_SWITCHES_PER_ENTRY = 12
_MAX_QUDITS = 1000


def _generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(whole_number("seed", seed, 0, 2**64 - 1))


def _check_regular(n: int, l: int, m: int) -> tuple[int, int, int]:  # noqa: E741
    n = size_argument("n", n, 1)
    sizes = n, size_argument("l", l, 1), whole_number("m", m, 1, n)
    check_built_size(n * sizes[1])
    return sizes


def _with_random_entries(
    rows: Array, columns: Array, shape: tuple[int, int], field: Field, rng: np.random.Generator
) -> ClassicalCode:
    values = rng.integers(1, field.q, len(rows)).astype(np.uint8)
    return ClassicalCode(SparseMatrix.from_entries(rows, columns, values, shape, field), field.q)


def regular_code(n: int, l: int, m: int, q: int = 2, *, seed: int = 0) -> ClassicalCode:  # noqa: E741
    """A code from A(l, m): any check matrix with columns of weight `l` and rows of weight `m`.

    The matrix is mixed by random switches, a chain whose limit is uniform. Over GF(q) its
    non-zero entries are uniform and independent.

    >>> regular_code(12, 3, 6).h.sum(axis=1).tolist()
    [6, 6, 6, 6, 6, 6]
    """
    field, rng = get_field(q), _generator(seed)
    n, column_weight, m = _check_regular(n, l, m)
    entries = n * column_weight
    if entries % m:
        raise InputError(f"m must divide n l, but m is {m} and n l is {entries}")
    rows = rng.permutation(entries // m).repeat(m)
    row_cells, columns = (rows * n).tolist(), np.tile(rng.permutation(n), column_weight).tolist()
    taken = {row + column for row, column in zip(row_cells, columns, strict=True)}
    for _ in range(_SWITCHES_PER_ENTRY):
        for first, second in zip(*rng.integers(entries, size=(2, entries)).tolist(), strict=True):
            switched = row_cells[first] + columns[second], row_cells[second] + columns[first]
            if taken.isdisjoint(switched):
                taken.remove(row_cells[first] + columns[first])
                taken.remove(row_cells[second] + columns[second])
                taken.update(switched)
                columns[first], columns[second] = columns[second], columns[first]
    return _with_random_entries(rows, np.array(columns), (entries // m, n), field, rng)


def gallager_code(n: int, l: int, m: int, q: int = 2, *, seed: int = 0) -> ClassicalCode:  # noqa: E741
    """A code from Gallager's B(l, m): `l` random partitions of the positions into checks of `m`.

    >>> gallager_code(12, 3, 4).h.shape
    (9, 12)
    """
    field, rng = get_field(q), _generator(seed)
    n, blocks, m = _check_regular(n, l, m)
    if n % m:
        raise InputError(f"m must divide n, but m is {m} and n is {n}")
    columns = np.concatenate([rng.permutation(n) for _ in range(blocks)])
    return _with_random_entries(
        np.arange(n * blocks) // m, columns, (n * blocks // m, n), field, rng
    )


def random_linear_code(n: int, k: int, q: int = 2, *, seed: int = 0) -> ClassicalCode:
    """A uniformly random [n, k] code over GF(q).

    >>> random_linear_code(10, 4, 3).k
    4
    """
    field, rng, n = get_field(q), _generator(seed), size_argument("n", n, 1)
    redundancy = n - whole_number("k", k, 0, n)
    check_built_size(redundancy * n)
    while True:
        checks = SparseMatrix.from_dense(
            rng.integers(field.q, size=(redundancy, n), dtype=np.uint8)
        )
        if rank(checks, field) == redundancy:
            return ClassicalCode(checks, q)


def random_stabilizer_code(n: int, k: int, q: int = 2, *, seed: int = 0) -> StabilizerCode:
    """A uniformly random [[n, k]] stabilizer code, of qubits or of qudits over GF(q).

    >>> random_stabilizer_code(8, 2).k
    2
    """
    field, rng, n = get_field(q), _generator(seed), whole_number("n", n, 1, _MAX_QUDITS)
    generators = np.zeros((n - whole_number("k", k, 0, n), 2 * n), np.uint8)
    # A basis of the operators that commute with the generators so far, modulo those generators.
    logicals = np.eye(2 * n, dtype=np.uint8)
    for generator in generators:
        factors = np.zeros((1, len(logicals)), np.uint8)
        while not factors.any():
            factors = rng.integers(field.q, size=factors.shape, dtype=np.uint8)
        generator[:] = field.matmul(factors, logicals)[0]
        logicals = np.delete(logicals, factors.argmax(), axis=0)
        twisted = np.concatenate([generator[n:], field.negate[generator[:n]]])
        products = field.matmul(logicals, twisted[:, None])
        partner = int(products.argmax())
        step = field.multiply[field.negate[field.invert[products[partner]]], logicals[partner]]
        logicals = np.delete(field.add[logicals, field.multiply[products, step]], partner, axis=0)
    return StabilizerCode(generators, q)
