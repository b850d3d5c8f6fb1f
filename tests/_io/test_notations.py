"""A random matrix, written as each program prints or takes it, is read back."""

# ruff: noqa: RUF001

import textwrap

import numpy as np
import pytest
from test_formats import WAYS_OF_SAVING

from distverify import InputError
from distverify._algebra.field import get_field
from distverify._cli.output import describe

PRIMES, EXTENSIONS = (2, 3, 7, 13), (4, 8, 9, 16, 25, 256)
FIELDS = PRIMES + EXTENSIONS


def logarithm(value, field):
    return field.powers.tolist().index(value)


def power(name, template="{}^{}", zero="0"):
    def spell(value, field):
        if value < field.p:
            return str(value or zero)
        exponent = logarithm(value, field)
        return name if exponent == 1 and zero == "0" else template.format(name, exponent)

    return spell


def polynomial(name):
    def spell(value, field):
        terms = []
        for degree in reversed(range(field.m)):
            if digit := value // field.p**degree % field.p:
                monomial = ["", name, f"{name}^{degree}"][min(degree, 2)]
                terms.append(
                    "*".join(filter(None, [str(digit) * (digit > 1 or not degree), monomial]))
                )
        return " + ".join(terms) or "0"

    return spell


def gap(value, field):
    """In the smallest field that has it."""
    if not value:
        return f"0*Z({field.p})"
    for degree in range(1, field.m + 1):
        step, rest = divmod(field.q - 1, field.p**degree - 1)
        if not rest and logarithm(value, field) % step == 0:
            exponent = logarithm(value, field) // step
            return f"Z({field.p}{f'^{degree}' * (degree > 1)})" + f"^{exponent}" * (exponent != 1)


def number(value, field):
    return str(value)


class Matrix:
    def __init__(self, q, seed, longest=50):
        rng, self.field, self.q = np.random.default_rng([q, seed]), get_field(q), q
        self.m, self.n = int(rng.integers(2, 6)), int(rng.integers(min(7, longest), longest + 1))
        self.h = rng.integers(0, q, (self.m, self.n)) * (rng.random((self.m, self.n)) < 0.8)
        # The last entry shows both the shape and the field.
        self.h[-1, -1] = self.field.powers[1 % (q - 1)]
        self.size = f"{self.field.p}^{self.field.m}" if self.field.m > 1 else q

    def rows(self, spell=number, between=" ", form="{}", below="\n"):
        rows = [between.join(spell(value, self.field) for value in row) for row in self.h.tolist()]
        return below.join(map(form.format, rows))

    def nested(self, spell=number):
        return "[" + self.rows(spell, ", ", "[{}]", ",\n  ") + "]"

    def flat(self, spell=number):
        return "[\n" + textwrap.fill(self.rows(spell, ", ", below=", "), 50) + "\n]"

    def cells(self, form, first=1, below="\n"):
        found = np.argwhere(self.h.T)[:, ::-1]
        return below.join(form.format(i + first, j + first, self.h[i, j]) for i, j in found)

    def latex(self, spell=number):
        return self.rows(spell, " & ", below=" \\\\\n")

    def in_groups(self, width, colon=""):
        text = "H =\n"
        for first in range(0, self.n, width):
            last = min(first + width, self.n)
            word = "and" if colon and last == first + 2 else "through"
            span = f"Columns {first + 1} {word} {last}" if last > first + 1 else f"Column {last}"
            rows = ("".join(f"{v:6}" for v in row[first:last]) + "\n" for row in self.h)
            text += f"\n  {span}{colon}\n\n{''.join(rows)}"
        return text


def broken(text):
    """As GAP ends its lines."""
    lines = (
        "\\\n".join(row[at : at + 39] for at in range(0, len(row), 39)) for row in text.split("\n")
    )
    return "\n".join(lines)


def wrapped(text):
    return "\n".join(textwrap.fill(row, 45, subsequent_indent="    ") for row in text.split("\n"))


