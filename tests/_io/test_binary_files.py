"""MATLAB's and Neal's files."""

import random
import struct
import tracemalloc

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from test_formats import H, saved

from distverify import InputError
from distverify._cli.output import describe

HX, HZ = [[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]
VERSIONS = {"4": {"format": "4"}, "6": {}, "7": {"do_compression": True}}


def mat(version="7", **variables):
    return saved(scipy.io.savemat, variables, **VERSIONS[version])


def pchk(*numbers):
    return struct.pack(f"<{len(numbers) + 1}i", 0x5080, *numbers)


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("layout", [np.array, scipy.sparse.csc_matrix])
def test_a_random_matrix_in_a_mat_file(read, version, layout):
    for seed, (dtype, q) in enumerate([(float, 2), (bool, 2), (np.uint8, 7), (np.float32, 4)] * 2):
        rng = np.random.default_rng(seed)
        h = rng.integers(0, q, (rng.integers(1, 9), rng.integers(2, 40)))
        code = read(mat(version, anything=layout(h.astype(dtype)), q=q, rate=0.5))
        assert (code.q, code.h.tolist()) == (q, h.tolist())


def test_a_logical_sparse_matrix_as_octave_writes_it(read):
    data = bytearray(mat("6", H=scipy.sparse.csc_matrix(np.array(H, bool))))
    assert data[144] == 5
    data[144] = 9  # the class
    assert read(bytes(data)).h.tolist() == H


def test_the_variables_of_a_mat_file(read):
    sparse = scipy.sparse.csc_matrix(np.array(HZ, float))
    cell = np.array([1, "a"], object)
    for contents in (
        [mat(H_Z=sparse, H_X=HX, n=4, d=99, name="ours", notes=cell, s=[[1, 0]])],
        [mat(code={"hx": HX, "more": {"hz": sparse}})],
        [mat(Hz=HZ), mat(Hx=HX)],
    ):
        code = read(*contents)
        assert (code.hx.tolist(), code.hz.tolist()) == (HX, HZ)
    assert read(mat(G=HX)).k == 1
    assert "'snr' is not used" in describe(read(mat(H=H, snr=[[0.5, 1.5]])))
    assert read(mat(B=[[0, -1, 1]]), lift=3).n == 9


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (mat(A=HX, B=HZ), "expected one of the keys"),
        (mat(Hx=HX), "Hx and Hz as two files"),
        (mat(H=H, n=5), "n = 5"),
        (mat(H=[[1, 0.5]]), r"H\(1, 2\): expected a whole number"),
        (mat(H=scipy.sparse.csc_matrix([[0, 0], [2.0, 1]])), r"H\(2, 1\): .*--q"),
        (mat(H=[[1, 1j]]), "real numbers"),
        (mat(H=np.array([[1, None]], object)[:, :1]), "real numbers"),
        (mat(H=np.ones((2, 2, 2))), "two dimensions"),
        (mat(one={"H": H}, two={"H": H}), "holds 2 codes"),
        (mat("6", H=H)[:-5], "cut short"),
        (mat("4", H=scipy.sparse.coo_matrix(([1.0], ([0], [0])), (10**9, 10**9))), "limit"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), "HDF5 file"),
        (b"Octave-1-L\0", "'-v7'"),
        (pchk(1, 2, -1, 1), "cut short"),
        (pchk(1, 2, -1, 3, 0), "byte 16: .*not 3"),
        (pchk(1, 2, -2, 1, 0), "not -2"),
        (pchk(1, 2, 1, 0), "before any row"),
        (pchk(1, 2, -1, 1, 1, 0), "twice"),
        (pchk(1, 2, -1, 0, 1, 0), "more follows"),
        (pchk(2**31 - 1, 2, 0), "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_mat_file_that_expands_too_far_takes_little_memory(read):
    content = mat(H=np.zeros((9000, 9000), np.uint8))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="sparse"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_damaged_mat_file_is_read_or_refused(read):
    """SciPy alone crashes on some of these."""
    sparse = scipy.sparse.csc_matrix(np.array(H, float))
    whole = [mat(version, H=h, name="ours") for version in "46" for h in (H, sparse)]
    whole.append(mat("6", code={"hx": HX, "hz": scipy.sparse.csc_matrix(np.array(HZ, bool))}))
    refused = 0
    for seed in range(1500):
        rng = random.Random(seed)
        data = bytearray(rng.choice(whole))
        data[-rng.randint(1, min(len(data), 250))] = rng.choice([0, 1, 5, 8, 14, 19, 127, 255])
        try:
            assert read(bytes(data)).n > 0
        except InputError:
            refused += 1
    assert 300 < refused < 1400


def test_a_random_matrix_in_a_pchk_file(read):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        h = rng.random((rng.integers(1, 9), rng.integers(1, 40))) < rng.random()
        rows = [[-1 - at, *np.flatnonzero(row) + 1] for at, row in enumerate(h) if row.any()]
        numbers = [number for row in rows for number in row]
        assert read(pchk(*h.shape, *numbers, 0)).h.tolist() == h.tolist()
