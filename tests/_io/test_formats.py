"""Each format against a matrix written out by hand, against other readers, and in round trips."""

import csv
import gzip
import io
import json

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from distverify import ClassicalCode, CSSCode, ErrorModel, InputError, StabilizerCode, SubsystemCode
from distverify._algebra.field import get_field
from distverify._algebra.linear import null_space
from distverify._algebra.sparse import SparseMatrix
from distverify._io.load import load, load_all
from distverify._io.save import save

H = [[1, 0, 1, 1], [0, 1, 1, 0], [1, 1, 0, 0]]
MTX = "%%MatrixMarket matrix coordinate integer general\n"
CELLS = ["1 1", "1 3", "1 4", "2 2", "2 3", "3 1", "3 2"]
COLUMNS, ROWS = "1 3\n2 3\n1 2\n1\n", "1 3 4\n2 3\n1 2\n"
ALIST_HEAD = "4 3\n2 3\n2 2 2 1\n3 2 2\n"
SPELLINGS_OF_H = [
    MTX + "3 4 7\n" + "".join(f"{cell} 1\n" for cell in CELLS),
    MTX.replace("integer", "real") + "3 4 7\n" + "".join(f"{c} 1.00e+00\n" for c in CELLS[::-1]),
    MTX.replace("integer", "pattern") + "% remark\n\n3 4 7\n" + "\n".join(CELLS),
    MTX.replace("coordinate", "array") + "3 4\n" + "\n".join("101011110100"),
    ALIST_HEAD + COLUMNS + ROWS,
    "# padded\n" + ALIST_HEAD + "1 3\n2 3\n1 2\n1 0\n1 3 4\n2 3 0\n1 2 0\n",
    ALIST_HEAD + COLUMNS,
    "4 3\n2 3\n" + COLUMNS + ROWS,
    "4 3\n2 3\n" + COLUMNS,
    "4 3 1\n0 -1 0 0\n-1 0 0 -1\n0 0 -1 -1\n1 1 1 1\n",
    "1 0 1 1\n0 1 1 0\n1 1 0 0",
    "3 4\n1 0 1 1\n0 1 1 0\n1 1 0 0",
    "1, 0, 1, 1,\n0, 1, 1, 0,\n1, 1, 0, 0,\n,,,,\n",
    "1;0;1;1\n0;1;1;0\n1;1;0;0",
    "1,0;0,0;1,0;1,0\n0,0;1,0;1,0;0,0\n1,0;1,0;0,0;0,0",
    "1\t0\t1\t1\n0\t1\t1\t0\n1.0\t1\t0\t0.0",
    '"1","0","1","1"\n"0","1","1","0"\n"1","1","0","0"',
    "True,False,True,True\nFalse,True,True,False\nTrue,True,False,False",
    "1011\n0110\n1100",
    "10|11\n01|10\n11|00",
    "1 0 1 1; 0 1 1 0; 1 1 0 0",
    "0,1,2,3\n1,0,1,1\n0,1,1,0\n1,1,0,0",
    ",0,1,2,3\n0,1,0,1,1\n1,0,1,1,0\n2,1,1,0,0",
    "0,1,0,1,1\n1,0,1,1,0\n2,1,1,0,0",
    ",a,b,c,d\n0,1,0,1,1\n1,0,1,1,0\n2,1,1,0,0",
    "x0,x1,z0,z1\n1,0,1,1\n0,1,1,0\n1,1,0,0",
    "   0  1  2  3\n0  1  0  1  1\n1  0  1  1  0\n2  1  1  0  0",
    "Checks,,,\n1,0,1,1\n0,1,1,0\n1,1,0,0",
    "id,a,b,c,d\n7,1,0,1,1\n3,0,1,1,0\n9,1,1,0,0",
    "```text\n1 0 1 1\n0 1 1 0\n1 1 0 0\n```",
    str(H),
    "H = " + json.dumps(H, indent=1),
    json.dumps({"H": H}),
    str(np.array(H)),
    str(np.array(H, float)),
    repr(np.array(H, np.uint8)),
    repr(np.array(H, bool)),
    str([list(row) for row in np.array(H)]),
    str(tuple(map(tuple, H))),
    "H = [1 0 1 1; 0 1 1 0\n 1 1 0 0];",
    "[1 0 1 1]\n[0 1 1 0]\n[1 1 0 0]",
    "{{1, 0, 1, 1}, {0, 1, 1, 0}, {1, 1, 0, 0}}",
]
FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
SPELLINGS_OF_FIVE = [
    "\n".join(FIVE),
    "\n".join(FIVE).lower(),
    "+XZZX_\n-_XZZX\n+iX_XZZ\n-iZX_XZ",
    "X0*Z1*Z2*X3\nX1 Z2 Z3 X4\n-x0*x2*z3*z4\nZ0X1X3Z4",
    "\n".join(map(" ".join, FIVE)),
    "\n".join(map(",".join, FIVE)),
    ", ".join(FIVE),
    str(FIVE),
    json.dumps(FIVE, indent=1),
    json.dumps({"stabilizers": FIVE}),
    "\n".join(f"stab{row}: {' '.join(string)}" for row, string in enumerate(FIVE)),
    "\n".join(f"S{row}: {string}" for row, string in enumerate(FIVE)),
    ",0\n" + "\n".join(f"{row},{string}" for row, string in enumerate(FIVE)),
    ",stabilizer\n" + "\n".join(f"{row},{string}" for row, string in enumerate(FIVE)),
    str([f'stim.PauliString("+{string}")' for string in FIVE]).replace("'", ""),
    "5,1,3\n1001001100\n0100100110\n1010000011\n0101010001\n",
]
WAYS_OF_SAVING = {
    "plain": lambda text: text.encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: ("# Grüße\n" + text).encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "title": lambda text: ("Our [4,1,3] code, version 2\n" + text).encode(),
    "colours": lambda text: ("\x1b[1;32m" + text.replace("\n", "\x1b[0m\n")).encode(),
    "full width": lambda text: text.translate({c: c + 0xFEE0 for c in b"01(),"}).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def contents(code):
    matrices = {name: matrix.to_dense().tolist() for name, matrix in code._matrices().items()}
    return code.kind, code.n, code.q, code.polynomial, matrices


@pytest.mark.parametrize("text", SPELLINGS_OF_H)
def test_spellings_of_a_matrix(read, text):
    for way, encode in WAYS_OF_SAVING.items():
        assert read(encode(text)).h.tolist() == H, way


@pytest.mark.parametrize(
    "text",
    [
        SPELLINGS_OF_H[0],
        ALIST_HEAD + COLUMNS + ROWS,
        "4 3 1\n0 - 0 0\n- 0 0 -\n0 0 - -\n",
        "4 3 2\n2 2 2 1\n3 2 2\n1 1 3 1 4 1\n2 1 3 1\n1 1 2 1\n",
        "1 0 1 1\n0 1 1 0\n1 1 0 0\n",
    ],
)
def test_numbers_that_have_been_through_a_spreadsheet(read, text):
    banner, body = (MTX, text.removeprefix(MTX)) if text.startswith(MTX) else ("", text)
    for separator in ",;\t":
        cells = body.replace(" ", separator)
        for variant in (
            cells,
            cells.replace("\n", 2 * separator + "\n"),
            cells.replace("\n", f"\n{3 * separator}\n"),
            body.replace("\n", separator + "\n"),
            f'""\n{body}',
        ):
            assert read(banner + variant).h.tolist() == H, variant
        assert read(text.replace("\n", separator + "\n")).h.tolist() == H
        assert read("".join(f'"{line}"\n' for line in text.splitlines())).h.tolist() == H
        assert read("3,1,3\n111".replace(",", separator)).k == 1


@pytest.mark.parametrize("text", SPELLINGS_OF_FIVE)
def test_spellings_of_paulis(read, text):
    expected = [[int(p == part) for part in "XZ" for p in string] for string in FIVE]
    for way, encode in WAYS_OF_SAVING.items():
        assert read(encode(text)).s.tolist() == expected, way


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("1 0 1\n0 1", "line 2: expected 3 numbers"),
        ("1 0 1\n\n0 2 1", r"line 3: entries over GF\(2\)"),
        ("1 0 1\n0 0.5 1", "line 2: .*'0.5'"),
        ("1 0 1\n0 1.0000000000000000000001 1", "line 2"),
        ("1 0 1\n0 4294967297 1", "line 2"),
        ("1 O 1\n0 1 1\n1 1 0", "line 1"),
        ("nan nan nan\n0 1 1\n1 1 0", "line 1"),
        ("first: 1 0 1\n0 1 1\n1 1 0", "line 1"),
        ("1,0,1\n0,,1,1", "line 2: a cell is empty"),
        ("1,0;1,0", "decimal"),
        ("1,1\n#DIV/0!,1", "line 2: .*spreadsheet"),
        ("1 1 the first check\n0 1\n1 0", "line 1"),
        ("X X the first check\nZ Z\nY Y", "line 1"),
        ('{"h": [[1, "l"]]}', "whole number"),
        ("0 -1 1 2\n2 1 -1 0", "--lift"),
        ("Hx\n1 1\nHz\n1 1", "line"),
        ("[[1 0 ... 1]\n [0 1 ... 1]]", "left out"),
        ("[[1, 0], [0, 1]]\n[[1, 1]]", "line 2: a second matrix"),
        ("[[1, 0], [0, 1]", "never closed"),
        ("[[[1, 0]]]", "two levels"),
        ("[[1, 0], 1]", "line 1"),
        (MTX + "2 2 2\n1 1 1", "promises 2 entries, but 1 follow"),
        (MTX + "2 2 1\n0 1 1", "line 3: rows must be from 1 to 2"),
        (MTX + "2 2 1\n1 3 1", "line 3: columns must be from 1 to 2"),
        (MTX + "% Field: GF(2)\n2 2 2\n1 1 1\n1 1 1", "line 5: the same position"),
        (MTX.replace("general", "symmetric") + "2 2 2\n1 2 1\n2 1 1", "the same position"),
        (MTX + "2 2 1\n1 1 2", "line 3: entries over"),
        (MTX + "2 2 1\n1 1 -1", "line 3: entries over"),
        (MTX + "% Field: GF(6)\n1 1 0", "prime power"),
        (MTX + "% Field: GF(16) PrimitiveP(x): x^4+x^3+x^2+x+1\n1 1 1\n1 1 1", "primitive"),
        (MTX.replace("general", "hermitian") + "1 1 0", "hermitian"),
        (ALIST_HEAD + COLUMNS + "1 3 4\n2 4\n1 2\n", "halves disagree about row 2, column 3"),
        (ALIST_HEAD + COLUMNS + "1 3 4\n", "degrees add up"),
        (ALIST_HEAD + "1 4\n2 3\n1 2\n1\n" + ROWS, "line 5: indices must be from 1 to 3"),
        (MTX + "2,2,1\n1,,1,1", "line 3: a cell is empty"),
        ("4 3 8\n2 2 2 l\n3 2 2\n", "line 2: .*'l'"),
        ("4 3\n2 3\n1 3\n2 3\n1 2\n", "3 lines follow"),
        ("2 1 4\n1 2\n1 1\n2\n1 3\n1 1\n1 3 2 1\n", "--entries"),
        ("3 1 4\n0 1 2\n1 0 2\n", "puncturing"),
        ("XZZXA\nIXZZX\nXIXZZ", "line 1: .*'A'"),
        ("QZZXI\nIXZZX\nXIXZZ", "line 1: .*'Q'"),
        ("XZZXI\nIXZZ", "line 2: this string has 4 letters"),
        ("XXXX ZZZZ", "one Pauli string or several"),
        ("X1*X2\nZ1*Z2", "count qubits from 0"),
        ("X0*Z0\nZ1", "line 1: .*only once"),
        ("XI\nZI", "do not commute"),
        ('{"n": 2, "checks": {"X": [[0, 2]], "Z": []}}', r"checks.X\[0\]: qubits must be"),
        ('{"n": 2, "checks": {"X": [[0, 0]], "Z": []}}', "given twice"),
        ('{"n": 2, "checks": {"X": [[0, true]], "Z": []}}', "whole number"),
        ('{"n": 2, "n": 3, "checks": {"X": [], "Z": []}}', "given twice"),
        ('{"n": 2,\n"checks": }', "line 2"),
        ("3,1,3\n111\n\n2,1,2\n11\n", "holds 2 codes"),
        ("3,2,2\n101\n", "need 2 rows"),
        (b"\x1f\x8b\x08 cut short", "damaged"),
        (b"\x7fELF\x02\x01\x01\0\1\2\3\4", "not text"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_options_settle_the_meaning(read):
    assert read("1 1 1", kind="generator").k == 1
    assert read("1 1 0\n0 1 1", transpose=True).h.tolist() == [[1, 0], [1, 1], [0, 1]]
    assert read("1 0 1 0", kind="stabilizer").s.tolist() == [[1, 0, 1, 0]]
    assert read("1 0 1 0", kind="stabilizer", columns="interleaved").s.tolist() == [[1, 1, 0, 0]]
    assert read("XXII\nIIXX\nZIZI\nIZIZ", kind="subsystem").k == 1
    assert read("0 3 -1", q=8, entries="powers").h.tolist() == [[1, 3, 0]]
    assert read("0 3 -1", q=8, entries="powers", polynomial="x^3+x^2+1").h.tolist() == [[1, 5, 0]]
    assert read("0,1,2\n1,1,1", q=3, format="text").h.tolist() == [[0, 1, 2], [1, 1, 1]]
    assert read("0 1 2\n1 1 1", q=3).h.tolist() == [[0, 1, 2], [1, 1, 1]]
    assert read("GF([[1, 2, 3]], order=2^2)").q == 4
    for text, options, message in [
        ("0,1,2\n1,1,1", {"q": 3}, "labels or entries"),
        ("XX", {"kind": "generator"}, "Pauli operators"),
        ("XX", {"q": 3}, "q=3"),
        ("1 1", {"columns": "interleaved"}, "--kind"),
        ("1 1", {"kind": "css"}, "two matrices"),
        ("1 1", {"kind": "parity"}, "kind must be"),
        (MTX + "1 2 2\n1 1 1\n1 2 2", {"q": 4}, "--entries"),
        (MTX + "% Field: GF(3)\n1 1 0", {"q": 5}, "q=5"),
    ]:
        with pytest.raises(InputError, match=message):
            read(text, **options)


def test_mtxe_fields(read):
    body = "1 3 3\n1 1 0\n1 2 3\n1 3 -1\n"
    assert read(MTX + "% Field: GF(3)\n" + body).h.tolist() == [[0, 0, 2]]
    assert read(MTX + "% Field: GF(8)\n" + body).h.tolist() == [[1, 3, 0]]
    other = read(MTX + "% Field: GF(2^3) PrimitiveP(x): x^3+x^2+1 and a remark\n" + body)
    assert (other.polynomial, other.h.tolist()) == (13, [[1, 5, 0]])
    assert read(MTX + "% Field: GF(9) PrimitiveP(x): x^2-x-1\n" + body).polynomial == 17
    assert read(MTX + "% Field: GF(9) Format: VectorInt\n" + body).h.tolist() == [[0, 3, 2]]
    pairs = MTX.replace("integer", "complex") + "1 2 2\n1 1 1 0\n1 2 0 -1\n"
    assert read(pairs, q=5).s.tolist() == [[1, 0, 0, 4]]


def test_quasi_cyclic_shift_direction(read):
    expected = np.hstack([np.roll(np.eye(3), 1, axis=1), np.zeros((3, 3)), np.eye(3)]).tolist()
    assert read("1 -1 0", lift=3).h.tolist() == read("3 1 3\n4 -1 0").h.tolist() == expected


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_matrix])
def test_reads_what_scipy_writes(read, symmetry, layout):
    lower = np.tril(np.random.default_rng(1).integers(0, 2, (6, 6)), -1)
    sign = {"general": 0, "symmetric": 1, "skew-symmetric": -1}[symmetry]
    matrix = lower + sign * lower.T + (sign >= 0) * np.eye(6, dtype=int)
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, layout(matrix), symmetry=symmetry)
    assert np.array_equal(read(stream.getvalue(), q=3).h, matrix % 3)


