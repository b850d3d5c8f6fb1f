"""What a file says about itself is used, refused or noted, in every format."""

import numpy as np
import pytest
import scipy.sparse
from test_formats import FIVE, MTX, saved

import distverify as dv
from distverify import InputError
from distverify._cli.output import describe
from distverify._io.load import load_all

# A [6,2,4] code and its checks, whose rows also generate a [6,4,2] code.
G = [[1, 1, 1, 1, 0, 0], [0, 0, 1, 1, 1, 1]]
H = [[1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0]]
# A [[6,1]] code whose dX and dZ differ.
HX = [[1, 1, 1, 1, 1, 1]]
HZ = [[1, 1, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 0], [0, 0, 0, 0, 1, 1]]
S = [[int(letter == part) for part in "XZ" for letter in string] for string in FIVE]
# The Bacon-Shor code on two by two qubits.
GAUGE, CENTRE = ["XXII", "IIXX", "ZIZI", "IZIZ"], ["XXXX", "ZZZZ"]
GX, GZ = [[1, 1, 0, 0], [0, 0, 1, 1]], [[1, 0, 1, 0], [0, 1, 0, 1]]
ALL = [[1, 1, 1, 1]]

GENERATED, CHECKED = ("classical", 6, 2, 2), ("classical", 6, 4, 2)
CSS, PERFECT, BACON_SHOR = ("css", 6, 1, 2), ("stabilizer", 5, 1, 2), ("subsystem", 4, 1, 2)


def text(rows, bar=None):
    lines = [[*map(str, row)] for row in rows]
    if bar:
        lines = [[*line[:bar], "|", *line[bar:]] for line in lines]
    return "".join(" ".join(line) + "\n" for line in lines)


def lines(strings):
    return "\n".join(strings) + "\n"


def mtx(rows, comment):
    cells = [(row + 1, column + 1, 1) for row, column in np.argwhere(rows)]
    return f"{MTX}% {comment}\n{len(rows)} {len(rows[0])} {len(cells)}\n{text(cells)}"


def alist(rows):
    by_column = [column.nonzero()[0] + 1 for column in np.transpose(rows)]
    degrees = [max(map(len, by_column)), max(map(sum, rows))]
    return text([[len(rows[0]), len(rows)], degrees, *by_column])


def titled(title, rows):
    """The same words above the same matrix, in each format of text."""
    yield f"# {title}\n{text(rows)}"
    yield f"{text(rows)}% {title}\n"
    yield f"# {title}\n{rows}"
    yield f"# {title}\n{alist(rows)}"
    yield f"# {title}\n{len(rows[0])} {len(rows)} 1\n{text(np.array(rows) - 1)}"
    yield mtx(rows, title)


def summary(code):
    return code.kind, code.n, code.k, code.q


@pytest.mark.parametrize(
    ("title", "rows", "expected"),
    [
        ("Generator matrix:", G, GENERATED),
        ("G", G, GENERATED),
        ("G = [I|P]", G, GENERATED),
        ("=== GENERATOR MATRIX ===", G, GENERATED),
        ("This is the generator matrix of a [6,2,4] code, not in systematic form", G, GENERATED),
        ("Exported from Magma: 2x6 generator matrix (n = 6, k = 2)", G, GENERATED),
        ("The rows span the code", G, GENERATED),
        ("generator_matrix", G, GENERATED),
        ("Non-systematic gen. matrix", G, GENERATED),
        ("A cyclic code with generator matrix", G, GENERATED),
        ("Table 2 (see the paper): basis of the code", G, GENERATED),
        ("non-binary code over GF(4)", G, ("classical", 6, 4, 4)),
        ("[6,2] generator matrix over GF(3)", G, ("classical", 6, 2, 3)),
        ("Ternary code, parity-check matrix", G, ("classical", 6, 4, 3)),
        ("Extended code with entries in F_5", G, ("classical", 6, 4, 5)),
        ("[6,4,2]_7", G, ("classical", 6, 4, 7)),
        ("n=6 k=4 q=3", G, ("classical", 6, 4, 3)),
        ("Parity-check matrix (transposed)", np.transpose(G).tolist(), CHECKED),
        ("H^T", np.transpose(G).tolist(), CHECKED),
        ("stabilizer matrix", S, PERFECT),
        ("Check matrix of the [[5,1,3]] code", S, PERFECT),
        ("Generator matrix of a stabilizer code", S, PERFECT),
        ("H = [Hx | Hz]", S, PERFECT),
        (
            "Stabilizers, interleaved",
            np.array(S)[:, [0, 5, 1, 6, 2, 7, 3, 8, 4, 9]].tolist(),
            PERFECT,
        ),
        ("gauge generators", dv.SubsystemCode(GAUGE).gauge.tolist(), BACON_SHOR),
    ],
)
def test_titles_are_used(read, title, rows, expected):
    for content in titled(title, rows):
        assert summary(read(content)) == expected, content


