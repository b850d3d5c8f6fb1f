"""Damaged and oversized files get an InputError, and get it quickly.

DISTVERIFY_FUZZ_CASES=300000 makes the fuzzing a long run.
"""

import gzip
import io
import os
import random
import tracemalloc
import zipfile
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from test_formats import MTX, SPELLINGS_OF_FIVE, SPELLINGS_OF_H, H, saved
from test_notations import NOTATIONS, Matrix

from distverify import InputError
from distverify._cli.output import describe
from distverify._codes.text_scanner import scan_numbers
from distverify._io.load import load, load_all

SEEDS = [
    *(text.encode() for text in SPELLINGS_OF_H + SPELLINGS_OF_FIVE),
    (MTX + "% Field: GF(2^3) PrimitiveP(x): x^3+x^2+1 Format: PowerInt\n1 2 1\n1 2 3").encode(),
    b"%%MatrixMarket matrix array complex skew-symmetric\n2 2\n1 0\n",
    b"# distverify: kind=generator q=4 polynomial=7 entries=powers\n0 1 2",
    b"2 1 4\n1 2\n1 1\n2\n1 0\n1 2\n1 0 2 2\n",
    b'{"n": 4, "code_type": "CSS", "q": 2, "checks": {"X": [[0, 1]], "Z": [[0, 1], [2, 3]]}}',
    b"3,1,3\n111\n\n2,0,2\n1100\n0011\n",
    b"repeat 3 {\nerror[t](0.1) D0 ^ D1 L0\nshift_detectors(1) 2\n}\ndetector D1",
    b"R 0 1\nREPEAT 2 {\nX_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\n}\nOBSERVABLE_INCLUDE(0) rec[-1]",
    *(write(Matrix(fields[0], 0, 3)).encode() for fields, write in NOTATIONS.values()),
    b"3 2 8\n1 2 1\n2 2\n0 1\n1 2\n1 4\n7 2\n",
    b"row;col;set\n;;0;1;2;3;4;5;6;7\n0;0;1;1;1;1;1;1;1;1\n;1;2;2;2;2;2;2;2;2",
    b'[{"n": 2, "checks": {"S": [{"X": [0], "Z": [1]}]}}, {"isotropic_generators": ["X0"]}]',
    b"\x80P\0\0" + np.array([1, 2, -1, 1, 2, 0], "<i4").tobytes(),
    saved(np.save, H),
    saved(np.savez, hx=[[1, 1]], hz=[[1, 1]], q=2),
    saved(scipy.sparse.save_npz, scipy.sparse.csr_matrix(H), compressed=False),
    gzip.compress(b"1 1"),
]
PIECES = [
    *(bytes([letter]) for letter in b"\n\n  \t,;|[]{}()#%\"'-+.e_*^=:0011223XZIi\0\xff"),
    *b"-1 1.0 64 1999999999 99999999999999999999 1e400 nan null [] {} \xc2\xb2 \xd9\xa1".split(),
    b"9" * 5000,
]
OPTIONS = {
    "kind": ["check", "generator", "css", "stabilizer", "subsystem", "error-model"],
    "q": [2, 3, 4, 64],
    "polynomial": [7, "x^2+x+1", "x^"],
    "columns": ["blocks", "interleaved"],
    "entries": ["elements", "powers"],
    "lift": [1, 3, 10**12],
    "transpose": [True],
    "format": ["mtx", "alist", "qc", "npy", "npz", "json", "paulis", "text", "table", "dem", "mat"],
}


def mutate(rng):
    data = rng.choice(SEEDS)
    for _ in range(rng.choice([0, 1, 1, 1, 2, 3, 6])):
        start, other = rng.randint(0, len(data)), rng.choice(SEEDS)
        offset = rng.randrange(len(other))
        piece = rng.choice([b"", *rng.choices(PIECES, k=3), other[offset : offset + 12]])
        data = data[:start] + piece + data[start + rng.choice([0, 0, 1, 1, 1, 2, 9, 999]) :]
    return data, {key: rng.choice(values) for key, values in OPTIONS.items() if rng.random() < 0.08}


def test_fuzzing(tmp_path):
    path, accepted = tmp_path / "input", 0
    cases = int(os.environ.get("DISTVERIFY_FUZZ_CASES", 2500))
    for seed in range(cases):
        data, options = mutate(random.Random(seed))
        path.write_bytes(data)
        for _, result in load_all(path, **options):
            accepted += not isinstance(result, InputError)
            line = str(result) if isinstance(result, InputError) else describe(result)
            assert line.isprintable() and len(line) < 700, (data, options)
    assert cases / 10 < accepted < cases * 0.9


def test_scanner_reads_decimals_exactly():
    rng = random.Random(0)
    for _ in range(20000):
        word = "".join(rng.choices("0000112359..e-+", k=rng.randint(1, 12)))
        if len(word.partition("e")[2]) > 4:
            continue
        try:
            value = Fraction(word)
        except ValueError:
            value = None
        values, *_, bad = scan_numbers(f" {word}\n".encode())
        is_valid = value is not None and value.denominator == 1 and abs(value) < 2 * 10**9
        assert (values.tolist(), bad) == (([value], -1) if is_valid else ([], 1)), word


def npy_header(shape):
    header = {"descr": "|u1", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def ballooning_npz():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("h.npy", npy_header((5000, 5000)) + b"\1" * 25_000_000)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        MTX + "9 9 1000000000000\n",
        MTX + "9 9 1999999999\n1 1 1\n",
        MTX + "19999999 19999999 1\n1 1 1\n",
        MTX.replace("coordinate", "array") + "1000000 1000000\n1\n",
        "19999999 19999999\n3 6\n1 2 3\n",
        "2 1 1000000000\n0 1\n",
        "X0*X999999999",
        '{"n": 1000000000000, "checks": {"X": [], "Z": []}}',
        "19999999,19999999,1\n\n",
        "(1,1999999999) 1",
        "sparse([1], [1], [1], 19999999, 19999999)",
        "matrix(GF(2), 10^9, 10^9, [1])",
        "matrix(GF(9^9^9^9), [[1]])",
        "1999999999 1999999999 4\n1 1\n1 1\n1 1",
        pytest.param("f(" * 100_000 + "[1]", id="deep call"),
        pytest.param("[" * 100_000, id="deep list"),
        pytest.param('{"a":' * 100_000, id="deep json"),
        pytest.param("error(0)\n" + "repeat 1 {\n" * 100_000 + "}\n" * 100_000, id="deep model"),
        pytest.param("TICK\n" + "REPEAT 1 {\n" * 100_000 + "}\n" * 100_000, id="deep circuit"),
        "repeat 1000000000000 {\nerror(0.1) D0\n}",
        "repeat 4294967296 {\nrepeat 4294967296 {\nerror(0.1) D0\n}\n}",
        "REPEAT 1000000000000 {\nX_ERROR(0.1) 0\nM 0\n}",
        "error(0.1) D1000000000000",
        "error(0.1) L4000000000",
        "shift_detectors 1000000000000\nerror(0.1) D0",
        "M 16000000",
        pytest.param(npy_header((10**6, 10**6)), id="npy header"),
        pytest.param(lambda: gzip.compress(b"0 " * 500_000) * 2000, id="gzip"),
        pytest.param(ballooning_npz, id="npz"),
    ],
)
def test_refusals_take_little_memory(tmp_path, content):
    content = content() if callable(content) else content
    (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
    tracemalloc.start()
    try:
        with pytest.raises(InputError):
            load(tmp_path / "input")
        assert tracemalloc.get_traced_memory()[1] < 120e6
    finally:
        tracemalloc.stop()