def saved(write, *arguments, **arrays):
    stream = io.BytesIO()
    write(stream, *arguments, **arrays)
    return stream.getvalue()


def test_numpy_files(read):
    for dtype in (bool, np.int8, ">u4", np.float16, float):
        for order in "CF":
            assert read(saved(np.save, np.array(H, dtype, order=order))).h.tolist() == H
    for layout in ("csr", "csc", "coo"):
        matrix = scipy.sparse.coo_array(H).asformat(layout)
        assert read(saved(scipy.sparse.save_npz, matrix)).h.tolist() == H
    assert read(saved(np.savez, H)).h.tolist() == H
    css = read(saved(np.savez_compressed, H_X=[[1, 1, 0]], hZ=[[1, 1, 1]], d=99))
    assert (css.hx.tolist(), css.hz.tolist()) == ([[1, 1, 0]], [[1, 1, 1]])
    for data, message in [
        (saved(np.save, [[1, 0], [0, 256]]), r"array\[1, 1\]"),
        (saved(np.save, [[1, 2**32]]), r"array\[0, 1\]"),
        (saved(np.save, [[1, np.nan]]), "whole number"),
        (saved(np.save, [1, 1]), "two dimensions"),
        (saved(np.save, H)[:-3], "promises"),
        (saved(np.savez, hx=H), "X checks; give Hx and Hz"),
        (saved(np.savez, hx=H, HX=H, hz=H), "mean the same"),
        (saved(np.savez, hx=np.array([[None]]), hz=H), "pickled"),
    ]:
        with pytest.raises(InputError, match=message):
            read(data)