@pytest.mark.parametrize(
    ("title", "cause"),
    [
        ("[7,4] code", "n = 7, but as read n = 6"),
        ("[6,2,4] code", "fits a generator matrix"),
        ("(6,2) code", "fits a generator matrix"),
        ("check matrix, k = 1", "k = 1, but as read k = 4"),
        ("3 x 6 matrix", "shape 3 x 6"),
        ("rows: 3, columns: 6", "shape 3 x 6"),
        ("Hx", "X checks; give Hx and Hz"),
        ("Z stabilizers", "Z checks"),
        ("the [[6,2,2]] code", "quantum code"),
        ("generator matrix of the dual code", "may or may not"),
        ("I typed this generator matrix myself", "may or may not"),
        ("check matrix, transposed", "--transpose"),
        ("code over GF(6)", "prime power"),
        ("code over Z4", "modulo 4"),
        ("base matrix", "--lift"),
        ("code over GF(4), entries are powers of alpha", "--entries"),
    ],
)
def test_titles_are_named_in_refusals(read, title, cause):
    for content in titled(title, G):
        if title == "base matrix" and " 1\n0 0" in content:
            content = content.replace("6 2 1\n", "").replace("-1", "1")
        with pytest.raises(InputError, match=cause) as caught:
            read(content)
        assert title[:30] in str(caught.value)


PROSE = [
    "TODO!",
    "TODO: add the generator matrix",
    "derived from the generator matrix by Gaussian elimination",
    "This is not a generator matrix",
    "The generator matrix is in g.txt",
    "Parity-check matrix (the generator matrix of the dual)",
    "checked against the generator matrix in Table 2",
    "cyclic, with generator polynomial x^3+x+1",
    "random number generator seed = 7",
    "Generator: make_ldpc.py",
    "generators: a, b",
    "G = PSL(2,7), L = 5",
    "(3,6)-regular LDPC code, see [12, 3]",
    "shortened from the [15,11,3] Hamming code",
    "[5,4] code, extended by one bit",
    "binary BCH code with roots in GF(16)",
    "incidence matrix of the projective plane over GF(3)",
    "array code, q = 7, j = 3",
    "used to build the [[52,16,2]] quantum code",
    "made of 3x3 circulant blocks",
    "do not transpose",
    "stabilizers of the group action were used",
    "column weight k = 3, on a graph with n = 10 vertices",
    "cells that said #REF! were repaired",
    "J. Smith, 2021-03-04, 100% checked",
]