W, A = power("w"), polynomial("a")
OMEGA = power(r"\omega", "{}^{{{}}}")
# The fields that each can hold, and a writer. These state their field.
SELF_CONTAINED = {
    "GAP printed": (FIELDS, lambda m: wrapped(m.nested(gap))),
    "GAP read back": (FIELDS, lambda m: f"return {m.nested(gap)};"),
    "GAP as a string": (FIELDS, lambda m: broken(m.nested(gap).replace("\n", ""))),
    "GAP displayed": (
        EXTENSIONS,
        lambda m: f"z = Z({m.q})\n" + broken(m.rows(power("z", zero="."))),
    ),
    "GAP typed": (PRIMES, lambda m: f"H := {m.nested()} * Z({m.q})^0;;"),
    "GAP with One": (PRIMES, lambda m: f"F := GF({m.q});\nH := One(F) * {m.nested()};"),
    "GAP with a name": (
        EXTENSIONS,
        lambda m: f"t := Z({m.q});; H := {m.nested(power('t'))}\n*t^0;",
    ),
    "GUAVA": (
        PRIMES,
        lambda m: (
            f'LoadPackage("guava");\nM := {m.nested()};\n'
            f"C := CheckMatCode(M, GF({m.q}));\nMinimumDistance(C);"
        ),
    ),
    "GAP session": (
        FIELDS,
        lambda m: f"gap> H := {m.nested(gap)};\n[ <a GF2 vector of length 7> ]".replace(
            "\n  ", "\n> "
        ),
    ),
    "Sage typed": (FIELDS, lambda m: f"K.<a> = GF({m.size})\nH = matrix(K, {m.nested(A)})"),
    "Sage named": (FIELDS, lambda m: f"H = Matrix(GF({m.q}, 'b'), {m.nested(polynomial('b'))})"),
    "Sage by rows": (PRIMES, lambda m: f"H = matrix(GF({m.q}), {m.m}, {m.flat()}, sparse=True)"),
    "Sage space": (
        PRIMES,
        lambda m: f"M = MatrixSpace(GF({m.q}), {m.m}, {m.n})\nH = M({m.flat()})",
    ),
    "Sage turned": (PRIMES, lambda m: f"matrix(Zmod({m.q}), {m.h.T.tolist()}).transpose()"),
    "Sage session": (
        FIELDS,
        lambda m: (
            f"sage: F = GF({m.q})\nsage: C.parity_check_matrix()\n"
            + m.rows(polynomial(f"z{m.field.m}"), "   ", "[{}]")
        ),
    ),
    "Magma typed": (
        FIELDS,
        lambda m: (
            f"// ours\nF<u> := GF({m.field.p}, {m.field.m});\n"
            f"H := Matrix(F, {m.m}, {m.n}, {m.flat(power('u'))});"
        ),
    ),
    "Magma by columns": (PRIMES, lambda m: f"H := Matrix(GF({m.q}), {m.n},\n{m.flat()});"),
    "Magma space": (PRIMES, lambda m: f"H := KMatrixSpace(GF({m.q}), {m.m}, {m.n}) ! {m.flat()};"),
    "Magma dual": (
        PRIMES,
        lambda m: f"C := Dual(LinearCode<GF({m.q}), {m.n} |\n{m.nested()[1:-1]}>);",
    ),
    "Magma universe": (
        PRIMES,
        lambda m: f"H := Matrix({m.nested().replace('[[', f'[[GF({m.q}) | ')});",
    ),
    "Magma sparse": (
        PRIMES,
        lambda m: (
            f"H := SparseMatrix(GF({m.q}), {m.m}, {m.n}, [{m.cells('<{}, {}, {}>', below=', ')}]);"
        ),
    ),
    "Magma printed": (
        FIELDS,
        lambda m: f"Check matrix over GF({m.size})\n" + wrapped(m.rows(power("$.1"), form="[{}]")),
    ),
    "Oscar": (PRIMES, lambda m: f"using Oscar\nH = matrix(GF({m.q}), [{m.rows(below='; ')}])"),
    "galois": (FIELDS, lambda m: f"import galois\nGF = galois.GF({m.q})\nH = GF({m.nested()})"),
    "MATLAB gf": ((4, 8, 256), lambda m: f"H = gf([{m.rows(below='; ')}], {m.field.m});"),
    "MATLAB gf printed": (
        (4, 8, 256),
        lambda m: (
            f"H = GF({m.size}) array. Primitive polynomial = "
            f"D^2 ({m.field.polynomial} decimal)\n\nArray elements =\n\n{m.rows()}"
        ),
    ),
    "LaTeX in prose": (
        FIELDS,
        lambda m: (
            f"The code over $\\mathbb{{F}}_{{{m.q}}}$ has\n\\[\n"
            f"\\mathbf{{H}} = \\begin{{bmatrix}}\n{m.latex(OMEGA)}\n\\end{{bmatrix}}.\n\\]"
        ),
    ),
}
# These need --q.
BARE = {
    "powers": (EXTENSIONS, lambda m: m.rows(W)),
    "powers in CSV": (EXTENSIONS, lambda m: m.rows(power("alpha"), ",")),
    "sums": (EXTENSIONS, lambda m: m.rows(A, "\t")),
    "GAP dots": (PRIMES, lambda m: broken(m.rows(power("", zero="."), form=" {}"))),
    "Sage printed": (FIELDS, lambda m: m.rows(A, "  ", "[{}]")),
    "Julia typed": (FIELDS, lambda m: f"const H = Int64[{m.rows()}]"),
    "Julia bytes": (
        FIELDS,
        lambda m: f"{m.m}×{m.n} Matrix{{UInt8}}:\n" + m.rows(lambda v, _: f"0x{v:02x}"),
    ),
    "Julia sparse": (
        PRIMES,
        lambda m: (
            f"julia> H\n{m.m}×{m.n} SparseMatrixCSC{{Int64, Int64}} with 9 "
            "stored entries:\n" + m.rows(power("", zero="⋅"))
        ),
    ),
    "Julia shown": (
        FIELDS,
        lambda m: "sparse([{}], [{}], Int16[{}], {}, {})".format(
            *(m.cells(f"{{{part}}}", below=", ") for part in range(3)), m.m, m.n
        ),
    ),
    "MATLAB continued": (
        FIELDS,
        lambda m: "H = ...\n[" + m.rows(between=" ... % on\n", below="; ...\n") + "];",
    ),
    "MATLAB turned": (
        FIELDS,
        lambda m: f"clear; H = sparse([{'; '.join(str(c)[1:-1] for c in m.h.T.tolist())}]');",
    ),
    "MATLAB in groups": (FIELDS, lambda m: m.in_groups(6)),
    "Octave in groups": (FIELDS, lambda m: m.in_groups(5, ":")),
    "MATLAB sparse": (FIELDS, lambda m: "H =\n\n" + m.cells("   ({},{})        {}")),
    "Octave sparse": (
        FIELDS,
        lambda m: (
            f"H =\n\nCompressed Column Sparse (rows = {m.m}, cols = {m.n}, "
            f"nnz = {np.count_nonzero(m.h)} [50%])\n\n" + m.cells("  ({}, {}) -> {}")
        ),
    ),
    "SciPy sparse": (
        FIELDS,
        lambda m: (
            f"<COOrdinate sparse matrix of dtype 'int64'\n\twith {np.count_nonzero(m.h)} "
            f"stored elements and shape ({m.m}, {m.n})>\n  Coords\tValues\n"
            + m.cells("  ({}, {})\t{}", 0)
        ),
    ),
    "Octave saved": (
        FIELDS,
        lambda m: f"# name: H\n# type: matrix\n# rows: {m.m}\n# columns: {m.n}\n{m.rows()}",
    ),
    "Octave saved sparse": (
        FIELDS,
        lambda m: (
            f"# name: A\n# type: sparse matrix\n# nnz: {np.count_nonzero(m.h)}\n"
            f"# rows: {m.m}\n# columns: {m.n}\n" + m.cells("{} {} {}")
        ),
    ),
    "Octave saved integers": (
        FIELDS,
        lambda m: (
            f"# name: H\n# type: uint8 matrix\n# ndims: 2\n {m.m} {m.n}\n"
            + "\n".join(map(str, m.h.T.ravel()))
        ),
    ),
    "NumPy reshaped": (
        FIELDS,
        lambda m: f"import numpy as np\nH = np.array({m.flat()}).reshape({m.m}, -1)",
    ),
    "C": (
        FIELDS,
        lambda m: f"static const int H[{m.m}][{m.n}] = {{{m.rows(number, ',', '{{{}}}', ', ')}}};",
    ),
    "LaTeX pmatrix": (
        FIELDS,
        lambda m: f"$$H = \\begin{{pmatrix}}{m.latex(OMEGA)}\\\\ \\end{{pmatrix}}$$",
    ),
    "LaTeX array": (
        FIELDS,
        lambda m: (
            f"\\begin{{equation}}\nH =\n\\left(\\begin{{array}}{{c|*{{{m.n - 1}}}{{c}}}}\n"
            f"\\hline {m.latex(A)} % last\n\\end{{array}}\\right)\\label{{h}}\n\\end{{equation}}"
        ),
    ),
    "LaTeX rows": (FIELDS, lambda m: m.latex(OMEGA)),
}
NOTATIONS = SELF_CONTAINED | BARE