def random_codes(seed):
    rng = np.random.default_rng(seed)
    q, polynomial = [(2, None), (2, None), (3, None), (4, None), (8, 13), (16, 31), (251, None)][
        seed % 7
    ]
    field, n = get_field(q, polynomial), int(rng.integers(1, 8))
    over = {"q": q, "polynomial": polynomial}

    def matrix(columns):
        shape = rng.integers(1, 7), columns
        return (rng.integers(0, q, shape) * (rng.random(shape) < rng.random())).astype(np.uint8)

    h = matrix(n)
    dual = null_space(SparseMatrix.from_dense(h), field).to_dense()
    yield ClassicalCode(h, **over)
    yield SubsystemCode(matrix(2 * n), **over)
    yield StabilizerCode(np.block([[h, 0 * h], [0 * dual, dual]]), **over)
    if len(dual):
        yield CSSCode(h, dual, **over)
    if q == 2:
        yield ErrorModel(h, matrix(n))


@pytest.mark.parametrize("format", ["mtx", "alist", "qc", "npy", "npz", "text", "paulis", "json"])
def test_round_trips(tmp_path, format):
    count = 0
    for code in (code for seed in range(70) for code in random_codes(seed)):
        holds = {
            "qc": code.q == 2,
            "paulis": code.q == 2 and code.kind in ("stabilizer", "subsystem"),
            "json": code.q == 2 and code.kind == "css",
        }
        if not holds.get(format, True):
            continue
        is_pair = len(code._matrices()) == 2 and format not in ("npz", "json")
        first, second = tmp_path / "first", tmp_path / "second" if is_pair else None
        save(code, first, format, path_z=second)
        kind = {"classical": "check"}.get(code.kind, code.kind)
        options = {"kind": kind, "q": code.q, "polynomial": code.polynomial}
        loaded = load(first, second, **options if format == "npy" else {})
        assert contents(loaded) == contents(code), first.read_bytes()
        if format == "mtx" and code.polynomial is None:
            theirs, ours = scipy.io.mmread(first).toarray(), next(iter(code._matrices().values()))
            theirs = theirs.view(float) if theirs.dtype == complex else theirs
            assert np.array_equal(theirs, ours.to_dense())
        count += 1
    assert count >= 10