@pytest.mark.parametrize("prose", PROSE)
def test_prose_changes_nothing(read, prose):
    for content in titled(prose, G):
        code = read(content)
        assert (code.q, code.h.tolist()) == (2, G), content


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Generator matrix:\n" + text(G), GENERATED),
        ("G =\n" + text(G), GENERATED),
        (f"G = {G}", GENERATED),
        (f"G_small = np.array({G})", GENERATED),
        (f"code.genMat := {G};", GENERATED),
        (f"H = GF3({G})", ("classical", 6, 4, 3)),
        (f"H = np.transpose({np.transpose(G).tolist()})", CHECKED),
        (f"X = {G}", CHECKED),
        (
            "[6, 2, 4] Linear Code over GF(5)\nGenerator matrix:\n[1 1 1 1 0 0]\n[0 0 1 1 1 1]",
            ("classical", 6, 2, 5),
        ),
        ("2\u00d76 Matrix{Int64}:\n" + text(G), CHECKED),
        (f"# G\n{text(G)}# H\n{text(H)}", GENERATED),
        (f"# row checks\n{text(H[:2])}# column checks\n{text(H[2:])}", GENERATED),
        (f"# detectors\n{text(G)}# observables\n{text(H[:1])}", ("error-model", 6, 1, 2)),
        (text(S, bar=5), PERFECT),
        (text(S, bar=5).replace(" ", ""), PERFECT),
        (text(S[:2], bar=5) + "|\n" + text(S[2:]), PERFECT),
        (text(S, bar=4), ("classical", 10, 6, 2)),
        ("x0 x1 x2 x3 x4 z0 z1 z2 z3 z4\n" + text(S), PERFECT),
        ("1 0 | 1 1\n0 1 | 0 1", ("classical", 4, 2, 2)),
        ("G =\n1 0 | 0 1\n0 1 | 1 0", ("classical", 4, 2, 2)),
        ("# X checks\n1 1 1 1 0 0 0 0\n# Z checks\n0 0 0 0 1 1 1 1", ("stabilizer", 4, 2, 2)),
        (f"# X gauge\n{text(GX)}# Z gauge\n{text(GZ)}", BACON_SHOR),
        (f"# stabilizers\n{lines(CENTRE)}# gauge operators\nXXII\nZIZI", BACON_SHOR),
        (f"stabilizers = {CENTRE}\ngauge = ['XXII', 'ZIZI']", BACON_SHOR),
        ("# n = 6\nX0 X1 X2 X3\nZ0 Z1 Z2 Z3", ("stabilizer", 6, 4, 2)),
        ("# [[4,2,2]]\nX1 X2 X3 X4\nZ1 Z2 Z3 Z4", ("stabilizer", 4, 2, 2)),
        ("# a code over GF(4)\n" + lines(FIVE), PERFECT),
        ("# parity-check matrices over GF(3)\n3,2,2\n111\n", ("classical", 3, 2, 3)),
        ({"n": 6, "stabilizers": ["X0X1X2X3", "Z0Z1Z2Z3"]}, ("stabilizer", 6, 4, 2)),
        ({"num_qubits": 5, "stabilizer": ["X1X2", "Z1Z2"]}, ("stabilizer", 5, 3, 2)),
        ({"a": {"n": 5, "k": 1, "d": 9, "isotropic_generators": FIVE}}, PERFECT),
        ({"metadata": {"field": "GF(3)"}, "h": G}, ("classical", 6, 4, 3)),
        ({"stabilizers": CENTRE, "gauge_ops": ["XXII", "ZIZI"]}, BACON_SHOR),
        ({"stabilizers": FIVE, "gauge": [], "logicals": ["XXXXX", "ZZZZZ"]}, PERFECT),
    ],
)
def test_names_blocks_and_bars_are_used(read, content, expected):
    assert summary(read(content)) == expected


def test_idle_qubits_lower_the_distance(read):
    strings = ["X0X1X2X3", "Z0Z1Z2Z3"]
    assert dv.distance(read({"n": 4, "stabilizers": strings})).upper == 2
    assert dv.distance(read({"n": 5, "stabilizers": strings})).upper == 1