@pytest.mark.parametrize("name", NOTATIONS)
def test_a_random_matrix_is_read_back(read, name):
    fields, write = NOTATIONS[name]
    for matrix in (Matrix(q, seed) for q in fields for seed in range(3)):
        code = read(write(matrix), q=matrix.q if name in BARE else None)
        assert (code.q, code.h.tolist()) == (matrix.q, matrix.h.tolist()), write(matrix)


@pytest.mark.parametrize("name", NOTATIONS)
def test_the_way_of_saving_does_not_matter(read, name):
    fields, write = NOTATIONS[name]
    matrix = Matrix(fields[-2], 0)
    text = write(matrix)
    ways = {
        way: encode for way, encode in WAYS_OF_SAVING.items() if way not in ("title", "code page")
    }
    ways["title"] = lambda text: f"Results of the second run\n\n{text}".encode()
    if "...\n" in text or "\\\n" in text.replace("\\\\\n", ""):
        del ways["blank lines"]  # they would end a line that is continued
    for way, encode in ways.items():
        assert read(encode(text), q=matrix.q).h.tolist() == matrix.h.tolist(), way


@pytest.mark.parametrize(
    ("text", "options", "h"),
    [
        ("w w w\n1 w 0", {"q": 4}, [[2, 2, 2], [1, 2, 0]]),
        ("alpha alpha^2 1\n1 0 1", {"q": 4}, [[2, 3, 1], [1, 0, 1]]),
        ("z^1 z^2 .\nz^1 . 1", {"q": 4}, [[2, 3, 0], [2, 0, 1]]),
        ("2 3\nW W² 0\n1 W+1 1", {"q": 4}, [[2, 3, 0], [1, 3, 1]]),
        ("0,1,w,w^2\n1,1,1,1", {"q": 4}, [[0, 1, 2, 3], [1, 1, 1, 1]]),
        ("1 0 1\n0 w 1\n1 1 0", {"q": 4}, [[1, 0, 1], [0, 2, 1], [1, 1, 0]]),
        ("1 w^3 w^-1", {"q": 8, "polynomial": 13}, [[1, 5, 6]]),
        (
            r"\begin{matrix}\omega & \bar{\omega} & \overline\omega\end{matrix}",
            {"q": 4},
            [[2, 3, 3]],
        ),
        (r"\begin{matrix}1 & \cdot\\ 1 & 1\\ 0 & 1\end{matrix}^\top", {}, [[1, 1, 0], [0, 1, 1]]),
        ("[[Z(4), Z(4)^2, 0*Z(4)]]", {"q": 16}, [[6, 7, 0]]),
        ("[[1, 2, 0]] * Z(3)", {}, [[2, 1, 0]]),
        ("matrix(GF(3), [[1, -1, 5]])", {}, [[1, 2, 2]]),
        ("matrix(GF(4), [[1, 2, 3]])", {"entries": "elements"}, [[1, 2, 3]]),
        ("F.<a> = GF(8, modulus=x^3+x^2+1)\nmatrix(F, [[a^3, 1]])", {}, [[5, 1]]),
        ("matrix(F, [[1, 4]])", {"q": 3}, [[1, 1]]),
        ("A = [1 0; 1 1; 0 1];\nH = A';", {}, [[1, 1, 0], [0, 1, 1]]),
        ("H = mod([1 2 3], 2)", {}, [[1, 0, 1]]),
        ("[1 0|1]\n[---+-]\n[0 1|1]", {}, [[1, 0, 1], [0, 1, 1]]),
        ("1×3 logical array\n\n1 0 1", {}, [[1, 0, 1]]),
        ("2×4 sparse double matrix (1 nonzero)\n(1,2) 1", {}, [[0, 1, 0, 0], [0] * 4]),
        ("(0, 0)\t1\n(1, 2)\t1", {}, [[1, 0, 0], [0, 0, 1]]),
        ("[[1, 1], [1, 1],\n\n[0, 0], [1, 1]]", {}, [[1, 1], [1, 1], [0, 0], [1, 1]]),
        ("n := 2;\nF<t> := GF(4);\nH := Matrix([[t, 1]]);", {}, [[2, 1]]),
        ("{{1, 1, 0}} // MatrixForm", {}, [[1, 1, 0]]),
        (r"\begin{matrix}\omega^2 & 1\end{matrix} \in \mathbb{F}_4^{1 \times 2}", {}, [[3, 1]]),
        ("# in $\\mathbb{F}_4^2$\nw^2 1", {}, [[3, 1]]),
        ("# over $\\mathbb{F}_{2^3}$\nw^2 1", {}, [[4, 1]]),
        ("H = Matrix{Int}([1 0; 1 1])", {}, [[1, 0], [1, 1]]),
        ("function H = code()\nH = [1 0];\nend", {}, [[1, 0]]),
        ("[ [ Z(3), Z(3) ] ]", {}, [[2, 2]]),
        ("1×3 SparseMatrixCSC{Int64,Int64} with 1 stored entry:\n [1, 2]  =  1", {}, [[0, 1, 0]]),
        ("int8([1 0; 0 1])", {}, [[1, 0], [0, 1]]),
        ("0 - 1", {"lift": 2}, [[1, 0, 0, 0, 0, 1], [0, 1, 0, 0, 1, 0]]),
        ("3 1 2\n0 \u2013 1", {}, [[1, 0, 0, 0, 0, 1], [0, 1, 0, 0, 1, 0]]),
        (r"\begin{matrix}0 & - & 1\end{matrix}", {"lift": 1}, [[1, 0, 1]]),
    ],
)
def test_entries(read, text, options, h):
    assert read(text, **options).h.tolist() == h