@pytest.mark.parametrize("format", ["mtx", "alist", "npz", "paulis"])
def test_long_sparse_codes_round_trip(tmp_path, format):
    code = StabilizerCode(["I0*I2499", *(f"Y{qubit}*Y{qubit + 1}" for qubit in range(1, 2400))])
    save(code, tmp_path / "long", format)
    assert (tmp_path / "long").stat().st_size < 400_000
    assert load(tmp_path / "long")._paulis.to_dicts() == code._paulis.to_dicts()


def test_save_finds_the_lift_and_refuses_before_writing(tmp_path, read):
    path = tmp_path / "code.qc"
    save(read("1 -1 0\n4 2 3", lift=5), path)
    assert path.read_text() == "3 2 5\n\n1 -1 0\n4 2 3\n"
    for format in ("mtx", "dem", "xlsx"):
        with pytest.raises(InputError):
            save(CSSCode([[1, 1]], [[1, 1]]), path, format)
    assert path.read_text().startswith("3 2 5")


def test_load_all_reports_each_code(tmp_path):
    path = tmp_path / "table"
    path.write_text("3,1,9\n111\n\n3,1,3\n121\n\n2,0,2\n1100\n0011\n")
    (first, classical), (_, error), (last, quantum) = load_all(path)
    assert (first, last) == (f"{path}:1", f"{path}:7")
    assert (classical.g.tolist(), quantum.kind) == ([[1, 1, 1]], "stabilizer")
    assert isinstance(error, InputError) and "line 5" in str(error)
    assert [type(result) for _, result in load_all(tmp_path / "absent")] == [InputError]