def test_column_order_and_polynomial_are_used(read):
    assert read("# [Z|X]\n1 1 0 0").s.tolist() == [[0, 0, 1, 1]]
    assert read("# code over GF(8) modulo x^3+x^2+1\n1 2 7").polynomial == 13
    assert read({"h": [[1, 2, 7]], "polynomial": 13}, q=8).polynomial == 13


@pytest.mark.parametrize(
    "contents",
    [
        [f"Hx =\n{text(HX)}\nHz =\n{text(HZ)}"],
        [f"# Hz\n{text(HZ)}# Hx\n{text(HX)}"],
        [f"X stabilizers:\n{text(HX)}Z stabilizers:\n{text(HZ)}"],
        [f"# X\n{text(HX)}# Z\n{text(HZ)}"],
        [f"[ # Z-type checks\n{str(HZ)[1:-1]},\n# X-type checks\n{HX[0]}]"],
        [text(HX).replace("\n", " # X check\n") + text(HZ).replace("\n", " # Z check\n")],
        ["# Hz\n" + text(HZ), "# Hx\n" + text(HX)],
        [mtx(HZ, "Z checks of a [[6,1,2]] code"), text(HX)],
        [text(HZ), "H_X =\n" + text(HX)],
        ["# Hx = [A|B], Hz = [B|A]\n" + text(rows) for rows in (HX, HZ)],
        ["# Hx (transposed)\n" + text(np.transpose(HX)), text(HZ)],
    ],
)
def test_hx_and_hz_go_by_their_titles(read, contents):
    code = read(*contents)
    assert (code.hx.tolist(), code.hz.tolist()) == (HX, HZ)


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (["3\u00d76 Matrix{Int64}:\n" + text(G)], "shape 3 x 6"),
        (["6\u00d72 Matrix{Int64}:\n" + text(G)], "shape 6 x 2"),
        ([f"array({G}, shape=(3, 6))"], "shape 3 x 6"),
        ([f"{text(HX)}# Hz\n{text(HZ)}"], "line 1 has no title"),
        ([f"# H1\n{text(G)}# H2\n{text(H)}"], "'H2'.* second matrix"),
        ([f"# code A\n{text(G)}# code B\n{text(H)}"], "second matrix"),
        ([f"# G\n{text(G)}# H\n{text(H[:3])}"], "not describe the same code"),
        ([f"{text(G)}\n{text(H)}"], "--kind css"),
        (["1 0 | 0 1\n0 1 | 1 0"], "k = 0"),
        (["H =\n" + text(S, bar=5)], "--kind stabilizer or --kind check"),
        (["# stabilizers\n1 0 0 0\n0 0 1 0"], "line 1 .* do not commute"),
        ([lines(FIVE) + "# logical operators\nZZZZZ"], "line 5 .* logical operators"),
        ([lines(FIVE) + "Z_L: ZZZZZ"], "logical operators"),
        (["# [[7,1,3]]\n" + lines(FIVE)], "n = 7"),
        (["# [[5,1,3]]\n" + lines(FIVE[:3])], "k = 1, but as read k = 2"),
        (["# qutrit code\n" + lines(FIVE)], "qutrit"),
        (["# stabilizers of a subsystem code\n" + lines(CENTRE)], "gauge generators"),
        (["# over GF(3)\n" + mtx(G, "Field: GF(5)")], "disagree"),
        (["# distverify: kind=check\n# distverify: kind=generator\n1 1"], "two values"),
        (["3,1,3\n110\n011\n"], "fits a check matrix"),
        ([{"n": 3, "stabilizers": ["X0X1X2X3"]}], "qubit 3 is named, but the file says n = 3"),
        ([{"n": "many", "stabilizers": ["X0X1"]}], "n must be a whole number"),
        (["1,1\nparity check,1,0\n0,1"], "line 2"),
        ([{"n": 7, "stabilizers": FIVE}], "'n' says n = 7"),
        ([{"a": {"h": G}, "b": {"h": H}}], "holds 2 codes"),
        ([{"n": 2, "checks": {"X": [], "Z": []}, "gauge": {"X": [[0]]}}], "gauge"),
        (["# Hx\n" + text(G), "# Hx\n" + text(H)], "X checks and .* X checks"),
        (["G =\n" + text(G), "H =\n" + text(H)], "generator matrix"),
        ([{"g": G}, {"h": H}], "generator matrix"),
        (["# [[7,1,3]]\n" + text(HX), text(HZ)], "n = 7"),
    ],
)
def test_contradictions_are_refused(read, contents, cause):
    with pytest.raises(InputError, match=cause):
        read(*contents)