def test_matlab_has_its_own_polynomials(read):
    assert read("gf([1 2], 6)").polynomial == 67
    assert read("gf([1 2], 3, 13)").polynomial == 13


X, Z = "1 1 1 1", "1 1 0 0; 0 0 1 1"
GENERATED, CSS, BELL = ("classical", 4, 1), ("css", 4, 1), ("stabilizer", 2, 0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"Hz = [{Z}]; Hx = [{X}];", CSS),
        (f"n = 4\n# X checks\nH_X = Bool[{X}]\nv = [1 0]\nH_Z = [{Z}]", CSS),
        (f"Hx =\n[{X}]\nHz =\n[1 1 0 0\n 0 0 1 1]", CSS),
        ("# Hx\n[[1, 1, 1, 1]]\n# Hz\n[[1, 1, 0, 0], [0, 0, 1, 1]]", CSS),
        (f"H = [{X}]\nHx = H\nHz = H", ("css", 4, 2)),
        ("Hx =\n(1,1) 1\n(1,2) 1\nHz =\n(1,1) 1\n(1,2) 1", ("css", 2, 0)),
        ("Hx =\nColumn 1\n1\nColumn 2\n1\nHz =\nColumn 1\n1\nColumn 2\n1", ("css", 2, 0)),
        (
            r"H_X = \begin{bmatrix}1&1\end{bmatrix},\quad H_{Z} &= \begin{bmatrix}1&1\end{bmatrix}",
            ("css", 2, 0),
        ),
        (f"# check matrix\nH = [{Z}; 0 1 1 0]\n# generator matrix\nG = [{X}]", GENERATED),
        (f"M := [{X}];\nC := GeneratorMatCode(M, GF(2));", GENERATED),
        (f"M = matrix(GF(2), [{X}])\nprint(LinearCode(M).minimum_distance())", GENERATED),
        ("C := LinearCode<GF(2), 4 | [1, 1, 1, 1]>;", GENERATED),
        (f"gap> Display(GeneratorMat(C));\n {X}", GENERATED),
        (
            f'[4, 1, 4] "BCH code (d = 4, b = 1)" Linear Code over GF(2)\nGenerator matrix:\n[{X}]',
            GENERATED,
        ),
        ("The generator matrix is\n" + r"\begin{pmatrix}1&1&1&1\end{pmatrix}", GENERATED),
        (r"S = \left(\begin{array}{cc|cc}1&1&0&0\\0&0&1&1\end{array}\right)", BELL),
        (r"\begin{array}{cc}X & X \\ Z & Z\end{array}", BELL),
    ],
)
def test_names_and_calls_say_what_a_matrix_is(read, text, expected):
    code = read(text)
    assert (code.kind, code.n, code.k) == expected


