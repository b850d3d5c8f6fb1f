"""Any code survives any format, and a damaged file is read for what it now says or refused."""

import io
import json
import re

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from test_formats import MTX, contents

import distverify as dv
from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space
from distverify._algebra.sparse import SparseMatrix

FIELDS = [(2, None), (3, None), (4, None), (8, 13), (9, None), (16, 31), (251, None), (256, None)]
ANY_KIND = ("classical", "generated", "css", "stabilizer", "subsystem", "error-model")
# The kinds that each format holds, and whether it is only for q = 2.
HOLDS = {
    **dict.fromkeys(("mtx", "alist", "npy", "npz", "text"), (ANY_KIND, False)),
    "qc": (ANY_KIND, True),
    "paulis": (("stabilizer", "subsystem"), True),
    "json": (("css",), True),
    "dem": (("error-model",), True),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


def matrices(q, columns, least_rows=1):
    shapes = st.tuples(st.integers(least_rows, 5), st.just(columns))
    return arrays(np.uint8, shapes, elements=st.integers(0, q - 1), fill=st.nothing())


@st.composite
def codes(draw, kinds, is_binary, least_n=1):
    kind, n = draw(st.sampled_from(kinds)), draw(st.integers(least_n, 6))
    q, polynomial = draw(
        st.sampled_from(FIELDS[: 1 if is_binary or kind == "error-model" else None])
    )
    over, h = {"q": q, "polynomial": polynomial}, draw(matrices(q, n))
    dual = null_space(SparseMatrix.from_dense(h), get_field(q, polynomial)).to_dense()
    dual = np.vstack([dual[: draw(st.integers(0, n))], np.zeros((1, n), np.uint8)])
    if kind == "classical":
        return dv.ClassicalCode(h, **over)
    if kind == "generated":
        return dv.ClassicalCode.from_generator(
            dual[:-1][: n - 1] if len(dual) > 1 else dual, **over
        )
    if kind == "css":
        return dv.CSSCode(h, dual, **over)
    if kind == "subsystem":
        return dv.SubsystemCode(draw(matrices(q, 2 * n)), **over)
    if kind == "stabilizer":
        # Z rows and Y rows, so that it is not of the CSS form.
        return dv.StabilizerCode(np.block([[h, h], [0 * dual, dual]]), **over)
    return dv.ErrorModel(h, draw(matrices(2, n)))


@pytest.mark.parametrize("format", HOLDS)
@settings(max_examples=40)
@given(data=st.data())
def test_a_saved_code_loads_as_itself(folder, format, data):
    if format == "dem":
        pytest.importorskip("stim")
    code = data.draw(codes(*HOLDS[format]))
    if format == "qc" and code.kind == "classical" and not len(code.h):
        code = dv.ClassicalCode(np.zeros((1, code.n), int))
    is_pair = code.kind in ("css", "error-model") and format not in ("npz", "json", "dem")
    first, second = folder / "first", folder / "second" if is_pair else None
    dv.save(code, first, format, path_z=second)
    options = {
        "kind": code.kind.replace("classical", "check"),
        "q": code.q,
        "polynomial": code.polynomial,
    }
    assert contents(dv.load(first, second, **options if format == "npy" else {})) == contents(code)


# The oracles are strict readers that share no code with the package. Each gives the matrices that
# a text defines, or raises if it is not a well-formed file.


def numbers(text):
    rows = [line.partition("#")[0].split() for line in text.splitlines()]
    return [[int(word) for word in row] for row in rows if row]


def bits(rows):
    matrix = np.array(rows)
    assert matrix.ndim == 2 and np.isin(matrix, (0, 1)).all()
    return matrix.astype(int).tolist()


def from_supports(supports, n):
    assert all(len(set(row)) == len(row) and set(row) <= set(range(n)) for row in supports)
    return [[int(column in row) for column in range(n)] for row in supports]


def oracle_text(text):
    rows = numbers(text)
    if len(rows[0]) == 2 and rows[0] == [len(rows) - 1, len(rows[-1])]:
        rows = rows[1:]
    elif rows[0] == [0, 1] and len(rows) > 1 and len(rows[1]) == 3:
        # Two columns with their labels, as pandas prints them.
        assert [row[0] - rows[1][0] for row in rows[1:]] == list(range(len(rows) - 1))
        rows = [row[1:] for row in rows[1:]]
    return [bits(rows)]


def oracle_mtx(text):
    lines = [line for line in text.splitlines() if line.partition("%")[0].strip()]
    (rows, columns, count), *cells = numbers("\n".join(lines))
    assert len(cells) == count and all(value in (0, 1) for _, _, value in cells)
    assert all(0 < row <= rows and 0 < column <= columns for row, column, _ in cells)
    assert " ".join(MTX.lstrip("%").split()) in " ".join(text.split())
    clean = MTX + "".join(line.strip() + "\n" for line in lines)
    return [bits(scipy.io.mmread(io.StringIO(clean)).toarray() % 2)]


def oracle_alist(text):
    """Either half defines the matrix, and a complete file has both."""
    (n, m), _, *lines = numbers(text)
    flat = [number for line in lines for number in line]
    degrees, entries = flat[: n + m], iter(filter(None, flat[n + m :]))
    columns = [[next(entries) - 1 for _ in range(degree)] for degree in degrees[:n]]
    matrix = np.transpose(from_supports(columns, m)).tolist()
    if rest := list(entries):
        entries = iter(rest)
        rows = [[next(entries) - 1 for _ in range(degree)] for degree in degrees[n:]]
        assert from_supports(rows, n) == matrix and not list(entries)
    return [matrix]


def oracle_qc(text):
    (columns, rows, lift), *base = numbers(re.sub(r"(?<!\S)--?(?!\S)", "-1", text))
    assert base[rows:] in ([], [[1] * columns]) and np.shape(base[:rows]) == (rows, columns)
    assert np.min(base) >= -1
    eye = np.eye(lift, dtype=int)
    return [
        np.block([[np.roll(eye, s, 1) * (s >= 0) for s in row] for row in base[:rows]]).tolist()
    ]


def oracle_paulis(text):
    strings = [
        line.replace(" ", "").removeprefix("-") for line in text.splitlines() if line.strip()
    ]
    assert all(re.fullmatch("[IXYZ]+", string) for string in strings)
    return [bits([[p in part for p in string for part in ("XY", "ZY")] for string in strings])]


def oracle_json(text):
    members = json.loads(text)
    return [from_supports(members["checks"][side], members["n"]) for side in "XZ"]


ORACLES = {
    "text": (oracle_text, "classical", "0123 \n-"),
    "mtx": (oracle_mtx, "classical", "0123 \n-"),
    "alist": (oracle_alist, "classical", "0123 \n-"),
    "qc": (oracle_qc, "classical", "0123 \n-"),
    "paulis": (oracle_paulis, "stabilizer", "IXYZ \nQ"),
    "json": (oracle_json, "css", '0123 ,[]"-'),
}


@st.composite
def edits(draw, text, letters):
    """One letter or one line is dropped, repeated or replaced."""
    pieces = text.splitlines(keepends=True) if draw(st.integers(0, 3)) == 3 else list(text)
    at = draw(st.sampled_from(range(len(pieces))[::-1]))
    letter = draw(st.sampled_from(letters))
    pieces[at] = draw(st.sampled_from([letter, "", 2 * pieces[at], letter + pieces[at]]))
    return "".join(pieces)


def read_or_refuse(path, **options):
    try:
        return dv.load(path, **options)
    except dv.InputError as error:
        assert str(error).isprintable() and len(str(error)) < 700
        return None


@pytest.mark.parametrize("format", ORACLES)
@settings(max_examples=100)
@given(data=st.data())
def test_a_damaged_text_is_read_as_it_stands_or_refused(folder, format, data):
    oracle, kind, letters = ORACLES[format]
    path = folder / "damaged"
    dv.save(data.draw(codes([kind], True, least_n=4)), path, format)
    whole = path.read_text()
    assert list(contents(dv.load(path))[-1].values()) == oracle(whole)
    path.write_text(text := data.draw(edits(whole, letters)))
    # The format is given, since a damaged file may well be a sound one of another format.
    if code := read_or_refuse(path, format=format):
        assert list(contents(code)[-1].values()) == oracle(text), text


@pytest.mark.parametrize("format", ["npy", "npz"])
@settings(max_examples=100)
@given(data=st.data())
def test_a_damaged_array_is_read_as_it_stands_or_refused(folder, format, data):
    path, code = (
        folder / "damaged",
        data.draw(codes(["classical" if format == "npy" else "css"], True)),
    )
    dv.save(code, path, format)
    damaged = bytearray(path.read_bytes())
    damaged[-data.draw(st.integers(1, len(damaged)))] ^= 1 << data.draw(st.integers(0, 7))
    path.write_bytes(damaged)
    if (loaded := read_or_refuse(path, format=format)) and format == "npy":
        assert loaded.h.tolist() == np.load(path).tolist()
    elif loaded:
        # An archive has checksums, so what is read must be what was written.
        assert contents(loaded) == contents(code)