def containers(members):
    return members, saved(np.savez, **members)


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ({"generator_matrix": G}, GENERATED),
        ({"h": H, "g": G, "n": 6, "k": 2, "d": 99}, GENERATED),
        ({"h": G, "field": 3}, ("classical", 6, 4, 3)),
        ({"h": G, "description": "a ternary code"}, ("classical", 6, 4, 3)),
        ({"h": S, "type": "stabilizer"}, PERFECT),
        ({"h": np.transpose(G).tolist(), "transposed": True}, CHECKED),
        ({"h": G, "logicals": H[:1]}, ("error-model", 6, 1, 2)),
        ({"hx": HX, "hz": HZ, "l": 12, "m": 6, "lx": [[1, 1, 1, 0, 0, 0]]}, CSS),
        ({"hx": HX, "hz": HZ, "h1": [[1, 1]], "check_coordinates": [[0, 1]]}, CSS),
        ({"hx": GX, "hz": GZ, "kind": "subsystem"}, BACON_SHOR),
        ({"hx": ALL, "hz": ALL, "gx": GX, "gz": GZ}, BACON_SHOR),
        ({"hx": ALL, "hz": ALL, "gauge": dv.SubsystemCode(GAUGE).gauge[::2].tolist()}, BACON_SHOR),
    ],
)
def test_keys_are_used(read, members, expected):
    for content in containers(members):
        assert summary(read(content)) == expected


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"h": G, "n": 7}, "'n' says n = 7"),
        ({"h": G, "q": 4, "polynomial": [1, 1, 1]}, "'polynomial': polynomial must look like"),
        ({"h": G, "rows": 3}, "'rows' says 3"),
        ({"h": G, "is_generator": True}, "say which with --kind"),
        ({"h": G, "observables": H[0]}, "observables must be"),
        ({"h": G, "k": 2}, "fits a generator matrix"),
        ({"hx": HX, "hz": HZ, "k": 2}, "'k' says k = 2"),
        ({"h": G, "kind": "generator"}, "say which with --kind"),
        ({"h": G, "type": "CSS"}, "quantum code"),
        ({"hx": HX, "hz": HZ, "type": "classical"}, "classical code"),
        ({"h": G, "q": 3, "field": "GF(5)"}, "disagree"),
        ({"h": G, "field": "reals"}, "field's order"),
        ({"h": H[:3], "g": G}, "not describe the same code"),
        ({"h": G, "h2": H}, "'h2' holds a further matrix"),
        ({"h": G, "punctured": [0, 1]}, "'punctured' changes the code"),
        ({"hx": ALL, "hz": ALL, "lx": GX[:1], "lz": GZ[:1]}, "1 of 2 logical qubits"),
        ({"hx": GX, "hz": ALL, "gx": GX, "gz": GZ}, "do not commute"),
    ],
)
def test_keys_are_named_in_refusals(read, members, cause):
    for content in containers(members):
        with pytest.raises(InputError, match=cause):
            read(content)