def test_corpus(corpus):
    with open(corpus / "expected.csv") as stream:
        rows = [row for row in csv.DictReader(stream) if not row["files"].endswith(".stim")]
    for row in rows:
        code = load(*(corpus / name for name in row["files"].split()))
        assert (code.n, code.k) == (int(row["n"]), int(row["k"])), row["files"]


def test_corpus_tables(corpus):
    for path in (corpus / "codetables").glob("*_sample.txt"):
        entries = [block.split() for block in path.read_text().strip().split("\n\n")]
        for (heading, *rows), (_, code) in zip(entries, load_all(path), strict=True):
            matrix = code.g if path.name.startswith("GF2") else code.s
            assert code.n == int(heading.split(",")[0])
            assert ["".join(map(str, row)) for row in matrix] == rows


def test_random_pauli_strings(read):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        letters = rng.choice(list("IXYZ"), (rng.integers(2, 6), rng.integers(2, 30)))
        n, strings = letters.shape[1], []
        for row in letters:
            factors = [f"{row[qubit]}{qubit}" for qubit in rng.permutation(n)]
            forms = [
                "".join(row),
                "".join(row).replace("I", "_"),
                rng.choice([*"* "]).join(factors),
            ]
            strings.append(rng.choice(["", "-", "+i"]) + rng.choice(forms))
        expected = np.hstack([np.isin(letters, ["X", "Y"]), np.isin(letters, ["Z", "Y"])]).tolist()
        for form in ("{1}", "g{0}: {1}", "{0},{1}", '"{1}",', "{1}  # row {0}"):
            text = "\n".join(form.format(*pair) for pair in enumerate(strings))
            assert read(text, kind="subsystem").gauge.tolist() == expected, text