def test_the_field_of_a_magma_title_is_the_codes(read):
    assert (
        read('[2, 1, 2] "BCH code (d = 2)" Linear Code over GF(3)\nGenerator matrix:\n[1 1]').q == 3
    )


def test_a_sparse_print_without_a_shape_says_so(read):
    assert "no column after the last" in describe(read("(1,1) 1\n(1,2) 1"))
    assert read("# n = 3\n(1,1) 1\n(1,2) 1").n == 3


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 1 0\n0 O 1", {}, "line 2: expected a whole number, not 'O'$"),
        ("1 w 0\n0 O 1", {"q": 4}, "line 2: expected a whole number, not 'O'$"),
        ("1 1\n1 3000000000", {}, "below 2 billion"),
        ("0 3 - 1\n2 - 4 0", {}, "base matrix; give --lift"),
        ("0 3 . 1", {"lift": 5}, "may be 0 or -1"),
        ("w w w\n1 0 1", {}, "line 1: 'w' .*--q"),
        ("1 w W", {"q": 4}, "two names"),
        ("1 w 2", {"q": 4}, "--entries elements"),
        ("1 w", {"q": 4, "entries": "powers"}, "not a power"),
        ("[z3 1]", {"q": 4}, "degree 3"),
        ("[[Z(2)^0, Z(3)]]", {}, r"Z\(3\): no field"),
        ("[[Z(6)^0, 1]]", {}, "prime power"),
        ("[[Z(4)^2, 1]]", {"q": 8}, "q=8 was given"),
        ("[[Z(8)^2, 1]]", {"q": 8, "polynomial": 13}, "Conway"),
        ("w = 1\nH = [w 0 1]", {"q": 4}, "no field's generator"),
        ("matrix(GF(4), [[1, 2]])", {}, "here 2 is 0"),
        ("matrix(Integers(4), [[1, 2]])", {}, "no field"),
        ("matrix over Integers mod 4:\n[[1, 2], [3, 1]]", {}, "--q"),
        ("matrix over Integers mod 4:\n[[1, 0], [1, 1]]", {}, "modulo 4"),
        ("[2, 1] Additive Code over GF(4)\n[1 w]", {"q": 4}, "additive"),
        ("matrix(F, [[1, 0]])", {}, "'F' is not defined"),
        ("Matrix(GF(2), 2, [1, 0, 1, 1])", {}, "write both"),
        ("H := Matrix(GF(2), 2, 3, [1, 0, 1, 1]);", {}, "2 x 3 is given, but 4 entries"),
        ("H = matrix(GF(2), 3, 2, [[1, 0, 1], [0, 1, 1]])", {}, "3 x 2 is given, but 2 x 3"),
        ("H = matrix(GF(2), 1, 2, [1,, 1])", {}, "empty"),
        ("H = circulant([1 1 0])", {}, "'circulant' is not evaluated"),
        ("H = reshape([1 1 0 1], 2, 2)", {}, "'reshape' is not evaluated"),
        ("H = [1 1 0];\nH(1, 2) = 0;", {}, "line 2: cannot follow"),
        ("H = [1 1 0]\nH[0, 1] = 0", {}, "line 2: cannot follow"),
        ("H = [[1, 1, 0]]\nH[0][1] = 0", {}, "line 2: cannot follow"),
        ("{{1, 1, 0}} // NullSpace", {}, "cannot follow"),
        ("G = [I | P]\nP =\n1 1\n0 1", {}, "P is only a part"),
        (r"H = [A^T \mid I_2], A = \begin{pmatrix}1 & 1\end{pmatrix}", {}, "A is only a part"),
        ("H = [1 1 0] + [0 1 1]", {}, "cannot follow"),
        ("H = [1 1 0]\nH = [0 1 1]", {}, "line 2: a second matrix"),
        ("[1 1 0]\n0 1 1", {}, "line 2"),
        ("H := [[1, 1]];\nC := LinearCode(H);", {}, "--kind"),
        ("n = 4\nH = [1 1 0]", {}, "n = 4, but as read n = 3"),
        (">> null(G)\n1 1 0", {}, "--kind"),
        ("H = [1 1 0\n ...\n 0 1 1]", {}, "left out"),
        ("2×9 Matrix{Int64}:\n 1 0 … 1\n 0 1 1", {}, "left out"),
        ("3×2 logical array\n1 0\n0 1", {}, "shape 3 x 2"),
        ("[ <a GF2 vector of length 5> ]", {}, "Print"),
        ("(0, 0)\t1\n:\t:\n(9, 9)\t1", {}, "left out"),
        ("(1, 1)\t1\n(2, 2)\t1", {}, "from 0 or from 1"),
        ("(1,1) 1\n(1,1) 1", {}, "twice"),
        ("Compressed Column Sparse (rows = 2, cols = 2, nnz = 2)\n(1, 1) -> 1", {}, "promised"),
        ("Columns 1 through 2\n1 1\nColumns 4 through 5\n1 1", {}, "line 3: .*from 3"),
        ("Columns 1 through 2\n1 1\n0 1\nColumn 3\n1", {}, "1 rows, but the first has 2"),
        ("Columns 1 through 2\n1 1\nColumns 3 through 5\n1 1", {}, "line 4: expected 3"),
        (r"\begin{pmatrix}1 & \cdots & 1\end{pmatrix}", {}, "left out"),
        ("\n" + r"\begin{pmatrix}1 & 1 & \\ 1 & 1 & \end{pmatrix}", {}, "line 2: a cell is empty"),
        (r"H = \begin{pmatrix}1 & 1\end{pmatrix} \otimes I", {}, "formula"),
        (r"G = (I_2 \mid \begin{matrix}1 & 1\end{matrix})", {}, "formula"),
        (r"G = A \begin{pmatrix}1 & 1\end{pmatrix}", {}, "formula"),
        (r"\begin{pmatrix}1 & 1", {}, "never ends"),
        ("[[X, X], [Z, Z]]", {}, "its own line"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