def test_the_caller_settles_the_kind(read):
    assert summary(read("G =\n" + text(G), kind="check")) == CHECKED
    assert summary(read("# [6,2,4] code\n" + text(G), kind="generator")) == GENERATED
    assert summary(read("# Hx\n" + text(G), kind="check")) == CHECKED
    assert summary(read(text(S, bar=5), kind="check")) == ("classical", 10, 6, 2)
    assert summary(read(f"{text(HX)}\n{text(HZ)}", kind="css")) == CSS
    assert read(f"# Hx\n{text(HX)}# Hz\n{text(HZ)}", kind="check").h.tolist() == HX + HZ
    assert read({"h": H[:3], "g": G}, kind="generator").g.tolist() == G
    assert read({"stabilizers": CENTRE, "gauge": GAUGE}, kind="stabilizer").k == 2
    assert read("# H^T\n" + text(np.transpose(G)), transpose=True).h.tolist() == G
    assert read(text(G), "# distverify: kind=error-model\n" + text(H)).kind == "error-model"
    with pytest.raises(InputError, match="q=5"):
        read("# over GF(3)\n" + text(G), q=5)


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        ({"n": 6, "k": 3, "checks": {"X": [[0, 1]], "Z": []}}, {}, "says k = 3, but k = 5"),
        ("2,1,1\n1100\n0011\n", {}, "line 1 says k = 1, but k = 0"),
        ("# [6,3] code\n" + text([*G, G[0]]), {}, "says k = 3, but k = 4"),
        ("G =\n" + text(G), {"kind": "check"}, "speaks of a generator matrix"),
        ("# from the [15,11] code\n" + text(G), {}, "says n = 15"),
        ("1 0 | 1 1\n0 1 | 0 1", {}, "despite the bar on line 1"),
        ({"h": G, "coordinates": [[0, 1]]}, {}, "'coordinates' is not used"),
    ],
)
def test_what_is_not_followed_is_noted(read, content, options, note):
    assert note in describe(read(content, **options))


def test_each_title_of_a_table_holds_until_the_next(tmp_path):
    (tmp_path / "table").write_text("# GF(3)\n2,1,2\n12\n\n2,1,1\n10\n\n# GF(5)\n2,1,2\n14\n")
    assert [code.q for _, code in load_all(tmp_path / "table")] == [3, 3, 5]


@pytest.mark.parametrize(
    "comment", ["#TODO!", "#WHY?", "#FIXME! 2 rows", "#NOTE!,,,", "###\tby me"]
)
def test_loud_comments_are_not_error_cells(read, comment):
    assert read(f"{comment}\n1 1 0 {comment}\n0 1 1").h.tolist() == [[1, 1, 0], [0, 1, 1]]


@pytest.mark.parametrize("row", ["#REF!", "#N/A,1", "1,#NAME?", "#WERT!;1", "#ARVO!,1", "####,1"])
def test_error_cells_are_refused(read, row):
    with pytest.raises(InputError, match=r"line 2: .*spreadsheet"):
        read(f"1,1\n{row}\n")


@pytest.mark.parametrize("shape", [(4, 6), (6, 4), (2, 2)])
def test_every_layout_that_scipy_saves(read, shape):
    rng = np.random.default_rng(shape)
    dense = rng.integers(0, 3, shape)
    padded = scipy.sparse.dia_matrix((rng.integers(0, 3, (3, 7)), [-1, 0, 2]), shape)
    matrices = [scipy.sparse.bsr_array(dense, blocksize=size) for size in [(1, 1), (2, 1), (2, 2)]]
    matrices += [scipy.sparse.coo_array(dense).asformat(name) for name in ("dia", "csc", "coo")]
    for matrix in [*matrices, padded]:
        assert np.array_equal(read(saved(scipy.sparse.save_npz, matrix), q=3).h, matrix.toarray())
    with pytest.raises(InputError, match="tocsr"):
        read(saved(np.savez, format="lil", shape=shape, data=[1]))


@pytest.mark.parametrize(
    "padding", ["which we found by a long search, ", "and so on and so forth "]
)
def test_the_end_of_a_very_long_sentence_is_read(read, padding):
    code = read(f"# This matrix, {padding * 30}is taken over GF(3)\n1 0 1 1\n0 1 1 1\n")
    assert code.q == 3
